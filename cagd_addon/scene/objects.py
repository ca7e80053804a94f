"""Making, reading and changing live objects. Operators and `api` call these; each checks all before it changes any."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Collection, Object
from mathutils import Matrix

from ...core import GeometryError, Shape
from ...core.checks import Array, Mask
from ...core.construct.registry import named
from ...core.controls.net import ControlNet, Pose, in_space
from ...core.mesh.density import default_resolution
from ...core.mesh.mesher import Quality
from ...core.shapes.record import from_record, to_record
from ...core.shapes.shape import shape_list
from . import controls
from .definition import Definition, format_version
from .live import inputs, updates, writing
from .live.evaluation import Evaluation, is_plain_child, relative, transformed
from .live.state import STATES, State, is_missing, new_mesher, state_of
from .properties import follows, is_cage, is_live


def create(
    shapes: Shape | Iterable[Shape],
    name: str | None = None,
    *,
    resolution: int | None = None,
    tolerance: float | None = None,
    thickness: float = 0.0,
    matrix: Matrix | None = None,
    collection: Collection | None = None,
    empties: Sequence[Object] | None = None,
    with_controls: bool = True,
    construction: str = "",
    sources: Sequence[Object] = (),
    parameters: dict[str, Any] | None = None,
) -> Object:
    """A live object at `matrix`, with `shapes` in its own space.

    `empties` has an existing control for each point; else new ones are made, if `with_controls`.
    With a `construction` the object shows what that gives for its own shapes, if it has any, and then its `sources`.
    """
    quality, own = Quality.checked(resolution, tolerance, thickness), [_as_stored(s) for s in shape_list(shapes)]
    if name is not None and not isinstance(name, str):
        raise GeometryError(f"name must be text, got {type(name).__name__}")
    net = ControlNet(own, None if empties is None else _labels(empties))
    recipe = named(construction) if construction else None
    settings = recipe.settings(**parameters or {}) if recipe else {}
    result = own
    if recipe:
        space = np.array(matrix or Matrix.Identity(4), float)
        result = recipe.build([*[own] * bool(own), *(shapes_in(source, space) for source in sources)], **settings)
    elif not own:
        raise GeometryError("there is no shape to add")
    if quality.tolerance is None:
        quality = replace(quality, resolution=quality.resolution or default_resolution(result))
    mesher, pose = new_mesher(), Pose(net)
    if result:
        mesher.update(result, quality, None if recipe else pose.stand_ins())

    name = name or (recipe.label if recipe else type(own[0]).__name__)
    obj = bpy.data.objects.new(name, bpy.data.meshes.new(name))
    collection = collection or _active_collection()
    collection.objects.link(obj)
    if matrix is not None:
        obj.matrix_world = matrix
    data = obj.cagd
    Definition(net, settings).write(obj)
    data.density = "RESOLUTION" if quality.tolerance is None else "TOLERANCE"
    data.resolution, data.thickness = quality.resolution or default_resolution(result), quality.thickness
    data.tolerance = quality.tolerance or 1e-3 * max((shape._extent for shape in result), default=0) or 1e-3
    data.construction, data.show_net = construction, with_controls and 0 < len(net) <= controls.MOST_CONTROLS
    _set_construction(obj, sources, settings)
    if empties is not None:
        controls.adopt_controls(obj, net, list(dict.fromkeys(empties)))
    elif data.show_net:
        controls.add_controls(obj, net, range(len(net)), [collection])
    controls.fit_angles(obj, net)
    # Changing meshes from frame handlers can crash a render that shares them with a running interface.
    scene = bpy.context.scene
    if not scene.render.use_lock_interface and not any(other != obj and is_live(other) for other in scene.objects):
        scene.render.use_lock_interface = True
    state = state_of(obj)
    state.mesher = mesher
    if not recipe:  # the mesher knows these very shapes, and need not weld them again
        state.definition, state.pose, state.revision = Definition(net), pose, (data.version, data.revision)
    publish(obj)
    return obj


def current(obj: Object) -> State:
    """The state of a live object as the scene stands now. It may hold an error."""
    try:
        if not isinstance(obj, Object) or not is_live(obj):
            raise GeometryError(f"{getattr(obj, 'name', None) or repr(obj)[:40]} is not a live CAGD object")
    except ReferenceError:
        raise GeometryError("the object was removed, or undo replaced it; look it up again by its name") from None
    return Evaluation(updates.settle()).state(obj)


def cached(obj: Object) -> State:
    """The state of a live object as of the last update. For panels, polls and drawing, which must not update."""
    state = STATES.get(obj.session_uid)
    return state if state and state.revision == (obj.cagd.version, obj.cagd.revision) else Evaluation().state(obj)


def shapes(obj: Object) -> list[Shape]:
    """What a live object shows, in its own space."""
    return list(_sound(obj).shapes)


def own_shapes(obj: Object) -> list[Shape]:
    """The shapes on the object's controls. They are what it shows, unless it has a construction."""
    return list(_sound(obj).own)


