"""Converting between kinds of shape, and to and from Blender's own curves."""

from collections.abc import Sequence

from bpy.props import BoolProperty
from bpy.types import Context, Object

from .... import core
from ....core import Shape
from ....core.mesh.density import bases_of
from ...scene import objects, selection, splines
from ..base import TENSOR_SHAPES, ObjectOperator, Operator, store
from .form import FormOperator, has_knots, tolerance_property
from .refine import keep_smooth

_TRIGONOMETRIC = "How far a C-Bézier shape may move"


def _is_trigonometric(shape: Shape) -> bool:
    return any(isinstance(basis, core.TrigonometricBasis) for basis in bases_of(shape))


class ConvertOperator(FormOperator):
    tolerance: tolerance_property(_TRIGONOMETRIC)

    def unused(self, shapes: Sequence[Shape]) -> dict[str, bool]:
        return {"tolerance": not any(map(_is_trigonometric, shapes))}


class CAGD_OT_convert_to_nurbs(ConvertOperator):
    """Make the shape a NURBS curve or surface: exactly, or within a tolerance if it is C-Bézier"""

    bl_idname, bl_label = "cagd.convert_to_nurbs", "To NURBS"
    group, order, wanted = "convert", 1, "a Bézier or C-Bézier curve or surface, or a triangle"

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        return any(type(basis) is not core.SplineBasis for basis in bases_of(shape)) or isinstance(
            shape, core.BezierTriangle
        )

    def edit(self, shape: Shape) -> Shape:
        return core.to_nurbs(shape, self.allowed(shape))


class CAGD_OT_convert_to_bezier(ConvertOperator):
    """Make each span a Bézier curve or patch. A triangle becomes a four-sided patch with one edge collapsed"""

    bl_idname, bl_label = "cagd.convert_to_bezier", "To Bézier Pieces"
    group, order, wanted = "convert", 2, "a NURBS or C-Bézier curve, such a surface without trims, or a triangle"

    @classmethod
    def accepts(cls, shape: Shape) -> bool:
        if isinstance(shape, TENSOR_SHAPES):
            return not all(isinstance(basis, core.BernsteinBasis) for basis in shape.bases)
        return isinstance(shape, core.BezierTriangle)

    def edit(self, shape: Shape) -> Shape | Sequence[Shape]:
        if isinstance(shape, core.BezierTriangle):
            return core.to_surface(shape)
        return core.to_bezier(shape, self.allowed(shape))


class CAGD_OT_convert_from_bezier(ObjectOperator):
    """Make one NURBS curve or surface of the object's Bézier pieces, with only the knots that it needs"""

    bl_idname, bl_label = "cagd.convert_from_bezier", "Bézier Pieces to NURBS"
    group, order, edits = "convert", 3, True
    wanted = "an object that holds several Bézier curves or patches, and nothing else"

    tolerance: tolerance_property("How far apart neighboring pieces may be")

    @classmethod
    def applies(cls, context: Context) -> bool:
        shapes = objects.cached(obj).own if (obj := selection.owner(context)) else []
        return len(shapes) > 1 and all(
            isinstance(shape, core.Curve | core.Surface) and not has_knots(shape) and not _is_trigonometric(shape)
            for shape in shapes
        )

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        store(context, obj, core.from_bezier(objects.own_shapes(obj), self.tolerance or None))
        keep_smooth(obj)


class CAGD_OT_convert_to_triangles(ConvertOperator):
    """Make two Bézier triangles of each Bézier piece of a surface"""

    bl_idname, bl_label = "cagd.convert_to_triangles", "To Bézier Triangles"
    group, order, kinds, wanted = "convert", 4, core.Surface, "an untrimmed four-sided surface"

    def edit(self, shape: Shape) -> Sequence[Shape]:
        return core.to_triangles(shape, self.allowed(shape))


class CAGD_OT_convert_from_blender(Operator):
    """Make live shapes of the selected Blender curves, text and NURBS surfaces"""

    bl_idname, bl_label = "cagd.convert_from_blender", "From Blender Curve, Text or Surface"
    group, order, icon = "convert", 110, "OUTLINER_OB_CURVE"

    hide_original: BoolProperty(
        name="Hide Original", description="Hide Blender's object, in the viewport and in renders", default=True
    )

    @staticmethod
    def sources(context: Context) -> list[Object]:
        found = [obj for obj in context.selected_objects if obj.type in splines.TYPES]
        return sorted(found, key=lambda obj: (obj == context.active_object, obj.name))

    @classmethod
    def applies(cls, context: Context) -> bool:
        return bool(cls.sources(context))

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return None if cls.applies(context) else "Select one of Blender's own curve, text or surface objects"

    def run(self, context: Context) -> None:
        sources = self.sources(context)
        made, warnings = splines.to_live(sources)
        selection.activate(context, *made)
        for source in sources if self.hide_original else ():
            source.hide_set(True)
            if source.library is None:
                source.hide_render = True
        for warning in warnings:
            self.report({"WARNING"}, warning)


class CAGD_OT_convert_to_blender(ObjectOperator):
    """Copy the object's curves into one of Blender's own curve objects"""

    bl_idname, bl_label = "cagd.convert_to_blender", "To Blender Curve"
    group, order, icon = "convert", 111, "OUTLINER_OB_CURVE"
    kinds, wanted = core.Curve, "a live curve"

    tolerance: tolerance_property(_TRIGONOMETRIC)

    def run(self, context: Context) -> None:
        selection.activate(context, splines.to_curve(selection.owner(context), self.tolerance or None))
