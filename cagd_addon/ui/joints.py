"""The Continuity panel: the joints of the selected shapes, the roughest first."""

from bpy.types import Context, Object

from ... import core
from ..operators.base import PATCHES, sentence
from ..scene import selection
from ..scene.display import joints
from ..scene.live.state import State
from .base import ObjectPanel, paragraph

_MOST_LISTED = 6


class CAGD_PT_continuity(ObjectPanel):
    bl_label, bl_order = "Continuity", 25
    kinds = (core.Curve, *PATCHES)

    def draw_object(self, context: Context, obj: Object, state: State) -> None:
        layout = self.layout
        layout.use_property_split = False
        layout.prop(obj.cagd_joints, "show")
        try:
            found = joints.joints_of([obj, *selection.selected(context)])
        except core.GeometryError as error:
            paragraph(layout, context, sentence(str(error)), "INFO")
            layout.operator("cagd.measure_continuity")
            return
        if not found:
            paragraph(layout, context, "Nothing meets the selected shapes", "INFO")
        found.sort(key=lambda entry: (entry[0].geometric, entry[0].parametric))
        for joint, a, b in found[:_MOST_LISTED]:
            column = layout.box().column(align=True)
            column.scale_y = 0.85
            # What is shut goes without saying.
            jumps = [*zip(("Distance", "Angle", "Curvature"), joints.gaps(joint), strict=True)]
            for name, text in (joint.label, _place(joint, a, b)), *jumps[joint.geometric + 1 :]:
                row = column.split(factor=0.36)
                row.label(text=name)
                row.label(text=text)
        if len(found) > _MOST_LISTED:
            layout.operator("cagd.measure_continuity", text=f"Report All {len(found)} Joints")


def _place(joint: core.Joint, a: Object, b: Object) -> str:
    if a != b:
        return f"{a.name} – {b.name}"
    i, j = joint.indices
    return f"{a.name} {i} – {j}" if i != j else f"{a.name} {'knot' if joint.sides[0] == 'knot' else 'seam'}"
