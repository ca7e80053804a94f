"""The classical curves and surfaces of the Add menu, each made by the constructions and registered as one itself."""

from collections.abc import Callable
from fractions import Fraction
from math import expm1, pi, tau
from typing import Any, TypeVar

import numpy as np

from ..edit.parameters import reverse
from ..make.conics import arc, circle, line, parabola
from ..shapes import Curve, Shape
from ..transform.matrices import scaling, translation
from .motion import MAX_ANGLE, motion_sweep, revolve
from .registry import TOLERANCE, Parameter, register
from .slides import extrude, translational

X, Y, Z = np.eye(3)
F = TypeVar("F", bound=Callable[..., Shape])


def _entry(kind: str, *parameters: Parameter, label: str = "") -> Callable[[F], F]:
    """Register a function under its name, with its docstring as the tooltip."""

    def add(function: F) -> F:
        name, description = function.__name__, (function.__doc__ or "").rstrip(".")
        register(
            name, label or name.replace("_", " ").title(), description, f"Gallery {kind}", function, (), parameters
        )
        return function

    return add


def _length(name: str, default: float, description: str) -> Parameter:
    return Parameter(name, default, description, "distance", min=1e-9)


def _signed(name: str, default: float, description: str) -> Parameter:
    return Parameter(name, default, description, "distance")


def _angle(turns: float) -> Parameter:
    return Parameter("angle", turns * tau, "How far the motion turns", "angle", -MAX_ANGLE, MAX_ANGLE)


def _rise(default: float) -> Parameter:
    return _signed("rise", default, "Height gained for each radian")


def _path(point: Any, **motion: Any) -> Curve:
    curve = motion_sweep(point, **motion)
    assert isinstance(curve, Curve)
    return curve


def _ring(center: Any, first: Any, second: Any, angle: float = tau) -> Curve:
    """center + first · cos u + second · sin u, as a C-Bézier curve in its natural parameter."""
    return _path(X, angle=angle).transformed(np.vstack([np.transpose([first, second, 0 * X, center]), [0, 0, 0, 1]]))


def _wheel(distance: float, radius: float, ratio: float) -> Curve:
    """A point at `radius` from a hub that circles at `distance`, spinning `ratio` times for each turn of the hub."""
    fraction = Fraction(ratio).limit_denominator(12)
    turns, ratio = (fraction.denominator, float(fraction)) if abs(fraction - ratio) < 1e-4 else (12, ratio)
    spin = {"twist": ratio * turns * tau, "twist_axis": Z, "twist_offset": -radius * X}
    return _path((distance + radius) * X, angle=turns * tau, **spin)


_RADIUS = _length("radius", 1.0, "Distance from the axis")
_WHEEL = _length("radius", 0.25, "Radius of the rolling circle")
_PEN = "Distance of the tracing point from the centre of the rolling circle"
_HUB = "Radius of the path of the rolling circle's centre"
_RATIO = "Radius of the fixed circle over that of the rolling one. The curve is drawn until it closes, or for 12 turns"
_MAJOR, _MINOR = "Distance from the axis to the centre of the profile", "Radius of the profile"
_DEPTH = _length("depth", 2.0, "Height along Z")


@_entry("Curve", _WHEEL, _length("reach", 0.4, _PEN), _angle(2))
def trochoid(radius: float, reach: float, angle: float) -> Shape:
    """Add the path of a point on a circle that rolls along a line."""
    spin = {"twist": angle, "twist_axis": -Z, "twist_offset": reach * Y}
    return _path((radius - reach) * Y, angle=0, axis=X, slide=radius * angle, **spin)


@_entry("Curve", _WHEEL, _angle(2))
def cycloid(radius: float, angle: float) -> Shape:
    """Add the path of a point on the rim of a circle that rolls along a line."""
    return trochoid(radius, radius, angle)


@_entry(
    "Curve", _length("distance", 1.0, _HUB), _length("reach", 0.4, _PEN), Parameter("ratio", 4, _RATIO, "float", 0, 16)
)
def epitrochoid(distance: float, reach: float, ratio: float) -> Shape:
    """Add the path of a point on a circle that rolls round another."""
    return _wheel(distance, reach, ratio)


