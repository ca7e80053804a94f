"""Everything that differs between the versions of Blender that are supported."""

import gc
import sys
from types import ModuleType
from typing import Any

import bpy
import numpy as np
from bpy.types import ID, Mesh, NodesModifier

from ..core.checks import Array

POINT_SHADER = "POINT_UNIFORM_COLOR" if bpy.app.version >= (4, 5) else "UNIFORM_COLOR"


def release_bpy() -> None:
    """Let a process that imported bpy as a module end cleanly. Call this at exit.

    Such a Blender shuts down when the module is freed. Version 4 crashes or hangs if it never is, and any function
    that outlives its own module prevents that, as in Blender's glTF exporter. So all globals get a twin instead.
    """
    if bpy.app.version < (5, 1) and bpy.app.background:
        module, twin = sys.modules["bpy"], ModuleType("bpy")
        vars(twin).update(vars(module))
        for holder in gc.get_referrers(module):
            if isinstance(holder, dict) and holder is not sys.modules and holder.get("bpy") is module:
                holder["bpy"] = twin


def modifier_input(modifier: NodesModifier, identifier: str) -> Any:
    if bpy.app.version >= (5, 2):
        return getattr(getattr(modifier.properties.inputs, identifier, None), "value", None)
    return modifier.get(identifier)


def set_modifier_input(modifier: NodesModifier, identifier: str, value: Any) -> None:
    if bpy.app.version >= (5, 2):
        getattr(modifier.properties.inputs, identifier).value = value
    else:
        modifier[identifier] = value
        if isinstance(value, ID):
            modifier.show_render = modifier.show_render  # makes Blender see the new dependency


def modifier_input_property(modifier: NodesModifier, identifier: str) -> tuple[Any, str]:
    """An input as the struct and the name that `layout.prop` and `keyframe_insert` take."""
    if bpy.app.version >= (5, 2):
        return getattr(modifier.properties.inputs, identifier), "value"
    return modifier, f'["{identifier}"]'


def modifier_input_path(modifier: NodesModifier, identifier: str) -> str:
    """The data path of an input, from the modifier's object."""
    struct, name = modifier_input_property(modifier, identifier)
    return struct.path_from_id(name) if name == "value" else modifier.path_from_id() + name


def fcurve_lists(block: ID) -> list[Any]:
    """The collections that hold a data-block's drivers and the F-curves of its action."""
    data = block.animation_data
    if data is None or data.action is None:
        return [data.drivers] if data else []
    if bpy.app.version < (4, 4):
        return [data.drivers, data.action.fcurves]
    strips = [strip for layer in data.action.layers for strip in layer.strips] if data.action_slot else []
    return [data.drivers, *(bag.fcurves for strip in strips if (bag := strip.channelbag(data.action_slot)))]


def set_corner_normals(mesh: Mesh, normals: Array | None) -> None:
    """Give a mesh custom normals, or with None its own again."""
    if bpy.app.version < (4, 5):
        if normals is not None or mesh.has_custom_normals:
            mesh.normals_split_custom_set((np.zeros((len(mesh.loops), 3)) if normals is None else normals).tolist())
        return
    layer = mesh.attributes.get("custom_normal")
    if layer and (normals is None or (layer.data_type, layer.domain) != ("FLOAT_VECTOR", "CORNER")):
        mesh.attributes.remove(layer)
        layer = None
    if normals is not None:
        layer = layer or mesh.attributes.new("custom_normal", "FLOAT_VECTOR", "CORNER")
        layer.data.foreach_set("vector", normals.astype(np.float32).ravel())
