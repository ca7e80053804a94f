"""Questions about the active object, answered in world space: in a report, and by objects that mark the answer."""

from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty
from bpy.types import Context, Object

from .... import core
from ....core import GeometryError
from ....core.checks import Array
from ....core.query import sizes, survey
from ....core.shapes.patch import Patch
from ....core.theory.places import Place
from ...scene import markers, objects, selection
from ...scene.display import parameter
from ...scene.display.units import quantity
from ..base import ObjectOperator

_MARKER = 0.04  # of the shapes' size


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'' if count == 1 else 's'}"


def _at_cursor(description: str) -> Any:
    return FloatVectorProperty(name="Point", description=description, subtype="TRANSLATION", options={"SKIP_SAVE"})


class Query(ObjectOperator):
    group = "measure"
    kinds: Any = (core.Curve, Patch)

    def shapes(self, context: Context) -> list[Any]:
        """Those of the active object that it works on, in world space."""
        return [shape for shape in objects.shapes_in(selection.owner(context)) if self.accepts(shape)]

    def given_point(self, context: Context) -> Array:
        if not self.properties.is_property_set("point"):
            self.point = context.scene.cursor.location
        return np.array(self.point)


class Marking(Query):
    """Marks points."""

    mark: EnumProperty(
        name="Mark With",
        description="What is added at the points",
        items=[
            ("EMPTIES", "Empties", "One empty for each point"),
            ("VERTICES", "Vertices", "One mesh with a vertex for each point"),
        ],
    )

    def marks(self, context: Context, name: str, points: Array, axes: Array | None = None) -> list[Object]:
        if self.mark == "VERTICES":
            return [markers.add_mesh(context, name, points)] if len(points) else []
        size = _MARKER * (sizes.total_extent(self.shapes(context)) or 1.0)
        return markers.add_empties(context, name, points, size, axes)


class CAGD_OT_measure_size(Query):
    """Report the exact length or area, and the size of the box round the object"""

    bl_idname, bl_label, bl_options = "cagd.measure_size", "Measure Size", {"REGISTER"}
    order, icon = 110, "DRIVER_DISTANCE"

    def run(self, context: Context) -> str:
        shapes, parts = self.shapes(context), []
        for label, rank in (("Length", 1), ("Area", 2)):
            if values := [sizes.measure(shape, None) for shape in shapes if shape._rank == rank]:
                parts.append(f"{label} {quantity(context.scene, sum(values), rank)}")
        sides = np.ptp(core.tight_box(shapes), axis=0)
        sides[sides < 1e-12 * sides.max()] = 0
        return ", ".join([*parts, "size " + " × ".join(quantity(context.scene, side) for side in sides)])


class CAGD_OT_measure_curvature(Query):
    """Report the curvature at a parameter, and add the Frenet frame or the osculating circle there"""

    bl_idname, bl_label = "cagd.measure_curvature", "Measure Curvature"
    order, icon = 120, "ORIENTATION_NORMAL"

    u: parameter.share_property("u", 0.4, options={"SKIP_SAVE"})
    v: parameter.share_property("v", 0.3, options={"SKIP_SAVE"})
    frame: BoolProperty(
        name="Add Frame",
        description="Add an empty with the Frenet frame as its axes; on a surface, X along u and Z along the normal",
        default=True,
    )
    circle: BoolProperty(name="Add Osculating Circle", description="Add the circle that fits a curve best there")
    _on_curve = False

    def run(self, context: Context) -> str:
        obj = selection.owner(context)
        index, *shares = parameter.key(obj)
        for name, share in zip("uv", shares, strict=False):
            if not self.properties.is_property_set(name):
                setattr(self, name, share)
        place = Place.at(objects.shapes_in(obj), index, [round(self.u, 7), round(self.v, 7)])
        shape, text = place.shape, partial(quantity, context.scene)
        self._on_curve = isinstance(shape, core.Curve)
        if not self.accepts(shape):
            raise GeometryError(f"shape {place.index} is not a curve or surface; choose another in the Shape panel")
        axes, made = survey.axes_at(shape, place.parameter[None]), []
        if isinstance(shape, core.Curve):
            (t,) = place.arguments
            curvature = float(shape.curvature(t))
            radius = 1 / curvature if curvature * shape._extent > 1e-9 else np.inf
            torsion = float(core.torsion(shape, t))
            answer = f"curvature {text(curvature, -1)}, radius {text(radius)}, torsion {text(torsion, -1)}"
            if self.circle:
                made.append(objects.create([survey.circle_at(shape, t)], "Osculating Circle"))
        else:
            found = shape.curvature(*place.arguments)
            principal = " and ".join(text(value, -1) for value in found.principal)
            answer = f"Gaussian {text(found.gaussian, -2)}, mean {text(found.mean, -1)}, principal {principal}"
        if self.frame:
            made += markers.add_empties(context, "Frame", place.point[None], 4 * _MARKER * shape._extent, axes)
        markers.select(context, made)
        return f"At {place}: {answer}"

    def hidden(self, context: Context) -> Collection[str]:
        return ["v" if self._on_curve else "circle"]


