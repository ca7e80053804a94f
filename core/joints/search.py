"""The joints and shared edges among many shapes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from math import inf, pi

import numpy as np

from ..checks import GeometryError, positive
from ..edit.kinds import allowance
from ..shapes import Curve, Shape
from ..shapes.shape import shape_list
from ..vectors import norm
from .measure import TOLERANCE, Joint, inner_joints, measured
from .sides import Side, in_one_space, sides_of

_REACH = 0.02  # of the smaller shape, or of the shorter edge


def find_joints(
    shapes: Shape | Iterable[Shape], reach: float | None = None, tolerance: float | None = None
) -> list[Joint]:
    """Every `Joint` among `shapes`, as `continuity` measures it, in the order of the shapes.

    That includes an edge along a part of another, the seam of a closed shape, and each "knot" at which a curve's
    basis allows a corner. Sides that miss each other by less than `reach` (by default 2 % of the smaller) are
    listed with their gap, unless one of them has a nearer neighbour.
    """
    items = in_one_space(shape_list(shapes))
    if tolerance is not None:
        positive(tolerance, "tolerance")
    owned = [(i, side) for i, shape in enumerate(items) for side in sides_of(shape)]
    sides = [side for _, side in owned]
    shut = [allowance(side.shape, tolerance, TOLERANCE) for side in sides]
    sizes = [min(side.length or inf, side.shape._extent) for side in sides]
    reaches = [_REACH * size for size in sizes] if reach is None else [positive(reach, "reach")] * len(sides)
    found: list[tuple[Joint, int, int]] = []
    least = [inf] * len(sides)
    for m, n in sorted(set(_candidates(sides, np.maximum(reaches, shut).tolist()))):
        with suppress(GeometryError):  # a side without a tangent
            joint = measured((owned[m][0], owned[n][0]), sides[m], sides[n], tolerance)
            # The far edge of a narrow strip is near too, but it faces the other way.
            facing = sides[m].shape._rank == 1 or joint.angle < 0.75 * pi
            if joint.geometric >= 0 or (facing and joint.gap <= min(reaches[m], reaches[n])):
                found.append((joint, m, n))
                least[m], least[n] = min(least[m], joint.gap), min(least[n], joint.gap)
    joints = [joint for joint, m, n in found if joint.geometric >= 0 or joint.gap <= min(least[m], least[n])]
    for i, shape in enumerate(items):
        if isinstance(shape, Curve):
            joints += inner_joints(i, shape, tolerance)
    return sorted(joints, key=lambda joint: joint.shapes)


def _candidates(sides: Sequence[Side], reaches: Sequence[float]) -> Iterator[tuple[int, int]]:
    """Pairs of which one may lie along the other: a sweep over boxes, then a look at the outlines."""
    if not sides:
        return
    lows = np.array([side.outline.min(axis=0) for side in sides])
    highs = np.array([side.outline.max(axis=0) for side in sides])
    axis = int(np.ptp(lows, axis=0).argmax())
    order = np.argsort(lows[:, axis])
    starts = lows[order, axis]
    for n, side in enumerate(sides):
        sag = norm(np.diff(side.outline, 2, axis=0)).max(initial=0) / 4 if side.shape._rank == 2 else 0
        margin = reaches[n] + sag
        low, high = lows[n] - margin, highs[n] + margin
        near = order[np.searchsorted(starts, low[axis]) : np.searchsorted(starts, high[axis], "right")]
        for m in near[((lows[near] >= low) & (highs[near] <= high)).all(axis=1)].tolist():
            other = sides[m]
            if m != n and other.shape._rank == side.shape._rank:
                probes = other.outline[:: len(other.outline) // 17 + 1]
                if side.distances(probes).max() <= margin:
                    yield min(m, n), max(m, n)
