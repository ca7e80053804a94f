"""The Analysis panel: length or area, and the overlays that judge a shape."""

from time import perf_counter

import bpy
from bpy.types import Context, Object, UILayout

from ... import core
from ...core import Shape
from ...core.query.memory import is_remembered
from ...core.query.sizes import measure
from ...core.query.stretch import Stretch, stretched
from ...core.shapes.patch import Patch
from ..operators.base import labelled
from ..scene.display import parameter, units
from ..scene.display.analysis import stretch
from ..scene.live.state import State
from .base import ObjectPanel
from .parameter import draw_parameter

_AT_ONCE = 64  # control points; more are measured once a drag has paused
_PAUSE, _SLICE = 0.2, 0.03  # seconds
_waiting: list[tuple[Shape, Stretch]] = []


class CAGD_PT_analysis(ObjectPanel):
    bl_label, bl_order = "Analysis", 20
    kinds = (core.Curve, Patch)

    def draw_object(self, context: Context, obj: Object, state: State) -> None:
        layout, settings = self.layout, obj.cagd_analysis
        curves, patches = ([s for s in state.shapes if isinstance(s, kind)] for kind in (core.Curve, Patch))
        _draw_sizes(layout, context, curves, patches, stretch(obj))
        if curves:
            _toggle(layout, obj, "show_comb", "comb_size", "comb_teeth")
            _toggle(layout, obj, "show_inflections")
            _toggle(layout, obj, "show_frame")
            _toggle(layout, obj, "show_circle")
            if settings.show_frame or settings.show_circle:
                _draw_place(layout, context, obj, state)
        if patches:
            layout.prop(settings, "shading")
            if settings.shading == "ZEBRA":
                column = layout.column(align=True)
                column.prop(settings, "zebra_stripes")
                column.prop(settings, "zebra_angle")
            elif settings.shading != "NONE":
                _toggle(layout, obj, "auto_range")
                if not settings.auto_range:
                    layout.prop(settings, "range_radius")
            _toggle(layout, obj, "show_normals", "normal_size")
            _toggle(layout, obj, "show_iso_curves", "iso_curves")
        _toggle(layout, obj, "show_knots")
        if obj.cagd.mode == "LIVE":
            _toggle(layout, obj, "curvature_attributes")


def _toggle(layout: UILayout, obj: Object, name: str, *details: str) -> None:
    """A checkbox across the panel, with its `details` below while it is on."""
    row = layout.row()
    row.use_property_split = False
    row.prop(obj.cagd_analysis, name)
    if details and getattr(obj.cagd_analysis, name):
        column = layout.column(align=True)
        for detail in details:
            column.prop(obj.cagd_analysis, detail)


def _value(layout: UILayout, label: str, text: str) -> None:
    labelled(layout, label).label(text=text, translate=False)


def _draw_place(layout: UILayout, context: Context, obj: Object, state: State) -> None:
    draw_parameter(layout, obj, state)
    place = parameter.current(obj, state.shapes)
    if isinstance(curve := place.shape, core.Curve):
        curve, column = stretched(curve, stretch(obj)), layout.column(align=True)
        _value(column, "Curvature", units.quantity(context.scene, float(curve.curvature(place.parameter[0])), -1, 4))
        _value(column, "Torsion", units.quantity(context.scene, float(core.torsion(curve, place.parameter[0])), -1, 4))


def _draw_sizes(
    layout: UILayout, context: Context, curves: list[Shape], patches: list[Shape], scaling: Stretch
) -> None:
    missing = [shape for shape in (*curves, *patches) if not is_remembered(measure, shape, scaling)]
    work = sum(shape.weights.size * (0.1 if shape._rank == 1 else 1) for shape in missing)
    later = work > _AT_ONCE or any(isinstance(shape, core.TrimmedSurface) for shape in missing)
    if later and (wanted := [(shape, scaling) for shape in missing]) != _waiting:
        unregister()
        _waiting[:] = wanted
        bpy.app.timers.register(_measure_some, first_interval=_PAUSE)
    for label, shapes, power in (("Length", curves, 1), ("Area", patches, 2)):
        if shapes:
            total = 0.0 if later else sum(measure(shape, scaling) for shape in shapes)
            _value(layout, label, "…" if later else units.quantity(context.scene, total, power))


def _measure_some() -> float | None:
    end = perf_counter() + _SLICE
    while _waiting and perf_counter() < end:
        measure(*_waiting.pop())
    if _waiting:
        return 0.0
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()
    return None


def unregister() -> None:
    _waiting.clear()
    if bpy.app.timers.is_registered(_measure_some):
        bpy.app.timers.unregister(_measure_some)