def shapes_in(obj: Object, space: Any = None) -> list[Shape]:
    """What a live object shows, in world space or in the `space` of a world matrix."""
    result = shapes(obj)
    return transformed(result, relative(np.eye(4) if space is None else np.array(space, float), world_matrix(obj)))


def world_matrix(obj: Object) -> Array:
    return np.array(obj.matrix_world, float)


def link_refusal(obj: Object) -> str | None:
    """Why nothing about the object may be changed."""
    if obj.library or obj.override_library:
        return "The object is linked from another file; make it local to change it"
    if obj.cagd.version > format_version():
        return "The object was saved by a newer CAGD; update the extension to change it"
    return None


def edit_refusal(obj: Object, own: bool = True) -> str | None:
    """Why the object's definition, or with `own` its own shapes, cannot be changed."""
    if refusal := link_refusal(obj):
        return refusal
    if obj.data.is_editmode:
        return "Leave Edit Mode first"
    if obj.cagd.mode != "LIVE":
        return f"The object is {obj.cagd.mode.lower()}; use Make Live first"
    state = cached(obj)
    if state.definition is None:
        return f"The object cannot be read: {state.error}"
    if own and not state.definition.net.shapes:
        return "The object is made by a construction; edit its sources, or Detach it"
    return None


def store(obj: Object, shapes: Shape | Iterable[Shape], carry: bool = False) -> None:
    """Replace the object's own shapes. It keeps its materials, modifiers and the controls that still have a point.

    `carry` says that these are the same points, moved, so each control goes along with its own.
    """
    state = editable(obj)
    own = [in_space(shape) for shape in shape_list(shapes)]
    if not own:
        raise GeometryError("this would leave the object without a shape")
    old, new = _posed(state), ControlNet(own)
    # Controls that merely stand in one place are not merged by an edit that moves no point.
    if carry or np.array_equal(old.points, new.points):
        new = ControlNet(own, old.labels)
    _store_net(obj, state, new, carry)


def unshare(obj: Object, nodes: Mask) -> None:
    """Give each point that uses one of these nodes a control of its own."""
    state = editable(obj)
    _store_net(obj, state, _posed(state).unshared(nodes))


def _store_net(obj: Object, state: State, new: ControlNet, carry: bool = False) -> None:
    assert state.definition is not None
    definition, own = replace(state.definition, net=new), new.shapes
    result = Evaluation(updates.settle()).build(obj, definition, own, State()) if obj.cagd.construction else own
    _try_meshing(obj, result)

    controls.refit_controls(obj, _posed(state), new, carry)
    definition.write(obj)
    controls.fit_angles(obj, new)
    publish(obj)


def construct(obj: Object, construction: str, sources: Sequence[Object] = (), **parameters: Any) -> None:
    """Have a plain live object show a construction on its own shapes and `sources`, such as a match that stays on."""
    state, recipe = editable(obj), named(construction)
    if obj.cagd.construction:
        raise GeometryError(f"{obj.name} has a construction already; Detach it first")
    if any(follows(source, obj) for source in sources):
        raise GeometryError(f"{obj.name} would depend on itself")
    assert state.definition is not None
    settings = recipe.settings(**parameters)
    result = recipe.build([state.own, *(shapes_in(source, obj.matrix_world) for source in sources)], **settings)
    _try_meshing(obj, result)

    obj.cagd.construction = construction
    _set_construction(obj, sources, settings)
    replace(state.definition, parameters=settings).write(obj)
    publish(obj)


def detach(obj: Object) -> None:
    """Turn the result of a construction into ordinary shapes with their own controls."""
    state = editable(obj, own=False)
    if is_cage(obj):
        raise GeometryError("a detached cage would stop deforming; to keep a mesh as it is, apply its modifier")
    if not (result := state.shapes):
        raise GeometryError(f"{obj.name} has no shape to keep: {state.error or 'its construction gives none'}")
    old, new = _posed(state), ControlNet(result)
    _drop_construction(obj)
    controls.refit_controls(obj, old, new)
    obj.cagd.show_net = len(new) <= controls.MOST_CONTROLS
    Definition(new).write(obj)
    controls.fit_angles(obj, new)
    publish(obj)


