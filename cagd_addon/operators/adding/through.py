"""Adding curves and surfaces that pass through, or near, their empties."""

from collections.abc import Collection, Sequence
from typing import Any

from bpy.props import EnumProperty
from bpy.types import Context, Object
from mathutils import Matrix

from ....core import Shape
from ....core.construct.registry import named
from ....core.construct.through import carrier, handles
from ....core.controls import starters
from ..base import AddOperator, add
from .shapes import SelectionOperator, periodic_property, points_property, rows_property, size_property

_SPLINE = ("SPLINE", "Spline", "A smooth spline through every point")
_FIT = ("FIT", "Fit", "A spline with fewer control points that passes near the points")
_BEZIER = ("BEZIER", "Bézier", "One polynomial through every point")
_HERMITE = ("HERMITE", "Hermite", "A cubic spline with a handle for the tangent at every point")
_ARC = ("ARC", "Arc", "The circular arc through three points")
_CURVES = {
    "SPLINE": "curve_through",
    "FIT": "fit_curve",
    "BEZIER": "bezier_through",
    "HERMITE": "hermite_spline",
    "ARC": "arc_through",
}
_SURFACES = {"SPLINE": "surface_through", "FIT": "fit_surface"}


def add_through(
    context: Context,
    construction: str,
    own: Shape | Sequence[Shape],
    matrix: Matrix,
    empties: Sequence[Object] | None = None,
    **offered: Any,
) -> Object:
    """Add a construction on the points of `own`, with those of the `offered` parameters that it has."""
    recipe = named(construction)
    parameters = {p.name: offered[p.name] for p in recipe.parameters if p.name in offered}
    return add(
        context, own, recipe.label, matrix=matrix, empties=empties, construction=construction, parameters=parameters
    )


def _kind(*items: tuple[str, str, str]) -> Any:
    return EnumProperty(name="Kind", description="How the shape follows its points", items=items)


class CAGD_OT_add_curve_through(AddOperator):
    """Add a curve that passes through its empties"""

    bl_idname, bl_label = "cagd.add_curve_through", "Curve Through Points"
    group, order, icon, variants = "add_curve", 110, "CURVE_PATH", "kind"

    kind: _kind(_SPLINE, _HERMITE, _BEZIER, _ARC, _FIT)
    points: points_property("Points", 5, 500)
    periodic: periodic_property()
    size: size_property()

    def run(self, context: Context) -> None:
        periodic = self.periodic and self.kind not in ("BEZIER", "ARC")
        points = starters.polygon(3 if self.kind == "ARC" else max(self.points, 2 + periodic), self.size, periodic)
        own = handles(points, periodic) if self.kind == "HERMITE" else carrier(points)
        count = max(4, (len(points) + 1) // 2)
        add_through(context, _CURVES[self.kind], own, self.placement(context), periodic=periodic, count=count)

    def hidden(self, context: Context) -> Collection[str]:
        return {"ARC": ("points", "periodic"), "BEZIER": ("periodic",)}.get(self.kind, ())


class CAGD_OT_add_surface_through(AddOperator):
    """Add a surface that passes through a grid of empties"""

    bl_idname, bl_label = "cagd.add_surface_through", "Surface Through Points"
    group, order, icon, variants = "add_surface", 110, "MESH_GRID", "kind"

    kind: _kind(_SPLINE, _FIT)
    points_u: points_property("Points U", 5, 256)
    points_v: points_property("Points V", 5, 256)
    periodic_u: periodic_property("Periodic U")
    periodic_v: periodic_property("Periodic V")
    size: size_property()

    def run(self, context: Context) -> None:
        counts = max(self.points_u, 2 + self.periodic_u), max(self.points_v, 2 + self.periodic_v)
        own = carrier(starters.grid(counts, self.size, (self.periodic_u, self.periodic_v)))
        matrix = self.placement(context)
        add_through(context, _SURFACES[self.kind], own, matrix, periodic_u=self.periodic_u, periodic_v=self.periodic_v)


class CAGD_OT_add_curve_through_selected(SelectionOperator):
    """Make a curve that passes through the selected objects, and follows them"""

    bl_idname, bl_label = "cagd.add_curve_through_selected", "Curve Through Selected"
    order, icon, variants = 110, "CURVE_PATH", "kind"

    kind: _kind(_SPLINE, _BEZIER, _ARC, _FIT)
    periodic: periodic_property()

    def run(self, context: Context) -> None:
        empties, points, matrix = self.ordered(context)
        add_through(context, _CURVES[self.kind], carrier(points), matrix, empties, periodic=self.periodic)

    def hidden(self, context: Context) -> Collection[str]:
        return ["periodic"] * (self.kind in ("BEZIER", "ARC"))


class CAGD_OT_add_surface_through_selected(SelectionOperator):
    """Make a surface that passes through the selected objects, row by row, and follows them"""

    bl_idname, bl_label = "cagd.add_surface_through_selected", "Surface Through Selected"
    order, icon, variants = 111, "MESH_GRID", "kind"

    kind: _kind(_SPLINE, _FIT)
    rows: rows_property()

    def run(self, context: Context) -> None:
        empties, grid, matrix = self.ordered_grid(context, self.rows)
        add_through(context, _SURFACES[self.kind], carrier(grid), matrix, empties)
