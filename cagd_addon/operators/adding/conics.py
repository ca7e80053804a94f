"""Adding exact lines and conic sections, and naming a conic."""

from collections import Counter
from math import pi, tau
from typing import Any

from bpy.props import FloatProperty, FloatVectorProperty
from bpy.types import Context

from .... import core
from ....core import Shape
from ...scene import objects, selection
from ..base import AddOperator, ObjectOperator


def _distance(name: str, description: str, default: float) -> Any:
    return FloatProperty(name=name, description=description, subtype="DISTANCE", default=default, min=1e-6)


def _point(name: str, description: str, default: tuple[float, float, float]) -> Any:
    return FloatVectorProperty(name=name, description=description, subtype="TRANSLATION", default=default)


def _angle(end: str, default: float) -> Any:
    description = f"The angle from the X axis at the {end.lower()}"
    return FloatProperty(name=end, description=description, subtype="ANGLE", default=default, step=100)


class CAGD_OT_add_line(AddOperator):
    """Add a straight line between two control empties"""

    bl_idname, bl_label = "cagd.add_line", "Line"
    group, order, icon = "add_conic", 20, "IPO_LINEAR"

    start: _point("Start", "The first point", (-1, 0, 0))
    end: _point("End", "The last point", (1, 0, 0))

    def shapes(self) -> Shape:
        return core.line(self.start, self.end)


class CAGD_OT_add_circle(AddOperator):
    """Add an exact circle"""

    bl_idname, bl_label = "cagd.add_circle", "Circle"
    group, order, icon = "add_conic", 21, "CURVE_NCIRCLE"

    radius: _distance("Radius", "The distance from the center", 1)

    def shapes(self) -> Shape:
        return core.circle(self.radius)


class CAGD_OT_add_arc(AddOperator):
    """Add an exact circular arc"""

    bl_idname, bl_label = "cagd.add_arc", "Arc"
    group, order, icon = "add_conic", 22, "SPHERECURVE"

    radius: _distance("Radius", "The distance from the center", 1)
    start: _angle("Start", 0)
    end: _angle("End", pi)

    def shapes(self) -> Shape:
        return core.arc(self.radius, self.start, self.end)


class CAGD_OT_add_ellipse(AddOperator):
    """Add an exact ellipse, or an arc of one"""

    bl_idname, bl_label = "cagd.add_ellipse", "Ellipse"
    group, order, icon = "add_conic", 123, "MESH_CIRCLE"

    radius_x: _distance("Radius X", "Half the width along X", 1)
    radius_y: _distance("Radius Y", "Half the width along Y", 0.5)
    start: _angle("Start", 0)
    end: _angle("End", tau)

    def shapes(self) -> Shape:
        return core.ellipse((self.radius_x, self.radius_y), self.start, self.end)


class CAGD_OT_add_parabola(AddOperator):
    """Add an exact parabola that opens along Y"""

    bl_idname, bl_label = "cagd.add_parabola", "Parabola"
    group, order, icon = "add_conic", 124, "IPO_QUAD"

    focal_length: _distance("Focal Length", "The distance from the vertex to the focus", 0.25)
    start: FloatProperty(name="Start", description="X at the start", subtype="DISTANCE", default=-1)
    end: FloatProperty(name="End", description="X at the end", subtype="DISTANCE", default=1)

    def shapes(self) -> Shape:
        return core.parabola(self.focal_length, self.start, self.end)


class CAGD_OT_add_hyperbola(AddOperator):
    """Add one exact branch of a hyperbola, (a cosh s, b sinh s)"""

    bl_idname, bl_label = "cagd.add_hyperbola", "Hyperbola"
    group, order, icon = "add_conic", 125, "SHARPCURVE"

    radius_x: _distance("Radius X", "a: the distance from the center to the vertex", 0.5)
    radius_y: _distance("Radius Y", "b: the asymptotes have the slopes ±b/a", 0.5)
    start: FloatProperty(name="Start", description="s at the start", default=-1.5, min=-30, max=30)
    end: FloatProperty(name="End", description="s at the end", default=1.5, min=-30, max=30)

    def shapes(self) -> Shape:
        return core.hyperbola((self.radius_x, self.radius_y), self.start, self.end)


class CAGD_OT_add_conic(AddOperator):
    """Add a conic section from three points and a shoulder weight"""

    bl_idname, bl_label = "cagd.add_conic", "Conic"
    group, order, icon = "add_conic", 126, "INVERSESQUARECURVE"

    start: _point("Start", "The first point", (-1, 0, 0))
    apex: _point("Apex", "Where the tangents at the two ends meet", (0, 1.5, 0))
    end: _point("End", "The last point", (1, 0, 0))
    weight: FloatProperty(
        name="Weight",
        description="The weight of the apex: below 1 for an ellipse, 1 for a parabola, above 1 for a hyperbola",
        default=0.5,
        min=-0.999,
        soft_min=0.01,
        soft_max=10,
    )

    def shapes(self) -> Shape:
        return core.conic(self.start, self.apex, self.end, self.weight)


class CAGD_OT_classify_conic(ObjectOperator):
    """Say whether a quadratic curve is a circle, an ellipse, a parabola or a hyperbola"""

    bl_idname, bl_label, bl_options = "cagd.classify_conic", "Classify Conic", {"REGISTER"}
    group, order, wanted = "measure", 130, "a curve of degree 2"

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return isinstance(shape, core.Curve) and shape.degree == 2

    def run(self, context: Context) -> str:
        curves: list[Any] = [*filter(self.accepts, objects.shapes_in(selection.owner(context)))]
        # Controls and weights hold single precision.
        kinds = Counter(core.conic_type(curve, 1e-5).title() for curve in curves)
        return ", ".join(kind if len(curves) == 1 else f"{kind}: {count}" for kind, count in kinds.items())
