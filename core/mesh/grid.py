"""Layouts of curves and tensor-product surfaces: a grid with a sample on every knot."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from ..bases.band import Band
from ..bases.basis import Basis
from ..checks import Array, Indices, Mask
from ..shapes.shape import Order, Shape, lower_orders, quotient_rule
from ..shapes.tensor import TensorShape
from ..spans import divided
from ..vectors import padded
from .layout import Layout

_LARGE = 20_000  # samples, from which on it pays to find the rows that a change reaches


def samples(basis: Basis, counts: Indices) -> tuple[Array, Mask]:
    """Parameters that cut each span into its count of segments, and whether each is joined to the next.

    A knot that may be a kink is sampled twice: just before it, and on it.
    """
    t = divided(basis.breaks, counts)
    places = np.searchsorted(t, basis._kinks)
    joined = np.insert(np.ones(len(t) - 1, dtype=bool), places, False)
    return np.insert(t, places, np.nextafter(basis._kinks, -np.inf)), joined


def grid_cells(joined: Sequence[Mask]) -> Indices:
    """The edges of a row of samples or the quads of a grid, given which are joined to the next along each axis."""
    if len(joined) == 1:
        return np.flatnonzero(joined[0])[:, None] + np.arange(2)
    width = len(joined[1]) + 1
    first = np.flatnonzero(joined[0])[:, None] * width + np.flatnonzero(joined[1])
    return np.asarray(first.reshape(-1, 1) + np.array([0, width, width + 1, 1]))


class Lattice:
    """Derivatives at every combination of the parameters `lines`, for any net on `bases`, from kept matrices."""

    def __init__(self, bases: Sequence[Basis], lines: Sequence[Array]) -> None:
        self._bases, self._lines = bases, lines
        self._bands: dict[tuple[int, int], Band] = {}

    def matrices(self, order: Order) -> list[Band]:
        """The basis matrix of each direction for a partial derivative."""
        for axis, k in enumerate(order):
            if (axis, k) not in self._bands:
                self._bands[axis, k] = self._bases[axis]._band(self._lines[axis], k)
        return [self._bands[key] for key in enumerate(order)]

    def partials(self, shape: Shape, orders: Sequence[Order]) -> list[Array]:
        """For each of `orders`, that derivative in space (n, 3), with each coordinate in one piece."""
        needed = lower_orders(orders) if shape.rational else orders
        partials = {order: _by_coordinate(self.matrices(order), shape._centred_net) for order in needed}
        if shape.rational:
            partials = quotient_rule(partials)
        return [padded(partials[order]) for order in orders]


class Grid(Layout):
    def __init__(self, shape: TensorShape, counts: Sequence[Indices]) -> None:
        lines, self.joined = zip(*map(samples, shape.bases, counts), strict=True)
        self._lattice = Lattice(shape.bases, lines)
        parameters = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, shape._rank)
        low, high = np.array([basis.domain for basis in shape.bases]).T
        super().__init__(shape, parameters, grid_cells(self.joined), padded((parameters - low) / (high - low), 2))

    def points(self, shape: Shape, dtype: DTypeLike = np.float64) -> Array:
        assert isinstance(shape, TensorShape)
        points = shape._on_grid(self._lattice.matrices((0,) * shape._rank), dtype)
        return padded(points.reshape(-1, points.shape[-1]))

    def moved_points(self, shape: Shape, before: Shape, dtype: DTypeLike) -> tuple[int, Array]:
        if len(self.parameters) < _LARGE or shape._acting == shape.weights.size or shape.dimension != before.dimension:
            return 0, self.points(shape, dtype)
        assert isinstance(shape, TensorShape)
        along, *across = self._lattice.matrices((0,) * shape._rank)
        moved = (shape.points != before.points).any(axis=-1) | (shape.weights != before.weights)
        (reached,) = moved.reshape(along.size, -1).any(axis=1)[along.columns].any(axis=1).nonzero()
        if len(reached) in (0, len(along.first)):
            return 0, self.points(shape, dtype)
        rows = slice(reached[0], reached[-1] + 1)
        points = shape._on_grid([Band(along.first[rows], along.values[rows], along.size), *across], dtype)
        return int(reached[0]) * (len(self.parameters) // len(along.first)), padded(points.reshape(-1, shape.dimension))

    def partials(self, shape: Shape, orders: Sequence[Order]) -> list[Array]:
        return self._lattice.partials(shape, orders)

    def _outer(self) -> Mask:
        rows, columns = (~(np.append(joined, False) & np.append(False, joined)) for joined in self.joined)
        return np.asarray((rows[:, None] | columns).ravel())


def _by_coordinate(bands: Sequence[Band], net: Array) -> Array:
    """The values (n, k) of a net, stored so that arithmetic on one coordinate runs through memory in order."""
    if len(bands) == 1:
        return np.asfortranarray(bands[0].apply(net))
    across = bands[1].apply(net, 1).transpose(2, 0, 1)
    return bands[0].apply(across, 1).reshape(len(across), -1).T
