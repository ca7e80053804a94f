"""Live objects that show another's net, comb and construction in renders."""

from typing import Any

import bpy
from bpy.types import Material, Object
from mathutils import Color, Matrix

from ...core import GeometryError
from ...core.checks import MAX_DEGREE
from ...core.theory.plots import scheme_wires
from . import controls, objects
from .display import parameter
from .display.teaching import level_color, palette

_MOST_LEVELS = 7  # that get an object and a color each; the last of them also holds any further ones
_BALL = 3.5  # the diameter of a point, in thicknesses
# For each kind of figure, the parameters that follow a property of the source.
_DRIVEN = {
    "net_figure": {},
    "comb_figure": {"size": "cagd_analysis.comb_size", "teeth": "cagd_analysis.comb_teeth"},
    "scheme_figure": {"shape": "cagd.active_shape", **{name: f"cagd_parameter.{name}" for name in "uvw"}},
}


def make_figures(obj: Object, net: bool, comb: bool, construction: bool, thickness: float) -> list[Object]:
    """The figures that are asked for, in a collection of their own. If one is refused, none is made."""
    plans: list[tuple[str, Any, str, float, dict[str, Any]]] = []
    if net:
        plans.append(("Net", palette()[5], "net_figure", thickness, {"point_size": _BALL * thickness}))
    if comb:
        plans.append(("Comb", palette()[4], "comb_figure", thickness / 2, {}))
    if construction:
        plans += [
            (name, color, "scheme_figure", thickness, own) for name, color, own in _levels(obj, _BALL * thickness)
        ]
    if not plans:
        raise GeometryError("choose at least one of the net, the comb and the construction")
    collection = bpy.data.collections.new(f"{obj.name} Figures")
    (controls.homes(obj) or [bpy.context.scene.collection])[0].children.link(collection)
    try:
        figures = [
            objects.create(
                [],
                f"{obj.name} {name}",
                resolution=1 if kind == "comb_figure" else 4,
                thickness=width,
                matrix=Matrix.Translation(obj.matrix_world.translation),
                collection=collection,
                construction=kind,
                sources=[obj],
                parameters={**settings, **{key: obj.path_resolve(path) for key, path in _DRIVEN[kind].items()}},
            )
            for name, _, kind, width, settings in plans
        ]
    except GeometryError:
        made = [block for figure in collection.objects for block in (figure, figure.data, figure.cagd.inputs)]
        bpy.data.batch_remove([*made, collection])
        raise
    for figure, (name, color, kind, _, _) in zip(figures, plans, strict=True):
        figure.data.materials.append(_material(f"CAGD {name}", color))
        for setting, path in _DRIVEN[kind].items():
            _drive(figure, f"cagd.parameters.{kind}.{setting}", obj, path)
    return figures


def _levels(obj: Object, size: float) -> list[tuple[str, Any, dict[str, Any]]]:
    """The name, color and parameters of each level's object. The point's shows the top level of any degree."""
    top = len(scheme_wires(parameter.current(obj, objects.shapes(obj)))) - 1
    count = min(top, _MOST_LEVELS) - 1
    levels = [
        (
            f"Level {level}",
            level_color(level, top),
            {"first_level": level, "last_level": level if level < count else MAX_DEGREE, "point_size": size},
        )
        for level in range(1, count + 1)
    ]
    return [*levels, ("Point", level_color(top, top), {"first_level": MAX_DEGREE, "point_size": 1.4 * size})]


def _drive(figure: Object, driven: str, source: Object, path: str) -> None:
    """Tie a parameter to the source's, by a driver that runs no Python."""
    curve = figure.driver_add(driven)
    curve.keyframe_points.clear()
    curve.driver.type = "AVERAGE"
    target = curve.driver.variables.new().targets[0]
    target.id, target.data_path = source, path


def _material(name: str, color: Any) -> Material:
    """The material of this name, so that all figures share it and a user's changes to it."""
    if (material := bpy.data.materials.get((name, None))) is None:
        material = bpy.data.materials.new(name)
        material.diffuse_color = (*Color(color[:3]).from_srgb_to_scene_linear(), 1.0)
        for node in material.node_tree.nodes if material.node_tree else ():
            if node.bl_idname == "ShaderNodeBsdfPrincipled":
                node.inputs["Base Color"].default_value = material.diffuse_color
    return material
