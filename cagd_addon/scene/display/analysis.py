"""Which analyses a live object shows, as `Object.cagd_analysis`, and its curvature as mesh attributes."""

from collections.abc import Hashable
from math import pi

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import Object, PropertyGroup

from .... import core
from ....core.query.stretch import Stretch, stretch_of
from ....core.shapes.patch import Patch
from ..live import meshes
from ..live.writing import EXTRAS, Extra
from ..properties import LIVE, SETTING
from . import parameter

# attribute: the field of `core.mesh_curvature`, and the shapes that have it
_ATTRIBUTES: dict[str, tuple[str, type]] = {
    "cagd_curvature": ("curvature", core.Curve),
    "cagd_gaussian_curvature": ("gaussian", Patch),
    "cagd_mean_curvature": ("mean", Patch),
}


class CAGD_PG_analysis(PropertyGroup):
    attach = Object, "cagd_analysis"

    show_comb: BoolProperty(
        name="Curvature Comb", description="Draw teeth along curves, as long as the curvature is large", **LIVE
    )
    comb_size: FloatProperty(
        name="Size", description="How long the teeth are", default=1.0, min=0.001, soft_min=0.1, soft_max=10.0, **LIVE
    )
    comb_teeth: IntProperty(
        name="Teeth",
        description="About how many teeth the comb has; each knot span gets at least four",
        default=96,
        min=4,
        max=340,
        **SETTING,
    )
    show_frame: BoolProperty(
        name="Frenet Frame",
        description="Draw the tangent (red), normal (green) and binormal (blue) at the object's parameter",
        **LIVE,
    )
    show_circle: BoolProperty(
        name="Osculating Circle", description="Draw the circle that fits best at the object's parameter", **LIVE
    )
    show_inflections: BoolProperty(
        name="Inflections and Cusps",
        description="Mark where curves bend the other way, and where they turn back",
        **LIVE,
    )
    show_knots: BoolProperty(name="Knots", description="Mark where the knot spans meet", **LIVE)
    show_iso_curves: BoolProperty(
        name="Iso-Curves", description="Draw curves of constant parameter on surfaces", **LIVE
    )
    iso_curves: IntProperty(
        name="Per Span",
        description="Iso-curves inside each knot span",
        default=3,
        min=1,
        soft_max=15,
        max=63,
        **SETTING,
    )
    show_normals: BoolProperty(name="Normals", description="Draw the exact normals of surfaces", **LIVE)
    normal_size: FloatProperty(
        name="Size", description="How long the normals are", default=1.0, min=0.001, soft_min=0.1, soft_max=10.0, **LIVE
    )
    shading: EnumProperty(
        name="Shading",
        description="What is drawn over surfaces in the viewport. Materials and renders are not affected",
        items=[
            ("NONE", "None", "Show the surface as usual", 0),
            (
                "GAUSSIAN",
                "Gaussian Curvature",
                "Red on domes and bowls, blue on saddles, pale where it unrolls flat",
                1,
            ),
            ("MEAN", "Mean Curvature", "Red where it bends towards its normal, and blue where it bends away", 2),
            ("ZEBRA", "Zebra Stripes", "Reflected stripes, which break at creases and kink where curvature jumps", 3),
        ],
        **LIVE,
    )
    auto_range: BoolProperty(
        name="Automatic Range", description="Fit the colors to nine tenths of the surface", default=True, **SETTING
    )
    range_radius: FloatProperty(
        name="Radius",
        description="The radius of the sphere that gets the full color",
        subtype="DISTANCE",
        default=1.0,
        min=1e-12,
        soft_min=0.001,
        precision=4,
        **LIVE,
    )
    zebra_stripes: IntProperty(
        name="Stripes",
        description="How many stripes a sphere reflects",
        default=12,
        min=1,
        soft_max=60,
        max=500,
        **LIVE,
    )
    zebra_angle: FloatProperty(
        name="Angle",
        description="How the stripes are turned in the view",
        subtype="ANGLE",
        soft_min=-pi,
        soft_max=pi,
        **LIVE,
    )
    curvature_attributes: BoolProperty(
        name="Curvature Attributes",
        description="Keep cagd_curvature, or cagd_gaussian_curvature and cagd_mean_curvature, on the mesh "
        "for shaders and Geometry Nodes",
        **SETTING,
    )


def stretch(obj: Object) -> Stretch:
    """What the object's transform does to lengths and angles."""
    return stretch_of(np.array(obj.matrix_world)[:3, :3])


def _write_curvature(obj: Object, mesh: core.Mesh, key: Hashable) -> None:
    found = core.mesh_curvature(mesh) if key else None
    for name, (field, kind) in _ATTRIBUTES.items():
        if found and any(isinstance(shape, kind) for shape in mesh._shapes):
            meshes.write(obj.data, name, "FLOAT", "POINT", getattr(found, field).clip(-1e30, 1e30))
        elif layer := obj.data.attributes.get(name):
            obj.data.attributes.remove(layer)


EXTRAS["curvature"] = Extra(
    tuple(_ATTRIBUTES), lambda obj: obj.cagd_analysis.curvature_attributes or None, _write_curvature
)
parameter.USERS.append(lambda obj: obj.cagd_analysis.show_frame or obj.cagd_analysis.show_circle)
