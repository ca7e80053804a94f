"""Every shape of the Add menu's gallery on one sheet, rendered to gallery.png."""

from pathlib import Path

import bpy
import numpy as np
from mathutils import Euler, Matrix, Vector

from cagd import api, core

CURVES = ["trochoid", "cycloid", "epitrochoid", "cardioid", "hypotrochoid", "astroid"]
SPATIAL = ["helix", "conical_helix", "saddle", "cylinder", "cone", "sphere", "ellipsoid", "torus", "astroidal_torus"]
SPATIAL += ["mobius_band", "helicoid", "saint_gilles_screw", "snail", "horn", "shell", "exponential_horn"]
COLUMNS, ROWS = 6, 4

bpy.ops.wm.read_homefile(use_empty=True)
scene = bpy.context.scene


def material(color):
    made = bpy.data.materials.new("Paint")
    if made.node_tree is None:  # before Blender 5
        made.use_nodes = True
    made.node_tree.nodes["Principled BSDF"].inputs["Base Color"].default_value = (*color, 1)
    return made


def place(name, data, location, rotation=(0, 0, 0)):
    obj = bpy.data.objects.new(name, data)
    obj.location, obj.rotation_euler = location, rotation
    scene.collection.objects.link(obj)
    return obj


paint, ink = material((0.03, 0.16, 0.45)), material((0.01, 0.01, 0.01))
for i, name in enumerate(CURVES + SPATIAL):
    obj = api.derive(name)
    turn = Matrix.Identity(4) if name in CURVES else Euler((-1.05, 0, -0.5), "ZYX").to_matrix().to_4x4()
    low, high = core.tight_box(api.shapes(obj)[0].transformed(np.array(turn)))
    scale, cell = 0.74 / max((high - low)[:2]), Vector((i % COLUMNS, -(i // COLUMNS), 0))
    obj.matrix_world = Matrix.Translation(cell) @ Matrix.Scale(scale, 4) @ Matrix.Translation(-(low + high) / 2) @ turn
    obj.cagd.thickness = 0.015 / scale
    obj.data.materials.append(paint)

    label = bpy.data.curves.new(name, "FONT")
    label.body, label.size, label.align_x = obj.name, 0.11, "CENTER"
    label.materials.append(ink)
    place(f"{name} label", label, cell - Vector((0, 0.5, 0)))

scene.camera = place("Camera", bpy.data.cameras.new("Camera"), ((COLUMNS - 1) / 2, 0.44 - ROWS / 2, 10))
scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", COLUMNS
place("Sun", bpy.data.lights.new("Sun", "SUN"), (0, 0, 5), (-0.7, -0.6, 0)).data.energy = 5
scene.world = bpy.data.worlds.new("World")
scene.world.color = (1, 1, 1)
scene.view_settings.view_transform = "Standard"

scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 12, False
scene.cycles.max_bounces, scene.cycles.filter_width = 0, 1.0
scene.render.resolution_x, scene.render.resolution_y = 150 * COLUMNS, 150 * ROWS
bpy.ops.render.render()
bpy.data.images["Render Result"].save_render(str(Path("gallery.png").resolve()))
