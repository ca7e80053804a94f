"""Split and Insert Knot at a click on the shape. They only pick, so the redo panel is that of the edit itself."""

from abc import abstractmethod
from typing import Any, ClassVar

import bpy
import gpu
import numpy as np
from bpy.types import Context, Event, Object

from .... import core
from ....core import Shape
from ....core.checks import Array
from ....core.theory.places import Place, pick, snapped
from ....core.theory.plots import cut_segments
from ...overlays.drawing import draw_mark
from ...overlays.marks import Lines, Points
from ...scene import objects, selection
from ...scene.display.teaching import text_color
from ..studying.sliding import PointerOperator
from .cut import CAGD_OT_split
from .refine import CAGD_OT_insert_knot

_REACH, _SNAP = 30, 6  # pixels, before the interface scale


class ClickOperator(PointerOperator):
    """Runs `target` on the shape that is clicked, with `settings(place)`. The keys U and V choose from `directions`."""

    bl_options = set()
    edits, navigates = True, True
    target: ClassVar[Any]
    directions: ClassVar[tuple[str, ...]]

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return cls.target.accepts(shape) and shape._rank <= 2

    @abstractmethod
    def settings(self, place: Place) -> dict[str, Any]:
        """The properties of the target operator for a place on the shape."""

    def execute(self, context: Context) -> set[Any]:
        self.report({"ERROR"}, f"This needs a click in the 3D viewport; {self.target.bl_label} takes a position")
        return {"CANCELLED"}

    def begin(self, context: Context, obj: Object, view: Array, pixel: Array) -> None:
        self._shapes = {i: shape for i, shape in enumerate(objects.own_shapes(obj)) if self.accepts(shape)}
        self._direction, self._matrix = self.directions[0], obj.matrix_world.copy()
        self.follow(obj, view, pixel)
        self._handle = bpy.types.SpaceView3D.draw_handler_add(self._preview, (), "WINDOW", "POST_VIEW")
        context.window.cursor_modal_set("CROSSHAIR")

    def takes_key(self, event: Event) -> bool:
        if pressed := event.type in ("U", "V") and event.value == "PRESS":
            self._direction = self.directions[0] if self._direction == event.type else event.type
        return pressed

    def follow(self, obj: Object, view: Array, pixel: Array) -> str:
        scale = bpy.context.preferences.system.ui_scale
        found = pick(list(self._shapes.values()), view, pixel, _REACH * scale)
        self._place = found and snapped(found, view, _SNAP * scale)
        if self._place is None:
            return f"{self.target.bl_label}: point at the shape"
        keys = "    U, V: direction" * isinstance(self._place.shape, core.Surface | core.TrimmedSurface)
        return f"{self.target.bl_label} at {self._place}{keys}"

    def finish(self, context: Context) -> set[str]:
        if self._place is None:
            self.report({"WARNING"}, "The click missed the shape")
            return {"CANCELLED"}
        obj, index = selection.owner(context), list(self._shapes)[self._place.index]
        if len(objects.cached(obj).own) > 1 and selection.active_place(context, obj)[0] != index:
            selection.activate(context, obj)
            obj.cagd.active_shape = index
            bpy.ops.ed.undo_push(message="Select Shape")  # the redo panel goes back to here
        edit = getattr(bpy.ops.cagd, self.target.bl_idname.partition(".")[2])
        try:
            return edit(
                "EXEC_DEFAULT", True, only_active=len(objects.cached(obj).own) > 1, **self.settings(self._place)
            )
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
            return {"CANCELLED"}

    def end(self, context: Context) -> None:
        super().end(context)
        bpy.types.SpaceView3D.draw_handler_remove(self._handle, "WINDOW")
        if context.window:
            context.window.cursor_modal_restore()

    def _preview(self) -> None:
        if self._place is not None:
            axes = [0, 1] if self._direction == "ALL" else ["UV".index(self._direction)]
            with gpu.matrix.push_pop():
                gpu.matrix.multiply_matrix(self._matrix)
                draw_mark(bpy.context, Lines(cut_segments(self._place, axes), text_color(), 2, 1))
                draw_mark(bpy.context, Points(self._place.point[None], text_color(), 9))

    def _along(self, place: Place) -> dict[str, Any]:
        direction = self._direction if len(place.parameter) > 1 else "U"
        return {"direction": direction, "position": place.shares[int(direction == "V")]}


class CAGD_OT_split_at_click(ClickOperator):
    """Split the shape where you click on it. Near a knot or an edge, it snaps there"""

    bl_idname, bl_label = "cagd.split_at_click", "Split at Click"
    group, order, wanted = "cut", CAGD_OT_split.order, CAGD_OT_split.wanted
    target, directions, hint = CAGD_OT_split, ("ALL", "U", "V"), "Left click on the shape: split"

    def settings(self, place: Place) -> dict[str, Any]:
        if isinstance(place.shape, core.BezierSimplex):
            return {"pattern": "POINT", "point": np.resize(place.arguments[0], 3).round(7)}
        return {**self._along(place), "position_v": place.shares[-1]}


class CAGD_OT_insert_knot_at_click(ClickOperator):
    """Insert a knot where you click on the shape. Near a knot, it repeats that one"""

    bl_idname, bl_label = "cagd.insert_knot_at_click", "Insert Knot at Click"
    group, order, wanted = "refine", CAGD_OT_insert_knot.order, CAGD_OT_insert_knot.wanted
    target, directions, hint = CAGD_OT_insert_knot, ("U", "V"), "Left click on the shape: insert a knot"

    def settings(self, place: Place) -> dict[str, Any]:
        return self._along(place)
