"""Make Renderable."""

from bpy.props import BoolProperty, FloatProperty
from bpy.types import Context

from .... import core
from ...scene import objects, selection
from ...scene.figures import make_figures
from ..base import ObjectOperator

_THICKNESS = 0.007  # of the control box's diagonal


class CAGD_OT_make_renderable(ObjectOperator):
    """Turn the net, comb and construction into live geometry that renders, and follows the shape and its parameter"""

    bl_idname, bl_label = "cagd.make_renderable", "Make Renderable"
    group, order = "teach", 3

    net: BoolProperty(name="Net", description="The control points and their legs", options={"SKIP_SAVE"})
    comb: BoolProperty(name="Comb", description="The curvature comb of curves", options={"SKIP_SAVE"})
    construction: BoolProperty(
        name="Construction", description="Each level of the construction, in its color", options={"SKIP_SAVE"}
    )
    thickness: FloatProperty(
        name="Thickness",
        description="The diameter of the lines; by default it suits the shape's size",
        subtype="DISTANCE",
        min=0,
        step=0.1,
        precision=4,
        options={"SKIP_SAVE"},
    )

    def run(self, context: Context) -> None:
        """With no part given, it takes the net and whatever else the viewport shows."""
        obj = selection.owner(context)
        shapes = objects.shapes_in(obj)
        if not any(map(self.properties.is_property_set, ("net", "comb", "construction"))):
            self.net, self.construction = True, obj.cagd_teach.show_construction
            self.comb = obj.cagd_analysis.show_comb and all(isinstance(shape, core.Curve) for shape in shapes)
        self.thickness = self.thickness or _THICKNESS * (max(shape._extent for shape in shapes) or 1.0)
        make_figures(obj, self.net, self.comb, self.construction, self.thickness)
        if (
            not obj.cagd.thickness
            and any(isinstance(shape, core.Curve) for shape in shapes)
            and not objects.link_refusal(obj)
        ):
            obj.cagd.thickness = 1.6 * self.thickness / (obj.matrix_world.median_scale or 1.0)
