"""From controls, properties and sources to a live object's exact shapes. Nothing here writes to the file."""

import logging
from collections.abc import Callable
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Object

from ....core import GeometryError, Shape
from ....core.checks import Array
from ....core.construct.registry import named
from ....core.controls.net import Pose, in_space, single
from ... import compat
from ..definition import Definition
from ..properties import is_live
from ..trees import portable_nodes
from . import inputs
from .state import Problem, State, is_missing, state_of

_log = logging.getLogger(__name__)


class Evaluation:
    """One pass over live objects as a dependency graph has them; without one, as the originals stand.

    Each object is evaluated once, after those that it follows, and then handed to `finish`. `moved` holds the
    session_uid of each object that changed since this graph's last pass, where that is known.
    """

    def __init__(
        self,
        depsgraph: Depsgraph | None = None,
        moved: set[int] | None = None,
        finish: Callable[[Object, Object, State], bool] | None = None,
    ) -> None:
        self._depsgraph, self._moved, self._finish = depsgraph, moved, finish
        self._graph = depsgraph.as_pointer() if depsgraph else 0
        self._done: dict[int, State] = {}
        self._waiting: list[Object] = []
        self._unseen = False  # a mesh was written that the graph has not evaluated

    def evaluated(self, obj: Object) -> Object:
        return obj.evaluated_get(self._depsgraph) if self._depsgraph else obj

    def state(self, obj: Object) -> State:
        """The object's state, made current. What is wrong with it is recorded there, and never raised."""
        if state := self._done.get(obj.session_uid):
            return state
        if obj in self._waiting:
            names = " → ".join(other.name for other in (*self._waiting[self._waiting.index(obj) :], obj))
            raise _Loop(f"it depends on itself: {names}. Remove a source or a constraint of that loop", "cagd.detach")
        state = state_of(obj)
        self._waiting.append(obj)
        try:
            state.name, state.error, state.warning = obj.name, None, None
            self._shapes(obj, state)
        except Exception as error:  # whatever it is, the other objects must go on
            state.graph, state.error = 0, as_problem(error, obj)
        finally:
            self._waiting.pop()
        self._done[obj.session_uid] = state
        if self._finish:
            self._unseen |= self._finish(obj, self.evaluated(obj), state)
        return state

    def build(self, obj: Object, definition: Definition, own: list[Shape], state: State) -> list[Shape]:
        """The result of the object's construction on `own` and its sources."""
        construction = named(obj.cagd.construction)
        sources = [entry.object for entry in obj.cagd.sources]
        if lost := [i for i, source in enumerate(sources) if is_missing(source) or not is_live(source)]:
            label = construction.source_label(lost[0] + bool(own)).lower()
            state.warning = Problem(
                f"its source ({label}) is gone, so it keeps its last shape", "cagd.restore_missing", "cagd.detach"
            )
            if kept := definition.result or state.shapes:
                return kept
            raise state.warning
        placed = [(self._source_shapes(source), self._relative(source, obj)) for source in sources]
        settings = self._settings(obj, definition)
        recipe = definition, own, settings, [(shapes, matrix.tobytes()) for shapes, matrix in placed]
        if state.recipe is not None and state.recipe[0] is definition and state.recipe[1:] == recipe[1:]:
            return state.shapes
        if own:
            placed.insert(0, (own, np.eye(4)))
        frame = np.eye(4) if definition.frame is None else definition.frame
        arguments = [transformed(shapes, relative(frame, matrix)) for shapes, matrix in placed]
        result = transformed([in_space(shape) for shape in construction.build(arguments, **settings)], frame)
        state.recipe = recipe
        return result

    def _shapes(self, obj: Object, state: State) -> None:
        data = obj.cagd
        if state.revision != (data.version, data.revision) or state.definition is None or state.pose is None:
            state.definition = state.pose = None
            state.definition = Definition.read(obj)
            state.pose, state.revision, state.graph = Pose(state.definition.net), (data.version, data.revision), 0
        self._read_controls(obj, state, state.pose)
        try:
            state.own = state.pose.shapes()
        except GeometryError as error:
            raise Problem(str(error), "cagd.revert_to_valid") from None
        state.shapes = self.build(obj, state.definition, state.own, state) if data.construction else state.own

    def _read_controls(self, obj: Object, state: State, pose: Pose) -> None:
        slots = obj.cagd.controls
        if self._moved is None or state.graph != self._graph:
            state.slots, state.riders, state.missing, state.weights = {}, set(), 0, b""
            state.strays, state.stray_space = set(), b""
            state.nodes = np.array([slot.node for slot in slots], dtype=np.intp)
            if state.nodes.max(initial=-1) >= len(pose.net):
                raise GeometryError("its stored definition is damaged: a control has no point")
            for i, (slot, node) in enumerate(zip(slots, state.nodes.tolist(), strict=True)):
                if node >= 0 and is_missing(slot.object):
                    state.missing += 1
                    # An empty that was just deleted lives on behind its pointer, and still knows its place.
                    if slot.object and not slot.lost and is_plain_child(slot.object, obj):
                        pose.positions[node] = (
                            slot.object.matrix_parent_inverse @ slot.object.matrix_basis
                        ).translation
                elif node >= 0:
                    state.slots.setdefault(slot.object.session_uid, []).append(i)
            changed = [i for places in state.slots.values() for i in places]
        else:
            changed = [*(i for uid in state.slots.keys() & self._moved for i in state.slots[uid]), *state.riders]
            if state.strays and (space := np.array(self.evaluated(obj).matrix_world).tobytes()) != state.stray_space:
                state.stray_space = space
                changed += state.strays
        if state.missing:
            count = "1 control is" if state.missing == 1 else f"{state.missing} controls are"
            state.warning = Problem(f"{count} missing; the shape is kept", "cagd.restore_missing")
        for i in changed:
            if control := slots[i].object:
                pose.positions[state.nodes[i]] = self._position(control, obj, state, i)
        state.graph = self._graph

        data = self.evaluated(obj).cagd
        if len(data.controls) == len(state.nodes) > 0:
            weights = np.empty(len(state.nodes), np.float32)
            data.controls.foreach_get("weight", weights)
            if data.mode == "PORTABLE" and (modifier := inputs.modifier_of(data.id_data, portable_nodes.MARK)):
                weights[:] = [
                    compat.modifier_input(modifier, portable_nodes.weight_socket(i)) for i in range(len(slots))
                ]
            if weights.tobytes() != state.weights:
                state.weights, used = weights.tobytes(), state.nodes >= 0
                pose.weights[state.nodes[used]] = weights[used]
        if len(pose.angles) and len(data.angles) == len(pose.angles):
            pose.angles[:] = [entry.alpha for entry in data.angles]

    def _position(self, control: Object, obj: Object, state: State, slot: int) -> Any:
        """Where a control is in the object's space."""
        if is_plain_child(control, obj):
            # This way the object's own transform adds no rounding, so an untouched control reads as it was set.
            control = self.evaluated(control)
            return (control.matrix_parent_inverse @ control.matrix_basis).translation
        state.strays.add(slot)
        for carrier in filter(is_live, carriers(control)):
            state.riders.add(slot)
            self._source_shapes(carrier)
            if self._unseen and self._depsgraph:
                self._unseen = False
                self._depsgraph.update()
        return self._relative(control, obj)[:3, 3]

    def _source_shapes(self, source: Object) -> list[Shape]:
        state = self.state(source)
        if isinstance(state.error, _Loop):
            raise state.error
        if state.error and not state.shapes:
            raise Problem(f"it follows {source.name}, which has a problem: {state.error}", "cagd.detach")
        return state.shapes

    def _relative(self, other: Object, obj: Object) -> Array:
        return relative(
            np.array(self.evaluated(obj).matrix_world, float), np.array(self.evaluated(other).matrix_world, float)
        )

    def _settings(self, obj: Object, definition: Definition) -> dict[str, Any]:
        group, settings = getattr(self.evaluated(obj).cagd.parameters, obj.cagd.construction), {}
        for parameter in named(obj.cagd.construction).parameters:
            value = getattr(group, parameter.name)
            exact = definition.parameters.get(parameter.name, parameter.default)
            if parameter.kind not in ("int", "bool", "choice"):
                value = np.where(single(exact) == np.array(value), exact, value).tolist()
            settings[parameter.name] = value
        return settings


