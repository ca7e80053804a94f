"""Where one shape is sampled, and how the samples are joined.

A layout depends on the shape's form alone. It keeps its basis matrices, so that it serves every net of that form.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from ..checks import Array, Indices, Mask
from ..shapes.patch import Patch
from ..shapes.shape import Order, Shape, quotient_rule
from ..vectors import cross, norm, padded, unit

FIRST_ORDER = ((0, 0), (1, 0), (0, 1))
# OpenBLAS gives a product of more multiplications to its thread pool, where it may wait for milliseconds.
_ONE_THREAD = 1 << 18
_LARGEST_MATRIX = 1 << 22


def product(matrix: Array, net: Array) -> Array:
    """`matrix @ net`, in blocks of rows that are small enough to stay on the calling thread."""
    rows = max(_ONE_THREAD // net.size, 2)
    if rows >= len(matrix):
        return matrix @ net
    result = np.empty((len(matrix), net.shape[1]), net.dtype)
    whole = len(matrix) - len(matrix) % rows
    np.matmul(matrix[:whole].reshape(-1, rows, len(net)), net, out=result[:whole].reshape(-1, rows, net.shape[1]))
    np.matmul(matrix[whole:], net, out=result[whole:])
    return result


class Sampler:
    """Some derivatives at fixed parameters, for any net of one form. Small nets keep a dense basis matrix."""

    def __init__(self, shape: Shape, parameters: Array, orders: Sequence[Order]) -> None:
        self._parameters, self._orders = parameters, orders
        self._matrix: Array | None = None
        count = shape.weights.size
        if count <= 128 and 0 < len(parameters) * count * count <= 16 * _LARGEST_MATRIX:
            identity = np.eye(count).reshape(*shape.weights.shape, count)
            self._matrix = np.concatenate(shape._combine(identity, parameters, orders))

    def __call__(self, shape: Shape) -> list[Array]:
        """For each order, the values in space: (n, 3)."""
        if self._matrix is None:
            return [padded(values) for values in shape._partials(self._parameters, self._orders)]
        net = shape._net if shape.rational else shape.points
        values = product(self._matrix, net.reshape(-1, net.shape[-1])).reshape(len(self._orders), -1, net.shape[-1])
        partials = quotient_rule(dict(zip(self._orders, values, strict=True))).values() if shape.rational else values
        return [padded(values) for values in partials]


class Layout:
    """Samples at free `parameters` (n, rank), with `uvs` (n, 2), joined by `cells`: edges, triangles or quads.

    Faces wind with the normal. The samples on either side of a kink are distinct, and are welded like any rim.
    """

    def __init__(self, shape: Shape, parameters: Array, cells: Indices, uvs: Array) -> None:
        self.shape, self.parameters, self.cells, self.uvs = shape, parameters, cells, uvs

    def points(self, shape: Shape, dtype: DTypeLike = np.float64) -> Array:
        """The samples in space: (n, 3). `dtype` is the least precision that will do."""
        return self._positions(shape)[0]

    def normals(self, shape: Shape) -> Array:
        """Exact unit normals (n, 3), with their limits at poles; zero on a wire."""
        if not isinstance(shape, Patch):
            return np.zeros((len(self.parameters), 3))
        normals = _regular_normals(*self._partials(shape))
        if (singular := ~normals.any(axis=1)).any():
            normals[singular] = shape._normals(self.parameters[singular])
        return normals

    def rim_points(self, shape: Shape) -> Array:
        return self._rim_positions(shape)[0]

    def rim_normals(self, shape: Shape) -> Array:
        """Unit normals on the rim; zero at poles."""
        return _regular_normals(*self._rim_partials(shape)[1:])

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

    def _partials(self, shape: Shape) -> list[Array]:
        """Su and Sv at all samples."""
        return self._first_order(shape)[1:]

    @cached_property
    def _positions(self) -> Sampler:
        return Sampler(self.shape, self.parameters, [(0,) * self.shape._rank])

    @cached_property
    def _first_order(self) -> Sampler:
        return Sampler(self.shape, self.parameters, FIRST_ORDER)

    @cached_property
    def _rim_positions(self) -> Sampler:
        return Sampler(self.shape, self.parameters[self.rim], [(0,) * self.shape._rank])

    @cached_property
    def _rim_partials(self) -> Sampler:
        return Sampler(self.shape, self.parameters[self.rim], FIRST_ORDER)


def edge_keys(edges: Indices) -> Indices:
    """One number for each edge (k, 2), whichever way it runs."""
    a, b = edges[:, 0].astype(np.int64), edges[:, 1].astype(np.int64)
    return np.asarray(np.minimum(a, b) << 32 | np.maximum(a, b))


def _regular_normals(du: Array, dv: Array) -> Array:
    normals = cross(du, dv)
    lengths = norm(normals)
    normals[lengths <= 1e-8 * lengths.max(initial=0)] = 0.0
    return unit(normals)
