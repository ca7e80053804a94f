"""Add > CAGD and Object > CAGD, through which operator search finds everything."""

from collections.abc import Sequence
from typing import Any, ClassVar

import bpy
from bpy.types import Context, Menu, UILayout

from ..operators.base import Operator
from .groups import GROUPS, members


class _GroupMenu:
    group: ClassVar[str]
    layout: UILayout

    def draw(self, context: Context) -> None:
        self.layout.operator_context = "INVOKE_REGION_WIN"
        draw_operators(self.layout, members(self.group), icons=True)


def draw_operators(layout: UILayout, operators: Sequence[type[Operator]], icons: bool = False) -> None:
    for i, operator in enumerate(operators):
        if i and operator.order // 100 != operators[i - 1].order // 100:
            layout.separator()
        icon: Any = operator.icon if icons else "NONE"
        if operator.variants:
            layout.operator_menu_enum(operator.bl_idname, operator.variants, icon=icon)
        else:
            layout.operator(operator.bl_idname, icon=icon)


GENERATED = [
    type(f"CAGD_MT_{key}", (_GroupMenu, Menu), {"bl_label": group.label, "group": key, "__module__": __name__})
    for key, group in GROUPS.items()
]


def draw_groups(layout: UILayout, place: str) -> None:
    for key, group in GROUPS.items():
        if group.place == place and members(key):
            if group.parted:
                layout.separator()
            layout.menu(f"CAGD_MT_{key}")


class CAGD_MT_add(Menu):
    bl_label = "CAGD"
    bl_description = "Exact curves and surfaces that follow their controls"

    def draw(self, context: Context) -> None:
        draw_groups(self.layout, "add")


class CAGD_MT_tools(Menu):
    bl_label = "CAGD"
    bl_description = "Work on exact curves and surfaces"

    def draw(self, context: Context) -> None:
        draw_groups(self.layout, "object")


def _in_add_menu(self: Menu, context: Context) -> None:
    self.layout.separator()
    self.layout.menu("CAGD_MT_add", icon="SURFACE_NSURFACE")


def _in_object_menu(self: Menu, context: Context) -> None:
    self.layout.separator()
    self.layout.menu("CAGD_MT_tools")


def register() -> None:
    bpy.types.VIEW3D_MT_add.append(_in_add_menu)
    bpy.types.VIEW3D_MT_object.append(_in_object_menu)


def unregister() -> None:
    bpy.types.VIEW3D_MT_add.remove(_in_add_menu)
    bpy.types.VIEW3D_MT_object.remove(_in_object_menu)
