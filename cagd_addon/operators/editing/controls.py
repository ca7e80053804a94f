"""Selecting, showing and hiding the controls of the active object, and setting their weights."""

from collections.abc import Collection

import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntVectorProperty
from bpy.types import Context, Event, Object

from ....core import GeometryError
from ....core.checks import Mask
from ....core.controls import picking
from ...scene import objects, selection
from ...scene.controls import MOST_CONTROLS
from ...scene.live import inputs
from ...scene.live.state import is_missing
from ..base import ObjectOperator, store

# With this many empties each step of a drag takes Blender about a third of a second.
_LIMIT = 20_000


class ControlOperator(ObjectOperator):
    group, wanted = "controls", "a live object that has controls"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return (obj := selection.owner(context)) is not None and bool(objects.cached(obj).slots)


class CAGD_OT_select_controls(ControlOperator):
    """Select the object's controls: all, or a part of the net"""

    bl_idname, bl_label = "cagd.select_controls", "Select Controls"
    order, icon = 1, "RESTRICT_SELECT_OFF"

    part: EnumProperty(
        name="Part",
        description="Which controls to select",
        items=[
            ("ALL", "All", "Select all controls"),
            ("ROW", "Row", "Select the controls that are in line with the selected ones along u"),
            ("COLUMN", "Column", "Select the controls that are in line with the selected ones along v"),
            ("BOUNDARY", "Boundary", "Select the controls at the ends or on the edges"),
            ("MORE", "More", "Select the neighbors of the selected controls too"),
            ("LESS", "Less", "Deselect the controls at the edge of the selection"),
        ],
        options={"SKIP_SAVE"},
    )
    variants = "part"

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        net = objects.current(obj).definition.net
        by_node = {
            slot.node: slot.object for slot in obj.cagd.controls if slot.node >= 0 and not is_missing(slot.object)
        }
        chosen = _selected_nodes(obj, len(net))
        if self.part == "ALL":
            chosen[:] = True
        elif self.part == "BOUNDARY":
            chosen = picking.boundary(net)
        elif not chosen.any():
            raise GeometryError("select a control first")
        elif self.part in ("ROW", "COLUMN"):
            chosen = picking.lines(net, chosen, int(self.part == "COLUMN"))
        else:
            chosen = (picking.more if self.part == "MORE" else picking.less)(net, chosen)
        wanted = [control for node, control in sorted(by_node.items()) if chosen[node]]
        _reveal(context, wanted)
        active = context.active_object
        selection.activate(context, *(sorted(wanted, key=lambda control: control == active) or [obj]))


class CAGD_OT_show_controls(ControlOperator):
    """Show the object's controls. A large net gets its empties now, for all points or some"""

    bl_idname, bl_label = "cagd.show_controls", "Show Controls"
    order, icon = 2, "HIDE_OFF"

    part: EnumProperty(
        name="Part",
        description="Which points get an empty, if they have none",
        items=[
            ("ALL", "All", "Every point. Thousands of empties make dragging slow"),
            ("SHAPE", "Active Shape", "The points of the shape that the sidebar shows"),
            ("RANGE", "Range", "A block of points of the shape that the sidebar shows"),
            ("CURSOR", "Near 3D Cursor", "The points within a distance of the 3D cursor"),
        ],
        options={"SKIP_SAVE"},
    )
    first: IntVectorProperty(name="First", description="The block's first point along u and v", size=2, min=0)
    last: IntVectorProperty(
        name="Last", description="The block's last point along u and v", size=2, default=(9, 9), min=0
    )
    radius: FloatProperty(
        name="Radius", description="The distance from the cursor", subtype="DISTANCE", default=1.0, min=0
    )

    @classmethod
    def applies(cls, context: Context) -> bool:
        return (obj := selection.owner(context)) is not None and bool(objects.cached(obj).own)

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self._reason(context):
            return self.execute(context)
        state = objects.cached(selection.owner(context))
        if len(state.definition.net) - len(state.slots) > MOST_CONTROLS:
            self.part = "RANGE" if len(state.own) == 1 else "SHAPE"
            return context.window_manager.invoke_props_dialog(self)
        return self.execute(context)

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        state = objects.current(obj)
        nodes = np.arange(len(state.definition.net))
        if self.part == "CURSOR":
            places = state.pose.positions @ np.array(obj.matrix_world.to_3x3()).T + obj.matrix_world.translation
            nodes = nodes[np.linalg.norm(places - context.scene.cursor.location, axis=1) <= self.radius]
        elif self.part != "ALL":
            nodes = state.definition.net.nodes_of(selection.active_place(context, obj)[0])
            block = tuple(slice(a, b + 1) for a, b in zip(self.first, self.last, strict=True))
            nodes = np.unique(nodes[block[: nodes.ndim]] if self.part == "RANGE" else nodes)
        if not 0 < len(nodes) <= _LIMIT:
            raise GeometryError(f"that part has {len(nodes):,} points; choose one with 1 to {_LIMIT:,}")
        if len(np.setdiff1d(nodes, state.nodes)):
            objects.show_controls(obj, nodes.tolist())
        _reveal(context, inputs.controls_of(obj))
        obj.cagd.show_net = True

    def hidden(self, context: Context) -> Collection[str]:
        return {"RANGE": ["radius"], "CURSOR": ["first", "last"]}.get(self.part, ["first", "last", "radius"])


class CAGD_OT_hide_controls(ControlOperator):
    """Hide the object's controls and net. The shape still follows them"""

    bl_idname, bl_label = "cagd.hide_controls", "Hide Controls"
    order, icon = 3, "HIDE_ON"

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        selection.activate(context, obj)
        for control in inputs.controls_of(obj):
            if control.visible_get():
                control.hide_set(True)
        obj.cagd.show_net = False


class CAGD_OT_set_weight(ControlOperator):
    """Set the weight of the selected controls"""

    bl_idname, bl_label = "cagd.set_weight", "Set Weight"
    group, order, edits = "points", 4, True

    weight: FloatProperty(
        name="Weight", description="How strongly they pull the shape", default=1.0, soft_min=0.01, soft_max=20
    )

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        state = objects.current(obj)
        if not (chosen := _selected_nodes(obj, len(state.definition.net))).any():
            raise GeometryError("select the controls whose weight is to be set")
        store(context, obj, state.pose.reweighted(chosen, self.weight))


class CAGD_OT_unshare_controls(ControlOperator):
    """Give each point that shares a selected control its own, so that seams and joints can be pulled apart"""

    bl_idname, bl_label = "cagd.unshare_controls", "Unshare Controls"
    order, icon, edits = 4, "UNLINKED", True

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        objects.unshare(obj, _selected_nodes(obj, len(objects.current(obj).definition.net)))


def _selected_nodes(obj: Object, count: int) -> Mask:
    chosen = np.zeros(count, dtype=bool)
    for slot in obj.cagd.controls:
        if slot.node >= 0 and not is_missing(slot.object) and slot.object.select_get():
            chosen[slot.node] = True
    return chosen


def _reveal(context: Context, controls: list[Object]) -> None:
    context.view_layer.update()
    in_layer = set(context.view_layer.objects)
    for control in controls:
        if control.hide_viewport and control.library is None:
            control.hide_viewport = False
        if control in in_layer and control.hide_get():
            control.hide_set(False)
