"""One operator for each construction of the core's registry, and those that edit a construction's sources."""

from typing import Any, ClassVar

import numpy as np
from bpy.props import BoolProperty, FloatProperty, IntProperty
from bpy.types import Context, Object
from mathutils import Matrix

from ...core import Curve, GeometryError
from ...core.construct.lofts import in_order
from ...core.construct.registry import CONSTRUCTIONS, Construction
from ...core.query.sizes import total_extent
from ..scene import objects, selection, sources
from ..scene.properties import parameter_property
from .base import THICKNESS, AddOperator, ObjectOperator, Operator, add

# The registry's groups, as menus and icons.
_GROUPS = {
    "Surface": ("build", "SURFACE_NSURFACE"),
    "Curve": ("derive", "CURVE_NCURVE"),
    "Blend": ("join", "NONE"),
    "Gallery Curve": ("add_gallery", "CURVE_DATA"),
    "Gallery Surface": ("add_gallery", "SURFACE_DATA"),
}
# These keep the dimensions of their classical formulas, which would dwarf a scene.
_SCALES = {
    "astroidal_torus": 0.2,
    "helicoid": 0.4,
    "saint_gilles_screw": 0.1,
    "snail": 0.2,
    "shell": 0.15,
    "horn": 0.04,
}
_SCALES["exponential_horn"] = 0.08


def _settings(operator: Operator, construction: Construction) -> dict[str, Any]:
    """The parameters that differ from their defaults, which so keep their double precision."""
    values = {parameter: getattr(operator.properties, parameter.name) for parameter in construction.parameters}
    return {
        parameter.name: value
        for parameter, value in values.items()
        if isinstance(value, str) or not np.array_equal(np.float32(parameter.default), value)
    }


class _Gallery(AddOperator):
    construction: ClassVar[Construction]

    def run(self, context: Context) -> None:
        recipe, matrix = self.construction, self.placement(context) @ Matrix.Scale(self.object_scale, 4)
        add(context, [], recipe.label, matrix=matrix, construction=recipe.name, parameters=_settings(self, recipe))


class _Build(Operator):
    """The result's origin is at the 3D cursor, so that is where axes and planes pass by default."""

    construction: ClassVar[Construction]

    @classmethod
    def applies(cls, context: Context) -> bool:
        shapes = objects.cached(obj).shapes if (obj := selection.owner(context)) else []
        return any(isinstance(shape, source.kinds) for source in cls.construction.takes for shape in shapes[:1])

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return cls.construction.refusal([objects.cached(obj).shapes for obj in selection.selected(context)])

    def run(self, context: Context) -> None:
        recipe, chosen = self.construction, selection.selected(context)
        if recipe.name == "loft" and len(chosen) > 2:
            sections = [objects.shapes_in(obj)[0] for obj in chosen]
            chosen = [chosen[i] for i in in_order([curve for curve in sections if isinstance(curve, Curve)])]
        obj = add(
            context,
            [],
            recipe.label,
            matrix=Matrix.Translation(context.scene.cursor.location),
            construction=recipe.name,
            sources=chosen[::-1] if getattr(self, "swap", False) else chosen,
            parameters=_settings(self, recipe),
        )
        if recipe.name == "intersections":  # markers have no size of their own to go by, and may come later
            obj.cagd.thickness = 5 * THICKNESS * min(total_extent(objects.shapes_in(source)) for source in chosen)


def _operator(order: int, construction: Construction) -> type:
    name, takes = construction.name, construction.takes
    properties = {parameter.name: parameter_property(parameter) for parameter in construction.parameters}
    description = construction.description
    if not takes:
        scale = _SCALES.get(name, 1.0)
        properties["object_scale"] = FloatProperty(
            name="Scale", description="The object's scale", default=scale, min=1e-6
        )
    elif len(takes) == 2:
        properties["swap"] = BoolProperty(name="Swap", description="Exchange the two sources", options={"SKIP_SAVE"})
        description += f".\nSelect {takes[0].wanted}, then {takes[1].wanted}"
    group, icon = _GROUPS.get(construction.group, ("derive", "NONE"))
    identifier = name if takes else f"add_{name}"
    members = {
        "__annotations__": properties,
        "__module__": __name__,
        "bl_idname": f"cagd.{identifier}",
        "bl_label": construction.label,
        "bl_description": description,
        "construction": construction,
        "group": group,
        "icon": icon if not takes else "NONE",
        "order": order + 100 * (construction.group == "Gallery Surface"),
    }
    return type(f"CAGD_OT_{identifier}", (_Build if takes else _Gallery,), members)


# Those with controls of their own, and the figures of Make Renderable, have operators that do more.
GENERATED = [_operator(i, c) for i, c in enumerate(CONSTRUCTIONS.values()) if not c.own and c.group != "Figure"]


class _SourceOperator(ObjectOperator):
    wanted = "an object that is made from others"

    @classmethod
    def applies(cls, context: Context) -> bool:
        recipe = CONSTRUCTIONS.get(obj.cagd.construction) if (obj := selection.owner(context)) else None
        return recipe is not None and len(recipe.takes) > recipe.own

    def changed(self, context: Context, held: list[Object]) -> list[Object]:
        return held

    def run(self, context: Context) -> None:
        obj = selection.owner(context)
        held = [entry.object for entry in obj.cagd.sources]
        if getattr(self, "index", -1) >= len(held):
            raise GeometryError(f"there is no source {self.index}; they are counted from 0 to {len(held) - 1}")
        sources.set_sources(obj, self.changed(context, held))


class CAGD_OT_add_source(_SourceOperator):
    """Add the other selected objects to the sources of the active one"""

    bl_idname, bl_label = "cagd.add_source", "Add Selected as Sources"
    group, order, icon = "object", 2, "ADD"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return super().applies(context) and CONSTRUCTIONS[selection.owner(context).cagd.construction].takes[-1].pooled

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        alone = len(selection.selected(context)) < 2
        return super().refusal(context) or ("Select the new sources, then this object" if alone else None)

    def changed(self, context: Context, held: list[Object]) -> list[Object]:
        return [*held, *(obj for obj in selection.selected(context) if obj not in (*held, selection.owner(context)))]


class CAGD_OT_remove_source(_SourceOperator):
    """Take this source out of the construction"""

    bl_idname, bl_label, bl_options = "cagd.remove_source", "Remove Source", {"UNDO", "INTERNAL"}
    index: IntProperty(name="Index", description="Which source, counted from 0", min=0)

    def changed(self, context: Context, held: list[Object]) -> list[Object]:
        return [obj for i, obj in enumerate(held) if i != self.index]


class CAGD_OT_move_source(_SourceOperator):
    """Exchange this source with the one before it"""

    bl_idname, bl_label, bl_options = "cagd.move_source", "Move Source Up", {"UNDO", "INTERNAL"}
    index: IntProperty(name="Index", description="Which source, counted from 0", default=1, min=1)

    def changed(self, context: Context, held: list[Object]) -> list[Object]:
        held.insert(self.index - 1, held.pop(self.index))
        return held
