"""Adding curves and surfaces that pass through, or near, their empties."""

from collections.abc import Sequence
from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Context, Object
from mathutils import Matrix

from ...core import Shape
from ...core.construct.registry import named
from ...core.construct.through import carrier, handles
from ...core.controls import starters
from .add import SelectionOperator
from .base import AddOperator, add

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
    obj = add(
        context, own, recipe.label, matrix=matrix, empties=empties, construction=construction, parameters=parameters
    )
    obj.cagd.show_net = construction in ("hermite_spline", "fit_curve", "fit_surface")
    return obj


def _kind(*items: tuple[str, str, str]) -> Any:
    return EnumProperty(name="Kind", description="How the shape follows its points", items=items)


def _periodic(name: str = "Periodic") -> Any:
    return BoolProperty(name=name, description="Run smoothly from the last point back to the first")


def _points(name: str, default: int, most: int) -> Any:
    return IntProperty(name=name, description="The number of points, each an empty", default=default, min=2, max=most)


def _size() -> Any:
    return FloatProperty(name="Size", description="The width of the shape", subtype="DISTANCE", default=2.0, min=1e-6)


class CAGD_OT_add_curve_through(AddOperator):
    """Add a curve that passes through its empties"""

    bl_idname, bl_label = "cagd.add_curve_through", "Curve Through Points"
    group, order, icon, variants = "add_curve", 10, "CURVE_PATH", "kind"

    kind: _kind(_SPLINE, _HERMITE, _BEZIER, _ARC, _FIT)
    points: _points("Points", 5, 500)
    periodic: _periodic()
    size: _size()

    def run(self, context: Context) -> None:
        periodic = self.periodic and self.kind not in ("BEZIER", "ARC")
        points = starters.polygon(3 if self.kind == "ARC" else max(self.points, 2 + periodic), self.size, periodic)
        own = handles(points, periodic) if self.kind == "HERMITE" else carrier(points)
        count = max(4, (len(points) + 1) // 2)
        add_through(context, _CURVES[self.kind], own, self.placement(context), periodic=periodic, count=count)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        unused = {"ARC": ("points", "periodic"), "BEZIER": ("periodic",)}.get(self.kind, ())
        for name in ("kind", "points", "periodic", "size", "location", "rotation"):
            if name not in unused:
                self.layout.prop(self, name)


class CAGD_OT_add_surface_through(AddOperator):
    """Add a surface that passes through a grid of empties"""

    bl_idname, bl_label = "cagd.add_surface_through", "Surface Through Points"
    group, order, icon, variants = "add_surface", 10, "MESH_GRID", "kind"

    kind: _kind(_SPLINE, _FIT)
    points_u: _points("Points U", 5, 256)
    points_v: _points("Points V", 5, 256)
    periodic_u: _periodic("Periodic U")
    periodic_v: _periodic("Periodic V")
    size: _size()

    def run(self, context: Context) -> None:
        counts = max(self.points_u, 2 + self.periodic_u), max(self.points_v, 2 + self.periodic_v)
        own = carrier(starters.grid(counts, self.size, (self.periodic_u, self.periodic_v)))
        matrix = self.placement(context)
        add_through(context, _SURFACES[self.kind], own, matrix, periodic_u=self.periodic_u, periodic_v=self.periodic_v)


class CAGD_OT_add_curve_through_selected(SelectionOperator):
    """Make a curve that passes through the selected objects, and follows them"""

    bl_idname, bl_label = "cagd.add_curve_through_selected", "Curve Through Selected"
    order, icon, variants = 10, "CURVE_PATH", "kind"

    kind: _kind(_SPLINE, _BEZIER, _ARC, _FIT)
    periodic: _periodic()

    def run(self, context: Context) -> None:
        empties, points, matrix = self.ordered(context)
        add_through(context, _CURVES[self.kind], carrier(points), matrix, empties, periodic=self.periodic)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        for name in ("kind", *["periodic"] * (self.kind in ("SPLINE", "FIT")), "sort", "reverse"):
            self.layout.prop(self, name)


class CAGD_OT_add_surface_through_selected(SelectionOperator):
    """Make a surface that passes through the selected objects, row by row, and follows them"""

    bl_idname, bl_label = "cagd.add_surface_through_selected", "Surface Through Selected"
    order, icon, variants = 11, "MESH_GRID", "kind"

    kind: _kind(_SPLINE, _FIT)
    rows: IntProperty(
        name="Rows",
        description="The number of points along u; 0 makes the grid as square as it can be",
        min=0,
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        empties, grid, matrix = self.ordered_grid(context, self.rows)
        add_through(context, _SURFACES[self.kind], carrier(grid), matrix, empties)