class _Loop(Problem):
    """Every object on a dependency loop has this problem."""


def as_problem(error: Exception, obj: Object) -> Problem:
    if isinstance(error, GeometryError):
        return error.with_traceback(None) if isinstance(error, Problem) else Problem(str(error))
    _log.error("CAGD could not update %s", obj.name, exc_info=error)
    return Problem(f"it could not be updated ({type(error).__name__}: {error})")


def is_plain_child(control: Object, obj: Object) -> bool:
    """Whether nothing but its own transform places a control in the object."""
    return control.parent == obj and control.parent_type == "OBJECT" and not control.constraints


def carriers(control: Object) -> list[Object]:
    """The objects on whose meshes a control rides, itself or through its parents."""
    found = [control.parent] if control.parent and control.parent_type in ("VERTEX", "VERTEX_3") else []
    for constraint in control.constraints:
        if constraint.enabled and (constraint.type == "SHRINKWRAP" or getattr(constraint, "subtarget", "")):
            found.append(constraint.target)
    return found + (carriers(control.parent) if control.parent and not is_live(control.parent) else [])


def relative(space: Array, matrix: Array) -> Array:
    """`matrix` as seen from `space`: exactly the identity where they are equal."""
    if np.array_equal(space, matrix):
        return np.eye(4)
    try:
        result = np.linalg.solve(space, matrix)
    except np.linalg.LinAlgError:
        raise GeometryError("its scale is 0, so nothing can be placed in it") from None
    result[3] = 0, 0, 0, 1
    return result


def transformed(shapes: list[Shape], matrix: Array) -> list[Shape]:
    return shapes if np.array_equal(matrix, np.eye(4)) else [shape.transformed(matrix) for shape in shapes]
