"""A scene with a live shape of each kind, some of them animated."""

from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Vector

from .. import api, core
from ..core.controls import starters
from . import studio


def demo(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    with studio.quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        shown, animated = _scene()
        scene = bpy.context.scene
        scene.frame_end = 48
        for control, step in animated:
            for frame in (1, 48):
                control.keyframe_insert("location", frame=frame)
            control.location += Vector(step)
            control.keyframe_insert("location", frame=24)
        scene.frame_set(24)
        studio.stage(shown)
        studio.save(folder / "demo.blend")
        studio.render(folder / "demo.png")
    return [folder / "demo.blend", folder / "demo.png"]


def _scene() -> tuple[list[Object], list[tuple[Object, tuple[float, float, float]]]]:
    """The objects, and the controls to animate with how far each moves."""
    patch = api.add(core.BezierSurface(starters.grid((4, 4), 2.0)), "Bézier Patch")
    sail = api.add(core.BezierTriangle(starters.triangle(3, 2.0)), "Bézier Triangle")
    ring = api.add(core.NurbsSurface(starters.grid((8, 6), 1.6, (True, True)), periodic=True), "NURBS Ring")
    arch = api.add(core.BezierCurve([(-1, 0, 0), (-1, 0, 2), (1, 0, -1), (1, 0, 1)]), "Bézier Curve", thickness=0.06)
    wave = api.add(
        core.CBezierCurve(starters.polygon(7, 2.0)[:, [0, 2, 1]], np.pi / 2), "C-Bézier Curve", thickness=0.06
    )
    outline = [(0.45, 0, 2), (0.25, 0, 1.8), (0.2, 0, 1.4), (0.6, 0, 0.8), (0.5, 0, 0.1), (0.4, 0, 0), (0, 0, 0)]
    profile = api.add(core.NurbsCurve(outline), "Profile", thickness=0.03)
    vase = api.derive("revolve", [profile])
    vase.name = "Vase"

    colors = {"Blue": (0.08, 0.25, 0.6), "Orange": (0.8, 0.25, 0.04), "Green": (0.1, 0.4, 0.2), "Ink": (0.02,) * 3}
    blue, orange, green, ink = (studio.paint(name, color) for name, color in colors.items())
    placed = [
        (patch, (-2.8, 1.5, 0), blue),
        (vase, (0, 1.5, 0), orange),
        (profile, (0, 1.5, 0), ink),
        (sail, (2.6, 1.5, 0), green),
        (arch, (-2.8, -1.8, 0), ink),
        (ring, (0, -1.8, 0.3), blue),
        (wave, (2.6, -1.8, 0.3), orange),
    ]
    for obj, location, material in placed:
        obj.location = location
        obj.data.materials.append(material)
    moves = [(patch, 15, (0, 0, 1.2)), (profile, 3, (0.6, 0, 0)), (sail, 9, (0, 0, 1)), (arch, 1, (0, 0, 1))]
    return [obj for obj, _, _ in placed], [(api.controls(obj)[i], step) for obj, i, step in moves]
