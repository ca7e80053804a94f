"""The bases of all operators: a reason when disabled, a plain message when refused, and a place in the menus."""

from collections.abc import Sequence
from typing import Any, ClassVar

import bpy
from bpy.props import EnumProperty, FloatVectorProperty
from bpy.types import Context, Object
from mathutils import Matrix

from ... import core
from ...core import GeometryError, Shape
from ..scene import objects, selection

Kinds = type | tuple[type, ...]
TENSOR_SHAPES = (core.Curve, core.Surface, core.Volume)
PATCHES = (core.Surface, core.TrimmedSurface, core.BezierTriangle)
# A curve that is added by hand gets this thickness, as a share of its size, so that it renders.
THICKNESS = 0.008


def direction_property(description: str = "The parameter direction of a surface or volume") -> Any:
    items = [(name, name.upper(), f"Along the parameter {name}") for name in "uvw"]
    return EnumProperty(name="Direction", description=description, items=items)


class Operator(bpy.types.Operator):
    """Give it `bl_idname`, `bl_label`, a docstring for its tooltip, and `run`.

    `group` is a key of `ui.groups.GROUPS`, and puts it into that menu and sidebar panel, in order of `order`.
    """

    bl_options = {"REGISTER", "UNDO"}
    group: ClassVar[str] = ""
    order: ClassVar[int] = 50
    icon: ClassVar[str] = "NONE"
    variants: ClassVar[str] = ""  # an enum property, each of whose items gets its own entry in the menu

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

    @classmethod
    def poll(cls, context: Context) -> bool:
        refusal = cls.refusal(context) if context.mode == "OBJECT" else "Switch to Object Mode first"
        if refusal:
            cls.poll_message_set(refusal)
        return not refusal

    def execute(self, context: Context) -> set[Any]:
        try:
            message = self.run(context)
        except GeometryError as error:
            self.report({"ERROR"}, sentence(str(error)))
            return {"CANCELLED"}
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}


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

    def draw(self, context: Context) -> None:
        """The operator's own properties, and then the placement."""
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        names = [p.identifier for p in self.properties.bl_rna.properties[1:] if not p.is_hidden]
        for name in sorted(names, key=lambda name: name in ("location", "rotation")):
            layout.prop(self, name)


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


def sentence(message: str) -> str:
    """A message of the core with a capital letter, unless it opens with a symbol such as t or alpha."""
    first = message.partition(" ")[0]
    return message[:1].upper() + message[1:] if first.isalpha() and (len(first) > 1 or first == "a") else message
