"""Nets, combs and evaluation schemes as shapes, so that they render: lines to give a thickness, and balls."""

from collections.abc import Sequence
from functools import cache
from math import tau

import numpy as np

from ..checks import MAX_DEGREE, Array, GeometryError
from ..query.comb import curvature_comb
from ..shapes import BezierCurve, Curve, NurbsCurve, Shape
from ..theory.places import Place
from ..theory.plots import Wire, net_wire, scheme_wires
from ..vectors import norm
from .gallery import sphere
from .registry import Parameter, Source, register

_MOST_PARTS = 4000
_SMOOTHER = 3  # steps of the comb's outline from one tooth to the next


def _net(shapes: Sequence[Shape], point_size: float) -> list[Shape]:
    wires = [net_wire(shape) for shape in shapes]
    # Patches share the points and legs of their common edges.
    points, segments = np.vstack([wire.points for wire in wires]), np.vstack([wire.segments for wire in wires])
    forward = np.take_along_axis(segments, np.lexsort(segments.T, axis=0).T[..., None], axis=1)
    return _parts(_distinct(points), _distinct(forward[norm(forward[:, 1] - forward[:, 0]) > 0]), point_size)


def _scheme(
    shapes: Sequence[Shape],
    shape: int,
    u: float,
    v: float,
    w: float,
    first_level: int,
    last_level: int,
    point_size: float,
) -> list[Shape]:
    wires = scheme_wires(Place.at(shapes, shape, [u, v, w]))
    first = min(first_level, len(wires) - 1)
    shown: list[Wire] = wires[first : max(first, last_level) + 1]
    return _parts(np.vstack([wire.points for wire in shown]), np.vstack([wire.segments for wire in shown]), point_size)


def _comb(curves: Sequence[Curve], size: float, teeth: int) -> list[Shape]:
    steps = _SMOOTHER * max(teeth // sum(len(curve.bases[0].breaks) - 1 for curve in curves), 4)
    comb = curvature_comb(curves, steps, size)
    every = np.stack([comb.points, comb.tips], axis=1)
    # A smooth knot has the same tooth twice.
    new = np.append(True, norm(np.diff(every, axis=0)).max(axis=1) > 1e-6 * np.ptp(comb.tips, axis=0).max())
    runs = np.split(np.arange(len(every)), np.setdiff1d(np.arange(1, len(every)), comb.edges[:, 1]))
    outlines = [comb.tips[run[new[run] | (run == run[0])]] for run in runs]
    shown = every[new & (np.arange(len(every)) % (steps + 1) % _SMOOTHER == 0)]
    return [*_parts(comb.tips[:0], shown, 0.0), *(NurbsCurve(tips, 1) for tips in outlines if len(tips) > 1)]


def _parts(points: Array, segments: Array, point_size: float) -> list[Shape]:
    if (count := len(segments) + len(points) * (point_size > 0)) > _MOST_PARTS:
        raise GeometryError(f"a figure may have {_MOST_PARTS:,} lines and points, and this one needs {count:,}")
    line, ball = _templates()
    balls = [ball.with_points(point + point_size * ball.points) for point in points] if point_size else []
    # Without a size a lone point is a line of no length, which shows as a ball of the lines' thickness.
    ends = segments if len(segments) or balls else np.stack([points, points], axis=1)
    return [*map(line.with_points, ends), *balls]


@cache
def _templates() -> tuple[Shape, Shape]:
    """All parts share the bases of these, and so their basis matrices."""
    return BezierCurve([[0.0], [1.0]]), sphere(0.5, tau)


def _distinct(rows: Array) -> Array:
    """The rows without repeats, in their own order, so that parts keep their places while controls move."""
    return rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])]


_ANY = [Source("Shape", "a curve or surface", Shape)]
_POINT_SIZE = Parameter("point_size", 0.05, "The diameter of the points; 0 leaves them out", "distance", min=0)

register("net_figure", "Net Figure", "The control net as geometry", "Figure", _net, _ANY, [_POINT_SIZE])
register(
    "comb_figure",
    "Comb Figure",
    "The curvature comb as geometry",
    "Figure",
    _comb,
    [Source("Curve", "a curve")],
    [
        Parameter("size", 1.0, "The length of the teeth, as a factor", "float", min=1e-6),
        Parameter("teeth", 96, "About how many teeth; each knot span gets at least four", "int", 4, 340),
    ],
)
register(
    "scheme_figure",
    "Construction Figure",
    "Levels of de Casteljau's, de Boor's or the B-algorithm as geometry",
    "Figure",
    _scheme,
    _ANY,
    [
        Parameter("shape", 0, "Which of the source's shapes, counted from 0", "int", 0),
        *(
            Parameter(name, share, f"The parameter {name}, as a share of its range", "float", 0, 1)
            for name, share in zip("uvw", (0.4, 0.3, 0.2), strict=True)
        ),
        Parameter("first_level", 1, "The first level to show; 0 is the control points that act", "int", 0, MAX_DEGREE),
        Parameter("last_level", MAX_DEGREE, "The last level to show", "int", 0, MAX_DEGREE),
        _POINT_SIZE,
    ],
)
