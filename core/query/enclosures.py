"""Cheap volumes round cells, with which searches discard most of a shape unseen."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..checks import Array, Indices, Mask
from .cells import Cells

# A cell is flat when its derivatives stray from their means by at most this share.
_FLAT = 0.2
FAN = 4


def inner(a: Array, b: Array) -> Array:
    """Dot products of vectors (…, dimension, n)."""
    result: Array = np.einsum("...in,...in->...n", a, b)
    return result


def length(a: Array) -> Array:
    return np.sqrt(inner(a, a))


def ratio(a: Array, b: Array) -> Array:
    """a / b, and 0 where b is 0."""
    result: Array = a / np.where(b == 0, np.inf, b)
    return result


def orthonormal(sides: Array) -> Array:
    """An orthonormal frame of one or two vectors (rank, dimension, n), the longer first; zero where they span less."""
    if len(sides) == 1:
        return ratio(sides, length(sides)[:, None])
    lengths = length(sides)
    first, second = np.where(lengths[0] >= lengths[1], sides, sides[::-1])
    first = ratio(first, lengths.max(axis=0))
    for _ in range(2):  # once more, for sides that are nearly parallel
        second = second - inner(second, first) * first
    width = length(second)
    return np.stack([first, ratio(second, width * (width > 1e-14 * lengths.min(axis=0)))])


def resolved(vectors: Array, frame: Array) -> tuple[Array, Array]:
    """The coordinates (…, rank, n) of vectors (…, dimension, n) in a frame, and their parts outside it."""
    along = np.einsum("...in,kin->...kn", vectors, frame)
    return along, vectors - np.einsum("...kn,kin->...in", along, frame)


def segment_distance(start: Array, end: Array) -> Array:
    """How near each segment (…, dimension, n) passes to the origin."""
    step = end - start
    share = ratio(-inner(start, step), inner(step, step)).clip(0, 1)
    return length(start + share[..., None, :] * step)


@dataclass(frozen=True)
class Slabs:
    """For each cell the nearest segment or parallelogram, and a rod or plate that holds the cell."""

    center: Array  # (dimension, n)
    sides: Array  # (rank, dimension, n)
    deviation: Array  # each point of the parallelogram is this near to one of the cell
    frame: Array  # (rank, dimension, n)
    low: Array  # (rank, n): the extent along the frame
    high: Array
    thickness: Array  # the extent outside the frame
    widths: Array  # (rank, n): each side, at right angles to the other
    cone: Array  # a bound on the angle between the tangents and the frame
    flat: Mask
    axis: Indices  # halving across this direction helps most

    @staticmethod
    def of(cells: Cells, floor: float) -> "Slabs":
        """The slabs of `cells`. Detail smaller than `floor` does not keep a cell from being flat."""
        points, rank = cells.points, cells.rank
        net_axes = tuple(range(rank))
        center = points.mean(axis=net_axes)
        legs = [np.diff(points, axis=k) * (points.shape[k] - 1) for k in net_axes]
        sides = np.array([leg.mean(axis=net_axes) for leg in legs])
        frame, lengths = orthonormal(sides), length(sides)
        widths = (
            lengths
            if rank == 1
            else ratio(length(resolved(sides, frame)[0][:, 1:]).max(0) * lengths.max(0), lengths[::-1])
        )
        offsets = cells.hulls - center
        along, outside = resolved(offsets, frame)
        nodes = np.meshgrid(*(np.linspace(-0.5, 0.5, size) for size in points.shape[:rank]), indexing="ij")
        linear = np.tensordot(np.reshape(nodes, (rank, -1)).T, sides, 1)

        # How much the derivatives change along each direction.
        scales, change = np.maximum(widths, floor), np.zeros((rank, len(cells)))
        weights = cells.nets[..., -1, :]
        for m in net_axes:
            for leg, scale in zip(legs, scales, strict=True):
                stray = leg - leg.mean(axis=m, keepdims=True)
                change[m] += np.sqrt(inner(stray, stray).max(axis=net_axes)) / scale
            uneven = (weights.max(axis=m) / weights.min(axis=m)).max(axis=net_axes[:-1]) - 1
            change[m] += uneven.clip(0, 2) / 4 * np.minimum(lengths.max(axis=0) / floor, 1)
        cone = change.sum(axis=0)
        return Slabs(
            center,
            sides,
            length(offsets - linear).max(axis=0),
            frame,
            along.min(axis=0),
            along.max(axis=0),
            length(outside).max(axis=0),
            widths,
            cone,
            cone <= _FLAT * rank,
            change.argmax(axis=0),
        )

    def take(self, index: Indices) -> "Slabs":
        parts: list[Any] = [getattr(self, field.name).take(index, -1) for field in fields(self)]
        return Slabs(*parts)


class BoxTree:
    """Axis-aligned boxes round ever larger groups of neighbouring cells.

    Box i of a level holds boxes FAN·i to FAN·i + FAN - 1 of the next. The last level has those of `cells`.
    """

    def __init__(self, cells: Cells) -> None:
        code = np.zeros(len(cells), dtype=np.int64)  # Morton order
        for axis, lows in enumerate(cells.lows):
            place = np.unique(lows, return_inverse=True)[1]
            for bit in range(int(place.max()).bit_length()):
                code |= ((place >> bit) & 1) << (bit * cells.rank + axis)
        self.cells = cells = cells.take(np.argsort(code, kind="stable"))
        # Each level: the low corners, the high corners, and a point of the shape in each box.
        self.levels = [(cells.hulls.min(axis=0), cells.hulls.max(axis=0), cells.hulls[0])]
        while (count := self.levels[0][0].shape[1]) > 1:
            low, high, point = self.levels[0]
            starts = np.arange(0, count, FAN)
            middles = np.minimum(starts + FAN - 1, count - 1)
            self.levels.insert(
                0, (np.minimum.reduceat(low, starts, 1), np.maximum.reduceat(high, starts, 1), point[:, middles])
            )

    def children(self, level: int, boxes: Indices) -> tuple[Indices, Indices]:
        """The boxes of `level` inside `boxes` of the level above: the row of each one's parent, and its own index."""
        children = (boxes[:, None] * FAN + np.arange(FAN)).ravel()
        kept = np.flatnonzero(children < self.levels[level][0].shape[1])
        return kept // FAN, children[kept]
