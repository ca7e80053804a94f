"""Adding curves and patches: as a shape to start from, or on the selected objects."""

from collections.abc import Collection
from math import isqrt, pi
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Object
from mathutils import Matrix

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import Array
from ....core.controls import ordering, starters
from ....core.controls.edits import with_basis
from ...scene.properties import is_live
from ..base import AddOperator, Operator, add

KNOT_ITEMS = [
    ("CLAMPED", "Clamped", "Evenly spaced, and repeated at the ends, so that the shape reaches its end points"),
    ("UNIFORM", "Uniform", "Evenly spaced throughout, so that the shape stops short of its end points"),
    ("BEZIER", "Bézier", "Each repeated as often as the degree, which makes a chain of Bézier pieces"),
]


def size_property() -> Any:
    return FloatProperty(name="Size", description="The width of the shape", subtype="DISTANCE", default=2.0, min=1e-6)


def _degree(name: str = "Degree", default: int = 3) -> Any:
    return IntProperty(name=name, description="The degree of the polynomials", default=default, min=1, max=30)


def points_property(name: str, default: int, most: int) -> Any:
    return IntProperty(name=name, description="The number of points, each an empty", default=default, min=2, max=most)


def periodic_property(name: str = "Periodic") -> Any:
    return BoolProperty(name=name, description="Close the shape smoothly")


def rows_property() -> Any:
    description = "The number of points along u; 0 makes the net as square as it can be"
    return IntProperty(name="Rows", description=description, min=0, options={"SKIP_SAVE"})


def _weight() -> Any:
    return FloatProperty(
        name="Inner Weight",
        description="The weight of the inner points. Any but 1 makes the shape rational",
        default=1.0,
        soft_min=0.05,
        soft_max=10.0,
    )


def _alpha() -> Any:
    return FloatProperty(
        name="α", description="Each segment's angle", subtype="ANGLE", default=pi / 2, min=1e-8, max=pi
    )


def _inner(points: Array, weight: float) -> Array:
    return np.pad(np.full(np.subtract(points.shape[:-1], 2), weight), 1, constant_values=1.0)


class CAGD_OT_add_bezier_curve(AddOperator):
    """Add a Bézier curve of any degree, which follows its control empties"""

    bl_idname, bl_label = "cagd.add_bezier_curve", "Bézier Curve"
    group, order, icon = "add_curve", 1, "CURVE_BEZCURVE"

    degree: _degree()
    weight: _weight()
    size: size_property()

    def shapes(self) -> Shape:
        points = starters.polygon(self.degree + 1, self.size, waves=0.5)
        return core.BezierCurve(points, _inner(points, self.weight))


class CAGD_OT_add_nurbs_curve(AddOperator):
    """Add a B-spline or NURBS curve, which follows its control empties"""

    bl_idname, bl_label = "cagd.add_nurbs_curve", "NURBS Curve"
    group, order, icon = "add_curve", 2, "CURVE_NCURVE"

    points: points_property("Points", 7, 1000)
    degree: _degree()
    knots: EnumProperty(name="Knots", description="How the knots are spaced", items=KNOT_ITEMS)
    periodic: periodic_property()
    size: size_property()

    def shapes(self) -> Shape:
        curve = core.NurbsCurve(
            starters.polygon(self.points, self.size, self.periodic), min(self.degree, self.points - 1)
        )
        return with_basis(curve, periodic=self.periodic, knots=self.knots.lower())


class CAGD_OT_add_c_bezier_curve(AddOperator):
    """Add a chain of C-Bézier segments, which can be exact circles, sine waves and helices"""

    bl_idname, bl_label = "cagd.add_c_bezier_curve", "C-Bézier Curve"
    group, order, icon = "add_curve", 3, "FORCE_HARMONIC"

    segments: IntProperty(name="Segments", description="Each adds three points", default=2, min=1, max=300)
    alpha: _alpha()
    size: size_property()

    def shapes(self) -> Shape:
        points = starters.polygon(3 * self.segments + 1, self.size, waves=self.segments / 2)
        return core.CBezierCurve(points, self.alpha)


