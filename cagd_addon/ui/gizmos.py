"""Handles in the viewport for the active object's parameter and weight points. Dragging one runs its operator."""

from abc import abstractmethod
from collections.abc import Sequence

import bpy
import numpy as np
from bpy.types import Context, Gizmo, GizmoGroup, Object
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector

from ... import core
from ...core.checks import Array
from ...core.theory.places import nearest_point
from ..operators.studying.sliding import view_matrix
from ..overlays.drawing import draw_mark
from ..overlays.marks import Lines
from ..scene import objects, selection
from ..scene.display import parameter
from ..scene.display.teaching import text_color

_RADIUS = 10  # pixels, before the interface scale
_AROUND = np.exp(1j * np.linspace(0, 2 * np.pi, 33))
_RING = _RADIUS * np.column_stack([_AROUND.real, _AROUND.imag, np.zeros(len(_AROUND))])


class _Handles:
    """One gizmo for any number of points, so that a large net costs no more than a small one."""

    hovered = 0

    @abstractmethod
    def points(self, obj: Object) -> Array:
        """The places of the handles, in the object's space."""

    def test_select(self, context: Context, location: Sequence[int]) -> int:
        obj, reach = selection.owner(context), (_RADIUS + 1) * context.preferences.system.ui_scale
        found = nearest_point(self.points(obj), view_matrix(context.region, obj), np.array(location), reach)
        if found is not None and found != self.hovered:
            self.hovered = found
            context.region.tag_redraw()
        return -1 if found is None else 0

    def ring(self, context: Context, index: int, lit: bool) -> None:
        obj = selection.owner(context)
        for point in self.points(obj)[index : index + 1]:
            if center := location_3d_to_region_2d(
                context.region, context.region_data, obj.matrix_world @ Vector(point)
            ):
                ring = _RING * context.preferences.system.ui_scale + (*center, 0)
                segments = np.stack([ring[:-1], ring[1:]], axis=1)
                draw_mark(context, Lines(segments, (0, 0, 0, 0.5), 5 if lit else 4, 1))
                draw_mark(context, Lines(segments, (*text_color()[:3], 1 if lit else 0.75), 3 if lit else 2, 1))


class CAGD_GT_parameter(_Handles, Gizmo):
    def points(self, obj: Object) -> Array:
        return parameter.current(obj, objects.cached(obj).shapes).point[None]

    def draw(self, context: Context) -> None:
        self.ring(context, 0, self.is_highlight)


class CAGD_GT_weight_points(_Handles, Gizmo):
    def points(self, obj: Object) -> Array:
        return core.weight_points(parameter.current(obj, objects.cached(obj).shapes).shape).points

    def draw(self, context: Context) -> None:
        """The overlay draws the points themselves."""
        if self.is_highlight:
            self.ring(context, self.hovered, True)


class CAGD_GGT_handles(GizmoGroup):
    bl_label, bl_space_type, bl_region_type = "CAGD Handles", "VIEW_3D", "WINDOW"
    bl_options = {"PERSISTENT", "SCALE"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        obj = selection.owner(context)
        if obj is None or not (parameter.is_shown(obj) or obj.cagd_teach.show_weight_points):
            return False
        shown = context.space_data.overlay.show_overlays and obj.visible_get(viewport=context.space_data)
        return shown and context.mode == "OBJECT" and bool(objects.cached(obj).shapes)

    def setup(self, context: Context) -> None:
        for kind, operator in (("weight_points", "slide_weight_point"), ("parameter", "slide_parameter")):
            gizmo = self.gizmos.new(f"CAGD_GT_{kind}")
            gizmo.target_set_operator(f"cagd.{operator}")
            gizmo.use_draw_modal = True

    def draw_prepare(self, context: Context) -> None:
        obj, (weights, slider) = selection.owner(context), self.gizmos
        weights.hide = not (obj.cagd_teach.show_weight_points and bpy.ops.cagd.slide_weight_point.poll())
        slider.hide = not (parameter.is_shown(obj) and bpy.ops.cagd.slide_parameter.poll())
