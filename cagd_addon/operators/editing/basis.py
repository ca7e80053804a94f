"""Changing the degree, knots and number of points of the active shape, as operators and as the panel's fields."""

from collections.abc import Callable, Collection
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Object, PropertyGroup

from .... import core
from ....core import GeometryError, Shape
from ....core.controls import edits
from ....core.mesh.density import bases_of
from ...scene import objects, selection
from ..adding.shapes import KNOT_ITEMS
from ..base import TENSOR_SHAPES, sentence, store
from .form import DirectedOperator, direction_property

_PRESETS = [(*item, i) for i, item in enumerate([*KNOT_ITEMS, ("CUSTOM", "Custom", "The values typed below")])]


def edit_active(context: Context, obj: Object, edit: Callable[[Shape, tuple[int, ...] | None], Shape]) -> None:
    """Replace the active shape by `edit(shape, the active point's index or None)`."""
    shapes = objects.own_shapes(obj)
    index, point = selection.active_place(context, obj)
    shapes[index] = edit(shapes[index], point)
    store(context, obj, shapes)


class CAGD_OT_set_basis(DirectedOperator):
    """Give the active shape another degree, other knots or a closed seam, on the same control points"""

    bl_idname, bl_label = "cagd.set_basis", "Set Degree and Knots"
    group, order = "points", 3
    kinds, wanted = TENSOR_SHAPES, "a Bézier or NURBS curve or surface"

    direction: direction_property()
    degree: IntProperty(name="Degree", description="The new degree", default=3, min=1, options={"SKIP_SAVE"})
    periodic: BoolProperty(name="Periodic", description="Close the shape smoothly", options={"SKIP_SAVE"})
    knots: EnumProperty(name="Knots", description="How the knots are spaced", items=_PRESETS, options={"SKIP_SAVE"})
    values: StringProperty(name="Values", description="Custom knots, such as 0 0 0 1/3 1 1 1", options={"SKIP_SAVE"})

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return super().accepts(shape) and any(isinstance(basis, core.SplineBasis) for basis in bases_of(shape))

    def run(self, context: Context) -> None:
        """What is not given stays as it is, and is filled in for the redo panel."""
        given = {name: getattr(self, name) for name in ("degree", "periodic") if self.properties.is_property_set(name)}
        chosen = self.properties.is_property_set("knots")
        if self.values and (self.knots == "CUSTOM" or not chosen):
            given["knots"] = edits.parse_knots(self.values)
        elif chosen and self.knots != "CUSTOM":
            given["knots"] = self.knots.lower()

        def edit(shape: Shape, _: object) -> Shape:
            result = edits.with_basis(shape, self.along(shape), **given)
            basis = result.bases[result._axis(self.along(shape))]
            self.degree, self.periodic, self.knots = basis.degree, basis.periodic, _preset(basis)
            return result

        edit_active(context, selection.owner(context), edit)

    def hidden(self, context: Context) -> Collection[str]:
        return [*super().hidden(context), *["values"] * (self.knots != "CUSTOM")]


class RowOperator(DirectedOperator):
    group = "points"
    kinds, wanted = (*TENSOR_SHAPES, core.BezierSimplex), "a curve or an untrimmed surface"

    direction: direction_property("The direction in which a surface gains or loses a row")

    def change(self, context: Context, function: Callable[[Shape, int | None, str], Shape]) -> None:
        def edit(shape: Shape, point: tuple[int, ...] | None) -> Shape:
            axis = "uvw".index(direction := self.along(shape))
            return function(shape, point[axis] if point and axis < len(point) else None, direction)

        edit_active(context, selection.owner(context), edit)


class CAGD_OT_add_point(RowOperator):
    """Add a control point or row after the active control, or else at the end. A triangle gains a degree"""

    bl_idname, bl_label = "cagd.add_point", "Add Point or Row"
    order, icon = 1, "ADD"

    def run(self, context: Context) -> None:
        self.change(context, edits.with_row)


