"""Shapes to and from splines as Blender defines them: by handles, or by an order and a knot mode, without knots."""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from ..bases import Basis, BernsteinBasis, SplineBasis
from ..checks import Array, GeometryError
from ..shapes import BezierCurve, Curve, NurbsCurve, Shape, Surface
from ..shapes.shape import euclidean
from ..vectors import norm, padded
from .convert import to_bezier, to_nurbs
from .kinds import allowance
from .parameters import clamp
from .reduction import simplify

MAX_ORDER = 64
_TRACED = 1e-4  # the tolerance of a curve that is known only by points on it, as a share of its size
_SINGLE = 1e-6  # Blender's splines hold single precision, so a closer approximation would only add points


@dataclass(frozen=True)
class Mode:
    """What fixes the knots along one direction of a NURBS spline."""

    order: int
    cyclic: bool = False
    endpoint: bool = False
    bezier: bool = False

    def fits(self, count: int) -> bool:
        """Whether Blender accepts `count` points in this mode."""
        if self.bezier and self.cyclic and count % (self.order - 1):
            return False
        return count >= self.order + (self.bezier and not self.cyclic and not self.endpoint)


@dataclass(frozen=True)
class Spline:
    """A "POLY", "BEZIER" or "NURBS" curve. Bézier `points` are (n, 3, 3): left handle, point, right handle."""

    kind: str
    points: Array
    weights: Array
    mode: Mode


def from_handles(points: Array, cyclic: bool) -> Curve:
    """The cubic through (n, 3, 3) points with their handles. The first control point is the spline's first point."""
    net = np.roll(points.reshape(-1, 3), -1, axis=0)
    if len(points) < 2 - cyclic:
        raise GeometryError("a spline needs at least 2 points")
    if len(points) == 2 - cyclic:
        return BezierCurve(net[np.arange(4) % len(net)])
    basis = SplineBasis._on_breaks(3, np.linspace(0, 1, len(points) + cyclic), 3, cyclic)
    return Curve._of([basis], net if cyclic else net[:-2])


def from_polyline(points: Array, cyclic: bool) -> Curve:
    if len(points) < 2:
        raise GeometryError("a spline needs at least 2 points")
    return NurbsCurve(points, 1, periodic=cyclic)


def from_modes(points: Array, weights: Array, modes: list[Mode]) -> Curve | Surface:
    """The NURBS curve or surface of a net with a mode for each direction. The domain is [0, 1].

    Blender shows a curve whose points do not fit its mode as its polygon, and no such surface at all.
    """
    if len(modes) == 1 and not modes[0].fits(len(points)):
        return from_polyline(points, modes[0].cyclic)
    bases = []
    for axis, mode in enumerate(modes):
        if not mode.fits(points.shape[axis]):
            raise GeometryError(f"{points.shape[axis]} points do not fit order {mode.order} and its knot mode")
        basis, used = _basis(points.shape[axis], mode)
        points, weights = points.take(used, axis), weights.take(used, axis)
        bases.append(basis)
    # Blender multiplies a point by its weight, so one of weight 0 does not count; for us it would be a direction.
    points = np.where(weights[..., None] == 0, 0.0, points)
    return Curve._of(bases, points, weights) if len(modes) == 1 else Surface._of(bases, points, weights)


