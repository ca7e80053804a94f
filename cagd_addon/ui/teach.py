"""The Teach panel."""

from bpy.types import Context, Object

from ...core.theory.plots import algorithm_name
from ..scene.display import parameter
from ..scene.live.state import State
from .base import ObjectPanel
from .parameter import draw_parameter


class CAGD_PT_teach(ObjectPanel):
    bl_label, bl_order = "Teach", 30

    def draw_object(self, context: Context, obj: Object, state: State) -> None:
        layout, data = self.layout, obj.cagd_teach
        if len(state.shapes) > 1:
            layout.prop(obj.cagd, "active_shape", text=f"Shape (of {len(state.shapes)})")
        column = layout.column(heading="Show")
        column.prop(data, "show_construction", text=algorithm_name(parameter.current(obj, state.shapes).shape))
        for name in ("basis", "weight_points", "labels", "hull", "box"):
            column.prop(data, f"show_{name}")
        if data.show_construction or data.show_basis:
            draw_parameter(layout, obj, state)
        column = layout.column(align=True)
        column.operator("cagd.make_renderable")
        column.operator("cagd.write_construction")
