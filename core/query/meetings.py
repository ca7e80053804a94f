"""Pieces of contact gathered into points and overlaps.

Pieces that touch in the parameters form a chain. Analytic shapes that agree over a stretch go on agreeing until one
reaches a knot, an end or a standstill. So a chain that runs between two such borders is an overlap, and any other
is one point, however flat the tangency.
"""

from collections.abc import Sequence

import numpy as np

from ..checks import Array, Indices, Mask
from .cells import Cells
from .contacts import Contacts, Pieces, concatenated
from .enclosures import length

_SLACK = 4.0  # tolerances, by which pieces may miss each other
_SHORTEST = 16.0  # tolerances: a shorter overlap is a point
_LEVER = 1e-5  # of the curve's size: the gap that weighs as much as an angle of 1


def meetings(
    curve: Cells, other: Cells | None, breaks: list[Array], closed: Sequence[bool], tolerance: float
) -> tuple[Array, Array]:
    """The parameters of the points (1 + rank, n) and of the ends of the overlaps (2, 1 + rank, m), along the curve.

    `breaks` are the knots for each parameter. `closed` has an entry for each parameter that tells meetings apart:
    both of two curves, but only the curve's against a surface, whose seams and poles have many for one point.
    """
    contacts = Contacts(curve, other, tolerance)
    pieces = contacts.pieces()
    if not len(pieces.pairs):
        return np.empty((len(breaks), 0)), np.empty((2, len(breaks), 0))
    count, pieces = len(pieces.pairs), concatenated([pieces, contacts.borders(pieces, breaks)])
    ends = np.stack([contacts.parameters(pieces.pairs, local) for local in (pieces.start, pieces.end)])
    sides = (contacts.highs - contacts.lows)[:, pieces.pairs]
    slack = sides * np.minimum(_SLACK * tolerance / np.maximum(contacts.widths[:, pieces.pairs], 1e-300), 2)
    slack += 4 * np.spacing(np.abs(ends).max(axis=0))
    boxes = np.stack([ends.min(axis=0) - slack, ends.max(axis=0) + slack])[:, : len(closed)]
    chains = _groups(boxes)
    spots = np.stack([contacts.a.at(contacts.i[pieces.pairs], local[:1]) for local in (pieces.start, pieces.end)])

    overlaps, is_point = [], np.ones(chains.max() + 1, dtype=bool)
    order = np.argsort(chains, kind="stable")
    for chain, rows in enumerate(np.split(order, np.flatnonzero(np.diff(chains[order])) + 1)):
        if len(borders := rows[rows >= count]) > 1:
            found = _overlap(ends[..., rows], spots[..., rows], ends[0][:, borders], tolerance)
            if found is not None:
                overlaps.append(found)
                is_point[chain] = False
    if other is None:
        is_point[chains[_one_passage(curve, ends[0], spots[0], closed[0], tolerance)]] = False
    spans = np.reshape(sorted(overlaps, key=lambda o: tuple(o[0])), (-1, 2, len(breaks))).transpose(1, 2, 0)

    # Chains on both sides of a seam are one meeting, and a point on an overlap is part of it.
    boxes = _extents(boxes, chains)
    for axis in np.flatnonzero(closed):
        boxes[:, axis] -= np.ptp(breaks[axis]) * (boxes[1, axis] >= breaks[axis][-1])
    if other is None:
        boxes = np.where(boxes[0, 0] > boxes[0, 1], boxes[:, ::-1], boxes)
    for start, end in spans[:, 0].T:
        for shift in (0.0, np.ptp(breaks[0]))[: 1 + closed[0]]:
            is_point &= (boxes[1, 0] + shift < start) | (boxes[0, 0] + shift > end)
    labels = np.zeros(len(is_point), dtype=np.intp)
    labels[is_point] = _groups(boxes[..., is_point])
    rows = np.flatnonzero(is_point[chains])
    size = float(np.linalg.norm(np.ptp(curve.hulls, axis=(0, 2))))
    points = _best_points(contacts, pieces, rows, labels[chains[rows]], _LEVER * size + tolerance)
    for axis in np.flatnonzero(closed):
        points[axis, points[axis] >= breaks[axis][-1] - 1e-14 * np.ptp(breaks[axis])] = breaks[axis][0]
    points = np.sort(points, axis=0) if other is None else points
    return points[:, np.lexsort(points[::-1])], spans


