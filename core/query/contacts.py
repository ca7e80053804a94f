"""Where a curve comes within a tolerance of another shape, as many small pieces of contact.

Pairs of cells are halved until both are flat. A pair that clearly crosses is left to Newton's method; in any other
the gap is sampled along the curve, ever more finely, but only where it is near the tolerance. So neither an overlap
nor a near miss along a whole curve costs more than a few rounds.
"""

from dataclasses import dataclass

import numpy as np

from ..checks import Array, GeometryError, Indices, Mask
from .cells import Cells, joined
from .descent import ROUNDING, first_guess, meet, project
from .enclosures import BoxTree, Slabs, inner, length, orthonormal, ratio, resolved, segment_distance

MAX_PAIRS = 1_000_000
_DEEPEST = 120
_STEPS = np.linspace(0, 1, 9)
_ROWS = 4096  # pairs taken at a time


@dataclass(frozen=True)
class Pieces:
    """Stretches of contact, each in one of the `pairs`, from the local parameters `start` to `end` (1 + rank, n)."""

    pairs: Indices
    start: Array
    end: Array


class Contacts:
    """The pairs of flat cells, one of a curve and one of another shape, that may lie within `tolerance`.

    With `other=None` they are pairs of the curve's own cells, the earlier one first.
    """

    def __init__(self, curve: Cells, other: Cells | None, tolerance: float) -> None:
        self.tolerance, self._work = tolerance, 0
        ours = BoxTree(curve)
        theirs = ours if other is None else BoxTree(other)
        i, j = _near_boxes(ours, theirs, tolerance)
        starts = range(0, max(len(i), 1), _ROWS)
        parts = [
            self._flattened(ours.cells, i[k : k + _ROWS], theirs.cells, j[k : k + _ROWS], other is None) for k in starts
        ]
        (a, i), (b, j) = (_pooled([part[side] for part in parts]) for side in (0, 1))
        rods, slabs = Slabs.of(a, tolerance), Slabs.of(b, tolerance)
        self.a, self.i, self.rods, self.b, self.j, self.slabs = a, i, rods, b, j, slabs
        self.widths = np.vstack([rods.widths[:, i], slabs.widths[:, j]])
        self.lows, self.highs = np.vstack([a.lows[:, i], b.lows[:, j]]), np.vstack([a.highs[:, i], b.highs[:, j]])

    def pieces(self) -> Pieces:
        """All contact. A clear crossing is a piece that ends where it starts."""
        sine = length(resolved(self.rods.frame[0][:, self.i], self.slabs.frame[..., self.j])[1])
        clear = sine > 1.5 * (self.rods.cone[self.i] + self.slabs.cone[self.j]) + 1e-2
        clear &= (self.widths > self.tolerance).all(axis=0)
        pairs = np.flatnonzero(clear)
        middle = np.full((len(self.widths), len(pairs)), 0.5)
        local, distance, _ = meet(self.a, self.i[pairs], self.b, self.j[pairs], middle, middle > 0)
        hit = distance <= self.tolerance
        return concatenated([Pieces(pairs[hit], local[:, hit], local[:, hit]), *self._sampled(np.flatnonzero(~clear))])

    def borders(self, pieces: Pieces, breaks: list[Array]) -> Pieces:
        """The places in contact where an overlap can end: one of `breaks` is crossed, or a shape stands still."""
        pairs, rows = np.unique(pieces.pairs, return_index=True)
        ends = np.stack([self.lows[:, pairs], self.highs[:, pairs]])
        on_break = [
            np.isin(e, t) | np.isin(np.nextafter(e, np.inf), t)
            for e, t in zip(ends.swapaxes(0, 1), breaks, strict=True)
        ]
        axis, side, row = np.nonzero(np.array(on_break) | (self.widths[:, None, pairs] < self.tolerance))
        fixed, pairs = np.arange(len(breaks))[:, None] == axis, pairs[row]
        start = np.where(fixed, side, (pieces.start + pieces.end)[:, rows[row]] / 2)
        local, distance, volume = meet(self.a, self.i[pairs], self.b, self.j[pairs], start, ~fixed)
        hit = (distance <= self.tolerance) & ((volume > 1e-4) | (axis == 0))  # to run along a knot line is not to cross
        return Pieces(pairs[hit], local[:, hit], local[:, hit])

    def sharpest(self, pieces: Pieces, lever: float) -> tuple[Array, Array]:
        """In each piece, the local parameters at which gap + `lever` · angle is least, and that least value.

        The gap alone would place a tangency to only half the digits.
        """
        local, scores = pieces.start.copy(), np.empty(len(pieces.pairs))
        low, high, rows = pieces.start[0], pieces.end[0], np.arange(len(scores))
        noise = 2 * ROUNDING * max(np.abs(cells.hulls).max(initial=0) for cells in (self.a, self.b))
        while len(rows):
            x = np.linspace(low, high, 17 if (high > low).any() else 1, axis=1)
            pairs = np.repeat(pieces.pairs[rows], x.shape[1])
            found, gaps = self._gaps(pairs, x.ravel())
            tangent = orthonormal(self.a.partials(self.i[pairs], found[:1], 1)[1,][None])[0]
            frame = orthonormal(np.array(list(self.b.partials(self.j[pairs], found[1:], 1).values())[1:]))
            distance = length(gaps)
            score = (
                np.maximum(distance, noise)
                - noise
                + lever * (length(resolved(tangent, frame)[1]) + 2 * (distance > self.tolerance))
            )
            best, each = score.reshape(x.shape).argmin(axis=1), np.arange(len(rows))
            local[:, rows], scores[rows] = found[:, each * x.shape[1] + best], score[each * x.shape[1] + best]
            low, high = x[each, (best - 1).clip(0)], x[each, (best + 1).clip(0, x.shape[1] - 1)]
            going = high - low > 1e-14
            low, high, rows = low[going], high[going], rows[going]
        return local, scores

    def parameters(self, pairs: Indices, local: Array) -> Array:
        return np.vstack([self.a.parameters(self.i[pairs], local[:1]), self.b.parameters(self.j[pairs], local[1:])])

    def _flattened(self, a: Cells, i: Indices, b: Cells, j: Indices, itself: bool) -> list[tuple[Cells, Indices]]:
        """The pairs of flat parts of the cells `i` and `j` that may touch."""
        for depth in range(_DEEPEST + 1):
            (a, i), (b, j) = a.used(i), b.used(j)
            rods, slabs = Slabs.of(a, self.tolerance), Slabs.of(b, self.tolerance)
            kept = _may_touch(rods.take(i), slabs.take(j), self.tolerance)
            rough = ~rods.flat[i]
            if itself:
                # A flat cell meets neither itself nor a flat neighbour that goes on in its direction.
                same = (a.lows[0, i] == b.lows[0, j]) & (a.highs[0, i] == b.highs[0, j])
                onward = (a.highs[0, i] == b.lows[0, j]) & (inner(rods.frame[0][:, i], slabs.frame[0][:, j]) > 0)
                kept &= (a.lows[0, i] <= b.lows[0, j]) & ~(rods.flat[i] & slabs.flat[j] & (same | onward))
            else:  # a thick rod would catch all the tiny cells round a pole
                rough |= rods.thickness[i] > (slabs.high - slabs.low).max(axis=0)[j] / 8 + self.tolerance
            i, j, rough = i[kept], j[kept], rough[kept]
            if depth == _DEEPEST or (slabs.flat[j].all() and not rough.any()):
                break
            a, i, rows = _halved(a, rods, i, rough)
            b, j, rows = _halved(b, slabs, j[rows], ~slabs.flat[j[rows]])
            i = i[rows]
            self._work += len(i)
            _check_work(max(len(i), self._work // 25))
        return [a.used(i), b.used(j)]

    def _gaps(self, pairs: Indices, x: Array) -> tuple[Array, Array]:
        """From the curve's cell at each `x` to the other cell: local parameters on both, and the vector between."""
        points, j = self.a.at(self.i[pairs], x[None]), self.j[pairs]
        local, gaps, _ = project(self.b, j, points, first_guess(self.slabs, j, points))
        return np.vstack([x, local]), gaps

    def _sampled(self, pairs: Indices) -> list[Pieces]:
        found, work = [], 0
        pending = [(pairs, np.zeros(len(pairs)), np.ones(len(pairs)))] if len(pairs) else []
        while pending:
            pairs, low, high = pending.pop()
            if len(pairs) > _ROWS:
                pending.append((pairs[_ROWS:], low[_ROWS:], high[_ROWS:]))
                pairs, low, high = pairs[:_ROWS], low[:_ROWS], high[:_ROWS]
            _check_work(work := work + len(pairs))
            x = low * (1 - _STEPS[:, None]) + high * _STEPS[:, None]
            local, gaps = self._gaps(np.tile(pairs, len(x)), x.ravel())
            local, gaps = local.reshape(-1, *x.shape), gaps.reshape(-1, *x.shape).swapaxes(0, 1)
            # Second differences bound how far the gap strays from the chord between two samples, at a kink too.
            bends = np.pad(length(np.diff(gaps, 2, axis=0)), [(1, 1), (0, 0)], mode="edge")
            stray, distances = np.maximum(bends[:-1], bends[1:]), length(gaps)
            nearest = segment_distance(gaps[:-1], gaps[1:])
            decided = length(np.diff(gaps, axis=0)) + stray <= self.tolerance / 4
            decided |= (high - low) * self.widths[0, pairs] <= self.tolerance  # the gap may jump, beside a cusp
            touching = np.maximum(distances[:-1], distances[1:]) + stray / 4 <= self.tolerance
            touching |= decided & (nearest <= self.tolerance)
            rows, firsts = np.nonzero(np.diff(touching.T, prepend=False, append=False))  # in twos: the ends of runs
            ends = local[:, firsts, rows]
            found.append(Pieces(pairs[rows[::2]], ends[:, ::2], ends[:, 1::2]))
            steps, rows = np.nonzero(~touching & ~decided & (nearest - stray <= self.tolerance))
            if len(rows):
                pending.append((pairs[rows], x[steps, rows], x[steps + 1, rows]))
        return found


def concatenated(parts: list[Pieces]) -> Pieces:
    return Pieces(*(np.concatenate([getattr(p, name) for p in parts], axis=-1) for name in ("pairs", "start", "end")))


def _check_work(count: int) -> None:
    if count > MAX_PAIRS:
        raise GeometryError(
            f"the shapes come close in more than {MAX_PAIRS:,} places; intersect them part by part, "
            "or use a larger tolerance"
        )


def _near_boxes(ours: BoxTree, theirs: BoxTree, tolerance: float) -> tuple[Indices, Indices]:
    """The pairs of cells whose boxes lie within `tolerance`."""
    i: Indices = np.zeros(1, dtype=np.intp)
    j = i
    for level in range(1, max(len(ours.levels), len(theirs.levels))):
        if level < len(ours.levels):
            rows, i = ours.children(level, i)
            j = j[rows]
        if level < len(theirs.levels):
            rows, j = theirs.children(level, j)
            i = i[rows]
        (low, high, _), (floor, ceiling, _) = (tree.levels[min(level, len(tree.levels) - 1)] for tree in (ours, theirs))
        near = (np.maximum(low[:, i] - ceiling[:, j], floor[:, j] - high[:, i]) <= tolerance).all(axis=0)
        i, j = i[near], j[near]
        _check_work(len(i))
    return i, j


def _may_touch(rods: Slabs, slabs: Slabs, tolerance: float) -> Mask:
    """Whether the part of each rod that lies over its slab reaches it."""
    ends = rods.center - slabs.center + np.stack([rods.low, rods.high]) * rods.frame
    (start, end), outside = resolved(ends, slabs.frame)
    radius = rods.thickness + tolerance
    low, high, step = slabs.low - radius - start, slabs.high + radius - start, end - start
    shares = ratio(np.stack([low, high]), step)
    enters = np.where(step == 0, (low > 0) | (high < 0), shares.min(axis=0)).max(axis=0).clip(0, 2)
    leaves = np.where(step == 0, (low <= 0) & (high >= 0), shares.max(axis=0)).min(axis=0).clip(-1, 1)
    first, last = (outside[0] + share * (outside[1] - outside[0]) for share in (enters, leaves))
    return np.asarray((enters <= leaves) & (segment_distance(first, last) <= slabs.thickness + radius))


def _pooled(parts: list[tuple[Cells, Indices]]) -> tuple[Cells, Indices]:
    offsets = np.cumsum([0, *(len(cells) for cells, _ in parts)])
    return joined([cells for cells, _ in parts]), np.concatenate(
        [index + offsets[k] for k, (_, index) in enumerate(parts)]
    )


def _halved(cells: Cells, slabs: Slabs, index: Indices, rough: Mask) -> tuple[Cells, Indices, Indices]:
    """The cells with the `rough` ones of `index` halved; the new index, and the row that each entry was."""
    chosen, places = np.unique(index[rough], return_inverse=True)
    if not len(chosen):
        return cells, index, np.arange(len(index))
    rows = np.concatenate([np.flatnonzero(~rough), np.tile(np.flatnonzero(rough), 2)])
    index = np.concatenate([index[~rough], len(cells) + places, len(cells) + len(chosen) + places])
    return joined([cells, cells.take(chosen).halved(slabs.axis[chosen])]), index, rows
