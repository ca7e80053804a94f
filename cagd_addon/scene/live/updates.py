"""The one path from "something changed" to "the mesh is right", for drags, frames, panels, undo and loading."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from time import perf_counter

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Object, Scene

from .. import portable
from ..properties import is_live
from . import audit, inputs, origins, writing
from .evaluation import Evaluation, as_problem
from .state import ABSENT, STATES, State, drop_idle_meshers

_log = logging.getLogger(__name__)
_GROWTH = 100_000  # vertices between two looks for idle meshers


class _Status:
    trusted = False  # the states and the last audit are known to fit the file
    busy = False  # handlers that our own work sets off have nothing to do
    grown = 0  # vertices that meshers have gained since idle ones were last looked for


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
    start = perf_counter()
    with _working():
        evaluation = Evaluation(depsgraph, moved, partial(_finish, moved))
        for obj in objects:
            evaluation.state(obj)
    if _Status.grown > _GROWTH and not _Status.busy:
        _Status.grown = 0
        drop_idle_meshers(start)


@contextmanager
def _working() -> Iterator[None]:
    busy, _Status.busy = _Status.busy, True
    try:
        yield
    finally:
        _Status.busy = busy


def settle() -> Depsgraph:
    """Let Blender and the live objects catch up with all changes so far."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    # Blender calls no handler when nothing has changed, nor for the first evaluation of a graph.
    if not _Status.trusted and not _Status.busy:
        bpy.context.scene.update_tag()
        depsgraph.update()
    return depsgraph


def _finish(moved: set[int] | None, obj: Object, evaluated: Object, state: State) -> bool:
    """Write an evaluated object's mesh, or record why not. Says whether the mesh changed."""
    mesh, changed = obj.data, False
    suspect = moved is None or mesh.session_uid in moved or state.mesh_problem is not None or state.mesh is None
    state.mesh_problem = None
    try:
        if state.error is None and obj.cagd.mode == "LIVE" and not mesh.is_editmode:
            if suspect and origins.absorb(obj, evaluated, state):
                refresh([obj])
                return True
            held = _held(state)
            changed = writing.write(obj, evaluated, state, suspect)
            _Status.grown += _held(state) - held
            origins.remember(obj, evaluated, state, changed)
    except Exception as error:  # whatever it is, the other objects must go on
        state.mesh_problem = as_problem(error, obj)
    if (problem := state.problem) and str(problem) != state.reported:
        _log.warning("CAGD: %s: %s", obj.name, problem)
    state.reported = str(problem)
    return changed


def _held(state: State) -> int:
    return len(state.mesh.vertices) if state.mesh else 0


@persistent
def _on_update(scene: Scene, depsgraph: Depsgraph) -> None:
    """Follow what a dependency graph has just evaluated, after an edit or a change of frame."""
    if _Status.busy:
        return
    blocks = [update.id.original for update in depsgraph.updates]
    moved: set[int] | None = {block.session_uid for block in blocks}
    objects = [block for block in blocks if isinstance(block, Object) and is_live(block)]
    # Linking, unlinking and hiding tag both; a drag tags collections alone, and a selection the scene alone.
    relinked = depsgraph.id_type_updated("SCENE") and depsgraph.id_type_updated("COLLECTION")
    if relinked:
        moved = None
    if (relinked or not _Status.trusted or any(map(_lacks_modifier, objects))) and _is_for_editing(depsgraph):
        everything, moved = not _Status.trusted, None
        # Before the audit: it may remove objects, and the graph's list of updates then points to freed memory.
        stirred = objects if everything else _stirred(objects, depsgraph)
        count = len(bpy.data.objects)
        live, touched = audit.audit()
        _Status.trusted = True
        wanted = {*touched, *stirred, *(depsgraph.view_layer.objects if everything else ())}
        objects = [obj for obj in live if obj in wanted]
        # The graph may lack controls that the audit has only now told it of, or hold some that are gone.
        if touched or count != len(bpy.data.objects):
            with _working():
                depsgraph.update()
    if objects:
        refresh(objects, depsgraph, moved)


def _stirred(objects: list[Object], depsgraph: Depsgraph) -> list[Object]:
    """`objects`, without those that Blender lists only because it has rebuilt the graph, as it does for a new one."""
    changed = {u.id.original.session_uid for u in depsgraph.updates if u.is_updated_geometry or u.is_updated_transform}

    def at_rest(obj: Object) -> bool:
        state = STATES.get(obj.session_uid)
        if state is None or state.problem or state.riders or state.graph != depsgraph.as_pointer():
            return False
        if obj.animation_data or obj.cagd.construction or state.revision != (obj.cagd.version, obj.cagd.revision):
            return False
        return changed.isdisjoint((obj.session_uid, obj.data.session_uid, *state.slots))

    return [obj for obj in objects if not at_rest(obj)]


def _lacks_modifier(obj: Object) -> bool:
    return inputs.modifier_of(obj) is None or (obj.cagd.mode == "PORTABLE" and portable.modifier_of(obj) is None)


def _is_for_editing(depsgraph: Depsgraph) -> bool:
    """Whether objects may be added and removed now: not in a render or an export, which have their own graphs."""
    return depsgraph == depsgraph.view_layer.depsgraph and not bpy.app.is_job_running("RENDER")


@persistent
def _on_undo(*_: object) -> None:
    distrust()


@persistent
def _on_load(*_: object) -> None:
    forget()
    settle()


_HANDLERS: list[tuple[str, Callable[..., None]]] = [
    ("depsgraph_update_post", _on_update),
    ("frame_change_post", _on_update),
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