class CAGD_OT_remove_point(RowOperator):
    """Remove the active control's point or row, or else the last. A triangle loses a degree"""

    bl_idname, bl_label = "cagd.remove_point", "Remove Point or Row"
    order, icon = 2, "REMOVE"

    def run(self, context: Context) -> None:
        self.change(context, edits.without_row)


def active_shape(context: Context, obj: Object) -> Shape | None:
    """The shape whose fields the panel shows: an own one, if the object has any."""
    state = objects.cached(obj)
    shapes = state.own or state.shapes
    return shapes[min(selection.active_place(context, obj)[0], len(shapes) - 1)] if shapes else None


def _field(kind: Any, direction: str, argument: str, read: Callable[[Any], Any], nothing: Any, **keywords: Any) -> Any:
    """A property that shows a part of the active shape's basis, and edits the shape when it is set."""

    def basis_of(obj: Object) -> Any:
        shape = active_shape(bpy.context, obj) if obj.cagd.version else None
        return next(iter(bases_of(shape)["uvw".index(direction) :]), None) if shape else None

    def get(self: PropertyGroup) -> Any:
        return nothing if (basis := basis_of(self.id_data)) is None else read(basis)

    def put(self: PropertyGroup, value: Any) -> None:
        obj, notice = self.id_data, ""
        if value == get(self) or (argument == "knots" and value == len(KNOT_ITEMS)):
            return
        try:
            if argument == "knots":
                value = _typed_knots(value, basis_of(obj)) if isinstance(value, str) else _PRESETS[value][0].lower()
            edit_active(bpy.context, obj, lambda shape, _: edits.with_basis(shape, direction, **{argument: value}))
        except GeometryError as error:  # a property cannot raise, so the panel tells
            notice = sentence(str(error))
        objects.cached(obj).notice = notice

    return kind(get=get, set=put, options=set(), **keywords)


def _typed_knots(text: str, basis: core.Basis | None) -> list[float]:
    """The field rounds its knots. Those that still read as it showed them keep their exact values."""
    exact = [] if basis is None else basis.knots.tolist()
    shown = [float(f"{knot:.6g}") for knot in exact]
    typed = edits.parse_knots(text)
    if len(typed) != len(exact):
        return typed
    kept = dict(zip(shown, exact, strict=True))
    return [knot if new == old else kept.get(new, new) for new, old, knot in zip(typed, shown, exact, strict=True)]


def _preset(basis: core.Basis) -> str:
    preset = edits.knot_preset(basis) if isinstance(basis, core.SplineBasis) else None
    return (preset or "custom").upper()


def _fields(direction: str) -> dict[str, Any]:
    return {
        f"degree_{direction}": _field(
            IntProperty,
            direction,
            "degree",
            lambda basis: basis.degree,
            1,
            name="Degree",
            description="The degree; the control points stay, so the shape changes",
            min=1,
            soft_max=9,
        ),
        f"periodic_{direction}": _field(
            BoolProperty,
            direction,
            "periodic",
            lambda basis: basis.periodic,
            False,
            name="Periodic",
            description="Close the shape smoothly",
        ),
        f"preset_{direction}": _field(
            EnumProperty,
            direction,
            "knots",
            lambda basis: [item[0] for item in _PRESETS].index(_preset(basis)),
            0,
            name="Knots",
            description="How the knots are spaced",
            items=_PRESETS,
        ),
        f"knots_{direction}": _field(
            StringProperty,
            direction,
            "knots",
            lambda basis: " ".join(f"{k:.6g}" for k in basis.knots[:2000]),
            "",
            name="Values",
            description="The knots: type numbers or fractions, with spaces between",
        ),
    }


class CAGD_PG_basis(PropertyGroup):
    attach = Object, "cagd_basis"
    __annotations__ = {**_fields("u"), **_fields("v"), **_fields("w")}
