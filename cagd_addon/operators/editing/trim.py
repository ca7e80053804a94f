"""Trimming surfaces by projected curves, and taking the trims off again."""

from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty
from bpy.types import Context, Event, Object
from mathutils import Vector

from .... import core
from ....core.edit.trim import plane_normal
from ...scene import objects, selection
from ..base import PATCHES, EditOperator, ObjectOperator, store


class CAGD_OT_trim(ObjectOperator):
    """Cut right through the active surface along the selected closed curves"""

    bl_idname = "cagd.trim"
    bl_label = "Trim by Curve"
    group, order, icon = "trim", 10, "SELECT_SUBTRACT"
    kinds, wanted, edits = PATCHES, "a closed live curve, then a live surface", True

    keep: EnumProperty(
        name="Keep",
        description="The part of the surface that stays",
        items=[
            ("OUTSIDE", "Outside", "Cut a hole or a notch"),
            ("INSIDE", "Inside", "Keep what the curve encloses"),
        ],
    )
    along: EnumProperty(
        name="Along",
        description="The direction in which the curve is projected",
        items=[
            ("NORMAL", "Curve Normal", "At right angles to the curve's plane"),
            ("VIEW", "View", "The direction in which the viewport looks"),
            *((axis, axis, f"The world's {axis} axis") for axis in "XYZ"),
        ],
    )
    view: FloatVectorProperty(
        name="View", description="The viewing direction, in world space", options={"HIDDEN", "SKIP_SAVE"}
    )

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return super().refusal(context) or (None if _cutters(context) else f"Select {cls.wanted}")

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if region := getattr(context.space_data, "region_3d", None):
            self.view = region.view_rotation @ Vector((0, 0, 1))
        return super().invoke(context, event)

    def run(self, context: Context) -> str | None:
        obj = selection.owner(context)
        own = objects.own_shapes(obj)
        curves = [curve for cutter in _cutters(context) for curve in objects.shapes_in(cutter, obj.matrix_world)]
        direction = np.linalg.pinv(objects.world_matrix(obj)[:3, :3]) @ self._direction(context)
        store(context, obj, core.trim(own, curves, direction, self.keep.lower()))
        return None

    def _direction(self, context: Context) -> Any:
        if self.along == "NORMAL":
            return plane_normal([curve for cutter in _cutters(context) for curve in objects.shapes_in(cutter)])
        if self.along != "VIEW":
            return np.eye(3)["XYZ".index(self.along)]
        if not any(self.view):
            raise core.GeometryError("there is no view to project along; run this in a 3D viewport, or set view")
        return np.array(self.view)


class CAGD_OT_untrim(EditOperator):
    """Restore what was trimmed off the surface"""

    bl_idname = "cagd.untrim"
    bl_label = "Untrim"
    group, order, icon = "trim", 20, "SELECT_EXTEND"
    kinds, wanted = core.TrimmedSurface, "a trimmed surface"

    holes_only: BoolProperty(name="Holes Only", description="Fill the holes, and keep the outline")

    def edit(self, shape: core.TrimmedSurface) -> core.Shape:
        return core.untrim(shape, holes_only=self.holes_only)


def _cutters(context: Context) -> list[Object]:
    """The selected live objects, other than the active one, that consist of curves."""
    others = [
        (obj, objects.cached(obj).shapes) for obj in selection.selected(context) if obj != selection.owner(context)
    ]
    return [obj for obj, shapes in others if shapes and all(isinstance(shape, core.Curve) for shape in shapes)]
