"""Where one shape is sampled, and how the samples are joined.

A layout depends on the shape's form alone. It keeps its basis matrices, so that it serves every net of that form.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from ..bases.band import product
from ..checks import Array, Indices, Mask
from ..shapes.patch import Patch
from ..shapes.shape import Order, Shape, lower_orders, quotient_rule
from ..vectors import cross, norm, padded

_SLOPES = ((1, 0), (0, 1))
_LARGEST_MATRIX = 1 << 22


class Sampler:
    """Some derivatives at fixed parameters, for any net of one form. Small nets keep a dense basis matrix."""

    def __init__(self, shape: Shape, parameters: Array, orders: Sequence[Order]) -> None:
        self._parameters, self._orders, self._needed = parameters, orders, lower_orders(orders)
        self._matrix: Array | None = None
        count = shape.weights.size
        if count <= 128 and 0 < len(parameters) * count * count <= 16 * _LARGEST_MATRIX:
            identity = np.eye(count).reshape(*shape.weights.shape, count)
            self._matrix = np.concatenate(shape._combine(identity, parameters, self._needed))

    def __call__(self, shape: Shape) -> list[Array]:
        """For each order, the values in space: (n, 3)."""
        if self._matrix is None:
            return [padded(values) for values in shape._partials(self._parameters, self._orders)]
        net = shape._net if shape.rational else shape.points
        values = product(self._matrix, net.reshape(-1, net.shape[-1])).reshape(len(self._needed), -1, net.shape[-1])
        partials = dict(zip(self._needed, values, strict=True))
        if shape.rational:
            partials = quotient_rule(partials)
        return [padded(partials[order]) for order in self._orders]


class Layout:
    """Samples at free `parameters` (n, rank), with `uvs` (n, 2), joined by `cells`: edges, triangles or quads.

    Faces wind with the normal. The samples on either side of a kink are distinct, and are welded like any rim.
    """

    def __init__(self, shape: Shape, parameters: Array, cells: Indices, uvs: Array) -> None:
        self.shape, self.parameters, self.cells, self.uvs = shape, parameters, cells, uvs
        self._samplers: dict[tuple[Order, ...], Sampler] = {}

    def points(self, shape: Shape, dtype: DTypeLike = np.float64) -> Array:
        """The samples in space: (n, 3). `dtype` is the least precision that will do."""
        return self._sampler([(0,) * shape._rank])(shape)[0]

    def moved_points(self, shape: Shape, before: Shape, dtype: DTypeLike) -> tuple[int, Array]:
        """A run of samples that holds all which differ from those of the shape `before`: its start, and its points."""
        return 0, self.points(shape, dtype)

    def partials(self, shape: Shape, orders: Sequence[Order]) -> list[Array]:
        """For each of `orders`, none of them 0, that derivative in space at all samples: (n, 3)."""
        return self._sampler(orders)(shape)

    def normals(self, shape: Shape) -> Array:
        """Exact unit normals (n, 3), with their limits at poles; zero on a wire."""
        if not isinstance(shape, Patch):
            return np.zeros((len(self.parameters), 3))
        normals, singular = _regular_normals(*self.partials(shape, _SLOPES))
        if len(singular):
            normals[singular] = shape._normals(self.parameters[singular])
        return normals

    def rim_points(self, shape: Shape) -> Array:
        return self._rim_positions(shape)[0]

    def rim_normals(self, shape: Shape) -> Array:
        """Unit normals on the rim; zero at poles."""
        return _regular_normals(*self._rim_partials(shape))[0]

    @cached_property
    def rim(self) -> Indices:
        """The samples that may be welded, in order: the ends of wires, and the boundary of faces."""
        if self.cells.shape[1] == 2:
            return np.flatnonzero(np.bincount(self.cells.ravel(), minlength=len(self.parameters)) < 2)
        return np.unique(self.rim_edges)

    @cached_property
    def rim_edges(self) -> Indices:
        """The edges (k, 2) that belong to one face only."""
        if self.cells.shape[1] == 2:
            return np.empty((0, 2), dtype=np.intp)
        starts, ends = self.cells, np.roll(self.cells, -1, axis=1)
        outer = self._outer()
        both = outer[starts] & outer[ends] & (starts != ends)
        edges = np.stack([starts[both], ends[both]], axis=1)
        _, first, counts = np.unique(edge_keys(edges), return_index=True, return_counts=True)
        return np.asarray(edges[first[counts == 1]])

    def along_rim(self, edges: Indices, shares: Array) -> Array:
        """The parameters (k, m, rank) of the true boundary at `shares` (k, m) of the way along rim `edges`."""
        starts, ends = self.parameters[edges[:, :1]], self.parameters[edges[:, 1:]]
        return starts + shares[..., None] * (ends - starts)

    def _outer(self) -> Mask:
        """The samples that might lie on the rim."""
        return np.ones(len(self.parameters), dtype=bool)

    def _sampler(self, orders: Sequence[Order]) -> Sampler:
        if (key := tuple(orders)) not in self._samplers:
            self._samplers[key] = Sampler(self.shape, self.parameters, key)
        return self._samplers[key]

    @cached_property
    def _rim_positions(self) -> Sampler:
        return Sampler(self.shape, self.parameters[self.rim], [(0,) * self.shape._rank])

    @cached_property
    def _rim_partials(self) -> Sampler:
        return Sampler(self.shape, self.parameters[self.rim], _SLOPES)


def edge_keys(edges: Indices) -> Indices:
    """One number for each edge (k, 2), whichever way it runs."""
    a, b = edges[:, 0].astype(np.int64), edges[:, 1].astype(np.int64)
    return np.asarray(np.minimum(a, b) << 32 | np.maximum(a, b))


def _regular_normals(du: Array, dv: Array) -> tuple[Array, Indices]:
    """Unit normals, and the rows that are left zero since the patch has no area there."""
    normals = cross(np.asfortranarray(du), np.asfortranarray(dv))
    lengths = norm(normals)
    (singular,) = (lengths <= 1e-8 * lengths.max(initial=0)).nonzero()
    lengths[singular] = np.inf
    normals /= lengths[:, None]
    return normals, singular
