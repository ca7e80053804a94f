"""How smoothly two shapes meet."""

from dataclasses import dataclass
from math import factorial, prod

import numpy as np

from ..bases.barycentric import multi_indices
from ..checks import Array, GeometryError, Mask, positive
from ..edit.kinds import allowance
from ..shapes import BezierSimplex, Curve, Shape
from ..shapes.limits import VANISHING
from ..vectors import dot, norm, unit
from .sides import Names, Side, TrimSide, facing

TOLERANCE = 1e-6  # of the size: wide enough for points that have passed through single precision
HIGHEST = 3
_ROUNDING = 1e-13  # a smaller jump is given as 0
_INSIDE = 2e-6  # of a span
_LOOSER = (1, 10, 100, 100)  # each derivative magnifies an error in the points


@dataclass(frozen=True)
class Joint:
    """Where and how two shapes meet.

    `parametric` (up to 3) and `geometric` (up to 2) are the orders of continuity reached, or -1 across a gap.
    `gap`, `angle` and `curvature` are the largest jumps along the joint in position, in the tangent or tangent
    plane, and in the curvature vector across it. `indices` count the two shapes, `sides` name their sides,
    and `points` run along the joint.
    """

    indices: tuple[int, int]
    sides: tuple[str, str]
    points: Array
    parametric: int
    geometric: int
    gap: float
    angle: float
    curvature: float

    @property
    def label(self) -> str:
        """The continuity in short: "C2", "C1 G2", "G1" or "Gap"."""
        c, g = self.parametric, self.geometric
        if g < 0:
            return "Gap"
        return f"C{c}" if g == min(c, 2) else f"C{c} G{g}" if c else f"G{g}"


def continuity(a: Shape, b: Shape, sides: Names = None, ratio: float = 1.0, tolerance: float | None = None) -> Joint:
    """The `Joint` between two curves, two patches of any kind, or two simplices, on their nearest `sides`.

    Sides are "start" and "end" on a curve, "u0", "u1", "v0" and "v1" on a surface, "u0", "v0" and "w0" on a
    triangle, and the number of the opposite corner on another simplex. Cʳ asks that the k-th derivative of `b` be
    `ratio`ᵏ times that of `a`; simplices may lie side by side in any way. The shapes' directions do not matter.
    `tolerance` is the gap that counts as shut, by default 1e-6 of the size. As a share of the size, 10 times it
    holds for angles and first derivatives, and 100 times for curvature and higher derivatives.
    """
    _, ours, _, theirs = facing([a], [b], sides)
    return measured((0, 1), ours, theirs, tolerance, positive(ratio, "ratio"))


def measured(indices: tuple[int, int], a: Side, b: Side, tolerance: float | None, ratio: float = 1.0) -> Joint:
    """The joint between two sides; where one edge is shorter, along that."""
    size, allowed = _scale(tolerance, a.shape, b.shape)
    b = b.aligned_with(a)
    here = there = a.places(b.spans)
    in_step = True
    if a.shape._rank == 2 and norm(a.points(here) - b.points(there)).max() > allowed:
        if a.length <= b.length:
            there = b.nearest(a.points(here))
        else:
            here = a.nearest(b.points(there))
        steps = (np.diff([here[:, 1], there[:, 1]]) + 0.5) % 1 - 0.5  # closed edges may have their seams apart
        in_step = bool(np.ptp(steps, axis=1).max() * len(here) <= _LOOSER[1] * allowed / size)
    ours = _Jets(a.shape, a.parameters(here), a.directions(here))
    theirs = _Jets(b.shape, b.parameters(there), b.directions(there))
    outward = -ratio * ours.directions[:, -1]
    if isinstance(a.shape, BezierSimplex) or isinstance(b.shape, BezierSimplex):
        # The domains lie side by side in whatever way explains the first derivatives best.
        jacobians = np.stack(list(ours.partials[1].values()), axis=-1).reshape(-1, a.shape._rank)
        best = np.linalg.lstsq(jacobians, theirs.derivative(theirs.directions[:, -1], 1).ravel(), rcond=None)[0]
        outward = np.broadcast_to(best, outward.shape)
        in_step &= bool(np.linalg.lstsq(ours.directions[0].T, best, rcond=None)[0][-1] < 0)
    jumps, orders = _compared(ours, theirs, outward, size, allowed)
    parametric, geometric = orders.min(axis=1).tolist()
    if not in_step or isinstance(a, TrimSide) or isinstance(b, TrimSide):
        parametric = min(parametric, 0)
    if not (ours.regular & theirs.regular).any():
        raise GeometryError("there is no tangent along the joint: a shape has no area or length there")
    points = (ours.points + theirs.points) / 2
    return Joint(indices, (a.name, b.name), points, parametric, geometric, *jumps.max(axis=1).tolist())


def inner_joints(index: int, curve: Curve, tolerance: float | None) -> list[Joint]:
    """The joints within a curve: at each knot whose multiplicity allows a corner."""
    basis = curve.bases[0]
    after = before = basis._kinks
    if basis.periodic and basis._multiplicities[0] >= basis.degree:
        after, before = np.append(after, basis.domain[0]), np.append(before, basis.domain[1])
    if not len(after) or not curve._extent:
        return []
    forward = np.ones((len(after), 1, 1))
    ours, theirs = _Jets(curve, np.nextafter(before, -np.inf)[:, None], -forward), _Jets(curve, after[:, None], forward)
    jumps, orders = _compared(ours, theirs, forward[:, 0], *_scale(tolerance, curve))
    return [
        Joint((index, index), ("knot", "knot"), theirs.points[[k]], *orders[:, k].tolist(), *jumps[:, k].tolist())
        for k in np.flatnonzero(ours.regular & theirs.regular)
    ]


