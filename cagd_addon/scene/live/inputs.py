"""Telling Blender what a live object depends on.

A pass-through Geometry Nodes modifier reads a private collection of the object's controls and sources. So Blender
evaluates them even when hidden or excluded, samples motion blur, exports the mesh as animated, and lists the object
among a dependency graph's updates whenever one of them changes.
"""

import bpy
from bpy.types import NodesModifier, NodeTree, Object

from ... import compat
from ..trees.builder import Builder, find_tree
from .state import is_missing

_NAME = "CAGD"
_TREE = ".CAGD Live"  # a leading dot keeps data out of Blender's menus
_MARK = "cagd_live"
_SOCKET = "Socket_2"


def controls_of(obj: Object) -> list[Object]:
    """The object's empties that are still there, in order of first use in its shapes' points."""
    slots = sorted((slot for slot in obj.cagd.controls if slot.node >= 0), key=lambda slot: slot.node)
    return [slot.object for slot in slots if not is_missing(slot.object)]


def sources_of(obj: Object) -> list[Object]:
    return [entry.object for entry in obj.cagd.sources if not is_missing(entry.object)]


def modifier_of(obj: Object, mark: str = _MARK) -> NodesModifier | None:
    for modifier in obj.modifiers:
        if modifier.type == "NODES" and modifier.node_group and mark in modifier.node_group:
            return modifier
    return None


def connect(obj: Object) -> bool:
    """Make the collection and the modifier right, and say whether they were not."""
    data, changed = obj.cagd, False
    if data.inputs is None:
        data.inputs = bpy.data.collections.new(f".{obj.name} Inputs")
        data.inputs.cagd_inputs = True
    if data.inputs.library is None and data.inputs.override_library is None:
        wanted, held = {*controls_of(obj), *sources_of(obj)} - {obj}, set(data.inputs.objects)
        changed = wanted != held
        for other in held - wanted:
            data.inputs.objects.unlink(other)
        for other in wanted - held:
            data.inputs.objects.link(other)
    if (modifier := modifier_of(obj)) is None:
        modifier = obj.modifiers.new(_NAME, "NODES")
        modifier.node_group, modifier.show_expanded, modifier.show_group_selector = _tree(), False, False
        if obj.override_library is None:
            obj.modifiers.move(len(obj.modifiers) - 1, 0)
    if compat.modifier_input(modifier, _SOCKET) != data.inputs:
        compat.set_modifier_input(modifier, _SOCKET, data.inputs)
        changed = True
    return changed


def disconnect(obj: Object) -> None:
    if modifier := modifier_of(obj):
        obj.modifiers.remove(modifier)
    collection, obj.cagd.inputs = obj.cagd.inputs, None
    if collection and not collection.users:
        bpy.data.collections.remove(collection)


def _tree() -> NodeTree:
    if tree := find_tree(_MARK, 1):
        return tree
    graph = Builder(_TREE, _MARK, 1)
    graph.parameter("Inputs", "Collection", hide_in_modifier=True)
    geometry, collection = graph.node("NodeGroupInput").outputs[:2]
    # Relative, so that the modifier also depends on the object's own transform.
    graph.node("GeometryNodeCollectionInfo", collection, transform_space="RELATIVE")
    graph.node("NodeGroupOutput", geometry)
    return graph.tree
