"""Making, moving and removing the empties of a live object."""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import Collection, Object, PropertyGroup
from mathutils import Matrix

from ...core.checks import Array, Indices
from ...core.controls.net import SHARED, ControlNet, counterparts
from .. import compat
from .live.evaluation import is_plain_child
from .live.state import ABSENT, STATES, is_missing

# Each empty costs Blender's dependency graph about 14 µs in every drag, so a larger net starts without any.
MOST_CONTROLS = 1000


def homes(obj: Object) -> list[Collection]:
    """The collections in which the user sees an object."""
    return [c for c in obj.users_collection if not c.cagd_inputs and c.library is None and c.override_library is None]


def add_controls(obj: Object, net: ControlNet, nodes: Iterable[int], collections: list[Collection]) -> list[Object]:
    """New empties for `nodes`, in the slots that those have, or else in free ones."""
    slots = obj.cagd.controls
    taken = {slot.node: i for i, slot in enumerate(slots) if slot.node >= 0}
    free = [i for i, slot in enumerate(slots) if slot.node < 0][::-1]
    size, digits, empties = _display_size(net), len(str(len(net) - 1)), []
    for node in nodes:
        empty = bpy.data.objects.new(f"{obj.name} P{node:0{digits}}", None)
        empty.empty_display_type, empty.empty_display_size, empty.show_in_front = "SPHERE", size, True
        empty.cagd_control, empty.parent, empty.location = True, obj, net.positions[node]
        for collection in collections:
            collection.objects.link(empty)
        if node in taken:
            slots[taken[node]].object = empty
        else:
            slot = slots[free.pop()] if free else slots.add()
            slot.object, slot.node, slot.weight = empty, node, net.weights[node]
        empties.append(empty)
    return empties


def adopt_controls(obj: Object, net: ControlNet, empties: list[Object]) -> None:
    """Use the user's objects as controls, one for each node. Those without a parent become children, in place."""
    for node, empty in enumerate(empties):
        if empty.parent is None and empty.library is None:
            empty.parent, empty.matrix_parent_inverse = obj, obj.matrix_world.inverted()
        slot = obj.cagd.controls.add()
        slot.object, slot.node, slot.weight = empty, node, net.weights[node]


def refit_controls(obj: Object, old: ControlNet, new: ControlNet, carry: bool = False) -> None:
    """Go over from one net to another.

    An empty stays where the new net has a point. Otherwise, or with `carry`, it moves along with its point, if the
    nets are laid out alike and it is free to. The rest are replaced.
    """
    slots = obj.cagd.controls
    by_node = {slot.node: i for i, slot in enumerate(slots) if slot.node >= 0}
    origins = _origins(old, new)
    if carry:
        origins[origins != np.arange(len(new))] = -1
    alike = [s.weights.shape for s in old.shapes] == [s.weights.shape for s in new.shapes]
    spare, kept = set(by_node) - set(origins.tolist()), {}
    for node, origin in enumerate(origins.tolist()):
        if origin < 0 and alike and (origin := int(old.labels[new.firsts[node]])) in spare:
            if not _is_movable(slots[by_node[origin]].object, obj):
                continue
            spare.remove(origin)
        elif origin != origins[node] or origin not in by_node:
            continue
        kept[node] = slot = by_node[origin]
        if _is_movable(slots[slot].object, obj) and (old.positions[origin] != new.positions[node]).any():
            move_control(slots[slot].object, new.positions[node])
    release_controls(obj, [by_node[node] for node in spare])
    for node, slot in kept.items():
        slots[slot].node, slots[slot].weight = node, new.weights[node]
    complete = len(by_node) == len(old) and len(new) <= max(MOST_CONTROLS, len(old))
    if complete:
        add_controls(obj, new, [node for node in range(len(new)) if node not in kept], homes(obj))


