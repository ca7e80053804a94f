"""The result of tessellation."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from ..checks import Array, Indices, Mask
from ..shapes import Shape
from ..vectors import unit
from .topology import Topology


class Mesh:
    """Shapes as one welded mesh in space. A corner is one vertex of one face, in the order of `faces`."""

    def __init__(self, shapes: Sequence[Shape], topology: Topology, vertices: Array, creases: Mask) -> None:
        self._shapes, self._topology, self._vertices, self._creases = shapes, topology, vertices, creases
        self._shape_normals: dict[int, Array] = {}  # a mesher hands on those of the shapes that stay

    @property
    def vertices(self) -> Array:
        """Positions, (n, 3)."""
        return self._vertices

    @cached_property
    def faces(self) -> list[tuple[int, ...]]:
        """The vertices of each quad or triangle, winding with the normal."""
        corners, ends = self._topology.corner_vertices.tolist(), np.cumsum(self._topology.face_sizes).tolist()
        return [tuple(corners[start:end]) for start, end in zip([0, *ends], ends, strict=False)]

    @property
    def edges(self) -> Indices:
        """The segments of curves without thickness, (k, 2)."""
        return self._topology.edges

    @property
    def sharp_edges(self) -> Indices:
        """The edges on creases, (k, 2): where normals are more than 1° apart."""
        return self._topology.seams[self._creases]

    @cached_property
    def normals(self) -> Array:
        """Exact unit normals, (n, 3); on a crease the mean of its sides, and zero on a curve without thickness."""
        total, normals = np.zeros(self._vertices.shape), self._sample_normals()
        np.add.at(total, self._topology.sample_vertices, normals)
        # The sides of a fold, such as the seam of a Möbius band, cancel.
        first = normals[self._topology.vertex_samples]
        return unit(np.where(np.abs(total).max(axis=1, keepdims=True) > 1e-6, total, first))

    @property
    def uvs(self) -> Array:
        """The parameters of each vertex, scaled to [0, 1]: (n, 2). On a seam they are those of its first side."""
        return self._topology.sample_uvs[self._topology.vertex_samples]

    @property
    def corner_normals(self) -> Array:
        """Exact unit normals that keep creases sharp, (corners, 3)."""
        return self._corner_normals(np.float64)

    @property
    def corner_uvs(self) -> Array:
        """Texture coordinates that keep seams open, (corners, 2)."""
        return self._topology.sample_uvs[self._topology.corner_samples]

    def _corner_normals(self, dtype: DTypeLike) -> Array:
        return self._sample_normals(dtype).take(self._topology.corner_samples, axis=0)

    def _sample_normals(self, dtype: DTypeLike = np.float64) -> Array:
        """The normals of all samples."""
        normals, starts = np.empty((self._topology.starts[-1], 3), dtype), self._topology.starts
        for i, (layout, shape) in enumerate(zip(self._topology.layouts, self._shapes, strict=True)):
            if i not in self._shape_normals:
                self._shape_normals[i] = np.ascontiguousarray(layout.normals(shape))
            normals[starts[i] : starts[i + 1]] = self._shape_normals[i]
        return normals

    def __repr__(self) -> str:
        return f"<Mesh of {len(self._vertices)} vertices, {len(self._topology.face_sizes)} faces>"
