"""What a live object stores in the .blend file, as `Object.cagd`. These names are part of the file format."""

from math import pi
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)
from bpy.types import Collection, Context, Object, PropertyGroup

from ...core.checks import MAX_RESOLUTION
from ...core.construct.registry import CONSTRUCTIONS, Parameter

OVERRIDABLE: Any = {"override": {"LIBRARY_OVERRIDABLE"}}


def tag(group: PropertyGroup, context: Context) -> None:
    """An update callback that sends the property's object down the live path."""
    group.id_data.update_tag(refresh={"DATA"})


def _rewire(group: PropertyGroup, context: Context) -> None:
    from .live import updates  # which reads these properties

    updates.distrust()
    tag(group, context)


# Keywords for a property that changes the mesh or an overlay, and for one that cannot be keyed either.
LIVE: Any = {"update": tag, **OVERRIDABLE}
SETTING: Any = {"options": set(), **LIVE}


def is_live(obj: Object | None) -> bool:
    """Whether an object has a definition. Reading `obj.cagd` alone would leave an empty group on any object."""
    return obj is not None and obj.type == "MESH" and obj.is_property_set("cagd") and obj.cagd.version > 0


def is_cage(obj: Object | None) -> bool:
    return is_live(obj) and obj.cagd.construction == "cage"


def follows(obj: Object, other: Object) -> bool:
    """Whether `obj` is `other`, or is built on it."""
    seen, pending = set(), [obj]
    while pending:
        if (next_one := pending.pop()) not in seen and is_live(next_one):
            seen.add(next_one)
            pending += [entry.object for entry in next_one.cagd.sources]
    return other in seen


def parameter_property(parameter: Parameter, **keywords: Any) -> Any:
    """The Blender property for a construction's parameter."""
    keywords.update(name=parameter.label, description=parameter.description, default=parameter.default)
    keywords.update({k: v for k, v in (("min", parameter.min), ("max", parameter.max)) if v is not None})
    match parameter.kind:
        case "choice":
            keywords["default"] = parameter.default.upper()
            return EnumProperty(items=[(c.upper(), c.title(), "") for c in parameter.choices], **keywords)
        case "bool":
            return BoolProperty(**keywords)
        case "int":
            return IntProperty(**keywords)
        case "vector" | "point":
            return FloatVectorProperty(subtype="XYZ" if parameter.kind == "vector" else "TRANSLATION", **keywords)
    subtype: Any = {"angle": "ANGLE", "distance": "DISTANCE"}.get(parameter.kind, "NONE")
    return FloatProperty(subtype=subtype, precision=5 if parameter.name == "tolerance" else 3, **keywords)


def _group(name: str, properties: dict[str, Any]) -> type:
    return type(name, (PropertyGroup,), {"__annotations__": properties, "__module__": __name__})


_PARAMETERS = {
    name: _group(f"CAGD_PG_of_{name}", {p.name: parameter_property(p, **LIVE) for p in construction.parameters})
    for name, construction in CONSTRUCTIONS.items()
}
# Bound here, so that they are found and registered before the groups that point to them.
globals().update({cls.__name__: cls for cls in _PARAMETERS.values()})
CAGD_PG_parameters = _group(
    "CAGD_PG_parameters", {name: PointerProperty(type=cls, **OVERRIDABLE) for name, cls in _PARAMETERS.items()}
)


class CAGD_PG_control(PropertyGroup):
    """A slot for one empty. It keeps its place in the list, since keyframes find its weight by that."""

    object: PointerProperty(type=Object, name="Control", update=_rewire, **OVERRIDABLE)
    node: IntProperty(name="Node", description="The control point that it moves; -1 in a free slot", options=set())
    lost: BoolProperty(name="Lost", description="The definition has the deleted empty's last place", options=set())
    weight: FloatProperty(
        name="Weight",
        description="How strongly this control pulls the shape",
        default=1.0,
        soft_min=0.01,
        soft_max=20.0,
        precision=3,
        **LIVE,
    )


