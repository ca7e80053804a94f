"""The panel of a construction's sources and keyable parameters."""

from bpy.types import Context, Object, UILayout

from ...core.construct.registry import CONSTRUCTIONS, Construction
from ..scene import objects
from ..scene.live.state import State
from ..scene.properties import is_cage
from .base import ObjectPanel


class CAGD_PT_construction(ObjectPanel):
    bl_label, bl_parent_id, bl_order = "Construction", "CAGD_PT_shape", 10
    bl_options: set[str] = set()

    @classmethod
    def applies(cls, obj: Object, state: State) -> bool:
        return obj.cagd.construction in CONSTRUCTIONS

    def draw_object(self, context: Context, obj: Object, state: State) -> None:
        layout, construction = self.layout, CONSTRUCTIONS[obj.cagd.construction]
        layout.enabled = obj.cagd.mode == "LIVE" and objects.link_refusal(obj) is None
        row = layout.row()
        row.label(text=construction.label)
        row.operator("cagd.reset_cage" if is_cage(obj) else "cagd.detach")
        _draw_sources(layout, obj, construction)
        if is_cage(obj):
            header, layout = layout.panel("cagd_rest_shape", default_closed=True)
            header.label(text="Rest Shape")
            if layout is None:
                return
        column = layout.column()
        column.use_property_decorate = True
        for parameter in construction.parameters:
            column.prop(getattr(obj.cagd.parameters, construction.name), parameter.name)


def _draw_sources(layout: UILayout, obj: Object, construction: Construction) -> None:
    last = construction.takes[-1] if len(construction.takes) > construction.own else None
    if last is None:
        return
    open_ended = last.pooled and last.least != last.most
    column = layout.column(align=True)
    for i, entry in enumerate(obj.cagd.sources):
        label = construction.source_label(i + construction.own)
        row = column.row(align=True)
        row.prop(entry, "object", text="" if open_ended else label)
        if open_ended:
            up = row.row(align=True)
            up.enabled = i > 0
            up.operator("cagd.move_source", text="", icon="TRIA_UP").index = max(i, 1)
            row.operator("cagd.remove_source", text="", icon="REMOVE").index = i
    if open_ended:
        layout.operator("cagd.add_source", text="Add Selected", icon="ADD")
