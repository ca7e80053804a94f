"""Points and profiles carried by a motion: a curve of 3 × 4 matrices, flattened to 12 coordinates."""

from collections.abc import Callable
from math import ceil, expm1, tau

import numpy as np
from numpy.typing import ArrayLike

from ..bases import Basis
from ..checks import Array, GeometryError, heading, number, numbers, optional_positive, vector
from ..make.approximate import approximate, spline_basis
from ..shapes import Curve, Shape, Surface
from ..transform.matrices import translation
from ..vectors import cross, norm, padded, perpendicular, rejection, unit
from .combine import product
from .registry import TOLERANCE, Parameter, Source, each, register
from .sampling import SAME, allowed_error, center_of, curve_list, is_point, marker, quadrature_points
from .waves import Waves

MAX_ANGLE = 200 * tau
_MAX_GROWTH = 50  # of rate × angle


def revolve(curve: Curve, axis: ArrayLike = (0, 0, 1), origin: ArrayLike = (0, 0, 0), angle: float = tau) -> Surface:
    """The exact surface that `curve` sweeps as it turns by `angle` about the line through `origin` along `axis`.

    The curve runs along u; v runs from 0 to 1 over rational quadratic arcs of at most a quarter turn.
    """
    (curve,) = curve_list([curve], 3)
    direction, origin = heading(axis, "axis", 3), vector(origin, "origin", 3)
    if not (angle := checked_angle(angle, "angle")):
        raise GeometryError("the angle is 0, so the surface would have no area")
    if norm(rejection(quadrature_points(curve)[0] - origin, direction)).max() <= 1e-12 * curve._extent:
        raise GeometryError("the curve lies on the axis, so the surface would have no area; move one of them")
    motion = (_fixed(np.eye(3, 4)) @ _turn(direction, origin, angle)).rational_curve(1.0)
    assert motion is not None
    return carried(curve, motion)


def motion_sweep(
    profile: Curve | ArrayLike,
    angle: float = tau,
    axis: ArrayLike = (0, 0, 1),
    origin: ArrayLike = (0, 0, 0),
    slide: float = 0.0,
    start_scale: ArrayLike = (1, 1, 1),
    end_scale: ArrayLike = (1, 1, 1),
    rate: float = 0.0,
    twist: float = 0.0,
    twist_axis: ArrayLike = (0, 0, 0),
    twist_offset: ArrayLike = (0, 0, 0),
    tolerance: float | None = None,
) -> Curve | Surface:
    """The surface that a profile curve sweeps, or the curve that a point draws, in a steady motion.

    In this order, the profile is twisted by `twist` about its own centre plus `twist_offset`, along `twist_axis`
    (zero: the direction in which it sets off); turned by `angle` about `axis` through `origin`; moved by `slide`
    along the axis; and scaled about `origin` from `start_scale` to `end_scale`, each one factor or three.
    The scale changes linearly, or like exp(`rate` · v), where v is the angle turned (0 to 1 if there is none).

    The result is exact if a trigonometric basis or a NURBS basis up to degree 24 holds it, else within `tolerance`.
    """
    given = profile if isinstance(profile, Shape) else marker(padded(np.ravel(numbers(profile, "the point"))))
    (curve,) = curve_list([given], 3)
    angle, twist = checked_angle(angle, "angle"), checked_angle(twist, "twist")
    direction, origin = heading(axis, "axis", 3), vector(origin, "origin", 3)
    end, tolerance = abs(angle) or abs(twist) or 1.0, optional_positive(tolerance, "tolerance")

    pivot = center_of(curve) + vector(twist_offset, "twist_offset", 3)
    spindle = vector(twist_axis, "twist_axis", 3)
    if not spindle.any():
        spindle = cross(direction, pivot - origin)
        spindle = spindle if angle and norm(spindle) > SAME * curve._extent else direction
    sliding = np.zeros((4, 4))
    sliding[:3, 3] = number(slide, "slide") * direction
    waves = (
        _fixed(translation(origin)[:3])
        @ _growth(start_scale, end_scale, number(rate, "rate") * (abs(angle) or 1.0))
        @ Waves.of((0, 0, translation(-origin)), (1, 0, sliding))
        @ _turn(direction, origin, angle)
        @ _turn(unit(spindle), pivot, twist)
    ).acting_on(curve._net.T)
    if list(waves.terms) == [(0, 0)]:
        raise GeometryError("the motion leaves the profile where it is; move it off the axis, or add a slide or scale")

    motion = waves.natural_curve() or waves.rational_curve(end)
    if motion is None:
        basis = spline_basis(np.linspace(0, end, 2 + ceil(waves.frequency / (np.pi / 2))))
        motion = fitted_motion(lambda v: waves(v / end), basis, curve, tolerance)
    surface = carried(curve, motion)
    return Curve._of(motion.bases, surface.points[0], motion.weights) if is_point(curve) else surface


