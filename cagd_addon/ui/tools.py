"""The Tools panel: a closed sub-panel for each group of operators, with those that apply to the active object."""

from typing import ClassVar

from bpy.types import Context, UILayout

from .base import Panel
from .groups import GROUPS, members
from .menus import draw_operators


class CAGD_PT_tools(Panel):
    bl_label, bl_order = "Tools", 35

    @classmethod
    def poll(cls, context: Context) -> bool:
        return any(panel.poll(context) for panel in GENERATED)

    def draw(self, context: Context) -> None:
        """All is in the sub-panels."""


class _GroupPanel:
    bl_parent_id, bl_options = "CAGD_PT_tools", {"DEFAULT_CLOSED"}
    group: ClassVar[str]
    layout: UILayout

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.active_object is not None and any(operator.applies(context) for operator in members(cls.group))

    def draw(self, context: Context) -> None:
        applying = [operator for operator in members(self.group) if operator.applies(context)]
        draw_operators(self.layout.column(align=True), applying)


GENERATED = [
    type(
        f"CAGD_PT_tools_{key}",
        (_GroupPanel, Panel),
        {"bl_label": group.label, "bl_order": order, "group": key, "__module__": __name__},
    )
    for order, (key, group) in enumerate(GROUPS.items())
    if group.panel
]