class CAGD_PG_angle(PropertyGroup):
    alpha: FloatProperty(
        name="α",
        description="The angle of a C-Bézier segment: near 0 it is a cubic Bézier curve",
        subtype="ANGLE",
        default=pi / 2,
        min=1e-30,
        soft_min=pi / 180,
        max=pi,
        **LIVE,
    )


class CAGD_PG_source(PropertyGroup):
    object: PointerProperty(
        type=Object,
        name="Source",
        description="The live object that the construction follows",
        poll=lambda self, obj: is_live(obj) and not follows(obj, self.id_data),
        update=_rewire,
        **OVERRIDABLE,
    )


class CAGD_PG_object(PropertyGroup):
    attach = Object, "cagd"

    version: IntProperty(name="Format Version", description="0 on an object that is not live", options={"HIDDEN"})
    definition: StringProperty(name="Definition", description="The shapes in full precision", options={"HIDDEN"})
    revision: StringProperty(name="Revision", description="A digest of the definition", options={"HIDDEN"})
    mode: EnumProperty(
        name="Mode",
        items=[
            ("LIVE", "Live", "The add-on keeps the mesh current", 0),
            ("PORTABLE", "Portable", "Geometry Nodes keep the mesh current", 1),
            ("BAKED", "Baked", "The mesh plays a recorded animation", 2),
        ],
        options={"HIDDEN"},
    )
    inputs: PointerProperty(type=Collection, name="Inputs", options={"HIDDEN"}, **OVERRIDABLE)
    parked: BoolProperty(name="Parked", description="Its controls left the scene with it", options={"HIDDEN"})
    controls: CollectionProperty(type=CAGD_PG_control, **OVERRIDABLE)
    angles: CollectionProperty(type=CAGD_PG_angle, **OVERRIDABLE)
    construction: StringProperty(name="Construction", options={"HIDDEN"})
    sources: CollectionProperty(type=CAGD_PG_source, **OVERRIDABLE)
    parameters: PointerProperty(type=CAGD_PG_parameters, **OVERRIDABLE)

    density: EnumProperty(
        name="Mesh By",
        description="What decides how fine the mesh is",
        items=[
            ("RESOLUTION", "Resolution", "The same number of segments for every knot span", 0),
            ("TOLERANCE", "Tolerance", "As many segments as keep the mesh near the exact shape", 1),
        ],
        **SETTING,
    )
    resolution: IntProperty(
        name="Resolution",
        description="Mesh segments for each knot span",
        default=16,
        min=1,
        soft_max=128,
        max=MAX_RESOLUTION,
        **SETTING,
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="The largest distance of the mesh from the exact shape, before the object's scale",
        subtype="DISTANCE",
        default=0.001,
        min=1e-30,
        soft_min=1e-5,
        step=0.01,
        precision=5,
        **SETTING,
    )
    thickness: FloatProperty(
        name="Thickness",
        description="The diameter of a tube around curves. At 0 they are edges, which do not render",
        subtype="DISTANCE",
        min=0.0,
        step=0.2,
        precision=3,
        **LIVE,
    )
    exact_normals: BoolProperty(
        name="Exact Normals", description="Shade with the normals of the exact shape, not those of the mesh", **SETTING
    )
    show_net: BoolProperty(name="Control Net", description="Draw the control polygon or net", **LIVE)
    active_shape: IntProperty(
        name="Shape", description="Which of the object's shapes is shown, counted from 0", min=0, **SETTING
    )


def register() -> None:
    Object.cagd_control = BoolProperty(
        name="CAGD Control", description="Made for a live object, and deleted with it", options={"HIDDEN"}
    )
    Collection.cagd_inputs = BoolProperty(
        name="CAGD Inputs", description="Lists what one live object depends on", options={"HIDDEN"}
    )


def unregister() -> None:
    del bpy.types.Object.cagd_control, bpy.types.Collection.cagd_inputs