def _scale(tolerance: float | None, *shapes: Shape) -> tuple[float, float]:
    return max(shape._extent for shape in shapes), max(allowance(shape, tolerance, TOLERANCE) for shape in shapes)


class _Jets:
    """A shape's derivatives at places on a side, with the unit `conormal` into it and its `bend` that way."""

    partials: list[dict[tuple[int, ...], Array]]  # for each order

    def __init__(self, shape: Shape, parameters: Array, directions: Array) -> None:
        self.directions = directions
        self._take(shape, parameters)
        (self.points,) = self.partials[0].values()
        if isinstance(shape, Curve):
            self.conormal, self.bend, self.regular = self._of_curve(shape, parameters)
            return
        self.conormal, self.bend, self.regular = self._of_patch(shape, parameters)
        if not self.regular.any():  # a doubled row of points: look just inside
            on_side = self.partials
            self._take(shape, parameters + _INSIDE * unit(directions[:, -1]) * norm(shape._inward(parameters))[:, None])
            self.conormal, self.bend, self.regular = self._of_patch(shape, parameters)
            self.partials = on_side

    def _take(self, shape: Shape, parameters: Array) -> None:
        levels = [sorted(map(tuple, multi_indices(k, shape._rank - 1).tolist()))[::-1] for k in range(HIGHEST + 1)]
        values = iter(shape._partials(parameters, [order for level in levels for order in level]))
        self.partials = [{order: next(values) for order in level} for level in levels]

    def derivative(self, direction: Array, order: int) -> Array:
        """The derivative along one `direction` (n, rank) for each place."""
        terms = (
            factorial(order) / prod(map(factorial, k)) * (direction ** np.array(k)).prod(axis=1, keepdims=True) * value
            for k, value in self.partials[order].items()
        )
        return np.asarray(sum(terms))

    def _of_curve(self, curve: Curve, parameters: Array) -> tuple[Array, Array, Mask]:
        """A curve's own methods also give the limits where it stands still, as with a handle of no length."""
        tangents = curve._tangents(parameters)
        regular, bend = np.asarray(tangents.any(axis=1)), np.zeros(tangents.shape)
        if curve.dimension > 1 and regular.any():
            t = parameters[regular, 0]
            bend[regular] = np.clip(curve.curvature(t), -1e100, 1e100)[:, None] * curve.normal(t)
        return tangents * self.directions[:, 0], bend, regular

    def _of_patch(self, shape: Shape, parameters: Array) -> tuple[Array, Array, Mask]:
        """Gram–Schmidt on the tangents, inward last; the directions in the parameters undergo the same steps."""
        floor = 1e2 * VANISHING * shape._extent
        frame: list[tuple[Array, Array]] = []
        regular = np.ones(len(parameters), dtype=bool)
        for k in range(shape._rank):
            direction = unit(self.directions[:, k]) * norm(shape._inward(parameters))[:, None]
            tangent = self.derivative(direction, 1)
            for other, its_direction in frame:
                share = dot(tangent, other)[:, None]
                tangent, direction = tangent - share * other, direction - share * its_direction
            regular &= norm(tangent) > floor
            length = np.maximum(norm(tangent), floor)[:, None]
            frame.append((tangent / length, direction / length))
        bend = self.derivative(frame[-1][1], 2)
        for tangent, _ in frame:
            bend = bend - dot(bend, tangent)[:, None] * tangent
        return frame[-1][0], bend, regular


def _compared(a: _Jets, b: _Jets, outward: Array, size: float, allowed: float) -> tuple[Array, Array]:
    """For each place the jumps (gap, angle, curvature) and the orders (parametric, geometric), in rows.

    Equal tangent planes along an edge and equal curvature in one direction across it make all curvatures equal.
    """
    share, regular = allowed / size, a.regular & b.regular
    gap = norm(a.points - b.points)
    angle = regular * 2 * np.arctan2(norm(a.conormal + b.conormal), norm(a.conormal - b.conormal))
    sharpest = regular * np.maximum(norm(a.bend), norm(b.bend))
    curvature = np.where(sharpest > 1e99, np.inf, regular * norm(a.bend - b.bend))
    geometric = [gap <= allowed, angle <= _LOOSER[1] * share, curvature <= _LOOSER[2] * share * sharpest.clip(1 / size)]
    parametric, speed = [gap <= allowed], np.zeros(len(gap))
    for order in range(1, HIGHEST + 1):
        ours, theirs = a.derivative(outward, order), b.derivative(b.directions[:, -1], order)
        scale = np.maximum(norm(ours), norm(theirs))
        if order == 1:
            # Where a shape stands still, its other derivatives say how small a small one is.
            pace = [(norm(jets.derivative(d, 2)) * size) ** 0.5 for jets, d in ((a, outward), (b, b.directions[:, -1]))]
            speed = np.maximum(scale, 1e-6 * np.maximum(*pace))
        scale = np.maximum(scale, size * (speed / size) ** order)
        if a.directions.shape[1] > 1:
            scale = scale.max()
        parametric.append(norm(ours - theirs) <= _LOOSER[order] * share * scale)
    orders = [np.cumprod(passed, axis=0).sum(axis=0) - 1 for passed in (parametric, geometric)]
    noise = _ROUNDING * np.stack([np.full(len(gap), size), np.ones(len(gap)), sharpest.clip(1 / size)])
    jumps = np.stack([gap, angle, curvature])
    return np.where(jumps > noise, jumps, 0.0), np.stack(orders)
