"""Free-form deformation: a live cage, and a modifier on each mesh that it deforms. No mesh's own data is touched."""

from collections.abc import Hashable, Sequence
from math import ceil

import bpy
import numpy as np
from bpy.types import NodesModifier, Object

from ... import core
from ...core import GeometryError
from ...core.checks import Array
from ...core.construct.deformation import at_rest, checked_cage, rest_frame
from ...core.controls.net import ControlNet
from .. import compat
from . import controls, objects
from .live import meshes, updates, writing
from .live.evaluation import is_plain_child, relative
from .live.state import Problem, state_of
from .properties import is_cage
from .trees import cage_nodes

_FRAME = ("edge_u", "edge_v", "edge_w", "corner")
_RESOLUTION = 96  # of its outline, which then holds the table of the largest cage
_DIGEST, _FORM = "_cagd_cage_digest", "_cagd_cage_form"  # ID properties of the cage's mesh


def refusal(targets: Sequence[Object]) -> str | None:
    """Why these objects cannot be given a cage."""
    if not targets or not all(isinstance(obj, Object) and obj.type == "MESH" and not is_cage(obj) for obj in targets):
        return "Select the meshes to deform"
    if linked := [obj for obj in targets if obj.library]:
        return f"{linked[0].name} is linked from another file; make it local to deform it"
    return None


def freezing_refusal(obj: Object) -> str | None:
    """Why a cage can be neither baked nor made portable: its modifiers read a table that only the add-on writes."""
    return "A cage needs the add-on; export the deformed mesh to Alembic to keep its motion" if is_cage(obj) else None


def add_cage(targets: Sequence[Object], counts: int | Sequence[int], degree: int, kind: str) -> Object:
    """A cage round the meshes as they show now, along the axes of the last. Round one mesh, it becomes its child."""
    if reason := refusal(targets):
        raise GeometryError(reason)
    if kind not in ("box", "tetrahedron"):
        raise GeometryError(f"kind must be 'box' or 'tetrahedron', got {kind!r}")
    targets, depsgraph = list(dict.fromkeys(targets)), updates.settle()
    space = targets[-1].matrix_world.copy()
    clouds = [
        core.transform_points(meshes.positions(mesh), relative(np.array(space), objects.world_matrix(obj)))
        for obj in targets
        if len((mesh := obj.evaluated_get(depsgraph).data).vertices)
    ]
    if not clouds:
        raise GeometryError("the mesh has no vertices")
    points = np.concatenate(clouds)
    rest = core.tetrahedron_cage(points, degree) if kind == "tetrahedron" else core.box_cage(points, counts, degree)
    cage = objects.create(
        rest,
        f"{targets[-1].name} Cage",
        resolution=_RESOLUTION,
        matrix=space,
        construction="cage",
        parameters=dict(zip(_FRAME, rest_frame(rest).T, strict=True)),
    )
    if len(targets) == 1:
        cage.parent = targets[0]
        cage.matrix_basis.identity()
    for obj in targets:
        _point(obj.modifiers.new("CAGD Cage", "NODES"), cage, rest)
    return cage


def reset(obj: Object) -> None:
    """Put a cage's controls and weights back to rest."""
    state = objects.current(obj)
    assert state.definition is not None
    rest = at_rest(state.definition.net.shapes[0], _frame(obj, obj))
    net = ControlNet([rest], state.definition.net.labels)
    for slot in obj.cagd.controls:
        if slot.node >= 0 and slot.object and is_plain_child(slot.object, obj):
            controls.move_control(slot.object, net.positions[slot.node])
            slot.weight = 1.0
    objects.store(obj, rest)


def users(cage: Object) -> list[NodesModifier]:
    """The modifiers that deform by a cage."""
    return [
        modifier
        for obj in bpy.data.objects
        for modifier in obj.modifiers
        if modifier.type == "NODES"
        and modifier.node_group
        and cage_nodes.MARK in modifier.node_group
        and compat.modifier_input(modifier, cage_nodes.CAGE_SOCKET) == cage
    ]


def _point(modifier: NodesModifier, cage: Object, shape: cage_nodes.Cage) -> None:
    modifier.node_group, modifier.show_group_selector = cage_nodes.tree_for(shape), False
    compat.set_modifier_input(modifier, cage_nodes.CAGE_SOCKET, cage)


def _least_resolution(shape: cage_nodes.Cage) -> int:
    """The outline of a cage needs a vertex for each row of its table."""
    return ceil(len(cage_nodes.table(shape, np.eye(3, 4))) / (12 if isinstance(shape, core.Volume) else 6)) + 1


def _frame(obj: Object, evaluated: Object) -> Array:
    """The rest frame in the object's space, which Apply Transform and Set Origin may have changed."""
    frame = np.array([getattr(evaluated.cagd.parameters.cage, name) for name in _FRAME]).T
    moved = state_of(obj).definition.frame
    return frame if moved is None else (moved @ np.vstack([frame, (0, 0, 0, 1)]))[:3]


def _table_key(evaluated: Object) -> Hashable:
    obj = evaluated.original
    if not is_cage(obj) or obj.cagd.parked:  # a deleted cage lives on behind its modifiers
        return None
    state = state_of(obj)
    key = cage_nodes.table(checked_cage(state.shapes[0]), _frame(obj, evaluated)).astype(np.float32).tobytes()
    if obj.data.get(_DIGEST) != meshes.checksum(np.frombuffer(key, np.float32)):  # undo may bring back an older table
        state.extras.pop("cage", None)
    return key


def _write_table(obj: Object, mesh: core.Mesh, key: Hashable) -> None:
    data = obj.data
    if not isinstance(key, bytes):
        for name in (cage_nodes.VECTORS, cage_nodes.WEIGHTS):
            if name in data.attributes:
                data.attributes.remove(data.attributes[name])
        return
    shape, rows = checked_cage(state_of(obj).shapes[0]), np.frombuffer(key, np.float32).reshape(-1, 4)
    if len(data.vertices) < len(rows):
        raise Problem(f"it deforms only at a resolution of {_least_resolution(shape)} or more; raise it under Mesh")
    padded = np.pad(rows, ((0, len(data.vertices) - len(rows)), (0, 0)))
    meshes.write(data, cage_nodes.VECTORS, "FLOAT_VECTOR", "POINT", padded[:, :3])
    meshes.write(data, cage_nodes.WEIGHTS, "FLOAT", "POINT", padded[:, 3])
    data[_DIGEST] = meshes.checksum(rows)
    if data.get(_FORM) != (form := cage_nodes.form_of(shape)):
        for modifier in users(obj):
            _point(modifier, obj, shape)
        data[_FORM] = form


writing.EXTRAS["cage"] = writing.Extra((cage_nodes.VECTORS, cage_nodes.WEIGHTS), _table_key, _write_table)
