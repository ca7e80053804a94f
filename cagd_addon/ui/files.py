"""File > Import > CAGD and File > Export > CAGD, and the same menus in the sidebar."""

import bpy
from bpy.types import Context, Menu, UILayout

from ...core.formats.registry import formats
from .base import Panel


def _draw_formats(layout: UILayout, verb: str) -> None:
    layout.operator_context = "INVOKE_DEFAULT"
    for entry in formats():
        if verb == "import" or entry.write:
            layout.operator(f"cagd.{verb}_{entry.name}", text=f"{entry.label} ({entry.extensions[0]})")


class CAGD_MT_import(Menu):
    bl_label = "CAGD"
    bl_description = "Import exact curves and surfaces as live objects"

    def draw(self, context: Context) -> None:
        _draw_formats(self.layout, "import")


class CAGD_MT_export(Menu):
    bl_label = "CAGD"
    bl_description = "Export the exact shapes of live objects"

    def draw(self, context: Context) -> None:
        _draw_formats(self.layout, "export")


class CAGD_PT_files(Panel):
    bl_label, bl_order, bl_options = "Files", 40, {"DEFAULT_CLOSED"}

    def draw(self, context: Context) -> None:
        row = self.layout.row(align=True)
        row.menu("CAGD_MT_import", text="Import")
        row.menu("CAGD_MT_export", text="Export")


def _in_import_menu(self: Menu, context: Context) -> None:
    self.layout.menu("CAGD_MT_import")


def _in_export_menu(self: Menu, context: Context) -> None:
    self.layout.menu("CAGD_MT_export")


def register() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_in_import_menu)
    bpy.types.TOPBAR_MT_file_export.append(_in_export_menu)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_in_import_menu)
    bpy.types.TOPBAR_MT_file_export.remove(_in_export_menu)