class CAGD_OT_find_closest(Query):
    """Mark the point of the shape that is nearest to the 3D cursor, and report the distance"""

    bl_idname, bl_label = "cagd.find_closest", "Find Closest Point"
    order, icon = 230, "SNAP_FACE_NEAREST"

    point: _at_cursor("The point to measure from; the 3D cursor at first")

    def run(self, context: Context) -> str:
        shapes = objects.shapes_in(selection.owner(context))
        index, found = survey.nearest(shapes, self.given_point(context))
        size = _MARKER * (sizes.total_extent(shapes) or 1.0)
        markers.select(context, markers.add_empties(context, "Closest Point", found.point[None], size))
        place = Place(index, shapes[index], np.atleast_1d(found.parameter)[:2])
        which = f" of shape {index}" if len(shapes) > 1 else ""
        return f"Distance {quantity(context.scene, float(found.distance))}, at {place}{which}"


class CAGD_OT_find_intersections(Marking):
    """Mark where curves meet other shapes, themselves, a plane or a line, as they stand now"""

    bl_idname, bl_label = "cagd.find_intersections", "Find Intersections"
    order, icon, variants = 240, "SELECT_INTERSECT", "against"
    wanted = "a live curve"

    against: EnumProperty(
        name="Intersect",
        description="What the curves are intersected with",
        items=[
            ("SELECTED", "With Selected", "Intersect the selected objects with each other; one must be a curve"),
            ("SELF", "With Itself", "Find where the active object's curves cross themselves or each other"),
            ("PLANE", "With Plane", "Intersect with a plane through the 3D cursor"),
            ("LINE", "With Line", "Intersect with an endless line through the 3D cursor"),
        ],
    )
    point: _at_cursor("A point on the plane or line; the 3D cursor at first")
    direction: FloatVectorProperty(
        name="Direction", description="The plane's normal, or the line's direction", subtype="XYZ", default=(1, 0, 0)
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="How near counts as meeting. At 0 it is a millionth of the shapes' size",
        subtype="DISTANCE",
        min=0.0,
        step=0.01,
        precision=5,
    )

    @classmethod
    def applies(cls, context: Context) -> bool:
        candidates = {*selection.selected(context), selection.owner(context)} - {None}
        has_curve = any(isinstance(s, core.Curve) for obj in candidates for s in objects.cached(obj).shapes)
        return has_curve and super().applies(context)

    def run(self, context: Context) -> str:
        points, overlaps = self._search(context, self.tolerance or None)
        made = self.marks(context, "Intersection", points)
        markers.select(context, made + ([objects.create(overlaps, "Overlap")] if overlaps else []))
        found = _counted(len(points), "intersection")
        return f"Found {found} and {_counted(len(overlaps), 'overlap')}" if overlaps else f"Found {found}"

    def _search(self, context: Context, tolerance: float | None) -> survey.Found:
        if self.against == "SELECTED":
            chosen = dict.fromkeys([selection.owner(context), *selection.selected(context)])
            if len(chosen) < 2:
                raise GeometryError("select two or more live objects, or intersect this one with itself")
            return survey.between([objects.shapes_in(obj) for obj in chosen], tolerance)
        if not (curves := [shape for shape in self.shapes(context) if isinstance(shape, core.Curve)]):
            raise GeometryError("the active object must have a curve for that")
        if self.against == "SELF":
            return survey.within(curves, tolerance)
        point, direction = self.given_point(context), np.array(self.direction)
        if self.against == "PLANE":
            return survey.with_flat(curves, partial(core.intersect, b=core.hyperplane(point, direction)), tolerance)
        return survey.with_flat(curves, partial(core.intersect_line, point=point, direction=direction), tolerance)

    def hidden(self, context: Context) -> Collection[str]:
        return () if self.against in ("PLANE", "LINE") else ("point", "direction")


