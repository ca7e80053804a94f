"""Results of the theory to read or to look at: the construction's numbers, blossoms, ratios and function graphs."""

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, StringProperty
from bpy.types import Context
from mathutils import Vector

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import Array
from ....core.controls.edits import parse_knots
from ....core.theory.tables import construction_table, measure_points, typed_blossom, written
from ...scene import objects, selection
from ...scene.display import parameter
from ..base import AddOperator, ObjectOperator, Operator


def _numbers(text: str) -> Array:
    try:
        return np.array(parse_knots(text))
    except GeometryError as error:
        raise GeometryError(str(error).replace("the knot ", "the entry ")) from None


class CAGD_OT_write_construction(ObjectOperator):
    """Write every point of the construction at the parameter into a text, with basis values, derivatives and twists"""

    bl_idname, bl_label = "cagd.write_construction", "Write Construction to Text"
    group, order = "teach", 4

    def run(self, context: Context) -> str:
        obj = selection.owner(context)
        table = construction_table(parameter.current(obj, objects.shapes(obj)))
        text = bpy.data.texts.new(f"{obj.name} Construction")
        text.from_string(f"{obj.name}, in its own space\n{table}")
        text.cursor_set(0)
        for area in context.screen.areas if context.screen else ():
            if area.type == "TEXT_EDITOR":
                area.spaces.active.text = text
        return f'See "{text.name}" in the Text Editor'


class CAGD_OT_evaluate_blossom(ObjectOperator):
    """Put the 3D cursor at a value of the active shape's blossom, and report it"""

    bl_idname, bl_label = "cagd.evaluate_blossom", "Evaluate Blossom"
    group, order, wanted = "measure", 370, "a Bézier or B-spline shape"

    arguments: StringProperty(
        name="Arguments",
        description="As many parameters as the degree: for a surface those of u and then of v, "
        "and for a triangle three barycentric coordinates each. By default the object's parameter throughout",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return all(isinstance(basis, core.SplineBasis) for basis in getattr(shape, "bases", ()))

    def run(self, context: Context) -> str:
        obj = selection.owner(context)
        place = parameter.current(obj, objects.shapes(obj))
        self.arguments, point = typed_blossom(place, _numbers(self.arguments))
        context.scene.cursor.location = obj.matrix_world @ Vector(point)
        return f"Blossom: {written(point)} in the object's space"


class CAGD_OT_measure_ratio(Operator):
    """Report the ratio or cross ratio of 3 or 4 selected objects in line, or else the active one's barycentric \
coordinates in the others"""

    bl_idname, bl_label = "cagd.measure_ratio", "Measure Ratio or Coordinates"
    bl_options = {"REGISTER"}
    group, order = "measure", 371

    @classmethod
    def applies(cls, context: Context) -> bool:
        return 3 <= len(context.selected_objects) <= 5 and context.active_object in context.selected_objects

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return None if cls.applies(context) else "Select 3 to 5 controls or other objects, one of them active"

    def run(self, context: Context) -> str:
        context.view_layer.update()
        chosen = sorted(context.selected_objects, key=lambda obj: obj.name)
        points = np.array([obj.matrix_world.translation for obj in chosen])
        return measure_points(points, [obj.name for obj in chosen], chosen.index(context.active_object))


class CAGD_OT_add_function_graph(AddOperator):
    """Add the graph of a polynomial in Bernstein form, and report its integral"""

    bl_idname, bl_label = "cagd.add_function_graph", "Function Graph"
    group, order, icon = "add_curve", 290, "FCURVE"

    coefficients: StringProperty(
        name="Coefficients",
        description="The Bernstein coefficients: any number over an interval, and 3, 6, 10, … over a triangle",
        default="0 1 -0.5 1 0.5 0",
    )
    domain: EnumProperty(
        name="Domain",
        description="What the function is defined on",
        items=[
            ("INTERVAL", "Interval", "From 0 along X"),
            ("TRIANGLE", "Triangle", "A right triangle in the XY plane"),
        ],
    )
    size: FloatProperty(
        name="Size",
        description="The length of the interval or the triangle's legs",
        subtype="DISTANCE",
        default=1.0,
        min=1e-6,
    )

    def shapes(self) -> Shape:
        return core.function_graph(*self._function())

    def run(self, context: Context) -> str:
        super().run(context)
        return f"Integral: {core.function_integral(*self._function()):.6g}"

    def _function(self) -> tuple[Array, Array]:
        return _numbers(self.coefficients), self.size * (np.arange(2.0) if self.domain == "INTERVAL" else np.eye(3, 2))
