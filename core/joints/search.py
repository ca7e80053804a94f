"""The joints and shared edges among many shapes."""

from collections.abc import Iterable, Iterator, Sequence
from math import inf, pi

import numpy as np

from ..checks import GeometryError, optional_positive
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
    return JointSearch(reach, tolerance).run(shape_list(shapes))


class JointSearch:
    """`find_joints` that remembers its last run, and measures anew only the joints of shapes that have changed."""

    def __init__(self, reach: float | None = None, tolerance: float | None = None) -> None:
        self._reach = optional_positive(reach, "reach")
        self._tolerance = optional_positive(tolerance, "tolerance")
        self._sides: dict[tuple[int, Shape], list[Side]] = {}
        self._joints: dict[tuple[Side, Side], Joint | None] = {}

    def run(self, shapes: Sequence[Shape]) -> list[Joint]:
        items = list(enumerate(in_one_space(shapes)))
        self._sides = {item: self._sides.get(item) or sides_of(item[1]) for item in items}
        owners = {side: i for (i, _), sides in self._sides.items() for side in sides}
        reaches = {side: self._reach or _REACH * min(side.length or inf, side.shape._extent) for side in owners}
        sides = list(owners)
        margins = [max(reaches[side], allowance(side.shape, self._tolerance, TOLERANCE)) for side in sides]
        pairs = [(sides[m], sides[n]) for m, n in sorted(set(_candidates(sides, margins)))]
        self._joints = {
            (a, b): self._joints.get((a, b)) or self._measured(owners[a], a, owners[b], b) for a, b in pairs
        }

        found, least = [], dict.fromkeys(sides, inf)
        for (a, b), joint in self._joints.items():
            # The far edge of a narrow strip is near too, but it faces the other way.
            faces = joint and (a.shape._rank == 1 or joint.angle < 0.75 * pi)
            if joint and (joint.geometric >= 0 or (faces and joint.gap <= min(reaches[a], reaches[b]))):
                found.append((joint, a, b))
                least[a], least[b] = min(least[a], joint.gap), min(least[b], joint.gap)
        joints = [joint for joint, a, b in found if joint.geometric >= 0 or joint.gap <= min(least[a], least[b])]
        for i, shape in items:
            if isinstance(shape, Curve):
                joints += inner_joints(i, shape, self._tolerance)
        return sorted(joints, key=lambda joint: joint.indices)

    def _measured(self, i: int, a: Side, j: int, b: Side) -> Joint | None:
        try:
            return measured((i, j), a, b, self._tolerance)
        except GeometryError:  # a side without a tangent
            return None


def neighbors(shapes: Sequence[Shape], chosen: Sequence[int]) -> list[int]:
    """The indices of the `chosen` shapes in space, and of those whose control boxes come near enough to meet one."""
    margins = np.array([[2 * _REACH * shape._extent] for shape in shapes])
    lows = np.array([shape._finite_points.min(axis=0) for shape in shapes]) - margins
    highs = np.array([shape._finite_points.max(axis=0) for shape in shapes]) + margins
    near = np.zeros(len(shapes), dtype=bool)
    for i in chosen:
        near |= ((lows <= highs[i]) & (highs >= lows[i])).all(axis=1)
    return [int(i) for i in np.flatnonzero(near)]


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
