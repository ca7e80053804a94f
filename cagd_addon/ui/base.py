"""The bases of all sidebar panels."""

import textwrap
from typing import ClassVar

import bpy
from bpy.types import Context, Object, UILayout

from ...core import Shape
from ..operators.base import Kinds
from ..scene import objects, selection
from ..scene.live.state import State


class Panel(bpy.types.Panel):
    """A panel of the CAGD tab. Top-level ones stand in order of `bl_order`."""

    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "CAGD"


class ObjectPanel(Panel):
    """A closed panel for the active live object, shown if that has a shape of `kinds`. Give it `draw_object`."""

    bl_options = {"DEFAULT_CLOSED"}
    kinds: ClassVar[Kinds] = Shape

    @classmethod
    def applies(cls, obj: Object, state: State) -> bool:
        return any(isinstance(shape, cls.kinds) for shape in state.shapes)

    @classmethod
    def poll(cls, context: Context) -> bool:
        return (obj := selection.owner(context)) is not None and cls.applies(obj, objects.cached(obj))

    def draw(self, context: Context) -> None:
        obj = selection.owner(context)
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        self.draw_object(context, obj, objects.cached(obj))

    def draw_object(self, context: Context, obj: Object, state: State) -> None:
        """Fill `self.layout`."""


def paragraph(layout: UILayout, context: Context, text: str, icon: str = "NONE") -> None:
    """Text that is wrapped to the sidebar's width."""
    width = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 280
    column = layout.column(align=True)
    column.scale_y = 0.85
    for i, line in enumerate(textwrap.wrap(text, max(int((width - 95) / 6.1), 12))):
        column.label(text=line, icon=icon if i == 0 or icon == "NONE" else "BLANK1")
