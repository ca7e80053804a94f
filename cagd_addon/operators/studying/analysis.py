"""Switching the analysis overlays from the menus, and so from operator search."""

from typing import Any

from bpy.props import EnumProperty
from bpy.types import Context

from .... import core
from ....core import GeometryError
from ....core.shapes.patch import Patch
from ...scene import objects, selection
from .measure import Query

_SHADINGS = {"GAUSSIAN": "Gaussian Curvature", "MEAN": "Mean Curvature", "ZEBRA": "Zebra Stripes"}
# Each switch of `Object.cagd_analysis`: its label, and the shapes that it shows something on.
_SWITCHES: dict[str, tuple[str, Any]] = {
    "COMB": ("Curvature Comb", core.Curve),
    "INFLECTIONS": ("Inflections and Cusps", core.Curve),
    "FRAME": ("Frenet Frame", core.Curve),
    "CIRCLE": ("Osculating Circle", core.Curve),
    **{key: (label, Patch) for key, label in _SHADINGS.items()},
    "NORMALS": ("Normals", Patch),
    "ISO_CURVES": ("Iso-Curves", Patch),
    "KNOTS": ("Knots", (core.Curve, Patch)),
    "ATTRIBUTES": ("Curvature Attributes", (core.Curve, Patch)),
}


class CAGD_OT_toggle_analysis(Query):
    """Show or hide an analysis on the selected live objects"""

    bl_idname, bl_label = "cagd.toggle_analysis", "Toggle Analysis"
    order, icon, variants = 5, "OVERLAY", "analysis"

    analysis: EnumProperty(
        name="Analysis",
        description="What to show or hide",
        items=[(key, label, f"Show or hide: {label}") for key, (label, _) in _SWITCHES.items()],
    )

    def run(self, context: Context) -> str:
        label, kinds = _SWITCHES[self.analysis]
        chosen = [
            obj
            for obj in {*selection.selected(context), selection.owner(context)}
            if not obj.library and any(isinstance(shape, kinds) for shape in objects.cached(obj).shapes)
        ]
        if not chosen:
            raise GeometryError(f"{label} needs a {'curve' if kinds is core.Curve else 'surface'} that is not linked")
        name = "curvature_attributes" if self.analysis == "ATTRIBUTES" else f"show_{self.analysis.lower()}"
        name, on, off = ("shading", self.analysis, "NONE") if self.analysis in _SHADINGS else (name, True, False)
        show = any(getattr(obj.cagd_analysis, name) != on for obj in chosen)
        for obj in chosen:
            setattr(obj.cagd_analysis, name, on if show else off)
        return f"{label} {'on' if show else 'off'}"
