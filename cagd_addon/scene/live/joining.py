"""Following Blender's Join, which merges the meshes of live objects and knows nothing of their shapes."""

from dataclasses import replace

import numpy as np
from bpy.types import Object

from ....core.controls.net import ControlNet
from .. import controls
from . import writing
from .evaluation import relative, transformed
from .state import STATES, State


def absorb(obj: Object, vanished: list[State]) -> bool:
    """If the object's mesh has grown by just the meshes of objects that are gone, take over their shapes too."""
    state = STATES.get(obj.session_uid)
    if not (state and state.definition and state.own) or obj.cagd.construction or obj.cagd.mode != "LIVE":
        return False
    parts = [state, *vanished]
    if not all(part.stamp and part.matrix and not part.problem for part in parts):
        return False
    if len(obj.data.vertices) != sum(int(part.stamp.split()[0]) for part in parts):
        return False
    space = np.array(obj.matrix_world, float)
    others = [shape for s in vanished for shape in transformed(s.shapes, relative(space, np.array(s.matrix, float)))]
    net = ControlNet([*state.own, *others])
    controls.refit_controls(obj, ControlNet(state.own, state.definition.net.labels), net)
    controls.fit_angles(obj, net)
    replace(state.definition, net=net).write(obj)
    writing.disown(obj.data)
    return True