def _groups(boxes: Array) -> Indices:
    """Labels 0, 1, … for the connected groups of boxes (2, one or two axes, n), by a sweep along the first axis."""
    order = np.argsort(boxes[0, 0], kind="stable")
    if boxes.shape[1] == 1:
        apart = boxes[0, 0, order[1:]] > np.maximum.accumulate(boxes[1, 0, order])[:-1]
        return np.append(0, apart.cumsum())[np.argsort(order)]
    (starts, lows), (ends, highs) = boxes.tolist()
    parents = list(range(len(order)))

    def root(k: int) -> int:
        while parents[k] != k:
            parents[k] = parents[parents[k]]
            k = parents[k]
        return k

    active: list[int] = []
    for k in order.tolist():
        active = [m for m in active if ends[m] >= starts[k]]
        for m in active:
            if lows[m] <= highs[k] and lows[k] <= highs[m]:
                parents[root(m)] = root(k)
        active.append(k)
    return np.unique([root(k) for k in range(len(order))], return_inverse=True)[1]


def _extents(boxes: Array, labels: Indices) -> Array:
    """The box round the boxes (2, axes, n) of each label."""
    order = np.argsort(labels, kind="stable")
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1))
    low, high = boxes[..., order]
    return np.stack([np.minimum.reduceat(low, starts, axis=1), np.maximum.reduceat(high, starts, axis=1)])


def _overlap(ends: Array, spots: Array, borders: Array, tolerance: float) -> Array | None:
    """The first and last of a chain's `borders` (2, 1 + rank), if a good part of the chain lies between them."""
    t, order = np.sort(ends[:, 0], axis=None), np.argsort(ends[:, 0], axis=None)
    travelled = np.append(0.0, length(np.diff(np.hstack(list(spots))[:, order])).cumsum())
    extremes = borders[:, [borders[0].argmin(), borders[0].argmax()]]
    body = np.ptp(np.interp(extremes[0], t, travelled))
    return extremes.T if body > max(_SHORTEST * tolerance, travelled[-1] / 4) else None


def _one_passage(curve: Cells, parameters: Array, spots: Array, closed: bool, tolerance: float) -> Mask:
    """Where the curve stays at `spots` all the way from one of the two `parameters` to the other."""
    curve = curve.take(np.argsort(curve.lows[0]))
    low, period = curve.lows[0, 0], curve.highs[0, -1] - curve.lows[0, 0]
    (s, t), result = parameters, np.zeros(parameters.shape[1], dtype=bool)
    for start, end in [(s, t), (t, s + period)][: 1 + closed]:
        between = start + np.array([[0.17], [0.43], [0.61], [0.89]]) * (end - start)
        between = np.where(between > low + period, between - period, between).ravel()
        index = np.searchsorted(curve.lows[0, 1:], between, "right")
        local = (between - curve.lows[0, index]) / np.maximum((curve.highs - curve.lows)[0, index], 1e-300)
        away = length(curve.at(index, local.clip(0, 1)[None]) - np.tile(spots, 4)).reshape(4, -1)
        result |= away.max(axis=0) <= _SHORTEST * tolerance
    return result


def _best_points(contacts: Contacts, pieces: Pieces, rows: Indices, labels: Indices, lever: float) -> Array:
    """For each label, the parameters (1 + rank, n) that best stand for its `rows` of the pieces."""
    keys, parts = np.unique(labels * len(contacts.i) + pieces.pairs[rows], return_inverse=True)
    labels, pairs = np.divmod(keys, max(len(contacts.i), 1))
    if not len(keys):
        return np.empty((len(pieces.start), 0))
    start, end = _extents(np.stack([pieces.start[:, rows], pieces.end[:, rows]]), parts)
    local, scores = contacts.sharpest(Pieces(pairs, start, end), lever)
    order = np.lexsort([scores, labels])
    best = order[np.flatnonzero(np.diff(labels[order], prepend=-1))]
    return contacts.parameters(pairs[best], local[:, best])
