"""Lighting, framing, rendering and saving a scene of live objects."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Material, Object
from mathutils import Euler, Vector

from ..cagd_addon.scene.live import meshes
from ..core import GeometryError
from ..core.formats import files

_SIZE = 960, 720
# The camera's angles: from above and aside, or square on to a scene that is flat across x, y or z.
_OBLIQUE = Euler((1.12, 0, 0.45))
_SQUARE = Euler((np.pi / 2, 0, np.pi / 2)), Euler((np.pi / 2, 0, 0)), Euler((0, 0, 0))


def paint(name: str, color: Sequence[float]) -> Material:
    material = bpy.data.materials.new(name)
    if material.node_tree is None:  # before Blender 5
        material.use_nodes = True
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = material.diffuse_color = (*color, 1)
    shader.inputs["Roughness"].default_value = 0.35
    return material


def stage(objects: Sequence[Object]) -> None:
    """Add a camera that frames the objects, light, and a material for those without one."""
    scene = bpy.context.scene
    bpy.context.view_layer.update()
    if bare := [obj for obj in objects if not obj.data.materials]:
        blue = paint("Blue", (0.08, 0.25, 0.6))
        for obj in bare:
            obj.data.materials.append(blue)
    matrices = [np.array(obj.matrix_world, float) for obj in objects]
    points = np.vstack(
        [meshes.positions(o.data) @ m[:3, :3].T + m[:3, 3] for o, m in zip(objects, matrices, strict=True)]
    )
    extent = np.ptp(points, axis=0)
    turn = _SQUARE[extent.argmin()] if extent.min() < 0.02 * extent.max() else _OBLIQUE
    size, axes = float(np.linalg.norm(extent)) or 1.0, np.array(turn.to_matrix(), float)
    low, high = (points @ axes).min(axis=0), (points @ axes).max(axis=0)
    center = axes @ (low + high) / 2

    camera = bpy.data.cameras.new("Camera")
    camera.type, camera.clip_start, camera.clip_end = "ORTHO", size / 10, size * 10
    camera.ortho_scale = 1.12 * (max((high - low)[0], (high - low)[1] * _SIZE[0] / _SIZE[1]) or size)
    camera.display_size = size / 5
    sun = bpy.data.lights.new("Sun", "SUN")
    sun.energy, sun.angle = 3.0, 0.3
    scene.camera, lamp = bpy.data.objects.new("Camera", camera), bpy.data.objects.new("Sun", sun)
    for obj, tilt in ((scene.camera, Euler()), (lamp, Euler((-0.6, -0.6, 0)))):
        obj.rotation_euler = (turn.to_matrix() @ tilt.to_matrix()).to_euler()
        obj.location = Vector(center) + obj.rotation_euler.to_matrix() @ Vector((0, 0, 2 * size))
        scene.collection.objects.link(obj)
    scene.world = scene.world or bpy.data.worlds.new("World")
    if scene.world.node_tree is None:
        scene.world.use_nodes = True
    background = next(node for node in scene.world.node_tree.nodes if node.type == "BACKGROUND")
    background.inputs["Color"].default_value = 0.8, 0.8, 0.8, 1
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = _SIZE
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 32, 2, False

    for area in (area for screen in bpy.data.screens for area in screen.areas if area.type == "VIEW_3D"):
        space = area.spaces.active
        space.clip_start, space.clip_end, space.overlay.show_relationship_lines = size / 500, size * 200, False
        view = space.region_3d
        view.view_location, view.view_distance, view.view_rotation = center, 1.5 * size, turn.to_quaternion()


def render(path: Path) -> None:
    """Render with Cycles, which needs no graphics card."""
    scene = bpy.context.scene
    scene.render.engine, scene.render.image_settings.file_format = "CYCLES", "PNG"

    def draw(scratch: str) -> None:
        bpy.ops.render.render()
        bpy.data.images["Render Result"].save_render(scratch)

    write(path, draw)


def save(path: Path) -> None:
    bpy.context.preferences.filepaths.save_version = 0
    write(path, lambda scratch: bpy.ops.wm.save_as_mainfile(filepath=scratch, compress=True, copy=True))


def write(path: Path, writer: Callable[[str], object]) -> None:
    """Have Blender write a file, which takes the place of an old one only once it is whole."""
    with files.about(path, "written"), files.replacing(path) as scratch:
        plain = scratch.with_suffix(scratch.suffix.lower())  # Blender would add its own extension to .GLB
        try:
            writer(str(plain))
            plain.replace(scratch)
        except RuntimeError as error:
            raise GeometryError(str(error).removeprefix("Error: ").strip()) from None


@contextmanager
def quiet() -> Iterator[None]:
    """Keep Blender's progress reports, which it prints from C, off the standard output."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