@_entry("Curve", _length("radius", 0.5, "Radius of both circles"))
def cardioid(radius: float) -> Shape:
    """Add the path of a point on the rim of a circle that rolls round an equal one."""
    return _wheel(2 * radius, radius, 1)


@_entry(
    "Curve", _length("distance", 0.8, _HUB), _length("reach", 0.5, _PEN), Parameter("ratio", 5, _RATIO, "float", 0, 16)
)
def hypotrochoid(distance: float, reach: float, ratio: float) -> Shape:
    """Add the path of a point on a circle that rolls inside another."""
    return _wheel(distance, reach, -ratio)


@_entry("Curve", _WHEEL)
def astroid(radius: float) -> Curve:
    """Add the path of a point on the rim of a circle that rolls inside one four times its size."""
    return _wheel(3 * radius, radius, -4)


@_entry("Curve", _RADIUS, _rise(0.1), _angle(3))
def helix(radius: float, rise: float, angle: float) -> Shape:
    """Add a curve that winds evenly up a cylinder."""
    return _path(radius * X, angle=angle, slide=rise * angle)


@_entry("Curve", _length("spread", 0.05, "Radius gained for each radian"), _rise(0.1), _angle(3))
def conical_helix(spread: float, rise: float, angle: float) -> Shape:
    """Add a curve that winds up a cone from its tip."""
    return _path((spread, 0, rise), angle=angle, start_scale=0, end_scale=angle)


@_entry(
    "Surface",
    _length("size", 2.0, "Length of the sides, seen from above"),
    _signed("height", 0.5, "How far each parabola rises or falls"),
)
def saddle(size: float, height: float) -> Shape:
    """Add a hyperbolic paraboloid: one parabola slid along another."""
    rising = parabola(normal=-Y, x_axis=X).transformed(scaling((size / 2, 1, height), 0 * X))
    falling = parabola(normal=X, x_axis=Y).transformed(scaling((1, size / 2, -height), 0 * X))
    return translational(rising, falling)


@_entry("Surface", _RADIUS, _DEPTH)
def cylinder(radius: float, depth: float) -> Shape:
    """Add an exact cylinder, open at both ends."""
    return extrude(circle(radius, -depth / 2 * Z), depth * Z)


@_entry("Surface", _RADIUS, Parameter("top_radius", 0.0, "Radius at the top", "distance", min=0), _DEPTH, _angle(1))
def cone(radius: float, top_radius: float, depth: float, angle: float) -> Shape:
    """Add an exact cone, open at its base."""
    return revolve(line((top_radius, 0, depth / 2), (radius, 0, -depth / 2)), angle=angle)


@_entry("Surface", _length("radius", 1.0, "Distance from the centre"), _angle(1))
def sphere(radius: float, angle: float) -> Shape:
    """Add an exact sphere."""
    return revolve(arc(radius, 0, pi, normal=Y, x_axis=Z), angle=angle)


@_entry("Surface", Parameter("radii", (1.5, 1.0, 0.75), "Half the size along X, Y and Z", "point", min=1e-9))
def ellipsoid(radii: tuple[float, float, float]) -> Shape:
    """Add an exact ellipsoid."""
    return sphere(1.0, tau).transformed(scaling(radii))


@_entry("Surface", _length("major_radius", 1.0, _MAJOR), _length("minor_radius", 0.25, _MINOR), _angle(1))
def torus(major_radius: float, minor_radius: float, angle: float) -> Shape:
    """Add an exact torus."""
    return revolve(circle(minor_radius, major_radius * X, normal=Y, x_axis=X), angle=angle)


@_entry("Surface", _length("major_radius", 6.0, _MAJOR), _length("minor_radius", 4.0, _MINOR), _angle(1))
def astroidal_torus(major_radius: float, minor_radius: float, angle: float) -> Shape:
    """Add the ring that an astroid sweeps about an axis in its plane."""
    upright = translation(major_radius * X) @ np.eye(4)[[0, 2, 1, 3]]
    return revolve(reverse(astroid(minor_radius / 4).transformed(upright)), angle=angle)