class CAGD_OT_add_bezier_surface(AddOperator):
    """Add a tensor-product Bézier patch, which follows its control empties"""

    bl_idname, bl_label = "cagd.add_bezier_surface", "Bézier Surface"
    group, order, icon = "add_surface", 1, "SURFACE_NSURFACE"

    degree_u: _degree("Degree U")
    degree_v: _degree("Degree V")
    weight: _weight()
    size: size_property()

    def shapes(self) -> Shape:
        points = starters.grid((self.degree_u + 1, self.degree_v + 1), self.size)
        return core.BezierSurface(points, _inner(points, self.weight))


class CAGD_OT_add_nurbs_surface(AddOperator):
    """Add a B-spline or NURBS surface, which follows its control empties"""

    bl_idname, bl_label = "cagd.add_nurbs_surface", "NURBS Surface"
    group, order, icon = "add_surface", 2, "SURFACE_DATA"

    points_u: points_property("Points U", 6, 256)
    points_v: points_property("Points V", 6, 256)
    degree_u: _degree("Degree U")
    degree_v: _degree("Degree V")
    knots: EnumProperty(name="Knots", description="How the knots are spaced", items=KNOT_ITEMS)
    periodic_u: periodic_property("Periodic U")
    periodic_v: periodic_property("Periodic V")
    size: size_property()

    def shapes(self) -> Shape:
        points = starters.grid((self.points_u, self.points_v), self.size, (self.periodic_u, self.periodic_v))
        surface: Shape = core.NurbsSurface(
            points, np.minimum((self.degree_u, self.degree_v), np.subtract(points.shape[:2], 1)).tolist()
        )
        for direction, periodic in (("u", self.periodic_u), ("v", self.periodic_v)):
            surface = with_basis(surface, direction, periodic=periodic, knots=self.knots.lower())
        return surface


class CAGD_OT_add_bezier_triangle(AddOperator):
    """Add a triangular Bézier patch, which follows its control empties"""

    bl_idname, bl_label = "cagd.add_bezier_triangle", "Bézier Triangle"
    group, order, icon = "add_surface", 3, "MESH_DATA"

    degree: _degree()
    weight: _weight()
    size: size_property()

    def shapes(self) -> Shape:
        patch = core.BezierTriangle(starters.triangle(self.degree, self.size))
        return patch.with_points(patch.points, np.where(patch.indices.max(axis=1) < self.degree, self.weight, 1.0))


