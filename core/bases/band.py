"""Banded matrices: what a basis gives for evaluation and for a change of basis."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ..checks import Array, Indices

T = TypeVar("T", bound=np.generic)

# OpenBLAS gives a product of more multiplications to its thread pool, where it may wait for milliseconds.
_ONE_THREAD = 1 << 18
_SLACK = 3  # how many times wider than the band a dense block may be
_GATHERED = 1 << 15  # numbers of a net that are picked out at a time, which keeps them in the cache


@dataclass(frozen=True)
class Band:
    """A matrix of `size` columns whose row i holds `values[i]` from column `first[i]` on, wrapping round."""

    first: Indices
    values: Array
    size: int
    _kept: dict[Any, tuple[Array, Indices | None]] = field(default_factory=dict, init=False, repr=False)

    @property
    def columns(self) -> Indices:
        """The column of each entry of `values`."""
        columns = self.first + np.arange(self.values.shape[1])[:, None]
        return (columns % self.size if self.first.max(initial=0) + len(columns) > self.size else columns).T

    def dense(self) -> Array:
        matrix = np.zeros((len(self.first), self.size))
        matrix[np.arange(len(matrix))[:, None], self.columns] = self.values
        return matrix

    def apply(self, net: Array, axis: int = 0, dtype: DTypeLike = np.float64) -> Array:
        """The product with `net` along one axis, in time and memory proportional to the result."""
        rows = net.swapaxes(0, axis)
        flat = np.ascontiguousarray(rows, dtype).reshape(self.size, -1)
        if (key := (flat.shape[1], dtype)) not in self._kept:
            self._kept[key] = self._blocks(*key)
        blocks, columns = self._kept[key]
        if columns is None:
            result = product(blocks, flat)
        else:
            result = np.empty((*blocks.shape[:2], flat.shape[1]), dtype)
            step = 1 + _GATHERED // (1 + columns.shape[1] * flat.shape[1])
            for k in range(0, len(blocks), step):
                np.matmul(blocks[k : k + step], flat.take(columns[k : k + step], axis=0), out=result[k : k + step])
            result = result.reshape(blocks.shape[0] * blocks.shape[1], flat.shape[1])[: len(self.first)]
        return result.reshape(len(self.first), *rows.shape[1:]).swapaxes(0, axis)

    def _blocks(self, across: int, dtype: DTypeLike) -> tuple[Array, Indices | None]:
        """The matrix as dense blocks along the band, and the columns of each, for a net of `across` columns.

        A narrow matrix is dense as a whole.
        """
        count, width = self.values.shape
        if self.size <= _SLACK * width or not count:
            return self.dense().astype(dtype, copy=False), None
        height = count
        while True:
            starts = np.arange(0, count, height)
            low = np.minimum.reduceat(self.first, starts)
            reach = int((np.maximum.reduceat(self.first, starts) - low).max()) + width
            if height == 1 or (reach <= _SLACK * width and height * reach * across <= _ONE_THREAD):
                break
            height = (height + 1) // 2
        blocks, rows = np.zeros((len(starts) * height, reach), dtype), np.arange(count)
        blocks[rows[:, None], (self.first - low[rows // height])[:, None] + np.arange(width)] = self.values
        return blocks.reshape(-1, height, reach), (low[:, None] + np.arange(reach)) % self.size


def picked(values: NDArray[T], index: Indices) -> NDArray[T]:
    """`values[index]` for a trusted index. Of numpy's ways to do that, wrapping round is the fastest by half."""
    return values.take(index, mode="wrap")


def product(matrix: Array, net: Array) -> Array:
    """`matrix @ net`, in blocks of rows that are small enough to stay on the calling thread."""
    if len(matrix) * net.size <= _ONE_THREAD:
        return matrix @ net
    rows = max(_ONE_THREAD // net.size, 2)
    result = np.empty((len(matrix), net.shape[1]), net.dtype)
    whole = len(matrix) - len(matrix) % rows
    np.matmul(matrix[:whole].reshape(-1, rows, len(net)), net, out=result[:whole].reshape(-1, rows, net.shape[1]))
    np.matmul(matrix[whole:], net, out=result[whole:])
    return result


def on_grid(bands: Sequence[Band], net: Array, dtype: DTypeLike = np.float64) -> Array:
    """The product of a net with one band along each of its first axes. Only the last step is taken in `dtype`."""
    # The axis that grows most goes last, so that no step is much larger than both the net and the result.
    # Within a factor of 4 the first is preferred, which leaves the result in order.
    growth = [len(band.first) / band.size for band in bands]
    growth[0] *= 4
    last = growth.index(max(growth))
    for axis in reversed(range(len(bands))):
        if axis != last:
            net = bands[axis].apply(net, axis)
    return bands[last].apply(net, last, dtype)
