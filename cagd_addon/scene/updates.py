"""The one path from "something changed" to "the mesh is right", for drags, frames, panels, undo and loading."""

import logging
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import bpy
import numpy as np
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Object, Scene

from ...core.controls.net import ControlNet
from . import audit, inputs, meshes, writing
from .controls import move_control
from .evaluation import Evaluation, as_problem, is_plain_child, relative, transformed
from .properties import is_live
from .state import ABSENT, STATES, State

_log = logging.getLogger(__name__)


class _Status:
    trusted = False  # the states and the last audit are known to fit the file
    busy = False  # handlers that our own work sets off have nothing to do


def distrust() -> None:
    """Have the next update look at the whole file."""
    _Status.trusted = False


def forget() -> None:
    """Drop all that is cached."""
    STATES.clear()
    ABSENT.clear()
    distrust()


def refresh(
    objects: Iterable[Object],
    depsgraph: Depsgraph | None = None,
    moved: set[int] | None = None,
) -> None:
    """Bring the meshes of these live objects, and of those that they follow, up to date."""
    busy, _Status.busy = _Status.busy, True
    try:
        evaluation = Evaluation(depsgraph, moved, partial(_finish, moved))
        for obj in objects:
            evaluation.state(obj)
    finally:
        _Status.busy = busy


def settle() -> Depsgraph:
    """Let Blender and the live objects catch up with all changes so far."""
    if not _Status.trusted and not _Status.busy:
        bpy.context.scene.update_tag()
    return bpy.context.evaluated_depsgraph_get()


def _finish(moved: set[int] | None, obj: Object, evaluated: Object, state: State) -> bool:
    """Write an evaluated object's mesh, or record why not. Says whether the mesh changed."""
    mesh, changed = obj.data, False
    suspect = moved is None or mesh.session_uid in moved or state.mesh_problem is not None or state.mesh is None
    state.mesh_problem = None
    try:
        if state.error is None and obj.cagd.mode == "LIVE" and not mesh.is_editmode:
            if suspect and _absorb_transform(obj, evaluated, state):
                refresh([obj])
                return True
            changed = writing.write(obj, evaluated, state, suspect)
            state.matrix = evaluated.matrix_world.copy()
    except Exception as error:  # whatever it is, the other objects must go on
        state.mesh_problem = as_problem(error, obj)
    if (problem := state.problem) and str(problem) != state.reported:
        _log.warning("CAGD: %s: %s", obj.name, problem)
    state.reported = str(problem)
    return changed


def _absorb_transform(obj: Object, evaluated: Object, state: State) -> bool:
    """After Apply Transform or Set Origin, move the definition as Blender has moved the mesh and the empties."""
    if not (state.mesh and state.meshed and state.matrix and state.pose and state.definition):
        return False
    if state.matrix == evaluated.matrix_world or writing.is_untouched(obj.data):
        return False
    matrix = relative(np.array(evaluated.matrix_world), np.array(state.matrix))
    points, expected = meshes.positions(obj.data), state.mesh.vertices @ matrix[:3, :3].T + matrix[:3, 3]
    reach = np.abs(expected).max() + np.abs(matrix[:3, 3]).max()
    if points.shape != expected.shape or np.abs(points - expected).max() > 1e-5 * reach:
        return False
    definition = state.definition
    net = ControlNet(transformed(definition.net.shapes, matrix), definition.net.labels)
    for slot in obj.cagd.controls:
        # A control of weight 0 is a direction, which a new origin must not shift.
        if slot.node >= 0 and slot.weight == 0 and slot.object and is_plain_child(slot.object, obj):
            move_control(slot.object, state.pose.positions[slot.node] - matrix[:3, 3])
    frame = matrix if definition.frame is None else matrix @ definition.frame
    replace(
        definition,
        net=net,
        frame=frame if obj.cagd.construction else None,
        result=transformed(definition.result, matrix),
    ).write(obj)
    obj.data[writing.STAMP], state.matrix = meshes.stamp(obj.data, points), None
    return True


def _update(depsgraph: Depsgraph, editing: bool) -> None:
    """Follow what a dependency graph has just evaluated. Only while `editing` may objects be added or removed."""
    if _Status.busy:
        return
    blocks = [update.id.original for update in depsgraph.updates]
    moved: set[int] | None = {block.session_uid for block in blocks}
    objects = [block for block in blocks if isinstance(block, Object) and is_live(block)]
    # Linking, unlinking and hiding tag both; a drag tags collections alone, and a selection the scene alone.
    relinked = depsgraph.id_type_updated("SCENE") and depsgraph.id_type_updated("COLLECTION")
    if relinked:
        moved = None
    if editing and (relinked or not _Status.trusted or any(inputs.modifier_of(obj) is None for obj in objects)):
        everything, moved = not _Status.trusted, None
        live, touched = audit.audit()
        _Status.trusted = True
        wanted = {*touched, *objects, *(depsgraph.view_layer.objects if everything else ())}
        objects = [obj for obj in live if obj in wanted]
    refresh(objects, depsgraph, moved)


@persistent
def _on_update(scene: Scene, depsgraph: Depsgraph) -> None:
    _update(depsgraph, editing=depsgraph.mode == "VIEWPORT" and not bpy.app.is_job_running("RENDER"))


@persistent
def _on_frame(scene: Scene, depsgraph: Depsgraph) -> None:
    _update(depsgraph, editing=False)


@persistent
def _on_undo(*_: object) -> None:
    distrust()


@persistent
def _on_load(*_: object) -> None:
    forget()
    audit.audit()


_HANDLERS: list[tuple[str, Callable[..., None]]] = [
    ("depsgraph_update_post", _on_update),
    ("frame_change_post", _on_frame),
    ("undo_post", _on_undo),
    ("redo_post", _on_undo),
    ("load_post", _on_load),
]


def _on_enable() -> None:
    if (scene := getattr(bpy.context, "scene", None)) is not None:
        scene.update_tag()


def register() -> None:
    for name, handler in _HANDLERS:
        getattr(bpy.app.handlers, name).append(handler)
    forget()
    # While an extension is being enabled the file is out of reach, so the timer tries again.
    _on_enable()
    bpy.app.timers.register(_on_enable)


def unregister() -> None:
    for name, handler in _HANDLERS:
        if handler in (handlers := getattr(bpy.app.handlers, name)):
            handlers.remove(handler)
    if bpy.app.timers.is_registered(_on_enable):
        bpy.app.timers.unregister(_on_enable)
    forget()
