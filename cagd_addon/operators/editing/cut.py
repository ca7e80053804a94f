"""Splitting shapes, cutting parts out of them and extending them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty
from bpy.types import Context, Object

from .... import core
from ....core import GeometryError, Shape
from ....core.checks import Array
from ....core.mesh.density import bases_of
from ...scene import copies, objects
from ..base import TENSOR_SHAPES, store
from .form import FormOperator, direction_property, directions_property, parameter, share_property, typed


def _barycentric(name: str, description: str, default: tuple[float, ...]) -> Any:
    description += ", in barycentric coordinates up to a factor"
    return FloatVectorProperty(name=name, description=description, default=default, soft_min=-1.0, soft_max=2.0)


def _normalized(coordinates: Sequence[float]) -> Array:
    values = np.array([typed(value) for value in coordinates])
    if abs(values.sum()) < 1e-9:
        raise GeometryError("barycentric coordinates must not sum to 0")
    return values / values.sum()


class CAGD_OT_split(FormOperator):
    """Split a curve in two, a surface in two or four, or a triangle in two, three or four"""

    bl_idname, bl_label = "cagd.split", "Split"
    group, order = "cut", 1
    kinds, wanted = (*TENSOR_SHAPES, core.BezierSimplex), "a curve, an untrimmed surface or a triangle"

    direction: directions_property()
    position: share_property("Position", "Where to split; in all directions, where along u", 0.5)
    position_v: share_property("Position V", "Where to split along v when splitting in all directions", 0.5)
    pattern: EnumProperty(
        name="Pattern",
        description="How a triangle is split",
        items=[
            ("FOUR", "In Four", "Halve every edge"),
            ("POINT", "At a Point", "In three at a point inside, or in two at a point on an edge"),
        ],
    )
    point: _barycentric("Point", "Where the parts of a triangle meet", (1, 1, 1))
    separate: BoolProperty(name="Separate", description="Give each further part an object of its own")

    def unused(self, shapes: Sequence[Shape]) -> dict[str, bool]:
        ranks = {len(bases_of(shape)) for shape in shapes}
        return {
            "position": ranks == {0},
            "position_v": max(ranks, default=0) < 2 or self.direction != "ALL",
            "pattern": 0 not in ranks,
            "point": 0 not in ranks or self.pattern == "FOUR",
        }

    def edit(self, shape: Any) -> Sequence[Shape]:
        if isinstance(shape, core.BezierSimplex):
            return core.subdivide(shape, _normalized(self.point) if self.pattern == "POINT" else None)
        if self.along(shape):
            return shape.split(parameter(self.basis(shape), self.position), self.along(shape))
        return core.subdivide(shape, list(map(parameter, shape.bases, (self.position, self.position_v, 0.5))))

    def commit(self, context: Context, obj: Object, results: list[list[Shape]]) -> None:
        if not self.separate:
            return super().commit(context, obj, results)
        store(context, obj, [parts[0] for parts in results])
        for part in (part for parts in results for part in parts[1:]):
            data = obj.cagd
            density = {"resolution": data.resolution} if data.density == "RESOLUTION" else {"tolerance": data.tolerance}
            made = objects.create(part, obj.name, thickness=data.thickness, collection=copies.home(obj), **density)
            copies.take_after(made, obj)
        return None


class CAGD_OT_cut_segment(FormOperator):
    """Keep only the part between two parameters. On a periodic shape it may run across the seam"""

    bl_idname, bl_label = "cagd.cut_segment", "Cut Out Segment"
    group, order, kinds, wanted = "cut", 2, TENSOR_SHAPES, "a curve or an untrimmed four-sided surface"

    direction: direction_property()
    start: share_property("Start", "Where the part starts", 0.25)
    end: share_property("End", "Where the part ends", 0.75)

    def edit(self, shape: Any) -> Shape:
        basis = self.basis(shape)
        start, end = parameter(basis, self.start), parameter(basis, self.end)
        if basis.periodic and end < start < basis.domain[1]:
            shape, end = core.open_seam(shape, start, self.along(shape)), end + np.ptp(basis.domain)
        return shape.segment(start, end, self.along(shape))


class CAGD_OT_cut_triangle(FormOperator):
    """Move a triangle's corners over its own surface: inwards to cut out a part, or outwards to extend it"""

    bl_idname, bl_label = "cagd.cut_triangle", "Cut Out or Extend Triangle"
    group, order, kinds, wanted = "cut", 3, core.BezierTriangle, "a Bézier triangle"

    corner_u: _barycentric("Corner U", "The new first corner", (0.8, 0.1, 0.1))
    corner_v: _barycentric("Corner V", "The new second corner", (0.1, 0.8, 0.1))
    corner_w: _barycentric("Corner W", "The new third corner", (0.1, 0.1, 0.8))

    def edit(self, shape: Any) -> Shape:
        return core.sub_simplex(shape, [_normalized(c) for c in (self.corner_u, self.corner_v, self.corner_w)])


def _reach(name: str, default: float) -> Any:
    description = f"How far to go past the {name.lower()}, as a multiple of the span that is there"
    return FloatProperty(name=name, description=description, default=default, min=0.0, soft_max=4.0)


class CAGD_OT_extend(FormOperator):
    """Continue the shape past its ends, by the formula of its end spans"""

    bl_idname, bl_label = "cagd.extend", "Extend"
    group, order, wanted = "cut", 4, "an open curve or an untrimmed four-sided surface"

    direction: direction_property()
    start: _reach("Start", 0.0)
    end: _reach("End", 0.25)

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return isinstance(shape, TENSOR_SHAPES) and not all(basis.periodic for basis in shape.bases)

    def edit(self, shape: Shape) -> Shape:
        breaks = self.basis(shape).breaks
        before, after = typed(self.start) * (breaks[1] - breaks[0]), typed(self.end) * (breaks[-1] - breaks[-2])
        return core.extend(shape, breaks[0] - before, breaks[-1] + after, self.along(shape))
