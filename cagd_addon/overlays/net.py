"""The control polygon or net."""

from collections.abc import Hashable, Iterator

import bpy
import numpy as np
from bpy.types import Object

from ...core.theory.nets import net_legs
from ..scene.state import State
from .marks import OVERLAYS, Lines, Mark, Overlay, Points


def _color() -> tuple[float, ...]:
    return (*bpy.context.preferences.themes[0].view_3d.nurb_sel_uline[:3], 0.75)


def _key(obj: Object) -> Hashable:
    return _color() if obj.cagd.show_net else None


def _marks(obj: Object, state: State) -> Iterator[Mark]:
    if state.own and state.pose:
        yield Lines(state.pose.positions[state.pose.net.legs], _color(), 1.2)
        # The empties themselves are black in the default theme, on a dark ground.
        yield Points(state.pose.positions[state.nodes[state.nodes >= 0]], _color(), 4)
    elif state.shapes:
        yield Lines(np.concatenate([s.points.reshape(-1, 3)[net_legs(s)] for s in state.shapes]), _color())


OVERLAYS["net"] = Overlay(_key, _marks)
