"""Trimming surfaces by closed curves that are projected onto them."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, GeometryError, Mask, choice, flag, heading, positive
from ..shapes import BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ..shapes.loops import chained, corners_of, ends_of, on_edge, polygon_of, windings
from ..shapes.shape import shape_list
from ..shapes.trimmed import trimmed_by
from ..spans import divided
from ..vectors import cross, norm, padded, perpendicular, unit
from .convert import to_surface
from .parameters import reverse
from .shadow import shadow

_ACCURACY = 1e-6  # of a fitted loop, as a share of the domain
_BESIDE = 3e-5  # how far from a loop its two sides are looked at, likewise
_CLOSED = 1e-5  # the widest gap between cutting curves, as a share of their size


@overload
def trim(
    shape: Shape,
    curve: Curve | Sequence[Curve],
    direction: ArrayLike | None = None,
    keep: str = "outside",
    tolerance: float | None = None,
) -> TrimmedSurface: ...
@overload
def trim(
    shape: Sequence[Shape],
    curve: Curve | Sequence[Curve],
    direction: ArrayLike | None = None,
    keep: str = "outside",
    tolerance: float | None = None,
) -> list[Shape]: ...
def trim(
    shape: Any, curve: Any, direction: ArrayLike | None = None, keep: str = "outside", tolerance: float | None = None
) -> Any:
    """A surface cut right through by a closed curve, as by a punch that moves along `direction`.

    `curve` may be a list of curves that together are closed. `direction` defaults to the normal of their plane, and
    `keep` is "outside", for a hole, or "inside". Earlier trims stay. The new loops are exact on an evenly
    parametrised plane; elsewhere they are within `tolerance`, by default about 1e-6 of the surface's size.
    Of a list of shapes the result is a list: without the surfaces that are cut away, and with the others as they were.
    """
    choice(keep, "keep", ("outside", "inside"))
    shapes, curves = shape_list(shape), _closed(shape_list(curve))
    if not any(isinstance(item, Surface | TrimmedSurface | BezierTriangle) for item in shapes):
        raise GeometryError("only surfaces can be trimmed, and there is none")
    view = _view(plane_normal(curves) if direction is None else direction, padded(ends_of(curves[0])[0]))
    flat = [item.transformed(view) for item in curves]
    lines = [polygon_of([item], np.ones(2), 1e-7 * item._extent) for item in flat]
    if np.linalg.svd(np.concatenate(lines) - lines[0][0], compute_uv=False)[1] < 1e-6 * max(c._extent for c in curves):
        raise GeometryError("seen along this direction the curve encloses nothing; choose another direction")
    edges = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])

    def kept(points: Array) -> Mask:
        return np.asarray(windings(edges, points) % 2 == (keep == "inside"))

    results = [_trimmed(item, view, flat, kept, tolerance) if item._rank == 2 else item for item in shapes]
    if all(result is item for result, item in zip(results, shapes, strict=True)):
        raise GeometryError("the curve cuts nothing off: seen along the direction, it does not pass over the surface")
    if not any(result is not None and result._rank == 2 for result in results):
        raise GeometryError("nothing of the surface would be left; keep the other side, or move the curve")
    return results[0] if isinstance(shape, Shape) else [result for result in results if result is not None]


def untrim(shape: TrimmedSurface, *, holes_only: bool = False) -> Surface | TrimmedSurface:
    """The whole surface again; with `holes_only`, all that its outline encloses."""
    if not isinstance(shape, TrimmedSurface):
        raise GeometryError(f"only a trimmed surface can be untrimmed, got {type(shape).__name__}")
    outline = [loop for loop, parent in zip(shape.outer, shape._trims.parents, strict=False) if parent < 0]
    if not flag(holes_only, "holes_only") or all(on_edge(curve, shape.domain) for loop in outline for curve in loop):
        return shape.surface
    return TrimmedSurface(shape.surface, outline)


def _closed(shapes: Sequence[Shape]) -> list[Curve]:
    """The curves, if an even number of ends meet in each place."""
    if not shapes or len(curves := [item for item in shapes if isinstance(item, Curve)]) < len(shapes):
        raise GeometryError("a surface is trimmed by a closed curve, or by curves that together are closed")
    ends = np.concatenate([padded(ends_of(curve)) for curve in curves])
    allowed = _CLOSED * max(curve._extent for curve in curves)
    for end in ends:
        if np.count_nonzero(norm(ends - end) <= allowed) % 2:
            raise GeometryError("the cutting curve must be closed, but it ends at ({:g}, {:g}, {:g})".format(*end))
    if not allowed:
        raise GeometryError("the cutting curve is a single point")
    return [curve for curve in curves if curve._extent > allowed]


def plane_normal(curves: Sequence[Shape]) -> Array:
    """The normal of the plane that fits closed curves best."""
    points = np.concatenate([padded(c._at(divided(c.bases[0].breaks, 8)[:, None])) for c in _closed(curves)])
    return np.asarray(np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2][-1])


def _view(direction: ArrayLike, center: Array) -> Array:
    """The 3 × 4 matrix that flattens space along `direction`, and takes `center` to the origin."""
    along = heading(direction, "direction", 3)
    axes = np.stack([perpendicular(along), cross(along, perpendicular(along))])
    return np.vstack([np.column_stack([axes, -axes @ center]), [0, 0, 0, 1]])


def _trimmed(
    shape: Shape, view: Array, curves: Sequence[Curve], kept: Callable[[Array], Mask], tolerance: float | None
) -> Shape | None:
    """What is left of one patch: the patch itself if that is all of it."""
    source = to_surface(shape) if isinstance(shape, BezierTriangle) else shape
    old = source if isinstance(source, TrimmedSurface) else TrimmedSurface(source)  # type: ignore[arg-type]
    padded(old.points)
    flat, trims = old.surface.transformed(view), old._trims
    size = trims.high - trims.low
    accuracy = (
        _ACCURACY if tolerance is None else min(positive(tolerance, "tolerance") / _speed(old.surface), _ACCURACY)
    )
    cuts = [piece for curve in curves if _may_meet(flat, curve) for piece in shadow(flat, curve, accuracy)]
    edges = [
        c if sense > 0 else reverse(c) for loop, sense in zip(trims.loops, trims.senses, strict=True) for c in loop
    ]
    edges, cuts = _split(edges, cuts, size)

    def is_kept(parameters: Array) -> bool:
        return bool(kept(flat._at(parameters.clip(trims.low, trims.high))).mean() > 0.5)

    def is_on_surface(parameters: Array) -> bool:
        within = ((trims.low < parameters) & (parameters < trims.high)).all(axis=1)
        return bool((within & old._contains(parameters)).mean() > 0.5)

    pieces, fresh = [edge for edge in edges if is_kept(_sides(edge, size)[0])], []
    for cut in cuts:
        left, right = _sides(cut, size)
        if is_on_surface(left) and is_on_surface(right) and is_kept(left) != is_kept(right):
            fresh.append(cut if is_kept(left) else reverse(cut))
    if not fresh and len(pieces) in (0, len(edges)):
        return shape if pieces else None
    loops = chained(pieces + fresh, size)
    if sum(map(len, loops)) > len(pieces) + len(fresh):
        raise GeometryError("the cut does not close up: seen along the direction, the curve crosses itself or another")
    return trimmed_by(old.surface, loops)


def _speed(surface: Surface) -> float:
    """About how far a point moves, at most, as its parameters cross the domain."""
    us, vs = (divided(basis.breaks, 2 * basis.degree) for basis in surface.bases)
    points = surface._grid([us, vs])
    along_u = norm(np.diff(points, axis=0)).T * np.ptp(us) / np.diff(us)
    along_v = norm(np.diff(points, axis=1)) * np.ptp(vs) / np.diff(vs)
    return float(1.5 * np.hypot(along_u.max(), along_v.max())) or 1.0


def _may_meet(a: Shape, b: Shape, margin: ArrayLike = 0.0) -> bool:
    if min(a.weights.min(), b.weights.min()) <= 0:
        return True
    p, q = a._finite_points, b._finite_points
    return bool((p.min(axis=0) <= q.max(axis=0) + margin).all() and (q.min(axis=0) <= p.max(axis=0) + margin).all())


def _sides(curve: Curve, size: Array) -> tuple[Array, Array]:
    """Some parameters just left of a curve in (u, v), and just right of it."""
    t = np.interp([0.23, 0.39, 0.52, 0.66, 0.81], [0, 1], curve.domain)[:, None]
    step = _BESIDE * size * unit(curve._tangents(t) / size)[:, ::-1] * np.array([-1, 1])
    return curve._at(t) + step, curve._at(t) - step


def _split(edges: Sequence[Curve], cuts: Sequence[Curve], size: Array) -> tuple[list[Curve], list[Curve]]:
    """Two sets of curves in (u, v), each cut wherever one of the other crosses it, or ends or turns on it."""
    from ..query import intersect  # queries are built on edits

    curves = [*edges, *cuts]
    scaled = [curve.with_points(curve.points / size) for curve in curves]
    turns = [np.append(curve.domain, corners_of(curve)) for curve in scaled]
    places: list[list[float]] = [[] for _ in curves]
    for i in range(len(edges)):
        for j in range(len(edges), len(curves)):
            if not _may_meet(scaled[i], scaled[j], _BESIDE):
                continue
            for s, t in intersect(scaled[i], scaled[j]).parameters:
                places[i].append(s)
                places[j].append(t)
            for a, b in (i, j), (j, i):
                nearest = scaled[a].closest(scaled[b].evaluate(turns[b]))
                places[a] += nearest.parameter[nearest.distance < _BESIDE].tolist()
                places[b] += turns[b][nearest.distance < _BESIDE].tolist()
    parts = []
    for curve, shares, found in zip(curves, scaled, places, strict=True):
        stops = [curve.domain[0]]
        for t in sorted(found):
            spans = np.linspace([stops[-1], t], [t, curve.domain[1]], 4)
            if norm(np.ptp(shares.evaluate(spans), axis=0)).min() > _BESIDE / 3:
                stops.append(t)
        parts.append([curve.segment(a, b) for a, b in pairwise([*stops, curve.domain[1]])] if stops[1:] else [curve])
    return [p for part in parts[: len(edges)] for p in part], [p for part in parts[len(edges) :] for p in part]