def carried(profile: Curve, motion: Curve) -> Surface:
    """The surface motion(v) · profile(u)."""
    return product(profile, motion, lambda p, m: (m[..., :-1].reshape(1, -1, 3, 4) @ p[..., None])[..., 0])


def fitted_motion(function: Callable[[Array], Array], basis: Basis, profile: Curve, tolerance: float | None) -> Curve:
    """A spline of matrices that takes every point of `profile` to within `tolerance` of where `function` does."""
    center = center_of(profile)
    radius = norm(quadrature_points(profile)[0] - center).max() if not is_point(profile) else 0.0
    # In these coordinates the profile's points are at most √2 long, which bounds the error by that of the matrix.
    frame = translation(center) @ np.diag([radius, radius, radius, 1.0])
    back = np.diag([*[1 / radius if radius else 0.0] * 3, 1.0]) @ translation(-center)

    def scaled(v: Array) -> Array:
        return np.reshape(function(v).reshape(-1, 3, 4) @ frame, (-1, 12))

    size = float(norm(np.ptp(scaled(np.linspace(*basis.domain, 64)), axis=0)))
    motion: Curve = approximate(scaled, [basis], allowed_error(tolerance, size) / 1.5)
    return motion.with_points((motion.points.reshape(-1, 3, 4) @ back).reshape(-1, 12))


def checked_angle(value: float, name: str) -> float:
    if abs(angle := number(value, name)) > MAX_ANGLE:
        raise GeometryError(f"{name} may be at most {MAX_ANGLE / tau:g} turns, got {abs(angle) / tau:g}")
    return angle if abs(angle) > 1e-20 else 0.0


def _fixed(matrix: Array) -> Waves:
    return Waves.of((0, 0, matrix))


def _turn(axis: Array, origin: Array, angle: float) -> Waves:
    """Rodrigues' formula in exponentials: the plane across the axis has the eigenvectors x ∓ iy."""
    if not angle:
        return _fixed(np.eye(4))
    x = perpendicular(axis)
    spinning = x - 1j * cross(axis, x)
    half = np.zeros((4, 4), dtype=complex)
    half[:3] = np.outer(spinning, spinning.conj()) @ translation(-origin)[:3] / 2
    return Waves.of((0, 0, np.eye(4) - 2 * half.real), (0, 1j * angle, half), (0, -1j * angle, half.conj()))


def _growth(start: ArrayLike, end: ArrayLike, rate: float) -> Waves:
    first, last = _scaling(start, "start_scale"), _scaling(end, "end_scale")
    if abs(rate) > _MAX_GROWTH:
        raise GeometryError(f"rate times angle may be at most {_MAX_GROWTH}, got {abs(rate):g}; lower the rate")
    if abs(rate) < 1e-7:
        return Waves.of((0, 0, first), (1, 0, last - first))
    change = (last - first) / expm1(rate)
    return Waves.of((0, 0, first - change), (0, rate, change))


def _scaling(factors: ArrayLike, name: str) -> Array:
    factors = numbers(factors, name)
    return np.diag([*vector(factors if factors.ndim else [factors] * 3, name, 3), 1.0])


_TURN = [
    Parameter("angle", tau, "How far to turn about the axis", "angle", -MAX_ANGLE, MAX_ANGLE),
    Parameter("axis", (0, 0, 1), "Direction of the axis", "vector"),
    Parameter("origin", (0, 0, 0), "A point on the axis", "point"),
]
TWIST = Parameter("twist", 0.0, "How far the profile turns about itself on the way", "angle", -MAX_ANGLE, MAX_ANGLE)
_MOTION = [
    Parameter("slide", 0.0, "How far to move along the axis in all", "distance"),
    Parameter("start_scale", (1, 1, 1), "Scale about the origin at the start", "vector"),
    Parameter("end_scale", (1, 1, 1), "Scale about the origin at the end", "vector"),
    Parameter("rate", 0.0, "Exponential growth of the scale for each radian; 0 changes it linearly", "float"),
    TWIST,
    Parameter("twist_axis", (0, 0, 0), "Direction to twist about; zero takes the direction of travel", "vector"),
    Parameter("twist_offset", (0, 0, 0), "From the centre of the profile to the point that it twists about", "point"),
    TOLERANCE,
]
_PROFILE = [Source("Profile", "a profile curve")]

register("revolve", "Revolve", "Turn a profile about an axis", "Surface", each(revolve), _PROFILE, _TURN)
register(
    "motion_sweep",
    "Motion Sweep",
    "Carry a profile by a turn, a slide, a scale and a twist",
    "Surface",
    each(motion_sweep),
    _PROFILE,
    [*_TURN, *_MOTION],
)
register(
    "motion_curve",
    "Motion Curve",
    "Add the curve of a point that is carried by a turn, a slide, a scale and a twist",
    "Gallery Curve",
    lambda point, **motion: motion_sweep(point, **motion),
    parameters=[Parameter("point", (1, 0, 0), "Where the point starts", "point"), *_TURN, *_MOTION],
)
