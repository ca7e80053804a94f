"""The ways in which an object can do without the add-on, and the way back: portable, baked, live."""

import bpy
import numpy as np
from bpy.types import Object

from ...core import GeometryError
from ...core.checks import Array, whole
from .. import compat
from . import cages, objects, portable
from .live import writing
from .live.state import State

_MOST_POSITIONS = 50_000_000  # vertices times frames: 600 MB
_FRAMES = -1_048_574, 1_048_574  # Blender's own range


def make_portable(obj: Object) -> None:
    if objects.current(obj) and obj.cagd.mode != "PORTABLE":
        portable.install(obj, _working(obj))
        objects.publish(obj)


def bake(obj: Object, start: int | None = None, end: int | None = None, step: int = 1) -> None:
    """Record the mesh as one shape key for each frame, blended linearly, which is what glTF takes as morph targets."""
    scene, state = bpy.context.scene, _working(obj)
    if refusal := cages.freezing_refusal(obj):
        raise GeometryError(refusal)
    start = whole(scene.frame_start if start is None else start, "start", *_FRAMES)
    end = whole(scene.frame_end if end is None else end, "end", start, _FRAMES[1])
    frames = sorted({*range(start, end, whole(step, "step", 1)), end})
    if (total := len(frames) * len(obj.data.vertices)) > _MOST_POSITIONS or len(frames) > 10_000:
        raise GeometryError(
            f"{len(frames):,} frames make {total:,} positions; the limits are 10,000 and {_MOST_POSITIONS:,}. "
            "Take fewer frames or a larger step"
        )
    now = scene.frame_current, scene.frame_subframe
    try:
        if obj.cagd.density == "TOLERANCE":  # a first run lets the mesh grow to what every frame needs
            for frame in frames:
                _pose_at(obj, frame)
        poses = [_pose_at(obj, frame) for frame in frames]
        for frame, (faces, _) in zip(frames, poses, strict=True):
            if faces != poses[0][0]:
                raise GeometryError(
                    f"the mesh has other faces at frame {frame} than at {start}; bake a range without that"
                )
        obj.cagd.mode = "BAKED"
        writing.write(obj, obj, state, suspect=False)  # takes off exact normals and the like, which would not follow
        _add_keys(obj, frames, [points for _, points in poses])
    finally:
        scene.frame_set(now[0], subframe=now[1])


def make_live(obj: Object) -> None:
    objects.current(obj)
    if refusal := objects.link_refusal(obj):
        raise GeometryError(refusal)
    if obj.cagd.mode == "BAKED":
        keys = obj.data.shape_keys
        action = keys and keys.animation_data and keys.animation_data.action
        obj.shape_key_clear()
        if action and not action.users:
            bpy.data.actions.remove(action)
        obj.cagd.mode = "LIVE"
        obj.data.pop(writing.STAMP, None)
    elif obj.cagd.mode == "PORTABLE":
        portable.remove(obj)
    objects.publish(obj)


def _working(obj: Object) -> State:
    """The state of a live object whose mesh is right."""
    objects.editable(obj, own=False)
    objects.publish(obj)
    state = objects.current(obj)
    if problem := state.error or state.mesh_problem or (state.mesh is None and "it has no shape"):
        raise GeometryError(f"{obj.name}: {problem}")
    return state


def _pose_at(obj: Object, frame: int) -> tuple[str, Array]:
    bpy.context.scene.frame_set(frame)
    try:
        state = _working(obj)
    except GeometryError as error:
        raise GeometryError(f"at frame {frame}, {error}") from None
    return obj.data[writing.TOPOLOGY], np.array(state.mesh.vertices)


def _add_keys(obj: Object, frames: list[int], poses: list[Array]) -> None:
    obj.shape_key_add(name="Basis")
    for i, (frame, points) in enumerate(zip(frames, poses, strict=True)):
        key = obj.shape_key_add(name=f"Frame {frame}", from_mix=False)
        key.points.foreach_set("co", points.ravel())
        for near in frames[max(i - 1, 0) : i + 2]:
            key.value = near == frame
            key.keyframe_insert("value", frame=near)
    for curve in compat.fcurve_lists(obj.data.shape_keys)[-1]:
        for point in curve.keyframe_points:
            point.interpolation = "LINEAR"
