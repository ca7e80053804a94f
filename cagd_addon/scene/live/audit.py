"""Putting things in order after objects were copied, deleted, appended or loaded.

It looks at the whole file, so it runs only when objects have come or gone. A second run changes nothing.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import bpy
from bpy.types import ID, Collection, Object

from ....core.controls.net import ControlNet
from .. import portable
from ..controls import add_controls, discard, homes, relink
from ..definition import format_version, migrate
from ..properties import is_live
from . import inputs, joining, meshes
from .evaluation import Evaluation, as_problem, is_plain_child
from .state import ABSENT, STATES, is_missing, state_of


def audit() -> tuple[list[Object], set[Object]]:
    """All live objects, and those of them that need a new look."""
    live = [obj for obj in bpy.data.objects if is_live(obj)]
    _unpack_appended()
    present = {obj.session_uid for collection in _public_collections() for obj in collection.objects}
    touched: set[Object] = set()

    def each(objects: list[Object], step: Callable[[Object], object]) -> None:
        for obj in objects:
            try:
                if step(obj):
                    touched.add(obj)
            except Exception as error:  # whatever it is, the other objects must go on
                state_of(obj).error = as_problem(error, obj)

    each(live, migrate)
    known = [obj for obj in live if obj.cagd.version == format_version()]
    local = [obj for obj in known if obj.library is None]
    shown = [obj for obj in local if obj.session_uid in present]
    each(local, lambda obj: _park(obj, present, shown))
    _find_absent(local, present)
    for obj, original in _copies(shown, lambda obj: obj.cagd.inputs):
        each([obj], partial(_separate, original=original))
    each([obj for obj in shown if not meshes.is_local(obj.data)], _own_mesh)
    each([obj for obj, _ in _copies(shown, lambda obj: obj.data)], _own_mesh)
    if vanished := [STATES.pop(uid) for uid in sorted(STATES.keys() - {obj.session_uid for obj in live})]:
        each(shown, partial(joining.absorb, vanished=vanished))
    each(shown, _keep_lost_work)
    each(shown, inputs.connect)
    each(shown, _mend_portable)
    _sweep(live)
    return live, touched


def _public_collections() -> list[Collection]:
    return [*(scene.collection for scene in bpy.data.scenes), *(c for c in bpy.data.collections if not c.cagd_inputs)]


def _unpack_appended() -> None:
    """Append and Paste show a private collection to bring its objects in. Put those beside their owner instead."""
    for parent in _public_collections():
        if parent.library is None and parent.override_library is None:
            for private in [child for child in parent.children if child.cagd_inputs]:
                for obj in private.objects:
                    if not homes(obj):
                        parent.objects.link(obj)
                parent.children.unlink(private)


def _pointers(obj: Object) -> list[Object | None]:
    return [*(slot.object for slot in obj.cagd.controls if slot.node >= 0), *(s.object for s in obj.cagd.sources)]


def _find_absent(objects: list[Object], present: set[int]) -> None:
    """Linked objects are never absent: they need no collection here, and nobody can have deleted them."""
    ABSENT.clear()
    for obj in objects:
        ABSENT.update(o.session_uid for o in _pointers(obj) if o and o.session_uid not in present and not o.library)


def _park(obj: Object, present: set[int], shown: list[Object]) -> bool:
    """An object that was deleted, but lives on as a source, takes its controls along, and brings them back."""
    away = obj.session_uid not in present
    if away == obj.cagd.parked:
        return False
    own = [other for other in _pointers(obj) if other and other.cagd_control and other.parent == obj]
    used = {other for user in shown for other in _pointers(user)} if away else set()
    for control in own:
        if away and control not in used:
            for collection in homes(control):
                collection.objects.unlink(control)
            present.discard(control.session_uid)
        elif not away and control.session_uid not in present:
            relink(control, homes(obj))
            present.add(control.session_uid)
    obj.cagd.parked = away
    return not away


def _copies(objects: list[Object], shared: Callable[[Object], ID | None]) -> list[tuple[Object, Object]]:
    """Each object that shares a data-block with an older one, and that one."""
    users = defaultdict(list)
    for obj in objects:
        if (block := shared(obj)) is not None:
            users[block].append(obj)
    pairs = []
    for group in (group for group in users.values() if len(group) > 1):
        group.sort(key=lambda o: (not any(c and c.parent == o for c in _pointers(o)), o.session_uid))
        pairs += [(copy, group[0]) for copy in group[1:]]
    return pairs


def _separate(copy: Object, original: Object) -> bool:
    """Give a copy its own inputs, and its own empties where it was copied without them."""
    theirs = Evaluation().state(original)
    slots, collections, plain = copy.cagd.controls, homes(copy), []
    copy.cagd.inputs = None
    for slot in slots:
        if slot.node >= 0 and slot.object and slot.object.session_uid in theirs.slots:
            if is_plain_child(slot.object, original):
                slot.object = _twin(slot.object, copy, collections)
            else:
                plain.append(slot.node)
    if plain and theirs.pose and theirs.revision[1] == copy.cagd.revision:
        add_controls(copy, ControlNet(theirs.own, theirs.pose.net.labels), plain, collections)
    return True


def _twin(control: Object, parent: Object, collections: list[Collection]) -> Object:
    """A copy of a plain child, with its animation, under another parent."""
    twin = bpy.data.objects.new(control.name, None) if control.data else control.copy()
    twin.parent, twin.cagd_control = parent, True
    twin.matrix_parent_inverse = control.matrix_parent_inverse
    twin.location = control.location
    if twin.animation_data and twin.animation_data.action:
        twin.animation_data.action = twin.animation_data.action.copy()
    for collection in collections:
        collection.objects.link(twin)
    return twin


def _own_mesh(obj: Object) -> bool:
    override = obj.data.override_library
    obj.data = (override.reference if override else obj.data).copy()
    return True


def _keep_lost_work(obj: Object) -> bool:
    """Store what only the cache knows of a deleted control or source. Says whether any is or was missing."""
    data, state = obj.cagd, state_of(obj)
    turned = [slot for slot in data.controls if slot.lost != (slot.node >= 0 and is_missing(slot.object))]
    lost_source = any(is_missing(entry.object) or not is_live(entry.object) for entry in data.sources)
    if not (turned or lost_source or state.warning or (state.definition and state.definition.result)):
        return False
    state = Evaluation().state(obj)
    if state.definition and not state.error:
        net = state.definition.net
        net = ControlNet(state.own, net.labels) if any(not slot.lost for slot in turned) else net
        replace(state.definition, net=net, result=state.shapes if lost_source else []).write(obj)
        for slot in turned:
            slot.lost = not slot.lost
    return True


def _mend_portable(obj: Object) -> bool:
    if stale := portable.is_stale(obj):
        portable.mend(obj, Evaluation().state(obj))
    return stale


def _sweep(live: list[Object]) -> None:
    """A private collection that no object uses lists the controls of a deleted one."""
    used = {obj.cagd.inputs for obj in live}
    orphans = [c for c in bpy.data.collections if c.cagd_inputs and c.library is None and c not in used]
    if orphans:
        wanted = {other for obj in live for other in _pointers(obj)}
        discard(list({obj for collection in orphans for obj in collection.objects} - wanted), None)
        bpy.data.batch_remove(orphans)