class CAGD_OT_find_inflections(Marking):
    """Mark where curves bend the other way, and where they stop and turn back"""

    bl_idname, bl_label = "cagd.find_inflections", "Find Inflections and Cusps"
    order, icon, kinds, wanted = 250, "IPO_EASE_IN_OUT", core.Curve, "a live curve"

    def run(self, context: Context) -> str:
        curves = self.shapes(context)
        bends, cusps = (np.vstack([c.evaluate(sizes.turning_points(c)[kind]) for c in curves]) for kind in (0, 1))
        if self.mark == "EMPTIES":
            markers.check_count(len(bends) + len(cusps))
        markers.select(context, self.marks(context, "Inflection", bends) + self.marks(context, "Cusp", cusps))
        return f"Found {_counted(len(bends), 'inflection')} and {_counted(len(cusps), 'cusp')}"


class CAGD_OT_divide_by_length(Marking):
    """Mark points at equal distances along each curve"""

    bl_idname, bl_label = "cagd.divide_by_length", "Divide by Length"
    order, icon, kinds, wanted = 260, "PARTICLE_POINT", core.Curve, "a live curve"

    count: IntProperty(name="Count", description="Points on each curve", default=10, min=2, soft_max=200, max=100_000)
    align: BoolProperty(name="Align", description="Turn each empty into the curve's Frenet frame")

    def run(self, context: Context) -> str:
        curves = self.shapes(context)
        if self.mark == "EMPTIES":
            markers.check_count(self.count * len(curves))
        places = [(curve, core.equal_length_parameters(curve, self.count)) for curve in curves]
        points = np.vstack([curve.evaluate(t) for curve, t in places])
        axes = np.vstack([survey.axes_at(curve, t[:, None]) for curve, t in places]) if self.align else None
        markers.select(context, self.marks(context, "Point", points, axes))
        if len(curves) > 1:
            return f"Marked {len(points)} points on {len(curves)} curves"
        step = curves[0].segment(*places[0][1][:2]).length()
        return f"Marked {len(points)} points, {quantity(context.scene, step)} apart along the curve"


class CAGD_OT_add_bounds(Query):
    """Add a mesh that encloses the shape as it stands now"""

    bl_idname, bl_label = "cagd.add_bounds", "Add Bounds"
    order, icon, variants = 270, "SHADING_BBOX", "kind"
    kinds, wanted = core.Shape, "a live object"

    kind: EnumProperty(
        name="Kind",
        description="What encloses the shape",
        items=[
            ("TIGHT_BOX", "Tight Box", "The smallest box round the exact shape, along the world's axes"),
            ("CONTROL_BOX", "Control Box", "The box round the control points, along the world's axes"),
            ("CONVEX_HULL", "Convex Hull", "The convex hull of the control points"),
        ],
    )

    def run(self, context: Context) -> str:
        shapes, name = self.shapes(context), self.kind.replace("_", " ").title()
        if self.kind == "CONVEX_HULL":
            hull = core.convex_hull(shapes)
        else:
            hull = survey.box_hull((core.tight_box if self.kind == "TIGHT_BOX" else core.control_box)(shapes))
        obj = markers.add_mesh(context, name, hull.points, None if len(hull.faces) else hull.edges, hull.faces)
        obj.display_type, obj.hide_render = "WIRE", True
        markers.select(context, [obj])
        return "Size " + " × ".join(quantity(context.scene, side) for side in np.ptp(hull.points, axis=0))
