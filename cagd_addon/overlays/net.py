"""The control polygon or net, and the curves that it would outshine."""

from collections.abc import Hashable, Iterator

import bpy
import numpy as np
from bpy.types import Object

from ... import core
from ...core.spans import divided
from ...core.theory.nets import net_legs
from ..scene.display.teaching import text_color
from ..scene.live.state import State
from .marks import OVERLAYS, Lines, Mark, Overlay, Points

# These pass through their controls, so legs between those would mean nothing.
_THROUGH = "curve_through", "bezier_through", "arc_through", "surface_through"
_MOST_SPANS, _SAMPLES = 64, 48  # that are traced in each step of a drag, and the points on each


def _color() -> tuple[float, ...]:
    return (*bpy.context.preferences.themes[0].view_3d.nurb_sel_uline[:3], 0.75)


def _key(obj: Object) -> Hashable:
    return (_color(), text_color()) if obj.cagd.show_net else None


def _marks(obj: Object, state: State) -> Iterator[Mark]:
    if state.own and state.pose:
        if obj.cagd.construction not in _THROUGH:
            yield Lines(state.pose.positions[state.pose.net.legs], _color(), 1.2)
        yield from _traces([shape for shape in state.shapes if isinstance(shape, core.Curve)])
        # The empties themselves are black in the default theme, on a dark ground.
        yield Points(state.pose.positions[state.nodes[state.nodes >= 0]], _color(), 4)
    elif state.shapes:
        yield Lines(np.concatenate([s.points.reshape(-1, 3)[net_legs(s)] for s in state.shapes]), _color())


def _traces(curves: list[core.Curve]) -> Iterator[Mark]:
    """From afar a thin gray tube is lost on the ground. Near by it hides this line."""
    if curves and sum(len(curve.bases[0].breaks) - 1 for curve in curves) <= _MOST_SPANS:
        lines = [curve.evaluate(divided(curve.bases[0].breaks, _SAMPLES)) for curve in curves]
        segments = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
        yield Lines(segments, (*text_color()[:3], 0.6), 1.2, xray=0.0)


OVERLAYS["net"] = Overlay(_key, _marks)
