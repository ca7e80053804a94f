"""More or fewer control points for the same shape: its degree and its knots."""

from typing import Any

import numpy as np
from bpy.props import BoolProperty, IntProperty
from bpy.types import Context, Object

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import MAX_DEGREE
from ....core.mesh.density import bases_of, default_resolution
from ....core.spans import divided
from ...scene import objects
from ..base import TENSOR_SHAPES
from .form import (
    FormOperator,
    direction_property,
    directions_property,
    has_knots,
    parameter,
    share_property,
    tolerance_property,
)

_WITH_KNOTS = (*TENSOR_SHAPES, core.TrimmedSurface)


def _times(description: str) -> Any:
    return IntProperty(name="Times", description=description, default=1, min=1, soft_max=8, max=MAX_DEGREE)


def _best_fit() -> Any:
    return BoolProperty(name="Best Fit", description="Take the nearest shape with the same ends, however far it is")


def keep_smooth(obj: Object) -> None:
    """Resolution counts segments for each span, so an object that has lost spans needs more of them."""
    if obj.cagd.density == "RESOLUTION":
        obj.cagd.resolution = max(obj.cagd.resolution, default_resolution(objects.shapes(obj)))


class CAGD_OT_elevate_degree(FormOperator):
    """Raise the degree, which adds control points and keeps the shape"""

    bl_idname, bl_label = "cagd.elevate_degree", "Elevate Degree"
    group, order = "refine", 1

    direction: directions_property()
    times: _times("By how much to raise the degree")

    def edit(self, shape: Any) -> Shape:
        return shape.elevate(self.times, self.along(shape)) if bases_of(shape) else shape.elevate(self.times)


class CAGD_OT_reduce_degree(FormOperator):
    """Lower the degree within a tolerance, or as a best fit, and report the deviation"""

    bl_idname, bl_label = "cagd.reduce_degree", "Reduce Degree"
    group, order, wanted = "refine", 2, "a shape of degree 2 or more that is not C-Bézier"

    direction: directions_property()
    times: _times("By how much to lower the degree")
    best_fit: _best_fit()
    tolerance: tolerance_property()

    @classmethod
    def accepts(cls, shape: Any) -> bool:
        if not bases_of(shape):
            return shape.degree > 1
        return any(b.degree > (1 if isinstance(b, core.SplineBasis) else 3) for b in shape.bases)

    def edit(self, shape: Shape) -> Shape:
        arguments = self.times, self.along(shape), self.allowed(shape)
        return self.reduced(core.reduce_degree(shape, *arguments, best_fit=self.best_fit))


class CAGD_OT_insert_knot(FormOperator):
    """Insert a knot, which adds a control point or row and keeps the shape. A C-Bézier curve gains a joint"""

    bl_idname, bl_label = "cagd.insert_knot", "Insert Knot"
    group, order, kinds, wanted = "refine", 3, _WITH_KNOTS, "a curve or a four-sided surface"

    direction: direction_property()
    position: share_property("Position", "Where the knot goes", 0.5)
    times: _times("How often to insert the knot")

    def edit(self, shape: Any) -> Shape:
        return shape.insert_knot(parameter(self.basis(shape), self.position), self.times, self.along(shape))


class CAGD_OT_refine_knots(FormOperator):
    """Insert evenly spaced knots into every span, which draws the net towards the shape"""

    bl_idname, bl_label = "cagd.refine_knots", "Refine Knots"
    group, order, kinds, wanted = "refine", 4, _WITH_KNOTS, "a curve or a four-sided surface"

    direction: directions_property()
    cuts: IntProperty(name="Cuts", description="New knots in each span", default=1, min=1, soft_max=8, max=100)

    def edit(self, shape: Any) -> Shape:
        for name in self.along(shape) or "uvw"[: shape._rank]:
            breaks = shape.bases[min("uvw".index(name), shape._rank - 1)].breaks
            shape = shape.insert_knot(np.setdiff1d(divided(breaks, self.cuts + 1), breaks), 1, name)
        return shape


class RemovalOperator(FormOperator):
    group, wanted = "refine", "a curve or surface that has inner knots"

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return has_knots(shape)


class CAGD_OT_remove_knot(RemovalOperator):
    """Remove one inner knot within a tolerance, or as a best fit, and report the deviation"""

    bl_idname, bl_label = "cagd.remove_knot", "Remove Knot"
    order = 5

    direction: direction_property()
    position: share_property("Position", "The knot nearest to here is removed", 0.5)
    times: _times("How often to remove the knot")
    best_fit: _best_fit()
    tolerance: tolerance_property()

    def edit(self, shape: Shape) -> Shape:
        basis = self.basis(shape)
        if not len(inner := basis.breaks[1:-1]):
            raise GeometryError(f"there is no inner knot along {self.along(shape)}")
        knots = [inner[np.abs(inner - parameter(basis, self.position)).argmin()]] * self.times
        arguments = knots, self.along(shape), self.allowed(shape)
        return self.reduced(core.remove_knots(shape, *arguments, best_fit=self.best_fit))


class CAGD_OT_simplify_knots(RemovalOperator):
    """Remove all the knots that the shape can spare within a tolerance, and report the deviation"""

    bl_idname, bl_label = "cagd.simplify_knots", "Simplify Knots"
    order = 6

    direction: directions_property()
    tolerance: tolerance_property()

    def edit(self, shape: Shape) -> Shape:
        return self.reduced(core.simplify(shape, self.along(shape), self.allowed(shape)))

    def commit(self, context: Context, obj: Object, results: list[list[Shape]]) -> None:
        before = sum(shape.weights.size for shape in objects.own_shapes(obj))
        super().commit(context, obj, results)
        if sum(shape.weights.size for shape in objects.own_shapes(obj)) < before:
            keep_smooth(obj)