@_entry(
    "Surface",
    _RADIUS,
    _length("width", 0.6, "Distance from edge to edge"),
    Parameter("half_twists", 1, "Half turns of the band about itself; 1 makes the Möbius band", "int", -64, 64),
    label="Möbius Band",
)
def mobius_band(radius: float, width: float, half_twists: int) -> Shape:
    """Add a closed band with any number of half twists."""
    return motion_sweep(line((radius - width / 2) * Y, (radius + width / 2) * Y), twist=half_twists * pi, twist_axis=X)


@_entry(
    "Surface",
    _signed("inner_radius", 0.0, "Where the line starts"),
    _length("radius", 3, "Where the line ends"),
    _rise(1),
    _angle(1.5),
)
def helicoid(inner_radius: float, radius: float, rise: float, angle: float) -> Shape:
    """Add the ramp that a line sweeps as it screws along an axis."""
    return motion_sweep(line(inner_radius * X, radius * X), angle, slide=rise * angle)


@_entry(
    "Surface",
    _length("major_radius", 5.0, _MAJOR),
    _length("minor_radius", 3.0, _MINOR),
    _signed("height", 5.0, "Height of the profile's centre at the start"),
    _rise(3),
    _angle(2),
    label="Saint-Gilles Screw",
)
def saint_gilles_screw(major_radius: float, minor_radius: float, height: float, rise: float, angle: float) -> Shape:
    """Add the tube that an upright circle sweeps as it screws along an axis."""
    profile = _ring((0, major_radius, height), minor_radius * Y, minor_radius * Z)
    return motion_sweep(profile, angle, slide=rise * angle)


@_entry("Surface", _length("major_radius", 1.0, _MAJOR), _length("minor_radius", 1.0, _MINOR), _angle(1))
def snail(major_radius: float, minor_radius: float, angle: float) -> Shape:
    """Add the surface of a circle that grows in step with its turn about an axis."""
    profile = _ring(major_radius * X, minor_radius * Z, minor_radius * X)
    return motion_sweep(profile, angle, start_scale=0, end_scale=angle)


@_entry(
    "Surface",
    _length("major_radius", 3.0, _MAJOR),
    _length("minor_radius", 2.0, _MINOR),
    _rise(2 / 3),
    _angle(1.5),
    TOLERANCE,
)
def horn(major_radius: float, minor_radius: float, rise: float, angle: float, tolerance: float | None) -> Shape:
    """Add the surface of a circle that grows as it screws along an axis."""
    profile = _ring(major_radius * Y, minor_radius * Y, minor_radius * Z)
    return motion_sweep(profile, angle, slide=rise * angle, start_scale=0, end_scale=angle, tolerance=tolerance)


@_entry(
    "Surface",
    _length("spread", 1.0, "Width gained for each radian"),
    _length("height", 3.0, "Half the height of the profile"),
    _rise(1),
    _angle(2),
)
def shell(spread: float, height: float, rise: float, angle: float) -> Shape:
    """Add the surface of half an ellipse that widens as it screws along an axis."""
    profile = _ring(0 * X, height * Z, spread * X, pi)
    return motion_sweep(profile, angle, slide=rise * angle, start_scale=Z, end_scale=(angle, angle, 1))


@_entry(
    "Surface",
    _length("width", 3.0, "Size of the profile across the axis"),
    _length("height", 5.0, "Size of the profile along the axis"),
    Parameter("rate", 0.1, "Exponential growth for each radian", "float", min=1e-6),
    Parameter("drop", 1 / 3, "Share of the profile's height that is lost for each radian", "float"),
    _signed("apex", 20.0, "Height of the tip"),
    _angle(1.75),
    TOLERANCE,
)
def exponential_horn(
    width: float, height: float, rate: float, drop: float, apex: float, angle: float, tolerance: float | None
) -> Shape:
    """Add a seashell: a circle that grows exponentially as it screws down an axis."""
    size = expm1(min(rate * abs(angle), 60)) * np.array([width, width, height])
    growth = {"start_scale": 0, "end_scale": size, "rate": rate, "tolerance": tolerance}
    return motion_sweep(_ring(X + apex * Z, X, Z), angle, origin=apex * Z, slide=-drop * abs(angle), **growth)
