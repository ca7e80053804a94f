"""Repairing a live object, and ending its link to its sources or controls."""

from bpy.types import Context

from ..scene import objects, selection
from .base import ObjectOperator


class RepairOperator(ObjectOperator):
    """Open to any live object, however broken, that belongs to this file."""

    group = "object"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return selection.owner(context) is not None

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        obj = selection.owner(context)
        return objects.link_refusal(obj) if obj and cls.applies(context) else f"Select {cls.wanted}"


class CAGD_OT_restore_missing(RepairOperator):
    """Bring back the controls and sources that were deleted"""

    bl_idname, bl_label = "cagd.restore_missing", "Restore Missing"
    order, icon, wanted = 280, "LOOP_BACK", "a live object that has lost a control or a source"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return (obj := selection.owner(context)) is not None and objects.cached(obj).warning is not None

    def run(self, context: Context) -> None:
        objects.restore(selection.owner(context))


class CAGD_OT_rebuild_mesh(RepairOperator):
    """Make the mesh anew from the exact shape, which discards edits to its vertices and faces"""

    bl_idname, bl_label = "cagd.rebuild_mesh", "Rebuild Mesh"
    order, icon = 281, "FILE_REFRESH"

    def run(self, context: Context) -> None:
        objects.rebuild(selection.owner(context))


class CAGD_OT_revert_to_valid(RepairOperator):
    """Put the controls, weights and angles back to where they last gave a valid shape"""

    bl_idname, bl_label = "cagd.revert_to_valid", "Revert to Last Valid"
    order, icon, wanted = 282, "LOOP_BACK", "a live object whose controls give no valid shape"

    @classmethod
    def applies(cls, context: Context) -> bool:
        state = objects.cached(obj) if (obj := selection.owner(context)) else None
        return bool(state and state.error and "cagd.revert_to_valid" in state.error.repairs)

    def run(self, context: Context) -> None:
        objects.revert(selection.owner(context))


class CAGD_OT_detach(RepairOperator):
    """Turn the result of a construction into an ordinary shape with its own controls"""

    bl_idname, bl_label = "cagd.detach", "Detach"
    order, icon, wanted = 1, "UNLINKED", "an object that is made by a construction"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return (obj := selection.owner(context)) is not None and bool(obj.cagd.construction)

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        objects.detach(obj)
        selection.activate(context, obj)


class CAGD_OT_convert_to_mesh(RepairOperator):
    """Make the object a plain mesh as it stands, without its controls and its exact shape"""

    bl_idname, bl_label = "cagd.convert_to_mesh", "Convert to Plain Mesh"
    order, icon = 170, "OUTLINER_OB_MESH"

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        objects.to_mesh(obj)
        selection.activate(context, obj)
