"""The teaching aids on an object's active shape: construction, weight points, labels, hull and box."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product

import blf
import numpy as np
from bpy.types import Context, Object

from ... import core
from ...core.checks import Array
from ...core.theory.places import Place
from ...core.theory.plots import net_wire, scheme_wires
from ..scene.display import parameter
from ..scene.display.teaching import level_color, palette, text_color
from .drawing import draw_text
from .marks import OVERLAYS, Color, Custom, Lines, Mark, Overlay, Points, Triangles

_MOST_LABELS = 1000
_MOST_NAMED_LEVELS = 6
_RIM = (0.0, 0.0, 0.0, 0.6)  # keeps bright marks legible on a bright surface
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Names:
    """Texts beside points, each on the side that `outward` gives, clear of the lines that meet there."""

    points: Array
    outward: Array
    texts: Sequence[str]
    color: Color

    def __call__(self, context: Context, obj: Object) -> None:
        scale, size = context.preferences.system.ui_scale, np.array([context.region.width, context.region.height])
        matrix = np.array(context.region_data.perspective_matrix @ obj.matrix_world)
        clip, away = self.points @ matrix[:, :3].T + matrix[:, 3], self.outward @ matrix[:, :3].T
        blf.size(0, context.preferences.ui_styles[0].widget.points * scale)
        for i in np.flatnonzero((np.abs(clip[:, :2]) < clip[:, 3:]).all(axis=1)):
            at = clip[i, :2] / clip[i, 3]
            side = (away[i, :2] - at * away[i, 3]) * size
            side = side / np.abs(side).max() if np.abs(side).max() > 1 else np.ones(2)
            half = np.array(blf.dimensions(0, self.texts[i])) / 2
            x, y = (at + 1) * size / 2 + side * (half + 8 * scale) - half
            draw_text(context, x, y, self.texts[i], self.color)


def _construction(obj: Object, place: Place) -> Iterator[Mark]:
    acting, *levels = scheme_wires(place)
    if len(acting.points) < place.shape.weights.size or not obj.cagd.show_net or obj.cagd.construction:
        yield Lines(acting.segments, (*text_color()[:3], 0.8), 1.5, 0.4)
    for level, wire in enumerate(levels, 1):
        yield Lines(wire.segments, _RIM, 4, 0)
        yield Lines(wire.segments, level_color(level, len(levels)), 2.5, 0.6)
    for level, wire in enumerate(levels, 1):
        color, size = level_color(level, len(levels)), 9 if level == len(levels) else 6
        yield from (Points(wire.points, _RIM, size + 2), Points(wire.points, color, size))
        if obj.cagd_teach.show_labels and len(place.parameter) == 1 and level < len(levels) <= _MOST_NAMED_LEVELS:
            texts = [name + str(level).translate(_RAISED) for name in wire.names]
            yield Custom(Names(wire.points, wire.outward, texts, color), pixels=True)


def _weight_points(obj: Object, place: Place) -> Iterator[Mark]:
    points = core.weight_points(place.shape).points
    yield Points(points, _RIM, 10)
    yield Points(points, palette()[3], 7)


def _labels(obj: Object, place: Place) -> Iterator[Mark]:
    wire = net_wire(place.shape)
    shared: dict[bytes, dict[int, str]] = {}
    for i, name in enumerate(islice(wire.names, _MOST_LABELS)):
        weight = f" (w {wire.weights[i]:.3g})" if wire.weights[i] != 1 else ""
        shared.setdefault(wire.points[i].tobytes(), {})[i] = name + weight
    firsts = [min(same) for same in shared.values()]
    texts = [" = ".join(same.values()) if len(same) < 3 else f"{same[min(same)]} = …" for same in shared.values()]
    outward = np.array([wire.outward[list(same)].sum(axis=0) for same in shared.values()])
    yield Custom(Names(wire.points[firsts], outward, texts, text_color()), pixels=True)


def _hull(obj: Object, place: Place) -> Iterator[Mark]:
    hull, color = core.convex_hull(place.shape), palette()[4]
    yield Triangles(hull.points, hull.faces, (*color[:3], 0.04), 0.5)
    yield Lines(hull.points[hull.edges], color)


def _box(obj: Object, place: Place) -> Iterator[Mark]:
    corners = product(*core.control_box(place.shape).T.tolist())
    edges = {(a, b) for a, b in combinations(corners, 2) if np.count_nonzero(np.subtract(a, b)) == 1}
    yield Lines(np.array(sorted(edges)), (*text_color()[:3], 0.5), 1.0)


def _add(name: str, marks: Callable[[Object, Place], Iterator[Mark]], moves: bool = False) -> None:
    """The overlay of the switch `show_<name>`. Only one that `moves` is made anew when the parameter changes."""

    def key(obj: Object) -> Hashable:
        if not getattr(obj.cagd_teach, f"show_{name}"):
            return None
        where = (parameter.key(obj), obj.cagd_teach.show_labels, obj.cagd.show_net) if moves else obj.cagd.active_shape
        return where, palette(), text_color()

    OVERLAYS[f"teach_{name}"] = Overlay(key, lambda obj, state: marks(obj, parameter.current(obj, state.shapes)))


_add("construction", _construction, moves=True)
_add("weight_points", _weight_points)
_add("labels", _labels)
_add("hull", _hull)
_add("box", _box)
