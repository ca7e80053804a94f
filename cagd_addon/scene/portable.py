"""Handing a live object over to Geometry Nodes, so that it follows its controls without the add-on, and back.

The weights and the thickness move to the modifier, with their animation: without the add-on ours do not play.
"""

from dataclasses import replace

import numpy as np
from bpy.types import NodesModifier, Object

from ...core import GeometryError, Mesh
from ...core.controls.net import ControlNet
from ...core.controls.stencil import Stencil, stencil
from .. import compat
from . import cages
from .live import inputs, meshes, writing
from .live.state import State, is_missing, new_mesher
from .trees import portable_nodes as nodes

_MOST_CONTROLS = 1000
_MOVING = "_cagd_moving"  # on the mesh: a digest of the slots that its stencil reads


def modifier_of(obj: Object) -> NodesModifier | None:
    return inputs.modifier_of(obj, nodes.MARK)


def refusal(obj: Object, state: State) -> str | None:
    """Why a live object cannot be made portable."""
    if refusal := cages.freezing_refusal(obj):
        return refusal
    if obj.cagd.construction:
        return "A construction needs the add-on; Detach it, or use Bake Animation"
    if any(curve.data_path.startswith("cagd.angles") for curves in compat.fcurve_lists(obj) for curve in curves):
        return "An animated α changes the basis functions; use Bake Animation"
    if not 0 < len(state.slots) <= _MOST_CONTROLS:
        return f"It needs 1 to {_MOST_CONTROLS:,} empties to follow; use Show Controls, or Bake Animation"
    return None


def install(obj: Object, state: State) -> None:
    if reason := refusal(obj, state):
        raise GeometryError(reason)
    wire = replace(writing.quality_of(obj), thickness=0.0)
    terms = _stencil(obj, state, new_mesher().update(state.own, wire, state.pose.stand_ins())).nodes.shape[1]

    modifier = obj.modifiers.new("CAGD Portable", "NODES")
    modifier.node_group, modifier.show_group_selector = nodes.tree_for(len(obj.cagd.controls), terms), False
    modifier.show_expanded = False
    obj.modifiers.move(len(obj.modifiers) - 1, 0)
    compat.set_modifier_input(modifier, nodes.MATERIAL, obj.active_material)
    for struct, name, socket in _moved_properties(obj):
        compat.set_modifier_input(modifier, socket, getattr(struct, name))
    _rename_paths(obj, _paths(obj, modifier))
    obj.cagd.mode = "PORTABLE"
    _write(obj, state, modifier)


def remove(obj: Object) -> None:
    if modifier := modifier_of(obj):
        for struct, name, socket in _moved_properties(obj):
            setattr(struct, name, compat.modifier_input(modifier, socket))
        _rename_paths(obj, {new: old for old, new in _paths(obj, modifier).items()})
        obj.modifiers.remove(modifier)
    for name in [layer.name for layer in obj.data.attributes if layer.name.startswith(nodes.PREFIX)]:
        obj.data.attributes.remove(obj.data.attributes[name])
    obj.data.pop(_MOVING, None)
    obj.cagd.mode = "LIVE"


def is_stale(obj: Object) -> bool:
    """Whether a portable object's modifier has gone, or has other controls than the object now has."""
    if obj.cagd.mode != "PORTABLE":
        return False
    modifier, controls = modifier_of(obj), _controls(obj)
    return (
        modifier is None
        or obj.data.get(_MOVING) != _digest(controls)
        or any(compat.modifier_input(modifier, nodes.control_socket(i)) != c for i, c in enumerate(controls))
    )


def mend(obj: Object, state: State) -> None:
    """Follow a copy or a loss of controls. Without its modifier the object is live again."""
    if (modifier := modifier_of(obj)) is None:
        remove(obj)
    elif not state.error:
        _write(obj, state, modifier)


def _write(obj: Object, state: State, modifier: NodesModifier) -> None:
    writing.write(obj, obj, state, suspect=True)
    mesh, controls, result = obj.data, _controls(obj), _stencil(obj, state, state.mesh)
    slots = np.zeros(len(state.pose.net), np.intp)
    slots[state.nodes[state.nodes >= 0]] = np.flatnonzero(state.nodes >= 0)
    meshes.write(mesh, nodes.FIXED_SUM, "FLOAT_VECTOR", "POINT", result.fixed[:, :3])
    meshes.write(mesh, nodes.FIXED_WEIGHT, "FLOAT", "POINT", result.fixed[:, 3])
    for k in range(result.nodes.shape[1]):
        slot, share = nodes.term_names(k)
        meshes.write(mesh, slot, "INT", "POINT", slots[result.nodes[:, k]])
        meshes.write(mesh, share, "FLOAT", "POINT", result.shares[:, k])
    for i, control in enumerate(controls):
        compat.set_modifier_input(modifier, nodes.control_socket(i), control)
    mesh[_MOVING] = _digest(controls)
    mesh.update_tag()


def _stencil(obj: Object, state: State, mesh: Mesh) -> Stencil:
    moving = [node for node, control in zip(state.nodes, _controls(obj), strict=True) if control]
    return stencil(ControlNet(state.own, state.pose.net.labels), mesh._topology, np.array(moving, np.intp))


def _controls(obj: Object) -> list[Object | None]:
    return [None if slot.node < 0 or is_missing(slot.object) else slot.object for slot in obj.cagd.controls]


def _digest(controls: list[Object | None]) -> str:
    return meshes.checksum(np.array([control is None for control in controls]))


def _moved_properties(obj: Object) -> list[tuple[object, str, str]]:
    weights = [(slot, "weight", nodes.weight_socket(i)) for i, slot in enumerate(obj.cagd.controls)]
    return [(obj.cagd, "thickness", nodes.THICKNESS), *weights]


def _paths(obj: Object, modifier: NodesModifier) -> dict[str, str]:
    return {
        s.path_from_id(name): compat.modifier_input_path(modifier, socket) for s, name, socket in _moved_properties(obj)
    }


def _rename_paths(obj: Object, paths: dict[str, str]) -> None:
    data = obj.animation_data
    shared = data and data.action and data.action.users > 1 + data.action.use_fake_user
    if shared and any(curve.data_path in paths for curve in compat.fcurve_lists(obj)[-1]):
        data.action = data.action.copy()
    for curves in compat.fcurve_lists(obj):
        for curve in curves:
            if curve.data_path in paths:
                curve.data_path = paths[curve.data_path]
