"""Layouts of curves and tensor-product surfaces: a grid with a sample on every knot."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from ..bases.basis import Basis
from ..checks import Array, Indices, Mask
from ..shapes.shape import Shape, quotient_rule
from ..shapes.tensor import TensorShape
from ..vectors import padded
from .layout import FIRST_ORDER, Layout, product

_BLOCK = 32  # control points that one dense block of a long basis matrix spans, about


def samples(basis: Basis, counts: Indices) -> tuple[Array, Mask]:
    """Parameters that cut each span into its count of segments, and whether each is joined to the next.

    A knot that may be a kink is sampled twice: just before it, and on it.
    """
    span = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(span)) - (np.cumsum(counts) - counts)[span]
    t = np.append(basis.breaks[span] + np.diff(basis.breaks)[span] * (step / counts[span]), basis.breaks[-1])
    places = np.searchsorted(t, basis._kinks)
    joined = np.insert(np.ones(len(span), dtype=bool), places, False)
    return np.insert(t, places, np.nextafter(basis._kinks, -np.inf)), joined


def grid_cells(joined: Sequence[Mask]) -> Indices:
    """The edges of a row of samples or the quads of a grid, given which are joined to the next along each axis."""
    if len(joined) == 1:
        return np.flatnonzero(joined[0])[:, None] + np.arange(2)
    width = len(joined[1]) + 1
    first = np.flatnonzero(joined[0])[:, None] * width + np.flatnonzero(joined[1])
    return np.asarray(first.reshape(-1, 1) + np.array([0, width, width + 1, 1]))


class _Axis:
    """A basis matrix as dense blocks along its band, so that its size and its products stay linear."""

    def __init__(self, basis: Basis, t: Array, order: int) -> None:
        band = basis._band(t, order)
        self._blocks: list[tuple[slice | Indices, Array]] = []
        starts = np.flatnonzero(np.diff(band.first // _BLOCK, prepend=-1))
        for start, stop in zip(starts, [*starts[1:], len(t)], strict=True):
            first = band.first[start:stop]
            low, high = first[0], first[-1] + band.values.shape[1]
            matrix = np.zeros((stop - start, high - low))
            places = (first - low)[:, None] + np.arange(band.values.shape[1])
            np.put_along_axis(matrix, places, band.values[start:stop], axis=1)
            columns = slice(low, high) if high <= band.size else np.arange(low, high) % band.size
            self._blocks.append((columns, matrix))

    def apply(self, net: Array) -> Array:
        """The product with a net (size, k), in the net's precision."""
        parts = [product(matrix.astype(net.dtype, copy=False), net[columns]) for columns, matrix in self._blocks]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


class Grid(Layout):
    def __init__(self, shape: TensorShape, counts: Sequence[Indices]) -> None:
        self._bases = shape.bases
        self._samples, self.joined = zip(*map(samples, shape.bases, counts), strict=True)
        parameters = np.stack(np.meshgrid(*self._samples, indexing="ij"), axis=-1).reshape(-1, shape._rank)
        low, high = np.array([basis.domain for basis in shape.bases]).T
        super().__init__(shape, parameters, grid_cells(self.joined), padded((parameters - low) / (high - low), 2))

    def points(self, shape: Shape, dtype: DTypeLike = np.float64) -> Array:
        if not shape.rational:
            return self._combine(padded(shape.points), self._values, dtype)
        # Weights may be of any size, and single precision has little range.
        net = shape._net / np.abs(shape.weights).max()
        points = self._combine(padded(net[..., :-1]), self._values, dtype)
        points /= self._combine(net[..., -1:], self._values, dtype)
        return points

    def tangents(self, shape: Shape) -> Array:
        """A curve's first derivative at all samples."""
        return self._derivatives(shape, [(0,), (1,)])[0]

    def _partials(self, shape: Shape) -> list[Array]:
        return self._derivatives(shape, FIRST_ORDER)

    def _derivatives(self, shape: Shape, orders: Sequence[tuple[int, ...]]) -> list[Array]:
        """The first derivatives that follow the value in `orders`."""
        partials = {
            order: self._combine(
                shape._centred_net, [self._slopes[a] if k else self._values[a] for a, k in enumerate(order)]
            )
            for order in (orders if shape.rational else orders[1:])
        }
        if shape.rational:
            partials = quotient_rule(partials)
        return [padded(partials[order]) for order in orders[1:]]

    def _combine(self, net: Array, axes: Sequence[_Axis], dtype: DTypeLike = np.float64) -> Array:
        size, coordinates = len(net), net.shape[-1]
        if len(axes) == 2:
            across = axes[1].apply(net.swapaxes(0, 1).reshape(-1, size * coordinates))
            net = across.reshape(-1, size, coordinates).swapaxes(0, 1)
        return axes[0].apply(np.ascontiguousarray(net, dtype).reshape(size, -1)).reshape(-1, coordinates)

    def _outer(self) -> Mask:
        rows, columns = (~(np.append(joined, False) & np.append(False, joined)) for joined in self.joined)
        return np.asarray((rows[:, None] | columns).ravel())

    @cached_property
    def _values(self) -> list[_Axis]:
        return [_Axis(basis, t, 0) for basis, t in zip(self._bases, self._samples, strict=True)]

    @cached_property
    def _slopes(self) -> list[_Axis]:
        return [_Axis(basis, t, 1) for basis, t in zip(self._bases, self._samples, strict=True)]
