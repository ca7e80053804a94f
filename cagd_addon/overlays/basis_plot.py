"""The plot of the basis functions in a corner of the viewport, with the knots and the parameter."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import Any

import bpy
import gpu
import numpy as np
from bpy.types import Context, Object

from ...core.checks import Array
from ...core.theory.plots import Plot, basis_plots
from ..scene import selection
from ..scene.display import parameter
from ..scene.display.teaching import palette, text_color
from ..scene.live.state import State
from ..scene.properties import is_live
from .drawing import draw_mark, draw_text
from .marks import OVERLAYS, Color, Custom, Lines, Mark, Overlay, Points, Triangles

# In pixels before the interface scale: the area of the lines, which all plots share, and each card's rim:
# left, below, right and above.
_WIDTH, _HEIGHT = 290, 130
_RIM = 24, 24, 24, 26
_MARGIN = 12
_LABEL = 44  # the room that a knot's value takes


@dataclass
class Card:
    """One plot in its own pixels. Each text has a place, a color, and how far its anchor is along it."""

    marks: list[Lines | Points | Triangles]
    texts: list[tuple[float, float, str, Color, float]]
    height: float
    batches: dict[int, Any] = field(default_factory=dict)


def card(plot: Plot, marked: int | None, height: float) -> Card:
    """The drawing of a plot. `marked` is the point of the flattened net whose function stands out."""
    ink, colors, (low, high) = text_color(), palette(), plot.knots[[0, -1]]
    bottom, top = min(plot.lines[..., 1].min(), 0.0), max(plot.lines[..., 1].max(), 1.0)

    def placed(x: Any, y: Any) -> Array:
        return np.stack(
            np.broadcast_arrays((x - low) / (high - low) * _WIDTH, (y - bottom) / (top - bottom) * height, 0), -1
        )

    left, below, right, above = -_RIM[0], -_RIM[1], _WIDTH + _RIM[2], height + _RIM[3]
    corners = np.array([[left, below, 0], [right, below, 0], [right, above, 0], [left, above, 0]], dtype=float)
    backdrop = (*bpy.context.preferences.themes[0].user_interface.wcol_box.inner[:3], 0.92)
    upright = np.array([bottom, top])
    grid = [placed(plot.knots[:, None], upright), placed(np.array([low, high]), np.array([[0], [1]]))]
    marks: list[Lines | Points | Triangles] = [
        Triangles(corners, np.array([[0, 1, 2], [0, 2, 3]]), backdrop, 1),
        Lines(np.vstack(grid), (*ink[:3], 0.25), 1, 1),
    ]
    function = None if marked is None else plot.owners[marked]
    lines = placed(plot.lines[..., 0], plot.lines[..., 1])
    segments = np.stack([lines[:, :-1], lines[:, 1:]], axis=2)
    for i, color in enumerate(colors):
        faded = (*color[:3], 1.0 if function is None else 0.55)
        marks.append(Lines(segments[plot.functions % len(colors) == i], faded, 1.5, 1))
    marks.append(Lines(placed(plot.t, upright), ink, 1.5, 1))
    for i, color in enumerate(colors):
        marks.append(Points(placed(plot.t, plot.values[plot.acting % len(colors) == i]), color, 6))

    texts: list[tuple[float, float, str, Color, float]] = [
        (0, height + 9, f"Basis at {plot.name} = {plot.t:.4g}", ink, 0)
    ]
    texts += [(-7, placed(low, y)[1] - 4, str(y), ink, 1) for y in (0, 1)]
    if function is not None:
        color = colors[function % len(colors)]
        marks.append(Lines(segments[plot.functions == function], color, 4, 1))
        value = plot.values[plot.acting == function].sum()
        texts.append((_WIDTH, height + 9, f"Function {function}: {value:.3f}", color, 1))
    free = -np.inf
    for knot, count, x in zip(plot.knots, plot.multiplicities, placed(plot.knots, 0)[:, 0], strict=True):
        if knot == high or free <= x <= _WIDTH - _LABEL:
            free = x + _LABEL
            texts.append((x, -16, f"{knot:.3g}" + f" ×{count}" * bool(count > 1 and len(plot.knots) > 2), ink, 0.5))
    return Card(marks, texts, height)


def _draw(context: Context, obj: Object, cards: list[Card]) -> None:
    if obj != _plotted(context):
        return
    scale = context.preferences.system.ui_scale
    toolbar = sum(region.width for region in context.area.regions if region.type == "TOOLS")
    x = toolbar * context.preferences.system.use_region_overlap + (_MARGIN + _RIM[0]) * scale
    # Above the redo panel, whether that is open or closed.
    redo = [r.y + r.height - context.region.y for r in context.area.regions if r.type == "HUD" and r.height > 1]
    y = max([0, *redo]) + (_MARGIN + _RIM[1]) * scale
    for one in reversed(cards):
        with gpu.matrix.push_pop():
            gpu.matrix.translate((x, y))
            gpu.matrix.scale((scale, scale))
            for mark in one.marks:
                draw_mark(context, mark, one.batches)
        for across, up, text, color, anchor in one.texts:
            draw_text(context, x + across * scale, y + up * scale, text, color, anchor)
        y += (one.height + _RIM[1] + _RIM[3] + _MARGIN / 2) * scale


def _plotted(context: Context) -> Object | None:
    """There is room for one object's plot: the active object's, or else the first that asks for it."""
    candidates = (selection.owner(context), *context.visible_objects)
    return next((obj for obj in candidates if is_live(obj) and obj.cagd_teach.show_basis and obj.visible_get()), None)


def _key(obj: Object) -> Hashable:
    if not obj.cagd_teach.show_basis:
        return None
    return parameter.key(obj), getattr(bpy.context.active_object, "session_uid", 0), palette(), text_color()


def marked_point(obj: Object, state: State, index: int) -> int | None:
    """The active control's place in the flattened net of the shape at `index`, if it has one there."""
    slots = state.slots.get(getattr(bpy.context.active_object, "session_uid", 0))
    if not slots or obj.cagd.construction or state.definition is None:
        return None
    points = np.flatnonzero(state.definition.net.nodes_of(index) == state.nodes[slots[0]])
    return int(points[0]) if len(points) else None


def _marks(obj: Object, state: State) -> Iterator[Mark]:
    place = parameter.current(obj, state.shapes)
    plots, marked = basis_plots(place), marked_point(obj, state, place.index)
    cards = [card(plot, marked, min(_HEIGHT / len(plots), 100)) for plot in plots]
    yield Custom(lambda context, shown: _draw(context, shown, cards), pixels=True)


OVERLAYS["teach_basis"] = Overlay(_key, _marks)