def retraced(curve: Shape, trace: Array) -> Shape:
    """`curve` if it runs through the points of `trace`, and otherwise a cubic spline that does."""
    from ..make.interpolation import interpolate  # constructors are built on edits

    assert isinstance(curve, Curve)
    allowed = _TRACED * curve._extent + _SINGLE * np.abs(trace).max()
    if curve.closest(trace[:: len(trace) // 24 + 1]).distance.max() <= allowed:
        return curve
    through: Shape = interpolate(trace, periodic=curve.periodic)
    return simplify(through, tolerance=allowed).shape


def to_splines(curve: Shape, tolerance: float | None = None) -> list[Spline]:
    """A curve as splines: one, unless it jumps. Only a trigonometric curve is approximated."""
    if not isinstance(curve, Curve):
        raise GeometryError("only curves can become Blender curves")
    curve = to_nurbs(curve.with_points(padded(curve.points)), allowance(curve, tolerance, _SINGLE))
    basis = curve.bases[0]
    if basis.degree >= MAX_ORDER:
        raise GeometryError(f"Blender's splines go up to degree {MAX_ORDER - 1}, got {basis.degree}")
    if len(jumps := basis.breaks[1:-1][basis._multiplicities[1:-1] > basis.degree]):
        ends = [basis.domain[0], *jumps, basis.domain[1]]
        return [to_splines(curve.segment(a, b))[0] for a, b in pairwise(ends)]
    if basis.periodic and basis._multiplicities[0] > basis.degree:
        return to_splines(clamp(curve))
    handles = basis.degree <= 3 and np.ptp(curve.weights) == 0
    in_pieces = (basis._multiplicities[1:-1] == basis.degree).all()
    return [(None if handles and in_pieces else _with_its_net(curve)) or _in_pieces(curve, handles)]


def _knots(count: int, mode: Mode) -> Array:
    """Blender's knots. A cyclic spline has them for `order - 1` more points, which wrap round."""
    order, inner = mode.order, mode.order - 1 if mode.bezier else 1
    total = count + order + (order - 1) * mode.cyclic
    head = [0.0] * (order if mode.endpoint else min(2, inner))
    if mode.endpoint and mode.cyclic:
        head[1:] = [1.0] * (order - 1)
    knots = np.append(head, head[-1] + 1 + np.arange(total) // inner)
    tail = 2 * order - 1 if mode.cyclic else order * mode.endpoint
    knots = knots[:total]
    for i in range(tail):  # the last knots repeat the spacing of the first
        knots[total - tail + i] = knots[total - tail] + knots[i]
    return np.asarray(knots)


def _basis(count: int, mode: Mode) -> tuple[Basis, list[int]]:
    """The basis of `count` points in a mode, and the point that goes with each of its functions."""
    p = mode.order - 1
    knots = _knots(count, mode)
    size = len(knots) - p - 1
    knots = (knots - knots[p]) / (knots[size] - knots[p])
    if mode.cyclic:
        return SplineBasis(p, knots[p : size + 1], periodic=True), list(range(count))
    # Bézier knots leave points outside the domain, such as the outer handles. Without them the ends are clamped.
    first, last = np.searchsorted(knots, 0, "right") - p - 1, np.searchsorted(knots, 1)
    knots = knots[first : last + p + 1]
    knots[0], knots[-1] = 0 if knots[1] == 0 else knots[0], 1 if knots[-2] == 1 else knots[-1]
    basis = SplineBasis(p, knots)
    return BernsteinBasis(p) if basis._clamped and basis.size == p + 1 else basis, list(range(first, last))


def _with_its_net(curve: Curve) -> Spline | None:
    """The NURBS spline on the curve's own points, if one of the modes has its knots."""
    basis = curve.bases[0]
    if curve.weights.min() <= 0:
        return None
    knots = (basis.knots - basis.domain[0]) / np.ptp(basis.domain)
    for bezier, endpoint in product((False, True), repeat=2):
        mode = Mode(basis.degree + 1, basis.periodic, endpoint, bezier)
        own = _basis(basis.size, mode)[0].knots if mode.fits(basis.size) else knots[:0]
        if own.shape == knots.shape and np.abs(own - knots).max() < 1e-12:
            return Spline("NURBS", curve.points, curve.weights, mode)
    return None


def _in_pieces(curve: Curve, handles: bool) -> Spline:
    """The curve's Bézier pieces as a poly spline, as a Bézier spline, or as a NURBS spline with Bézier knots."""
    if curve.bases[0].evaluate(curve.domain[0]) @ curve.weights < 0:
        curve = curve._with_net(-curve._net)
    p = 3 if handles and curve.degree > 1 else curve.degree
    curve = curve.elevate(p - curve.degree)
    while (nets := np.array([piece._net for piece in to_bezier(curve)]))[..., -1].min() <= 0:
        breaks = curve.bases[0].breaks  # halving spans brings the weights towards the positive denominator
        curve = curve.insert_knot(((breaks[:-1] + breaks[1:]) / 2)[nets[..., -1].min(axis=1) <= 0])
    points, weights = euclidean(np.concatenate([nets[:, :-1].reshape(-1, 4), nets[-1, -1:]]))
    closed = norm(points[0] - points[-1]) <= 1e-12 * curve._extent and np.isclose(weights[0], weights[-1], 1e-12, 0)
    cyclic = bool(closed and len(nets) > 1)
    if cyclic:
        points, weights = points[:-1], weights[:-1]
    if p == 1:
        return Spline("POLY", points, np.ones(len(points)), Mode(2, cyclic))
    if not handles:
        return Spline("NURBS", points, weights, Mode(p + 1, cyclic, endpoint=True, bezier=True))
    outer = [points[-1]] if cyclic else [2 * points[0] - points[1], 2 * points[-1] - points[-2]]
    triples = np.vstack([outer[0], points[:-1]] if cyclic else [outer[0], points, outer[1]]).reshape(-1, 3, 3)
    return Spline("BEZIER", triples, np.ones(len(triples)), Mode(4, cyclic))
