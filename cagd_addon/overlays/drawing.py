"""Drawing the overlays of all visible live objects with the `gpu` module, from batches that are kept."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import blf
import bpy
import gpu
import numpy as np
from bpy.types import Context, Object
from gpu_extras.batch import batch_for_shader

from ...core import GeometryError
from .. import compat
from ..scene.live.state import STATES, State
from ..scene.properties import is_live
from .marks import OVERLAYS, Custom, Labels, Lines, Mark, Points, Triangles

_MOST_LABELS = 2000
_handles: list[Any] = []


@dataclass
class _Drawn:
    """An overlay's marks, each with its shader and batch, and what they were made from."""

    source: tuple[Any, ...]
    marks: list[tuple[Mark, Any, Any]]


def draw_mark(context: Context, mark: Lines | Points | Triangles, batches: dict[int, Any] | None = None) -> None:
    """Draw one mark now, under the current matrices. `batches` keeps its batch, and must not outlive the mark."""
    batches = {} if batches is None else batches
    if id(mark) not in batches:
        batches[id(mark)] = _batch(mark)
    if prepared := batches[id(mark)]:
        _draw(context, mark, *prepared)
        _reset()


def draw_text(context: Context, x: float, y: float, text: str, color: Any, anchor: float = 0.0) -> None:
    """Shadowed text in the interface's size. `anchor` is the share of its width that stands left of the pixel."""
    blf.size(0, context.preferences.ui_styles[0].widget.points * context.preferences.system.ui_scale)
    blf.enable(0, blf.SHADOW)
    blf.shadow(0, 6, 0, 0, 0, 1)
    blf.shadow_offset(0, 0, 0)
    blf.color(0, *color)
    blf.position(0, x - anchor * blf.dimensions(0, text)[0] if anchor else x, y, 0)
    blf.draw(0, text)
    blf.disable(0, blf.SHADOW)


def _visible(context: Context) -> Iterator[tuple[Object, list[tuple[Mark, Any, Any]]]]:
    space = context.space_data
    if not STATES or not space.overlay.show_overlays:
        return
    for obj in context.visible_objects:
        if (state := STATES.get(obj.session_uid)) and is_live(obj) and obj.visible_get(viewport=space):
            marks = [entry for name in sorted(OVERLAYS) for entry in _marks(obj, state, name)]
            if marks:
                yield obj, marks


def _marks(obj: Object, state: State, name: str) -> list[tuple[Mark, Any, Any]]:
    if (key := OVERLAYS[name].key(obj)) is None:
        state.drawn.pop(name, None)
        return []
    source = key, state.shapes, state.own, state.mesh
    if name not in state.drawn or state.drawn[name].source != source:
        try:
            marks = list(OVERLAYS[name].marks(obj, state))
        except GeometryError:  # such as a frame where the curve stands still
            marks = []
        state.drawn[name] = _Drawn(source, [(mark, *(_batch(mark) or (None, None))) for mark in marks])
    return state.drawn[name].marks


def _batch(mark: Mark) -> tuple[Any, Any] | None:
    if isinstance(mark, Labels | Custom):
        return None
    points = np.ascontiguousarray(mark.segments if isinstance(mark, Lines) else mark.points, np.float32).reshape(-1, 3)
    content, indices = {"pos": points}, None
    if not len(points):
        return None
    if isinstance(mark, Triangles):
        name, kind, indices = "UNIFORM_COLOR", "TRIS", np.ascontiguousarray(mark.triangles, np.int32)
        if np.ndim(mark.color) == 2:
            name, content["color"] = "SMOOTH_COLOR", np.ascontiguousarray(mark.color, np.float32)
    else:
        name, kind = ("POLYLINE_UNIFORM_COLOR", "LINES") if isinstance(mark, Lines) else (compat.POINT_SHADER, "POINTS")
    shader = gpu.shader.from_builtin(name)
    return shader, batch_for_shader(shader, kind, content, indices=indices)


def _draw(context: Context, mark: Lines | Points | Triangles, shader: Any, batch: Any) -> None:
    scale = context.preferences.system.ui_scale
    gpu.state.blend_set("ALPHA")
    shader.bind()
    if isinstance(mark, Lines):
        shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
        shader.uniform_float("lineWidth", mark.width * scale)
    elif isinstance(mark, Points):
        gpu.state.point_size_set(mark.size * scale)
    for test, opacity in (("NONE", 1.0),) if mark.xray == 1 else (("GREATER", mark.xray), ("LESS_EQUAL", 1.0)):
        if opacity:
            gpu.state.depth_test_set(test)
            gpu.state.depth_mask_set(isinstance(mark, Triangles) and np.ndim(mark.color) == 2)
            if np.ndim(mark.color) == 1:
                shader.uniform_float("color", (*mark.color[:3], mark.color[3] * opacity))
            batch.draw(shader)


def _reset() -> None:
    gpu.state.blend_set("NONE")
    gpu.state.depth_test_set("NONE")
    gpu.state.depth_mask_set(False)
    gpu.state.point_size_set(1)


def _nearer(context: Context, share: float) -> Any:
    """The projection, with depths brought forward by a share of the viewing distance, to win over the mesh."""
    view = context.region_data
    matrix = view.window_matrix.copy()
    if view.is_perspective:
        matrix[2][3] *= 1 + share
    else:
        matrix[2][3] += matrix[2][2] * share * view.view_distance
    return matrix


def _draw_view() -> None:
    context = bpy.context
    for obj, marks in _visible(context):
        with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
            gpu.matrix.multiply_matrix(obj.matrix_world)
            for mark, shader, batch in marks:
                surface = isinstance(mark, Triangles | Custom)
                gpu.matrix.load_projection_matrix(_nearer(context, 1e-3 if surface else 3e-3))
                if batch:
                    _draw(context, mark, shader, batch)
                elif isinstance(mark, Custom) and not mark.pixels:
                    mark.draw(context, obj)
        _reset()


def _draw_pixels() -> None:
    context = bpy.context
    half, shift = np.array([context.region.width, context.region.height]) / 2, 6 * context.preferences.system.ui_scale
    for obj, marks in _visible(context):
        for mark, _, _ in marks:
            if isinstance(mark, Custom) and mark.pixels:
                mark.draw(context, obj)
                _reset()
            elif isinstance(mark, Labels):
                matrix = np.array(context.region_data.perspective_matrix @ obj.matrix_world)
                clip = mark.points @ matrix[:, :3].T + matrix[:, 3]
                for i in np.flatnonzero((np.abs(clip[:, :2]) < clip[:, 3:]).all(axis=1))[:_MOST_LABELS]:
                    x, y = half * (1 + clip[i, :2] / clip[i, 3]) + shift
                    draw_text(context, x, y, mark.texts[i], mark.color)


def register() -> None:
    for function, stage in ((_draw_view, "POST_VIEW"), (_draw_pixels, "POST_PIXEL")):
        _handles.append(bpy.types.SpaceView3D.draw_handler_add(function, (), "WINDOW", stage))


def unregister() -> None:
    while _handles:
        bpy.types.SpaceView3D.draw_handler_remove(_handles.pop(), "WINDOW")
