"""The bases of all operators: a reason when disabled, a plain message when refused, and a place in the menus."""

import textwrap
from collections.abc import Collection, Sequence
from typing import Any, ClassVar

import bpy
from bpy.props import FloatVectorProperty
from bpy.types import Context, Event, Object, UILayout
from mathutils import Matrix

from ... import core
from ...core import GeometryError, Shape
from ..scene import objects, selection
from ..scene.properties import is_live

Kinds = type | tuple[type, ...]
TENSOR_SHAPES = (core.Curve, core.Surface, core.Volume)
PATCHES = (core.Surface, core.TrimmedSurface, core.BezierTriangle)
# A curve that is added by hand gets this thickness, as a share of its size, so that it renders.
THICKNESS = 0.008
# Settings that bases bring along, and that stand below an operator's own.
_LAST = "sort", "reverse", "only_active", "location", "rotation"


class Operator(bpy.types.Operator):
    """Give it `bl_idname`, `bl_label`, a docstring for its tooltip, and `run`.

    `group` is a key of `ui.groups.GROUPS`, and puts it into that menu and sidebar panel, in order of `order`.
    A line parts the hundreds of `order`.
    """

    bl_options = {"REGISTER", "UNDO"}
    group: ClassVar[str] = ""
    order: ClassVar[int] = 50
    icon: ClassVar[str] = "NONE"
    variants: ClassVar[str] = ""  # an enum property, each of whose items gets its own entry in the menu
    _question = ""

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Blender gives whatever has `draw` a redo panel, so only operators with settings get that method."""
        super().__init_subclass__(**keywords)
        if not hasattr(cls, "draw") and any(hasattr(value, "keywords") for value in cls.__annotations__.values()):
            cls.draw = cls._draw_settings

    @classmethod
    def applies(cls, context: Context) -> bool:
        """Whether it is of any use for the active object. The sidebar leaves out what is not."""
        return True

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        """Why it is disabled. This must be quick, and must not update the scene."""
        return None

    def run(self, context: Context) -> str | None:
        """Do the work, or raise GeometryError before anything is changed. What it returns is reported."""

    def hidden(self, context: Context) -> Collection[str]:
        """The settings that mean nothing, with the others as they are."""
        return ()

    def draw_setting(self, context: Context, name: str) -> None:
        self.layout.prop(self.properties, name)

    @classmethod
    def poll(cls, context: Context) -> bool:
        """Blender has a redo panel only for an operator that could run again, which its own result often forbids.

        So the one that ran last passes, and is refused when it is called.
        """
        if (refusal := cls._reason(context)) is None:
            return True
        cls.poll_message_set(refusal)
        return context.mode == "OBJECT" and type(getattr(context, "active_operator", None)) is cls

    @classmethod
    def _reason(cls, context: Context) -> str | None:
        return cls.refusal(context) if context.mode == "OBJECT" else "Switch to Object Mode first"

    def execute(self, context: Context) -> set[Any]:
        return self._attempt(context, ask=False)

    def invoke(self, context: Context, event: Event) -> set[Any]:
        """A refused operator gets no redo panel. So if a setting may cure the refusal, a dialog offers them."""
        undecided = not all(map(self.properties.is_property_set, self._shown(context)))
        return self._attempt(context, ask=undecided and not bpy.app.background)

    def perform(self, context: Context) -> str | None:
        """`run`, and ready the viewport if that has made the scene's first live object."""
        first = not any(map(is_live, context.scene.objects))
        message = self.run(context)
        if first:
            _hide_lines_to_parents(context)
        return message

    def _attempt(self, context: Context, ask: bool) -> set[Any]:
        if refusal := self._reason(context):
            self.report({"ERROR"}, refusal)
            return {"CANCELLED"}
        self._question = ""
        try:
            message = self.perform(context)
        except GeometryError as error:
            if ask:
                self._question = sentence(str(error))
                return context.window_manager.invoke_props_dialog(self, width=380)
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}

    def _shown(self, context: Context) -> list[str]:
        hidden = self.hidden(context)
        names = [p.identifier for p in self.properties.bl_rna.properties[1:] if not p.is_hidden]
        return sorted((name for name in names if name not in hidden), key=lambda name: name in _LAST)

    def _draw_settings(self, context: Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        if self._question:
            column = self.layout.column(align=True)
            for i, line in enumerate(textwrap.wrap(self._question, 60)):
                column.label(text=line, icon="BLANK1" if i else "INFO")
        for name in self._shown(context):
            self.draw_setting(context, name)


class ObjectOperator(Operator):
    """Works on the active live object, also through one of its controls: `selection.owner(context)`.

    One of its shapes must be of `kinds`, which `wanted` names. With `edits` those are its own shapes, and it must be
    free to change.
    """

    kinds: ClassVar[Kinds] = Shape
    wanted: ClassVar[str] = "a live curve or surface"
    edits: ClassVar[bool] = False

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return isinstance(shape, cls.kinds)

    @classmethod
    def applies(cls, context: Context) -> bool:
        if (obj := selection.owner(context)) is None:
            return False
        state = objects.cached(obj)
        return any(map(cls.accepts, state.own if cls.edits else state.shapes))

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        obj = selection.owner(context)
        if obj and cls.edits and (refusal := objects.edit_refusal(obj)):
            return refusal
        return None if cls.applies(context) else f"Select {cls.wanted}"


class EditOperator(ObjectOperator):
    """Replaces each own shape of the active object that it accepts by `edit(shape)`."""

    edits = True

    def edit(self, shape: Any) -> Shape | Sequence[Shape]:
        return shape

    def run(self, context: Context) -> str | None:
        obj = selection.owner(context)
        results = [self.edit(shape) if self.accepts(shape) else shape for shape in objects.own_shapes(obj)]
        store(context, obj, [shape for r in results for shape in ([r] if isinstance(r, Shape) else r)])
        return None


class AddOperator(Operator):
    """Adds `shapes()` as a live object, at the 3D cursor unless told where."""

    location: FloatVectorProperty(
        name="Location", description="Where the object goes", subtype="TRANSLATION", options={"SKIP_SAVE"}
    )
    rotation: FloatVectorProperty(
        name="Rotation", description="How the object is turned", subtype="EULER", options={"SKIP_SAVE"}
    )

    def shapes(self) -> Shape | Sequence[Shape]:
        return []

    def placement(self, context: Context) -> Matrix:
        if not self.properties.is_property_set("location"):
            self.location = context.scene.cursor.location
        return Matrix.LocRotScale(self.location, self.rotation, None)

    def run(self, context: Context) -> str | None:
        add(context, self.shapes(), self.bl_label, matrix=self.placement(context))
        return None


def add(context: Context, shapes: Shape | Sequence[Shape], name: str, **keywords: Any) -> Object:
    """Make a live object as `objects.create` does, with a thickness if it has curves, and select it."""
    obj = objects.create(shapes, name, **keywords)
    curves = [shape for shape in objects.cached(obj).shapes if isinstance(shape, core.Curve)]
    if curves and "thickness" not in keywords:
        obj.cagd.thickness = THICKNESS * (max(curve._extent for curve in curves) or 10.0)
    selection.activate(context, obj)
    return obj


def store(context: Context, obj: Object, shapes: Shape | Sequence[Shape], carry: bool = False) -> None:
    """Change an object as `objects.store` does. If that takes the active control away, the object becomes active."""
    objects.store(obj, shapes, carry)
    if selection.owner(context) is None:
        selection.activate(context, obj)


def _hide_lines_to_parents(context: Context) -> None:
    """Blender's dashed line from each control to its object swamps a net. They go if they show nothing else."""
    children = [obj for obj in context.scene.objects if obj.parent]
    if children and context.screen and all(is_live(obj.parent) for obj in children):
        for area in context.screen.areas:
            if area.type == "VIEW_3D":
                area.spaces.active.overlay.show_relationship_lines = False


def labelled(layout: UILayout, text: str) -> UILayout:
    """A row that stands beside a label, in line with the fields of properties."""
    split = layout.split(factor=0.4)
    left = split.row()
    left.alignment = "RIGHT"
    left.label(text=text)
    row = split.row(align=True)
    row.use_property_split = False
    return row


def sentence(message: str) -> str:
    """A message of the core with a capital letter, unless it opens with a symbol such as t or alpha."""
    first = message.partition(" ")[0]
    return message[:1].upper() + message[1:] if first.isalpha() and (len(first) > 1 or first == "a") else message
