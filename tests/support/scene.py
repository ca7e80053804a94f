"""Doing what a user does in Blender, and checking live meshes against their definitions."""

import bpy
import numpy as np

from cagd import api, core
from cagd.cagd_addon.compat import fcurve_lists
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
    for frame, value in values.items():
        if index < 0:
            setattr(struct, path, value)
        else:
            getattr(struct, path)[index] = value
        struct.keyframe_insert(path, index=index, frame=frame)
    for curve in fcurve_lists(struct.id_data)[-1]:
        for point in curve.keyframe_points:
            point.interpolation = "LINEAR"


def push():
    bpy.ops.ed.undo_push(message="Step")


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))


def stage():
    """A front view of 64 × 64 pixels, each 0.1 wide, with the point (1, 0, 1) in its middle; frames 1 to 5."""
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 6.4
    scene.camera.location, scene.camera.rotation_euler = (1, -5, 1), (np.pi / 2, 0, 0)
    scene.frame_end, scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = 5, "CYCLES", 8, False
    scene.render.resolution_x = scene.render.resolution_y = 64
    scene.render.film_transparent = True


def rendered(folder, frame=None):
    """The coverage of the pixels of one frame, or a list with those of all."""
    scene = bpy.context.scene
    scene.render.filepath = str(folder / ("#" if frame is None else str(frame)))
    if frame is not None:
        scene.frame_set(frame)
    bpy.ops.render.render(animation=frame is None, write_still=True)
    frames = range(1, scene.frame_end + 1) if frame is None else [frame]
    pictures = [np.array(bpy.data.images.load(str(folder / f"{i}.png")).pixels)[3::4].reshape(64, 64) for i in frames]
    return pictures if frame is None else pictures[0]


def top(picture):
    """The height of what the middle of a picture shows."""
    return np.average(np.arange(64) + 0.5, weights=picture[:, 31:33].sum(axis=1)) / 10 - 2.2
