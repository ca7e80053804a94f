"""Welding the layouts of several shapes into the vertices, edges and faces of one mesh."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..checks import Array, Indices, Mask
from ..shapes import Shape
from ..vectors import dot
from .layout import Layout, edge_keys

# Points are one if they are this close, as a share of the whole size: just above single precision.
WELD = 1e-6
_CREASE = np.cos(np.radians(1.0))


def coincident(points: Array, tolerance: float, groups: Indices | None = None) -> Indices:
    """For each point (n, k) the index of the first that lies within `tolerance` of it, in the same group."""
    labels = np.zeros(len(points), dtype=np.intp) if groups is None else groups.copy()
    for coordinate in points.T:
        order = np.lexsort((coordinate, labels))
        values, ranks = coordinate[order], labels[order]
        apart = (values[1:] - values[:-1] > tolerance) | (ranks[1:] != ranks[:-1])
        if apart.all():
            return np.arange(len(points))
        labels[order[0]], labels[order[1:]] = 0, apart.cumsum()
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.asarray(first[inverse])


def joined(count: int, a: Indices, b: Indices) -> Indices:
    """For each of `count` items the first that it is connected to, through the links from `a` to `b`."""
    labels = np.arange(count)
    while (labels[a] != labels[b]).any():
        lower = np.minimum(labels[a], labels[b])
        for side in (labels[a], labels[b]):
            np.minimum.at(labels, side, lower)
        while (labels != labels[labels]).any():
            labels = labels[labels]
    return labels


def weld_tolerance(points: Array) -> float:
    if not len(points):
        return 0.0
    return float(WELD * np.linalg.norm(np.ptp(points, axis=0)) + 1e-14 * np.abs(points).max())


def rim_welds(layouts: Sequence[Layout], shapes: Sequence[Shape]) -> Indices:
    """For each rim sample of all layouts, the first rim sample in the same place.

    Patches are welded to patches and wires to wires; a tube only to itself.
    """
    rims = [layout.rim_points(shape) for layout, shape in zip(layouts, shapes, strict=True)]
    kinds = [-1 if a.cells.shape[1] == 2 else -2 if a.shape._rank == 2 else i for i, a in enumerate(layouts)]
    tolerance = weld_tolerance(np.concatenate([*rims, *(_corners(shape) for shape in shapes)]))
    return coincident(np.concatenate(rims), tolerance, np.repeat(kinds, [len(rim) for rim in rims]))


def _corners(shape: Shape) -> Array:
    box = np.zeros((2, 3))
    box[:, : shape.dimension] = shape._finite_points.min(axis=0), shape._finite_points.max(axis=0)
    return box


class Topology:
    """The mesh without its positions. The samples of all layouts are numbered in one sequence.

    A vertex belongs to the first layout that has it, so each layout fills one run of vertices.
    """

    def __init__(self, layouts: Sequence[Layout], welds: Indices) -> None:
        self.layouts, self.welds = layouts, welds
        self.starts = np.cumsum([0, *(len(layout.parameters) for layout in layouts)])
        self._rim = np.concatenate([a.rim + start for a, start in zip(layouts, self.starts, strict=False)])
        self.rim_starts = np.cumsum([0, *(len(layout.rim) for layout in layouts)])

        first = np.arange(self.starts[-1])
        first[self._rim] = self._rim[welds]
        kept = first == np.arange(len(first))
        self.vertex_samples: Indices = np.flatnonzero(kept)
        self.sample_vertices: Indices = (np.cumsum(kept) - 1)[first]

        runs = np.searchsorted(self.vertex_samples, self.starts).tolist()
        self.runs: list[tuple[slice, Indices | None]] = []
        for layout, start, low, high in zip(layouts, self.starts, runs, runs[1:], strict=False):
            own = None if high - low == len(layout.parameters) else self.vertex_samples[low:high] - start
            self.runs.append((slice(low, high), own))

        edges, corners, sizes = [np.empty((0, 2), np.intp)], [np.empty(0, np.intp)], [np.empty(0, np.intp)]
        for layout, start in zip(layouts, self.starts, strict=False):
            vertices = self.sample_vertices[layout.cells + start]
            distinct = vertices != np.roll(vertices, -1, axis=1)
            if vertices.shape[1] == 2:
                edges.append(vertices[distinct[:, 0]])
                continue
            # A quad on a pole becomes a triangle; a face that welding has folded up is left out.
            whole = (vertices != np.roll(vertices, 2, axis=1)).all(axis=1) & (distinct.sum(axis=1) >= 3)
            corners.append(layout.cells[distinct & whole[:, None]] + start)
            sizes.append(distinct[whole].sum(axis=1))
        wires = np.concatenate(edges)
        self.edges: Indices = wires[np.sort(np.unique(edge_keys(wires), return_index=True)[1])]
        self.corner_samples: Indices = np.concatenate(corners)
        self.face_sizes: Indices = np.concatenate(sizes)

    @property
    def vertex_count(self) -> int:
        return len(self.vertex_samples)

    @cached_property
    def corner_vertices(self) -> Indices:
        return self.sample_vertices[self.corner_samples]

    @cached_property
    def sample_uvs(self) -> Array:
        return np.concatenate([layout.uvs for layout in self.layouts])

    @cached_property
    def _seam_ends(self) -> Indices:
        """For each edge where two rims meet: its two sides, and their two ends, as rim samples (k, 2, 2)."""
        edges = np.concatenate([a.rim_edges + start for a, start in zip(self.layouts, self.starts, strict=False)])
        vertices = self.sample_vertices[edges]
        edges = np.where(vertices[:, :1] < vertices[:, 1:], edges, edges[:, ::-1])[vertices[:, 0] != vertices[:, 1]]
        keys = edge_keys(self.sample_vertices[edges])
        order = np.argsort(keys, kind="stable")
        pairs = np.flatnonzero(np.diff(keys[order]) == 0)
        return np.searchsorted(self._rim, np.stack([edges[order[pairs]], edges[order[pairs + 1]]], axis=1))

    @cached_property
    def seams(self) -> Indices:
        """The edges (k, 2) where two rims meet: the only ones that can be sharp."""
        return np.asarray(self.sample_vertices[self._rim[self._seam_ends[:, 0]]])

    def rims_of(self, changed: Sequence[int]) -> Mask:
        """Which rim samples belong to these layouts."""
        rims = np.zeros(self.rim_starts[-1], dtype=bool)
        for i in changed:
            rims[self.rim_starts[i] : self.rim_starts[i + 1]] = True
        return rims

    def creases(self, rim_normals: Array, changed: Sequence[int], before: Mask) -> Mask:
        """Which seams have normals more than 1° apart, at an end that is not a pole.

        Those that touch none of the `changed` layouts are as `before`.
        """
        rims, creases = self.rims_of(changed), before.copy()
        (rows,) = (rims[self._seam_ends[:, 0, 0]] | rims[self._seam_ends[:, 1, 0]]).nonzero()
        sides = rim_normals.take(self._seam_ends.take(rows, axis=0), axis=0)
        lengths = dot(sides, sides)  # 0 at a pole, else 1
        bent = dot(sides[:, 0], sides[:, 1]) < _CREASE * lengths[:, 0] * lengths[:, 1]
        creases[rows] = bent[:, 0] | bent[:, 1]
        return creases
