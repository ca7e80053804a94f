"""Bézier shapes to and from typed coefficients: the power, edge-vector and Hermite forms."""

from collections.abc import Callable
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import Array
from ....core.controls.edits import parse_knots
from ...scene import objects, selection
from ..base import AddOperator, ObjectOperator

_FORMS: dict[str, tuple[Callable[[Shape], core.Form], Callable[..., Shape]]] = {
    "POWER": (core.to_power, core.from_power),
    "EDGE_VECTORS": (core.to_edge_vectors, core.from_edge_vectors),
    "HERMITE": (core.to_hermite, core.from_hermite),
}
_EXAMPLE = core.BezierCurve([(-1, 0, 0), (-0.5, 1, 0), (0.5, 1, 0), (1, 0, 0)])
_TEXT = "CAGD Coefficients"


def _form() -> Any:
    items = [
        ("POWER", "Power Form", "The vectors that go with 1, t, t², and so on"),
        ("EDGE_VECTORS", "Edge-Vector Form", "Bézier's own form: the first point, then each leg of the polygon"),
        ("HERMITE", "Hermite Form", "The start, the end, the derivative at the start, that at the end, and so on"),
    ]
    return EnumProperty(name="Form", description="What the coefficients mean", items=items)


def _parsed(text: str, name: str) -> Array:
    """Numbers as an array (rows, entries, numbers): "|" parts the rows, and ";" the entries."""
    try:
        return np.array([[parse_knots(entry) for entry in row.strip("; ").split(";")] for row in text.split("|")])
    except ValueError:
        raise GeometryError(f'the {name} must be numbers in groups of equal length, such as "0 0 0; 1 1/2 0"') from None


def _written(values: Array, signs: tuple[str, ...]) -> str:
    """The text of an array, with `signs` between the entries of its last axes."""
    if not values.ndim:
        return repr(float(values) + 0.0).removesuffix(".0")
    return signs[-values.ndim].join(_written(entry, signs) for entry in values)


class CAGD_OT_add_from_coefficients(AddOperator):
    """Add the Bézier curve or patch that has these coefficients in power, edge-vector or Hermite form"""

    bl_idname, bl_label = "cagd.add_from_coefficients", "From Coefficients"
    group, order, icon, variants = "add_curve", 291, "LINENUMBERS_ON", "form"

    form: _form()
    coefficients: StringProperty(
        name="Coefficients",
        description='Vectors with ";" between them. For a patch, "|" stands between one row along v and the next',
        options={"SKIP_SAVE"},
    )
    weights: StringProperty(
        name="Weights",
        description="The denominator's coefficients in the same form, if the shape is rational",
        options={"SKIP_SAVE"},
    )
    triangle: BoolProperty(
        name="Triangle", description="Make a triangle of a patch's power form", options={"SKIP_SAVE"}
    )

    def shapes(self) -> Shape:
        to_form, from_form = _FORMS[self.form]
        if not self.coefficients.strip():
            self.coefficients = _written(to_form(_EXAMPLE).coefficients, ("; ", " "))
        values = _parsed(self.coefficients, "coefficients")
        weights = _parsed(self.weights, "weights") if self.weights.strip() else None
        if weights is not None:
            weights = weights.reshape(len(weights), -1) if len(values) > 1 else weights.ravel()
        if self.triangle and self.form != "POWER":
            raise GeometryError("a triangle has only a power form")
        options = {"triangle": True} if self.triangle else {}
        return from_form(values if len(values) > 1 else values[0], weights, **options)


class CAGD_OT_write_coefficients(ObjectOperator):
    """Write each Bézier piece's power, edge-vector or Hermite form into a new text in the Text Editor"""

    bl_idname, bl_label = "cagd.write_coefficients", "Write Coefficients"
    group, order, variants = "convert", 220, "form"
    kinds, wanted = (core.Curve, core.Surface, core.BezierTriangle), "a curve, an untrimmed surface or a triangle"

    form: _form()

    def run(self, context: Context) -> str:
        obj = selection.owner(context)
        pieces = [piece for shape in objects.shapes(obj) if self.accepts(shape) for piece in core.to_bezier(shape)]
        lines = []
        for i, form in enumerate(map(_FORMS[self.form][0], pieces)):
            lines += [f"# {obj.name}, piece {i}: {self.form.lower()}", _written(form.coefficients, (" | ", "; ", " "))]
            if form.weights is not None:
                lines += ["# weights", _written(form.weights, (" | ", "; "))]
        text = bpy.data.texts.new(_TEXT)
        text.from_string("\n".join(lines) + "\n")
        return f'The coefficients are in the Text Editor, as "{text.name}"'