def show_controls(obj: Object, nodes: Iterable[int] | None = None) -> list[Object]:
    """Make the empties that these nodes, or all, do not have yet, and give them back."""
    state = editable(obj)
    net = _posed(state)
    had = {slot.node for slot in obj.cagd.controls if slot.node >= 0 and slot.object}
    made = controls.add_controls(
        obj, net, [node for node in (range(len(net)) if nodes is None else nodes) if node not in had], _homes(obj)
    )
    publish(obj)
    return made


def restore(obj: Object) -> None:
    """Bring back deleted controls and sources: the very objects where they live on, and else new empties."""
    state = current(obj)
    slots = [slot for slot in obj.cagd.controls if slot.node >= 0 and is_missing(slot.object)]
    if any(not is_live(entry.object) for entry in obj.cagd.sources):
        raise GeometryError("the source cannot be brought back; pick another one in the panel, or Detach")
    for slot in slots:
        if state.pose and slot.object and is_plain_child(slot.object, obj):
            controls.move_control(slot.object, state.pose.positions[slot.node])
    for entry in (*slots, *obj.cagd.sources):
        if entry.object and is_missing(entry.object):
            controls.relink(entry.object, _homes(obj))
    if state.pose and (gone := [slot.node for slot in slots if slot.object is None]):
        controls.add_controls(obj, _posed(state), gone, _homes(obj))
    publish(obj)


def revert(obj: Object) -> None:
    """Put the controls, weights and angles back to the last ones that gave valid shapes."""
    state = editable(obj)
    net = _posed(state)
    for slot in obj.cagd.controls:
        if slot.node >= 0:
            slot.weight = net.weights[slot.node]
            if slot.object and is_plain_child(slot.object, obj):
                controls.move_control(slot.object, net.positions[slot.node])
    controls.fit_angles(obj, net)
    publish(obj)


def rebuild(obj: Object) -> None:
    """Write the mesh anew, over any edits."""
    writing.disown(obj.data)
    publish(obj)


def to_mesh(obj: Object) -> None:
    """Make a live object a plain mesh, as it stands."""
    current(obj)
    if obj.cagd.mode == "PORTABLE":
        raise GeometryError("a portable object needs its controls; use Make Live first")
    _drop_construction(obj)
    controls.release_controls(obj, range(len(obj.cagd.controls)))
    controls.fit_angles(obj, ControlNet([]))
    inputs.disconnect(obj)
    writing.disown(obj.data)
    obj.data.pop(writing.UVS, None)
    obj.property_unset("cagd")
    updates.distrust()
    obj.update_tag()


def _as_stored(shape: Shape) -> Shape:
    """A shape as it will be read back from a definition."""
    return from_record(to_record(in_space(shape)))


def _sound(obj: Object) -> State:
    if (state := current(obj)).error:
        raise GeometryError(f"{obj.name}: {state.error}")
    return state


def editable(obj: Object, own: bool = True) -> State:
    state = current(obj)
    if refusal := edit_refusal(obj, own):
        raise GeometryError(refusal)
    return state


def _posed(state: State) -> ControlNet:
    """The net as the controls have it now, or as they last had a valid one."""
    return ControlNet(state.own or state.definition.net.shapes, state.definition.net.labels)


def _try_meshing(obj: Object, shapes: list[Shape]) -> None:
    if shapes:
        new_mesher().update(shapes, writing.quality_of(obj))


def publish(obj: Object) -> None:
    """Make a changed object's mesh right at once, and have Blender tell those that follow it."""
    inputs.connect(obj)
    updates.refresh([obj])
    obj.update_tag(refresh={"DATA"})


def _homes(obj: Object) -> list[Collection]:
    return controls.homes(obj) or [_active_collection()]


def _active_collection() -> Collection:
    collection = bpy.context.collection
    usable = collection and collection.library is None and collection.override_library is None
    return collection if usable else bpy.context.scene.collection


def _labels(empties: Sequence[Object]) -> Any:
    nodes = {empty: i for i, empty in enumerate(dict.fromkeys(empties))}
    return np.array([nodes[empty] for empty in empties], dtype=np.intp)


def _set_construction(obj: Object, sources: Sequence[Object], settings: dict[str, Any]) -> None:
    data = obj.cagd
    for source in sources:
        data.sources.add().object = source
    for key, value in settings.items():
        setattr(getattr(data.parameters, data.construction), key, value.upper() if isinstance(value, str) else value)


def _drop_construction(obj: Object) -> None:
    data = obj.cagd
    if group := getattr(data.parameters, data.construction, None):
        paths = {f"cagd.parameters.{data.construction}.{key}" for key in group.bl_rna.properties.keys()}  # noqa: SIM118
        controls.remove_animation(obj, paths)
    data.construction = ""
    data.sources.clear()
    data.property_unset("parameters")
