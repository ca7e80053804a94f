"""Measuring a scene in a real render."""

import bpy
import numpy as np


def rendered_widths(folder, last):
    """The extent along X, within ±4, of what each frame of an animation shows from the front."""
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 8
    scene.camera.location, scene.camera.rotation_euler = (0, -9, 0), (np.pi / 2, 0, 0)
    scene.frame_end, scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = last, "CYCLES", 2, False
    scene.render.resolution_x = scene.render.resolution_y = 64
    scene.render.film_transparent, scene.render.filepath = True, str(folder / "#")
    bpy.ops.render.render(animation=True)
    alphas = [np.array(bpy.data.images.load(str(folder / f"{i}.png")).pixels)[3::4] for i in range(1, last + 1)]
    return [alpha.reshape(64, 64).any(axis=0).sum() / 8 for alpha in alphas]