def fit_angles(obj: Object, net: ControlNet) -> None:
    """Give the object a keyable α for each C-Bézier segment of the net."""
    angles = obj.cagd.angles
    remove_animation(obj, {f"cagd.angles[{i}].alpha" for i in range(len(net.angles), len(angles))})
    while len(angles) > len(net.angles):
        angles.remove(len(angles) - 1)
    for i, alpha in enumerate(net.angles):
        (angles[i] if i < len(angles) else angles.add()).alpha = alpha


def move_control(control: Object, position: Array) -> None:
    """Put a plain child at a position in its parent's space."""
    local = np.linalg.lstsq(np.array(control.matrix_parent_inverse, float), [*position, 1.0], rcond=None)[0]
    plain = control.matrix_parent_inverse == Matrix.Identity(4)
    control.location = (position if plain else local[:3]) - np.array(control.delta_location, float)


def release_controls(obj: Object, slots: Iterable[int]) -> None:
    """Free these slots, with the animation of their weights. Empties made for the object go, unless others use them."""
    released, paths = [], set()
    for i in slots:
        slot = obj.cagd.controls[i]
        released.append(slot.object)
        paths.add(f"cagd.controls[{i}].weight")
        slot.object, slot.node = None, -1
    remove_animation(obj, paths)
    discard([control for control in released if control], obj)


def discard(controls: list[Object], owner: Object | None) -> None:
    """Delete those of the owner's former controls that were made for it and that no other live object uses."""
    uid = owner.session_uid if owner else 0
    used = {control for other, state in STATES.items() if other != uid for control in state.slots} if controls else ()
    spent = [c for c in controls if c.cagd_control and c.library is None and c.session_uid not in used]
    if not spent:
        return
    if bpy.app.background and not bpy.ops.ed.undo.poll():  # type: ignore[call-arg]
        bpy.data.batch_remove(spent)
        return
    # Blender's undo (4.5 and 5.3 were tried) now and then crashes on bringing back many objects that were freed
    # together. So they only lose their users, and go with the next save, as the mesh of a deleted object does.
    unwanted = set(spent)
    for collection in (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)):
        if collection.library is None and collection.override_library is None:
            for control in unwanted.intersection(collection.objects):
                collection.objects.unlink(control)
    for control in spent:
        if owner and control.parent == owner:
            control.parent = None


def remove_animation(obj: Object, paths: set[str]) -> None:
    for curves in compat.fcurve_lists(obj):
        for curve in [curve for curve in curves if curve.data_path in paths]:
            curves.remove(curve)


def relink(lost: Object, collections: list[Collection]) -> None:
    """Bring back an object that lives on in no collection."""
    for collection in collections:
        if lost.name not in collection.objects:
            collection.objects.link(lost)
    ABSENT.discard(lost.session_uid)


def slot_of(obj: Object, control: Object | None) -> PropertyGroup | None:
    state = STATES.get(obj.session_uid)
    places = state.slots.get(control.session_uid, ()) if state and control else ()
    return next((obj.cagd.controls[i] for i in places if i < len(obj.cagd.controls)), None)


def _origins(old: ControlNet, new: ControlNet) -> Indices:
    """For each new node the old one in the same place, or -1."""
    if np.array_equal(old.labels, new.labels) and np.array_equal(old.positions, new.positions):
        return np.arange(len(new))
    return counterparts(old.positions, new.positions, SHARED * max(old.size, new.size))


def _is_movable(control: Object | None, obj: Object) -> bool:
    """Whether a control can be put somewhere else, and no other object notices."""
    if is_missing(control) or not is_plain_child(control, obj) or control.library:
        return False
    return not any(control.session_uid in state.slots for uid, state in STATES.items() if uid != obj.session_uid)


def _display_size(net: ControlNet) -> float:
    """Small beside the shape, and beside the usual distance between neighbours."""
    lengths = np.linalg.norm(np.diff(net.positions[net.legs], axis=1), axis=-1)
    return float(min(0.015 * net.size, 0.1 * np.median(lengths))) if len(lengths) else 0.05
