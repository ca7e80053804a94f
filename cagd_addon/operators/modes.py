"""Making an object work without the add-on, and making it live again."""

from typing import Any

from bpy.props import IntProperty
from bpy.types import Context, Event

from ..scene import cages, modes, objects, portable, selection
from .repair import RepairOperator


class LiveOperator(RepairOperator):
    wanted = "a live object that is neither portable nor baked"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return (obj := selection.owner(context)) is not None and obj.cagd.mode == "LIVE"


class CAGD_OT_make_portable(LiveOperator):
    """Have Geometry Nodes follow the same controls, so that the object works without the add-on, as on a render farm"""

    bl_idname, bl_label = "cagd.make_portable", "Make Portable"
    order, icon = 110, "GEOMETRY_NODES"

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        obj = selection.owner(context)
        return super().refusal(context) or portable.refusal(obj, objects.cached(obj))

    def run(self, context: Context) -> None:
        modes.make_portable(selection.owner(context))


class CAGD_OT_bake_animation(LiveOperator):
    """Record the mesh for a range of frames as shape keys, which play without the add-on and export to glTF"""

    bl_idname, bl_label = "cagd.bake_animation", "Bake Animation"
    order, icon = 111, "SHAPEKEY_DATA"

    start: IntProperty(name="Start Frame", description="The first frame; by default the scene's", options={"SKIP_SAVE"})
    end: IntProperty(name="End Frame", description="The last frame; by default the scene's", options={"SKIP_SAVE"})
    step: IntProperty(name="Frame Step", description="The frames between are blended", default=1, min=1)

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return super().refusal(context) or cages.freezing_refusal(selection.owner(context))

    def _fill_range(self, context: Context) -> None:
        for name in ("start", "end"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene, f"frame_{name}"))

    def invoke(self, context: Context, event: Event) -> set[Any]:
        self._fill_range(context)
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: Context) -> None:
        self._fill_range(context)
        modes.bake(selection.owner(context), self.start, self.end, self.step)


class CAGD_OT_make_live(RepairOperator):
    """Have the add-on keep a portable or baked object current again, so that it can be edited"""

    bl_idname, bl_label = "cagd.make_live", "Make Live"
    order, icon, wanted = 112, "PLAY", "a portable or baked object"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return (obj := selection.owner(context)) is not None and obj.cagd.mode != "LIVE"

    def run(self, context: Context) -> None:
        modes.make_live(selection.owner(context))
