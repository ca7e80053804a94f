"""The draw tool: a curve from points that are clicked in the viewport."""

from collections.abc import Collection
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatVectorProperty, IntProperty
from bpy.types import Context, Event, PropertyGroup, UILayout, WorkSpaceTool
from mathutils import Matrix

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import Array
from ....core.construct.registry import named
from ....core.construct.through import carrier
from ...overlays.drawing import draw_mark
from ...overlays.marks import Lines, Points
from ..base import Operator, add, sentence
from .pointing import Pointer
from .through import add_through

_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEROTATE", "MOUSESMARTZOOM", "NDOF", "NUMPAD", "HOME", "TIMER")
_HINTS = (
    ("MOUSE_LMB", "Place Point"),
    ("EVENT_RETURN", "Confirm"),
    ("EVENT_C", "Close"),
    ("BACK", "Backspace: Remove Point"),
    ("EVENT_CTRL", "   No Snapping"),  # these two icons are wider than the room that a label leaves
    ("EVENT_ESC", "   Cancel"),
)


class CAGD_PG_point(PropertyGroup):
    location: FloatVectorProperty(name="Location", description="In world space", subtype="TRANSLATION")


class CAGD_OT_draw_curve(Operator):
    """Click to place a curve's control points, or the points that it passes through"""

    bl_idname, bl_label = "cagd.draw_curve", "Draw Curve"
    group, order, icon = "add_curve", 111, "GREASEPENCIL"

    kind: EnumProperty(
        name="Kind",
        description="What the clicked points are to the curve",
        items=[
            ("NURBS", "Control Points", "The control points of a B-spline curve"),
            ("THROUGH", "Through Points", "Points that a spline passes through"),
            ("BEZIER", "Bézier", "The control points of one Bézier curve"),
        ],
    )
    degree: IntProperty(name="Degree", description="It is lower while the points are too few", default=3, min=1, max=9)
    depth: EnumProperty(
        name="Depth",
        description="How far from the eye a point is placed",
        items=[
            ("VIEW", "View", "Facing the view, through the last point or the 3D cursor"),
            ("CURSOR", "Cursor Plane", "In the XY plane of the 3D cursor"),
            ("SURFACE", "Surface", "On the object under the mouse, and else facing the view"),
        ],
    )
    periodic: BoolProperty(
        name="Periodic", description="Run from the last point back to the first", options={"SKIP_SAVE"}
    )
    points: CollectionProperty(type=CAGD_PG_point, options={"HIDDEN", "SKIP_SAVE"})
    wait_for_input: BoolProperty(
        name="Wait for Input",
        description="Wait for a click, instead of starting at the mouse",
        default=True,
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        points = np.array([point.location for point in self.points]).reshape(-1, 3)
        if len(np.unique(points, axis=0)) < 2 + self.periodic:
            raise GeometryError(
                f"{'a closed' if self.periodic else 'a'} curve needs {2 + self.periodic} different points"
            )
        # The origin goes to the first point, which so keeps its place exactly.
        matrix, local = Matrix.Translation(points[0]), points - points[0]
        if self.kind == "THROUGH":
            add_through(context, "curve_through", carrier(local), matrix, degree=self.degree, periodic=self.periodic)
        else:
            add(context, self._curve(local, self.periodic), "Curve", matrix=matrix)

    def hidden(self, context: Context) -> Collection[str]:
        return ["depth", *["degree"] * (self.kind == "BEZIER")]

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if len(self.points):
            return self.execute(context)
        if context.area is None or context.area.type != "VIEW_3D":
            self.report({"ERROR"}, "Draw in the 3D Viewport")
            return {"CANCELLED"}
        self._pointer = Pointer(context, self.depth)
        self._placed: list[Array] = []
        self._marks: list[Lines | Points] = []
        self._handle = bpy.types.SpaceView3D.draw_handler_add(self._draw_preview, (), "WINDOW", "POST_VIEW")
        self._follow(context, event, place=not self.wait_for_input)
        context.workspace.status_text_set(_draw_hints)
        context.window.cursor_modal_set("CROSSHAIR")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[Any]:
        key = event.type if event.value == "PRESS" else ""
        if key in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            return {"CANCELLED"}
        if key in ("RET", "NUMPAD_ENTER", "SPACE"):
            return self._finish(context)
        if event.type.startswith(_NAVIGATION) or (event.type == "LEFTMOUSE" and event.alt):
            return {"PASS_THROUGH"}
        if key == "C":
            self.periodic = not self.periodic
        elif key == "BACK_SPACE" or (key == "Z" and (event.ctrl or event.oskey)):
            del self._placed[-1:]
        hit = self._follow(context, event, place=key == "LEFTMOUSE")
        if key == "LEFTMOUSE" and hit:
            self.periodic |= hit == "first"
            return self._finish(context)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        bpy.types.SpaceView3D.draw_handler_remove(self._handle, "WINDOW")
        if context.window:
            context.workspace.status_text_set(None)
            context.window.cursor_modal_restore()
        if context.area:
            context.area.tag_redraw()

    def _finish(self, context: Context) -> set[Any]:
        """Make the curve, or say why not and go on, so that no click is lost."""
        self.points.clear()
        for point in self._placed:
            self.points.add().location = point
        try:
            self.perform(context)
        except GeometryError as error:
            self.report({"WARNING"}, sentence(str(error)))
            return {"RUNNING_MODAL"}
        self.cancel(context)
        return {"FINISHED"}

    def _follow(self, context: Context, event: Event, place: bool) -> str:
        """Preview, or `place`, the point under the mouse. Says whether that is the "first" or "last" one placed."""
        placed, periodic, hit = self._placed, self.periodic, ""
        point, snapped = self._pointer.locate(context, event, placed)
        if snapped and placed and np.array_equal(point, placed[-1]):
            hit = "last"
        elif snapped and len(placed) > 2 and np.array_equal(point, placed[0]):
            hit, periodic = "first", True
        ahead = [] if hit or point is None else [point]
        points = np.array([*placed, *ahead]).reshape(-1, 3)
        if place:
            placed += ahead
        self._marks = self._preview(context, points, periodic and len(points) > 2, point if snapped else None)
        context.area.tag_redraw()
        return hit

    def _preview(self, context: Context, points: Array, periodic: bool, target: Array | None) -> list[Lines | Points]:
        theme = context.preferences.themes[0].view_3d
        marks: list[Lines | Points] = []
        if self.kind != "THROUGH":
            marks.append(
                _polyline(np.vstack([points, points[: int(periodic)]]), (*theme.nurb_sel_uline[:3], 0.75), 1.5)
            )
        try:
            curve: Any = self._curve(points, periodic)
        except GeometryError:  # too few points as yet
            pass
        else:
            outline = curve.evaluate(np.linspace(curve.domain[0], curve.domain[1], min(32 * len(points), 4096)))
            marks.append(_polyline(outline, (*theme.object_active[:3], 1.0), 2.5))
        if target is not None:
            marks.append(Points(target[None], (*theme.editmesh_active[:3], 0.6), 18.0))
        return [*marks, Points(points, (*theme.vertex_select[:3], 1.0), 8.0)]

    def _curve(self, points: Array, periodic: bool) -> Shape:
        if self.kind == "THROUGH":
            return named("curve_through").build([[carrier(points)]], degree=self.degree, periodic=periodic)[0]
        if self.kind == "BEZIER":
            return core.BezierCurve(np.vstack([points, points[: int(periodic)]]))
        return core.NurbsCurve(points, min(self.degree, len(points) - 1), periodic=periodic)

    def _draw_preview(self) -> None:
        for mark in self._marks:
            draw_mark(bpy.context, mark)


def _polyline(points: Array, color: tuple[float, ...], width: float) -> Lines:
    return Lines(np.stack([points[:-1], points[1:]], axis=1), color, width, xray=1.0)


def _draw_hints(header: Any, context: Context) -> None:
    for icon, text in _HINTS:
        header.layout.label(text=text, icon=icon)


class DrawTool(WorkSpaceTool):
    bl_space_type, bl_context_mode = "VIEW_3D", "OBJECT"
    bl_idname, bl_label = "cagd.draw", "Draw CAGD Curve"
    bl_description = "Click to place a curve's control points, or the points that it passes through"
    bl_icon, bl_cursor = "ops.curve.pen", "CROSSHAIR"
    bl_keymap = (
        ("cagd.draw_curve", {"type": "LEFTMOUSE", "value": "PRESS"}, {"properties": [("wait_for_input", False)]}),
    )

    @staticmethod
    def draw_settings(context: Context, layout: UILayout, tool: Any) -> None:
        properties = tool.operator_properties("cagd.draw_curve")
        for name in ("kind", *["degree"] * (properties.kind != "BEZIER"), "depth"):
            layout.prop(properties, name)


def register() -> None:
    bpy.utils.register_tool(DrawTool, separator=True)


def unregister() -> None:
    bpy.utils.unregister_tool(DrawTool)
