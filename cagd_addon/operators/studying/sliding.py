"""Operators that follow the pointer over a shape, and those that slide the parameter and weight points."""

from typing import Any, ClassVar

import numpy as np
from bpy.props import FloatProperty, IntProperty
from bpy.types import Context, Event, Object, Region

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import Array, whole
from ....core.controls.net import ControlNet
from ....core.controls.weights import with_weight_point
from ....core.theory.places import Place, nearest_point, pick
from ...scene import objects, selection
from ...scene.display import parameter
from ..base import ObjectOperator, sentence

_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "NUMPAD", "NDOF", "MOUSEROTATE")
_LEAST_FRACTION = 0.01  # of a leg, in a drag: a ratio of weights of about 100


def view_matrix(region: Region, obj: Object) -> Array:
    """From the object's space to the region's pixels and depth, in homogeneous coordinates."""
    half = np.array([region.width / 2, region.height / 2, 1])
    pixels = core.scaling(half) @ core.translation([1, 1, 0])
    return np.asarray(pixels @ np.array(region.data.perspective_matrix @ obj.matrix_world))


class PointerOperator(ObjectOperator):
    """Calls `begin`, `follow` for each move of the pointer, and then `finish` or `restore`."""

    hint: ClassVar[str] = ""
    navigates: ClassVar[bool] = False

    def begin(self, context: Context, obj: Object, view: Array, pixel: Array) -> None:
        """Remember what `restore` needs."""

    def follow(self, obj: Object, view: Array, pixel: Array) -> str:
        """Show what the pointer means now, and give the text for the header."""
        return ""

    def takes_key(self, event: Event) -> bool:
        """Whether the event has changed a setting."""
        return False

    def restore(self, obj: Object) -> None:
        """Undo what `follow` did."""

    def finish(self, context: Context) -> set[str]:
        return self.execute(context)

    def invoke(self, context: Context, event: Event) -> set[str]:
        if self._reason(context) or context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        try:
            self.begin(context, selection.owner(context), *self._pointer(context, event))
        except GeometryError as error:
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        context.workspace.status_text_set(f"{self.hint}    Esc or right click: cancel")
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        obj = selection.owner(context)
        context.area.tag_redraw()
        if obj is None or (event.type in ("ESC", "RIGHTMOUSE") and event.value == "PRESS"):
            self.cancel(context)
            return {"CANCELLED"}
        if (event.type, event.value) in (("LEFTMOUSE", "RELEASE"), ("RET", "PRESS"), ("NUMPAD_ENTER", "PRESS")):
            self.end(context)
            return self.finish(context)
        if event.type == "MOUSEMOVE" or self.takes_key(event):
            try:
                context.area.header_text_set(self.follow(obj, *self._pointer(context, event)))
            except GeometryError as error:  # the shape stays as it was for the last good position
                context.area.header_text_set(sentence(str(error)))
        return {"PASS_THROUGH" if self.navigates and event.type.startswith(_NAVIGATION) else "RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        if obj := selection.owner(context):
            self.restore(obj)
        self.end(context)

    def end(self, context: Context) -> None:
        if context.area:
            context.area.header_text_set(None)
        if context.workspace:
            context.workspace.status_text_set(None)

    def _pointer(self, context: Context, event: Event) -> tuple[Array, Array]:
        """The view and the pointer in it. Started from the sidebar or in Quad View, the context has another region."""
        mouse = np.array([event.mouse_x, event.mouse_y], dtype=float)
        views = [region for region in context.area.regions if region.type == "WINDOW"]
        region = min(views, key=lambda r: np.abs(mouse - (r.x + r.width / 2, r.y + r.height / 2)).sum())
        return view_matrix(region, selection.owner(context)), mouse - (region.x, region.y)


def _auto_key(context: Context, struct: Any, name: str) -> None:
    if context.scene.tool_settings.use_keyframe_insert_auto:
        struct.keyframe_insert(name)


def _shape_property() -> Any:
    return IntProperty(
        name="Shape", description="Which of the object's shapes, counted from 0", min=0, options={"SKIP_SAVE"}
    )


class CAGD_OT_slide_parameter(PointerOperator):
    """Slide the parameter along the shape"""

    bl_idname, bl_label = "cagd.slide_parameter", "Slide Parameter"
    bl_options = {"UNDO", "BLOCKING"}
    group, order, hint = "teach", 1, "Move along the shape    Left click: confirm"

    shape: _shape_property()
    u: parameter.share_property("u", 0.5, options={"SKIP_SAVE"})
    v: parameter.share_property("v", 0.5, options={"SKIP_SAVE"})
    w: parameter.share_property("w", 0.5, options={"SKIP_SAVE"})

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return super().refusal(context) or objects.link_refusal(selection.owner(context))

    def begin(self, context: Context, obj: Object, view: Array, pixel: Array) -> None:
        self._before, self._shapes = (parameter.key(obj), obj.cagd_teach.show_construction), objects.shapes(obj)
        obj.cagd_teach.show_construction |= not parameter.is_shown(obj)

    def follow(self, obj: Object, view: Array, pixel: Array) -> str:
        last = parameter.current(obj, self._shapes)
        place = pick(self._shapes, view, pixel, last=last) or last
        parameter.move(obj, place.index, place.shares.tolist())
        return str(place)

    def restore(self, obj: Object) -> None:
        (index, *shares), obj.cagd_teach.show_construction = self._before
        parameter.move(obj, index, shares)

    def run(self, context: Context) -> None:
        """What is not given stays as it is."""
        obj = selection.owner(context)
        shapes, given = objects.shapes(obj), self.properties.is_property_set
        now = zip(("shape", *"uvw"), parameter.key(obj), strict=True)
        index, *shares = (getattr(self, name) if given(name) else value for name, value in now)
        parameter.move(obj, whole(index, "shape", 0, len(shapes) - 1) if given("shape") else index, shares)
        for name in "uvw"[: len(parameter.current(obj, shapes).parameter)]:
            _auto_key(context, obj.cagd_parameter, name)


class CAGD_OT_slide_weight_point(PointerOperator):
    """Slide a weight point along its leg to set the weights"""

    bl_idname, bl_label = "cagd.slide_weight_point", "Slide Weight Point"
    bl_options = {"REGISTER", "UNDO", "BLOCKING"}
    group, order, edits, hint = "teach", 2, True, "Move along the leg    Left click: confirm"

    shape: _shape_property()
    leg: IntProperty(name="Leg", description="The leg of the net, counted along u and then along v", min=0)
    fraction: FloatProperty(
        name="Fraction",
        description="How far along its leg the weight point lies; at 0.5 the two weights are equal",
        subtype="FACTOR",
        default=0.5,
        min=1e-6,
        max=1 - 1e-6,
    )

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        if (obj := selection.owner(context)) and obj.cagd.construction:
            return "The weights come from a construction; Detach it first"
        return super().refusal(context)

    def begin(self, context: Context, obj: Object, view: Array, pixel: Array) -> None:
        self._net, self._shown = _net(obj), obj.cagd_teach.show_weight_points
        place = parameter.current(obj, self._net.shapes)
        found = core.weight_points(place.shape)
        if (leg := nearest_point(found.points, view, pixel)) is None:
            raise GeometryError("no weight point is in view")
        self.shape, self.leg, self.fraction = place.index, leg, found.fractions[leg]
        self._line = core.BezierCurve(place.shape.points.reshape(-1, 3)[found.legs[leg]])
        obj.cagd_teach.show_weight_points = True

    def follow(self, obj: Object, view: Array, pixel: Array) -> str:
        if place := pick([self._line], view, pixel, last=Place.at([self._line], 0, [self.fraction])):
            fraction = float(place.parameter.clip(_LEAST_FRACTION, 1 - _LEAST_FRACTION)[0])
            objects.store(obj, with_weight_point(self._net, self.shape, self.leg, fraction))
            self.fraction = fraction
        return f"Ratio of the weights: {self.fraction / (1 - self.fraction):.3g}"

    def restore(self, obj: Object) -> None:
        objects.store(obj, self._net.shapes)
        obj.cagd_teach.show_weight_points = self._shown

    def finish(self, context: Context) -> set[str]:
        _key_weights(context, self._net)
        return {"FINISHED"}

    def run(self, context: Context) -> None:
        net = _net(obj := selection.owner(context))
        if not self.properties.is_property_set("shape"):
            self.shape = parameter.current(obj, net.shapes).index
        index = whole(self.shape, "shape", 0, len(net.shapes) - 1)
        objects.store(obj, with_weight_point(net, index, self.leg, self.fraction))
        _key_weights(context, net)


def _net(obj: Object) -> ControlNet:
    shapes: list[Shape] = objects.own_shapes(obj)
    return ControlNet(shapes, objects.cached(obj).definition.net.labels)


def _key_weights(context: Context, before: ControlNet) -> None:
    for slot in selection.owner(context).cagd.controls:
        if slot.node >= 0 and slot.weight != np.float32(before.weights[slot.node]):
            _auto_key(context, slot, "weight")
