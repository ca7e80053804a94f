"""Doing what a user does in Blender, and checking live meshes against their definitions."""

import bpy
import numpy as np

from cagd import api, core
from cagd.cagd_addon.scene.properties import is_live


def update():
    bpy.context.view_layer.update()


def select(*objects):
    """Select these objects alone, with the last one active."""
    update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1] if objects else None


def live_objects():
    return [obj for obj in bpy.context.scene.objects if is_live(obj)]


def vertices(obj, world=False):
    """The vertices that Blender shows: those of the evaluated mesh."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = np.empty(3 * len(evaluated.data.vertices), np.float32)
    evaluated.data.vertices.foreach_get("co", points)
    matrix = np.array(evaluated.matrix_world) if world else np.eye(4)
    return points.reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3]


def assert_current(obj):
    """The mesh is a fresh tessellation of the object's shapes."""
    shown = vertices(obj)
    fresh = core.tessellate(api.shapes(obj), resolution=obj.cagd.resolution, thickness=obj.cagd.thickness)
    np.testing.assert_allclose(
        shown, fresh.vertices, rtol=0, atol=1e-5 * np.abs(fresh.vertices).max(), err_msg=obj.name
    )
    assert [tuple(face.vertices) for face in obj.data.polygons] == fresh.faces


def arch(name="F", **keywords):
    """A quadratic Bézier curve whose middle vertex is half as high as its middle control."""
    return api.add(core.BezierCurve([(0, 0, 0), (1, 0, 2), (2, 0, 0)]), name, 8, **keywords)


def height(obj):
    """The height of an arch's middle vertex."""
    return round(float(vertices(obj)[4, 2]), 5)


def patch(name="Patch", resolution=4):
    points = np.dstack([*np.mgrid[0:4, 0:4], np.pad(np.ones((2, 2)), 1)])
    return api.add(core.BezierSurface(points), name, resolution)


def key(struct, path, values, index=-1):
    """Key a property linearly, from a dict of frames and values."""
    bpy.context.preferences.edit.keyframe_new_interpolation_type = "LINEAR"
    for frame, value in values.items():
        if index < 0:
            setattr(struct, path, value)
        else:
            getattr(struct, path)[index] = value
        struct.keyframe_insert(path, index=index, frame=frame)


def push():
    bpy.ops.ed.undo_push(message="Step")


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))
