"""Following Apply Transform and Set Origin, which move a mesh and its empties but know nothing of the definition."""

from dataclasses import replace

import numpy as np
from bpy.types import Object

from ....core.checks import Array
from ....core.controls.net import ControlNet
from ..controls import move_control
from . import meshes
from .evaluation import is_plain_child, relative, transformed
from .state import State
from .writing import PLACE, STAMP, TOPOLOGY


def remember(obj: Object, evaluated: Object, state: State, written: bool) -> None:
    """Note on the mesh where the object stands, and a few of its vertices."""
    if state.mesh and (written or state.matrix != evaluated.matrix_world):
        state.matrix = evaluated.matrix_world.copy()
        x, y, z = state.matrix[:3]
        obj.data[PLACE] = [*x[:], *y[:], *z[:], *_probes(state.mesh.vertices).ravel().tolist()]


def absorb(obj: Object, evaluated: Object, state: State) -> bool:
    """If the mesh has moved against the object and stayed in the world, move the definition too, and say so."""
    mesh, definition, state.matrix = obj.data, state.definition, None
    if PLACE not in mesh or definition is None or state.pose is None:
        return False
    place = np.array(mesh[PLACE]).reshape(-1)
    before, probes = np.vstack([place[:12].reshape(3, 4), [0, 0, 0, 1]]), place[12:].reshape(-1, 3)
    if np.array_equal(before, evaluated.matrix_world) or evaluated.matrix_world.determinant() == 0:
        return False
    points = meshes.positions(mesh)
    stamp = meshes.stamp(mesh, points)
    if stamp == mesh[STAMP] or stamp.split()[:-1] != mesh[STAMP].split()[:-1]:
        return False
    matrix = relative(np.array(evaluated.matrix_world, float), before)
    expected = probes @ matrix[:3, :3].T + matrix[:3, 3]
    if np.abs(_probes(points) - expected).max() > 1e-5 * (np.abs(expected).max() + np.abs(matrix[:3, 3]).max()):
        return False

    for slot in obj.cagd.controls:
        # A control of weight 0 is a direction, which a new origin must not shift.
        if slot.node >= 0 and slot.weight == 0 and slot.object and is_plain_child(slot.object, obj):
            move_control(slot.object, state.pose.positions[slot.node] - matrix[:3, 3])
    frame = matrix if definition.frame is None else matrix @ definition.frame
    replace(
        definition,
        net=ControlNet(transformed(definition.net.shapes, matrix), definition.net.labels),
        frame=frame if obj.cagd.construction else None,
        result=transformed(definition.result, matrix),
    ).write(obj)
    mesh[STAMP] = stamp
    del mesh[PLACE]
    if np.linalg.det(matrix) < 0:  # Blender may have flipped the faces, which must wind with the exact normal
        mesh.pop(TOPOLOGY, None)
    return True


def _probes(points: Array) -> Array:
    return points[:: len(points) // 5 + 1].astype(np.float64)
