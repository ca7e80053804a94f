"""The point in space that the mouse means: a control to snap to, a surface, or a plane."""

from collections.abc import Sequence

import numpy as np
from bpy.types import Context, Event, Region
from bpy_extras.view3d_utils import region_2d_to_location_3d, region_2d_to_origin_3d, region_2d_to_vector_3d
from mathutils import Vector
from mathutils.geometry import intersect_line_plane

from ....core.checks import Array
from ...scene import objects
from ...scene.properties import is_live

_SNAP = 12  # pixels, before the interface scale
_EDGE_ON = 0.02  # the sine of the angle below which a plane is seen too flat to point at


class Pointer:
    """`depth` is "VIEW", "CURSOR" or "SURFACE". The controls to snap to are those visible when it is made."""

    def __init__(self, context: Context, depth: str) -> None:
        self._depth, controls = depth, [np.empty((0, 3))]
        for obj in context.visible_objects:
            if obj.type == "EMPTY":
                controls.append(np.array([obj.matrix_world.translation]))
            elif is_live(obj) and (pose := objects.cached(obj).pose):
                matrix = objects.world_matrix(obj)
                controls.append(pose.positions @ matrix[:3, :3].T + matrix[:3, 3])
        self._controls = np.concatenate(controls)

    def locate(self, context: Context, event: Event, placed: Sequence[Array]) -> tuple[Array | None, bool]:
        """The point, or None outside the viewport, and whether it has snapped to a control or an end of `placed`."""
        if (region := _region_under(context, event)) is None:
            return None, False
        view, mouse = region.data, (event.mouse_x - region.x, event.mouse_y - region.y)
        if not event.ctrl:
            targets, matrix = np.vstack([*placed[-1:], *placed[:1], self._controls]), np.array(view.perspective_matrix)
            clip = targets @ matrix[:, :3].T + matrix[:, 3]
            targets, clip = targets[clip[:, 3] > 0], clip[clip[:, 3] > 0]
            pixels = (1 + clip[:, :2] / clip[:, 3:]) * (region.width / 2, region.height / 2)
            apart = np.linalg.norm(pixels - mouse, axis=1).round(1)  # the ends of `placed` win a tie
            if apart.min(initial=np.inf) <= _SNAP * context.preferences.system.ui_scale:
                return targets[apart.argmin()], True
        eye, ray = region_2d_to_origin_3d(region, view, mouse), region_2d_to_vector_3d(region, view, mouse)
        cursor = context.scene.cursor.matrix
        if self._depth == "SURFACE":
            hit, location, *_ = context.scene.ray_cast(context.evaluated_depsgraph_get(), eye, ray)
            if hit:
                return np.array(location), False
        anchor, normal = Vector(placed[-1]) if placed else cursor.translation, view.view_rotation @ Vector((0, 0, 1))
        if self._depth == "CURSOR" and abs(cursor.col[2].xyz.dot(ray)) > _EDGE_ON:
            location = intersect_line_plane(eye, eye + ray, cursor.translation, cursor.col[2].xyz)
            if not view.is_perspective or (location - eye).dot(ray) > 0:
                return _in_plane(location, cursor.translation, cursor.col[2].xyz), False
        return _in_plane(region_2d_to_location_3d(region, view, mouse, anchor), anchor, normal), False


def _in_plane(location: Vector, anchor: Vector, normal: Vector) -> Array:
    """The location without the rounding that a ray leaves, so that a curve drawn along an axis is exactly flat."""
    return np.where(np.abs(normal[:]) > 1 - 1e-6, anchor[:], location[:])


def _region_under(context: Context, event: Event) -> Region | None:
    """The viewport region under the mouse, unless a toolbar or the sidebar covers it."""
    under = [
        region
        for region in context.area.regions
        if 0 <= event.mouse_x - region.x < region.width and 0 <= event.mouse_y - region.y < region.height
    ]
    if any(region.type in ("HEADER", "TOOL_HEADER", "TOOLS", "UI") for region in under):
        return None
    return next((region for region in under if region.type == "WINDOW"), None)
