"""Curves and surfaces at a constant distance from others."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, heading, number, numbers
from ..edit.convert import to_bezier, to_surface
from ..edit.pieces import from_bezier
from ..make.approximate import approximate
from ..make.conics import arc
from ..query.intersections import intersect
from ..shapes import BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ..shapes.loops import ends_of
from ..shapes.patch import Patch
from ..shapes.tensor import TensorShape
from ..vectors import cross, norm, padded, unit
from .combine import held, rougher, sites_in
from .registry import TOLERANCE, Parameter, Source, each, register
from .sampling import DEFAULT_ERROR, allowed_error, curve_list, is_closed, is_point, plane_normal, unbroken

_SAMPLES = 100_000  # of a surface, at the default tolerance


def offset(shape: Shape, distance: float, normal: ArrayLike | None = None, tolerance: float | None = None) -> Any:
    """The curve or surface at `distance` from `shape`: exact for lines, circles and their revolutions, else fitted.

    A surface moves along its normal; a triangle comes back as a four-sided patch, and a crease is refused.
    A curve moves to its right as seen from the tip of `normal`, by default that of its own plane on the side of +Z.
    Its outer corners are rounded and its inner ones trimmed. Where the distance exceeds a radius of curvature the
    result loops, as the true offset does. The default `tolerance` is 1e-5 of the size.
    """
    distance = number(distance, "distance")
    if not isinstance(shape, Curve | Patch):
        raise GeometryError(f"only a curve, a surface or a triangle can be offset, got {type(shape).__name__}")
    tolerance = allowed_error(tolerance, shape._extent + abs(distance))
    if isinstance(shape, TrimmedSurface):
        return shape._with_surface(offset(shape.surface, distance, None, tolerance))
    if isinstance(shape, Curve):
        result = _curve_offset(unbroken(curve_list([shape], 3)[0]), distance, normal, tolerance)
        return result.with_points(result.points[:, :2]) if shape.dimension == 2 and normal is None else result
    surface = to_surface(shape) if isinstance(shape, BezierTriangle) else shape
    assert isinstance(surface, Surface)
    for axis, name in enumerate("uv"):
        for t in _creases(surface, axis, distance, tolerance)[:1]:
            raise GeometryError(f"the surface has a crease at {name} = {t:g}, where its offset tears; split it there")
    # Round a singular point no refinement helps, and a drag must not wait for seconds to learn that.
    budget = _SAMPLES * max(1.0, surface._extent * DEFAULT_ERROR / tolerance) ** (1 / 3)

    def moved(us: Array, vs: Array) -> Array:
        if len(us) * len(vs) > max(budget, 400 * surface.weights.size):
            raise GeometryError("the surface turns too sharply to be offset; smooth its folds, or raise the tolerance")
        return padded(surface._grid([us, vs])) + distance * _normals(surface, us, vs)

    return _fitted(moved, surface, tolerance)


def _fitted(function: Callable[..., Array], like: TensorShape, tolerance: float) -> Any:
    return held(function, like) or approximate(
        function, [rougher(basis, basis.periodic) for basis in like.bases], tolerance
    )


def _normals(surface: Surface, us: Array, vs: Array) -> Array:
    grid = np.stack(np.meshgrid(us, vs, indexing="ij"), axis=-1)
    return surface._checked_normals(grid.reshape(-1, 2), grid.shape[:2])


def _creases(surface: Surface, axis: int, distance: float, tolerance: float) -> Array:
    """The knots along `axis` across which the offset would jump."""
    kinks, across = surface.bases[axis]._kinks, sites_in(surface.bases[1 - axis])
    if not len(kinks):
        return kinks
    before, after = (
        _normals(surface, across, t).swapaxes(0, 1) if axis else _normals(surface, t, across)
        for t in (np.nextafter(kinks, -np.inf), kinks)
    )
    return np.compress(abs(distance) * norm(after - before).max(axis=1) > tolerance / 2, kinks)


def _curve_offset(curve: Curve, distance: float, normal: ArrayLike | None, tolerance: float) -> Curve:
    if is_point(curve):
        raise GeometryError("a single point has no side to offset to")
    up = _up(curve) if normal is None else heading(padded(np.atleast_1d(numbers(normal, "normal"))), "normal", 3)

    def steps(part: Curve, t: Array) -> Array:
        sideways = cross(part._tangents(t[:, None]), up)
        if norm(sideways).min() < 1e-9:
            raise GeometryError("the curve stands still or runs along the normal, so it has no side; change the normal")
        return distance * unit(sideways)

    def moved(part: Curve) -> Curve:
        result: Curve = _fitted(lambda t: part._at(t[:, None]) + steps(part, t), part, tolerance)
        return result

    low, high = curve.domain
    kinks = np.append(curve.bases[0]._kinks, [high] * is_closed(curve))
    if len(kinks):
        jumps = steps(curve, np.nextafter(kinks, -np.inf)) - steps(curve, np.where(kinks < high, kinks, low))
        kinks = kinks[norm(jumps) > tolerance / 2]
    if not len(kinks):
        return moved(curve)
    parts = [curve.segment(a, b) for a, b in pairwise(np.union1d(kinks, [low, high]))]
    return _cornered(parts, [moved(part) for part in parts], len(kinks), up, distance, tolerance)


def _up(curve: Curve) -> Array:
    if (normal := plane_normal(curve)) is not None:
        return normal
    upright = norm(np.ptp(curve._finite_points, axis=0)[:2]) < 1e-6 * curve._extent
    return np.array([0.0, upright, not upright])


def _cornered(
    parts: list[Curve], offsets: list[Curve], corners: int, up: Array, distance: float, tolerance: float
) -> Curve:
    """The offsets of the parts between corners as one curve: with an arc where two part, and cut where they cross."""
    spans = np.array([curve.domain for curve in offsets])
    arcs: list[list[Curve]] = [[] for _ in parts]
    for i in range(corners):
        j = (i + 1) % len(parts)
        corner = ends_of(parts[i])[1]
        arriving, leaving = ends_of(offsets[i])[1] - corner, ends_of(offsets[j])[0] - corner
        angle = np.arctan2(cross(arriving, leaving) @ up, arriving @ leaving)
        if angle * distance > 0 or abs(angle) > np.pi - 1e-6:
            arcs[i] = [arc(abs(distance), 0, np.copysign(angle, distance), corner, up, arriving)]
            continue
        found = intersect(offsets[i], offsets[j] if i != j else None)
        if not len(found.points):
            raise GeometryError(
                f"the offsets on the two sides of the corner at {corner.round(4).tolist()} do not meet; "
                "use a smaller distance, or round the corner"
            )
        nearest = found.parameters[norm(found.points - corner).argmin()]
        spans[i, 1], spans[j, 0] = nearest if i != j else np.sort(nearest)[::-1]
    if (spans[:, 0] >= spans[:, 1]).any():
        raise GeometryError("the offset swallows a side between two corners; use a smaller distance")
    chain = [c for curve, span, bend in zip(offsets, spans, arcs, strict=True) for c in (curve.segment(*span), *bend)]
    joined: Curve = from_bezier([piece for curve in chain for piece in to_bezier(curve)], tolerance)
    return joined


def _offset_sheets(shape: Shape, distance: float, normal: Array, tolerance: float | None) -> list[Shape]:
    """As `offset`, but a creased surface comes apart into its smooth sheets."""
    tolerance, sheets = allowed_error(tolerance, shape._extent + abs(distance)), [shape]
    if isinstance(shape, Surface):
        parts = [shape]
        for axis, name in enumerate("uv"):
            if len(creases := _creases(shape, axis, distance, tolerance)):
                cuts = np.union1d(creases, shape.domain[axis])
                parts = [part.segment(a, b, name) for part in parts for a, b in pairwise(cuts)]
        sheets = [*parts]
    return [offset(sheet, distance, normal if any(normal) else None, tolerance) for sheet in sheets]


register(
    "offset",
    "Offset",
    "Follow a curve or surface at a constant distance",
    "Derive",
    each(_offset_sheets),
    [Source("Shape", "a curve or surface", (Curve, Patch))],
    [
        Parameter("distance", 0.1, "How far to move: along a surface's normal, or to a curve's right", "distance"),
        Parameter("normal", (0, 0, 0), "Normal of the plane to offset a curve in; zero takes its own plane", "vector"),
        TOLERANCE,
    ],
)
