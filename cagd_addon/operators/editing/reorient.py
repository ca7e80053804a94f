"""Changing how a shape's parameters run: its direction, its domain, its ends and its seam."""

from typing import Any

from bpy.props import BoolProperty, FloatProperty

from .... import core
from ....core import Shape
from ....core.mesh.density import bases_of
from ..base import TENSOR_SHAPES
from .form import (
    FormOperator,
    direction_property,
    directions_property,
    has_spline,
    parameter,
    share_property,
    tolerance_property,
    typed,
)


class CAGD_OT_reverse(FormOperator):
    """Run the shape backwards. A surface's normals flip"""

    bl_idname, bl_label = "cagd.reverse", "Reverse"
    group, order, triangle_directions = "reorient", 1, True

    direction: direction_property("The parameter to reverse; on a triangle, the corner that stays")

    def edit(self, shape: Shape) -> Shape:
        return core.reverse(shape, self.along(shape))


class CAGD_OT_swap_directions(FormOperator):
    """Exchange the parameters u and v. The normals flip"""

    bl_idname, bl_label = "cagd.swap_directions", "Swap Directions"
    group, order, wanted = "reorient", 2, "a surface or a triangle"

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return shape._rank > 1

    def edit(self, shape: Shape) -> Shape:
        return core.swap_directions(shape)


class CAGD_OT_reparametrize(FormOperator):
    """Give the parameter another range or pace, and keep the shape"""

    bl_idname, bl_label = "cagd.reparametrize", "Reparametrize"
    group, order, wanted = "reorient", 3, "a Bézier or NURBS curve or surface"

    direction: direction_property()
    start: FloatProperty(name="Start", description="The parameter at which the shape starts")
    end: FloatProperty(name="End", description="The parameter at which the shape ends", default=1.0)
    bias: FloatProperty(
        name="Bias",
        description="Above 1 the parameter runs faster at the start, and below 1 at the end. This changes the weights",
        default=1.0,
        min=1e-6,
        soft_min=0.1,
        soft_max=10.0,
    )

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return has_spline(shape)

    def edit(self, shape: Shape) -> Shape:
        return core.reparametrize(shape, (typed(self.start), typed(self.end)), self.along(shape), bias=typed(self.bias))


class CAGD_OT_clamp(FormOperator):
    """Make the control net end where the shape ends, and keep the shape"""

    bl_idname, bl_label = "cagd.clamp", "Clamp"
    group, order, wanted = "reorient", 4, "an unclamped or periodic curve or surface"

    direction: directions_property()

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return not all(basis._clamped for basis in bases_of(shape))

    def edit(self, shape: Shape) -> Shape:
        return core.clamp(shape, self.along(shape))


class CAGD_OT_close_seam(FormOperator):
    """Make the shape periodic without changing it: weld its ends, or bridge the gap between them"""

    bl_idname, bl_label = "cagd.close_seam", "Close Seam"
    group, order, wanted = "reorient", 5, "an open Bézier or NURBS curve, or such a surface without trims"

    direction: direction_property()
    bridge: BoolProperty(name="Bridge", description="Join ends that are apart with a smooth new span", default=True)
    tolerance: tolerance_property("How far apart the ends may be and still be welded")

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        bases = shape.bases if isinstance(shape, TENSOR_SHAPES) else ()
        return any(isinstance(basis, core.SplineBasis) and not basis.periodic for basis in bases)

    def edit(self, shape: Shape) -> Shape:
        return core.close_seam(shape, self.along(shape), self.allowed(shape), bridge=self.bridge)


class CAGD_OT_open_seam(FormOperator):
    """Cut a periodic shape open at any place, and keep the shape. Its two ends share a control"""

    bl_idname, bl_label = "cagd.open_seam", "Open Seam"
    group, order, wanted = "reorient", 6, "a periodic curve or surface"

    direction: direction_property()
    position: share_property("Position", "Where to cut", 0.0)

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return any(basis.periodic for basis in bases_of(shape))

    def edit(self, shape: Any) -> Shape:
        t = parameter(self.basis(shape), self.position) if self.position else None
        return core.open_seam(shape, t, self.along(shape))
