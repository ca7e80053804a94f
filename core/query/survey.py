"""Queries over lists of shapes whose controls are in single precision, as the objects of a scene hold them."""

from collections.abc import Callable, Iterable, Sequence
from itertools import product

import numpy as np

from ..checks import Array, GeometryError
from ..make.conics import circle
from ..mesh.topology import coincident
from ..shapes import Curve, NurbsCurve, Shape
from ..shapes.limits import VANISHING
from ..shapes.loops import ends_of
from ..shapes.patch import Patch
from ..vectors import cross, norm, perpendicular, rejection, unit
from .bounds import control_box
from .closest import Closest
from .frenet import frenet_frame, osculating_circle
from .hull import Hull, convex_hull
from .intersections import Intersections, intersect
from .sizes import single_tolerance

_MOST_PAIRS = 1_000_000
_CORNERS = np.array(list(product((0, 1), repeat=3)))
Found = tuple[Array, list[Curve]]  # distinct points (n, 3), and the overlaps as parts of curves


def nearest(shapes: Sequence[Shape], point: Array) -> tuple[int, Closest]:
    """The index of the curve or surface that is nearest to a point, and where."""
    boxes = {i: control_box(shape) for i, shape in enumerate(shapes) if isinstance(shape, Curve | Patch)}
    found: list[tuple[int, Closest]] = []
    for least, i in sorted((float(norm(point - point.clip(*box))), i) for i, box in boxes.items()):
        if any(least >= known.distance for _, known in found):
            break
        found.append((i, shapes[i].closest(point)))
    return min(found, key=lambda entry: float(entry[1].distance))


def between(groups: Sequence[Sequence[Shape]], tolerance: float | None) -> Found:
    """Where a curve of one group meets a curve or surface of another."""
    return _gathered([(curve, found) for curve, _, found in _meetings(groups, tolerance)], tolerance)


def within(curves: Sequence[Curve], tolerance: float | None) -> Found:
    """Where curves meet themselves or each other, but for the joints at which they are end to end."""
    results = [(curve, intersect(curve, None, tolerance or single_tolerance(curve))) for curve in curves]
    for a, b, found in _meetings([[curve] for curve in curves], tolerance):
        gaps = [norm(found.points[:, None] - ends_of(c)).min(axis=1) for c in (a, b) if isinstance(c, Curve)]
        inner = np.maximum(*gaps) > 4 * (tolerance or single_tolerance(a, b))
        results.append((a, Intersections(found.points[inner], found.parameters[inner], found.overlaps)))
    return _gathered(results, tolerance)


def with_flat(curves: Sequence[Curve], meet: Callable[..., Intersections], tolerance: float | None) -> Found:
    """Where curves meet a line or plane, for which `meet(curve, tolerance=…)` stands."""
    return _gathered([(c, meet(c, tolerance=tolerance or single_tolerance(c))) for c in curves], tolerance)


def box_hull(box: Array) -> Hull:
    """A box (2, 3) with its faces, of as few dimensions as it has."""
    return convex_hull(NurbsCurve(box[_CORNERS, np.arange(3)], 1))


def axes_at(shape: Curve | Patch, parameters: Array) -> Array:
    """Axes (n, 3, 3) at free parameters: a curve's Frenet frame, or a surface's with u first and the normal last."""
    if isinstance(shape, Curve):
        frame = frenet_frame(shape, parameters[:, 0])
        return np.stack([frame.tangent, frame.normal, frame.binormal], axis=1)
    normals = shape._checked_normals(parameters, (len(parameters),))
    along = rejection(shape._partials(parameters, [(1, 0)])[0], normals)
    along = np.where(norm(along)[:, None] > VANISHING * shape._extent, unit(along), perpendicular(normals))
    return np.stack([along, cross(normals, along), normals], axis=1)


def circle_at(curve: Curve, t: Array) -> Curve:
    """The osculating circle as a curve that starts at the point of contact."""
    found = osculating_circle(curve, t)
    if not found.radius:
        raise GeometryError(f"the curve has no osculating circle at t = {t:g}: it has a cusp there")
    return circle(float(found.radius), found.center, found.axis, curve.evaluate(t) - found.center)


def _meetings(
    groups: Sequence[Sequence[Shape]], tolerance: float | None
) -> Iterable[tuple[Curve, Shape, Intersections]]:
    shapes = [(k, shape) for k, group in enumerate(groups) for shape in group if isinstance(shape, Curve | Patch)]
    shapes.sort(key=lambda entry: entry[1]._rank)
    curves = [(k, shape) for k, shape in shapes if isinstance(shape, Curve)]
    if len(curves) * len(shapes) > _MOST_PAIRS:
        raise GeometryError(f"at most {_MOST_PAIRS:,} pairs of shapes are intersected at once; select fewer")
    low, high = np.stack([control_box(shape) for _, shape in shapes], axis=1)
    reach = tolerance or single_tolerance(*(shape for _, shape in shapes))
    for i, (group, curve) in enumerate(curves):
        for j in np.flatnonzero((np.maximum(low - high[i], low[i] - high) <= reach).all(axis=1)):
            if j > i and shapes[j][0] != group:
                other = shapes[j][1]
                yield curve, other, intersect(curve, other, tolerance or single_tolerance(curve, other))


def _gathered(results: Sequence[tuple[Curve, Intersections]], tolerance: float | None) -> Found:
    """Patches that share an edge find a point on it twice, and each a piece of an overlap that runs across it."""
    if not results:
        return np.empty((0, 3)), []
    tolerance = 4 * (tolerance or single_tolerance(*(curve for curve, _ in results)))
    points, overlaps = [], []
    for curve in dict.fromkeys(curve for curve, _ in results):
        found = [result for owner, result in results if owner is curve]
        stretches: list[list[float]] = []
        slack = 1e-6 * np.ptp(curve.domain)
        for start, end in sorted(np.vstack([result.overlaps[..., 0] for result in found]).tolist()):
            if stretches and start <= stretches[-1][1] + slack:
                stretches[-1][1] = max(stretches[-1][1], end)
            else:
                stretches.append([start, end])
        t = np.sort(np.concatenate([result.parameters[:, 0] for result in found]))
        for start, end in stretches:
            t = t[(t < start - slack) | (t > end + slack)]
            overlaps.append(curve.segment(start, end))
        points.append(curve._at(t[:, None]))
    every = np.vstack(points)
    return every[np.unique(coincident(every, tolerance))], overlaps
