"""Lines and points that judge a shape: comb, Frenet frame, osculating circle, inflections, knots and normals."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Object

from ... import core
from ...core.query import guides, sizes
from ...core.query.stretch import stretched, unstretched
from ...core.shapes.patch import Patch
from ..scene.display import parameter
from ..scene.display.analysis import stretch
from ..scene.live.state import State
from .marks import OVERLAYS, Labels, Lines, Mark, Overlay, Points

_AXIS = 0.15  # the length of the frame's axes, as a share of the curve's size
_NORMAL = 0.04  # of the object's size
_MOST_LABELS = 12
_SMOOTHER = 3  # steps of the comb's outline from one tooth to the next


def _theme() -> dict[str, tuple[float, ...]]:
    theme = bpy.context.preferences.themes[0]
    view, interface = theme.view_3d, theme.user_interface
    colors = {
        "comb": view.split_normal,
        "normal": view.vertex_normal,
        "knot": interface.gizmo_secondary,
        "accent": interface.gizmo_primary,
        "text": view.space.text_hi,
        "x": interface.axis_x,
        "y": interface.axis_y,
        "z": interface.axis_z,
    }
    return {name: (*color[:3], 1.0) for name, color in colors.items()}


def _overlay(
    name: str, settings: Callable[[Object], Hashable] = lambda obj: ()
) -> Callable[[Callable[[Object, State], Iterable[Mark]]], None]:
    """Enter marks that are shown while `show_NAME` is on, and made anew when `settings` or the theme change."""

    def key(obj: Object) -> Hashable:
        return (settings(obj), *_theme().values()) if getattr(obj.cagd_analysis, f"show_{name}") else None

    return lambda marks: OVERLAYS.update({name: Overlay(key, marks)})


def _only(state: State, kind: type) -> list[Any]:
    return [shape for shape in state.shapes if isinstance(shape, kind)]


def _at_parameter(obj: Object) -> Hashable:
    return parameter.key(obj), stretch(obj)


@_overlay("comb", lambda obj: (obj.cagd_analysis.comb_size, obj.cagd_analysis.comb_teeth, stretch(obj)))
def _comb(obj: Object, state: State) -> Iterator[Mark]:
    if curves := [stretched(curve, stretch(obj)) for curve in _only(state, core.Curve)]:
        settings, color = obj.cagd_analysis, _theme()["comb"]
        spans = sum(len(curve.bases[0].breaks) - 1 for curve in curves)
        steps = max(settings.comb_teeth // spans, 4)
        comb = core.curvature_comb(curves, _SMOOTHER * steps, settings.comb_size)
        teeth = unstretched(np.stack([comb.points, comb.tips], axis=1), stretch(obj))
        yield Lines(teeth.reshape(spans, -1, 2, 3)[:, ::_SMOOTHER].reshape(-1, 2, 3), (*color[:3], 0.55), 1.0)
        yield Lines(teeth[comb.edges, 1], color)


@_overlay("frame", _at_parameter)
def _frame(obj: Object, state: State) -> Iterator[Mark]:
    place = parameter.current(obj, state.shapes)
    if isinstance(curve := place.shape, core.Curve):
        curve, theme = stretched(curve, stretch(obj)), _theme()
        frame = core.frenet_frame(curve, place.parameter[0])
        for axis, color, label in zip((frame.tangent, frame.normal, frame.binormal), "xyz", "TNB", strict=True):
            ends = unstretched(np.array([frame.point, frame.point + _AXIS * curve._extent * axis]), stretch(obj))
            yield Lines(ends[None], theme[color], 2.5, 1.0)
            yield Labels(ends[1:], [label], theme[color])


@_overlay("circle", _at_parameter)
def _circle(obj: Object, state: State) -> Iterator[Mark]:
    place = parameter.current(obj, state.shapes)
    if isinstance(curve := place.shape, core.Curve):
        ring, spoke = (
            unstretched(part, stretch(obj))
            for part in guides.circle_lines(stretched(curve, stretch(obj)), place.parameter[0])
        )
        color = _theme()["accent"]
        yield Lines(ring, color, 1.5, 0.6)
        yield Lines(spoke[None], (*color[:3], 0.4), 1.0)
        yield Points(spoke, color, 5.0)


@_overlay("inflections")
def _inflections(obj: Object, state: State) -> Iterator[Mark]:
    curves, theme = _only(state, core.Curve), _theme()
    for kind, (label, color) in enumerate((("Inflection", theme["accent"]), ("Cusp", theme["x"])) if curves else ()):
        points = np.vstack([curve.evaluate(sizes.turning_points(curve)[kind]) for curve in curves])
        yield Points(points, color, 9.0)
        if len(points) <= _MOST_LABELS:
            yield Labels(points, [label] * len(points), theme["text"])


@_overlay("knots", lambda obj: obj.cagd.resolution)
def _knots(obj: Object, state: State) -> Iterator[Mark]:
    if curves := _only(state, core.Curve):
        yield Points(np.vstack([guides.knot_points(curve) for curve in curves]), _theme()["knot"], 7.0)
    if patches := _only(state, Patch):
        yield Lines(np.vstack([guides.knot_lines(s, obj.cagd.resolution) for s in patches]), _theme()["knot"], 2.0, 0.0)


@_overlay("iso_curves", lambda obj: (obj.cagd_analysis.iso_curves, obj.cagd.resolution))
def _iso_curves(obj: Object, state: State) -> Iterator[Mark]:
    if patches := _only(state, Patch):
        lines = [guides.iso_lines(shape, obj.cagd_analysis.iso_curves, obj.cagd.resolution) for shape in patches]
        yield Lines(np.vstack(lines), (*bpy.context.preferences.themes[0].view_3d.wire[:3], 0.6), 1.0, 0.0)


@_overlay("normals", lambda obj: (obj.cagd_analysis.normal_size, stretch(obj)))
def _normals(obj: Object, state: State) -> Iterator[Mark]:
    if patches := _only(state, Patch):
        count, scaling = int(np.clip(np.sqrt(600 / len(patches)), 1, 12)), stretch(obj)
        points, normals = np.hstack([guides.normal_lines(shape, count, scaling) for shape in patches])
        size = _NORMAL * obj.cagd_analysis.normal_size * sizes.total_extent(patches) * np.max(scaling or 1)
        yield Lines(np.stack([points, points + size * normals], axis=1), _theme()["normal"], 2.0, 0.0)