class SelectionOperator(Operator):
    """Makes a shape on the selected objects, which become its controls."""

    group = "add_selected"

    sort: EnumProperty(
        name="Order",
        description="The order in which the objects become control points",
        items=[
            ("NAME", "By Name", "Alphabetically, with numbers by value: the order in which they were added"),
            ("NEAREST", "Nearest", "From the active object, always on to the nearest one"),
            *((axis, f"Along {axis}", f"By position along the world's {axis} axis") for axis in "XYZ"),
        ],
    )
    reverse: BoolProperty(name="Reverse", description="Take the objects from last to first")

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return None if len(_candidates(context)) > 1 else "Select the empties that are to be the controls"

    def ordered(self, context: Context, rows: list[int] | None = None) -> tuple[list[Object], Array, Matrix]:
        """The objects in order, for a net with rows of these lengths; their points; and the space of those."""
        context.view_layer.update()
        chosen = _candidates(context)
        chosen = [chosen[i] for i in ordering.by_name([obj.name for obj in chosen])]
        points = np.array([obj.matrix_world.translation for obj in chosen], float)
        order = list(range(len(chosen)))
        if self.sort == "NEAREST":
            active = context.active_object
            order = ordering.by_neighbors(points, chosen.index(active) if active in chosen else 0)
        elif self.sort != "NAME":
            order = ordering.by_rows(points, "XYZ".index(self.sort), rows or [1] * len(points))
        order = order[::-1] if self.reverse else order
        matrix = Matrix.Translation(points.mean(axis=0))
        return [chosen[i] for i in order], points[order] - np.array(matrix.translation), matrix

    def ordered_grid(self, context: Context, rows: int) -> tuple[list[Object], Array, Matrix]:
        """The same, with the points in this many equal rows; with 0, as square as they can be."""
        count = len(_candidates(context))
        chosen = rows or max(n for n in range(1, isqrt(count) + 1) if count % n == 0)
        if count % chosen or min(chosen, count // chosen) < 2:
            raise GeometryError(f"{count} objects do not make {rows or 'at least 2'} equal rows of at least 2")
        empties, points, matrix = self.ordered(context, [count // chosen] * chosen)
        return empties, points.reshape(chosen, -1, 3), matrix


class CAGD_OT_add_curve_from_selected(SelectionOperator):
    """Make a curve that has the selected objects as its controls"""

    bl_idname, bl_label = "cagd.add_curve_from_selected", "Curve from Selected"
    order, icon = 1, "CURVE_DATA"

    kind: EnumProperty(
        name="Kind",
        description="The kind of curve",
        items=[
            ("BEZIER", "Bézier", "One polynomial, whose degree follows from the number of objects"),
            ("NURBS", "NURBS", "A spline of a chosen degree"),
            ("C_BEZIER", "C-Bézier", "A chain of trigonometric segments, on 4, 7, 10, … objects"),
        ],
    )
    degree: _degree()
    periodic: periodic_property()
    alpha: _alpha()

    def run(self, context: Context) -> None:
        empties, points, matrix = self.ordered(context)
        curve: Shape
        if self.kind == "NURBS":
            curve = core.NurbsCurve(points, min(self.degree, len(points) - 1), periodic=self.periodic)
        else:
            curve = core.BezierCurve(points) if self.kind == "BEZIER" else core.CBezierCurve(points, self.alpha)
        add(context, curve, "Curve", matrix=matrix, empties=empties)

    def hidden(self, context: Context) -> Collection[str]:
        return {"NURBS": ["alpha"], "C_BEZIER": ["degree", "periodic"]}.get(self.kind, ["degree", "periodic", "alpha"])


class CAGD_OT_add_surface_from_selected(SelectionOperator):
    """Make a surface that has the selected objects as its controls, row by row"""

    bl_idname, bl_label = "cagd.add_surface_from_selected", "Surface from Selected"
    order, icon = 2, "SURFACE_DATA"

    kind: EnumProperty(
        name="Kind",
        description="The kind of surface",
        items=[
            ("BEZIER", "Bézier", "One patch, whose degrees follow from the numbers of rows and columns"),
            ("NURBS", "NURBS", "A spline surface of a chosen degree"),
        ],
    )
    rows: rows_property()
    degree: _degree()

    def run(self, context: Context) -> None:
        empties, net, matrix = self.ordered_grid(context, self.rows)
        degrees = [min(self.degree, n - 1) for n in net.shape[:2]]
        surface = core.BezierSurface(net) if self.kind == "BEZIER" else core.NurbsSurface(net, degrees)
        add(context, surface, "Surface", matrix=matrix, empties=empties)

    def hidden(self, context: Context) -> Collection[str]:
        return ["degree"] * (self.kind != "NURBS")


class CAGD_OT_add_triangle_from_selected(SelectionOperator):
    """Make a triangular patch on 3, 6, 10, … selected objects, row by row from the longest to the tip"""

    bl_idname, bl_label = "cagd.add_triangle_from_selected", "Triangle from Selected"
    order, icon = 3, "MESH_DATA"

    def run(self, context: Context) -> None:
        empties, points, matrix = self.ordered(context, list(range(isqrt(2 * len(_candidates(context))), 0, -1)))
        add(context, core.BezierTriangle(points), "Triangle", matrix=matrix, empties=empties)


def _candidates(context: Context) -> list[Object]:
    return [obj for obj in context.selected_objects if not is_live(obj)]
