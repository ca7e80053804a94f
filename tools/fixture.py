"""Save tests/data/version-N.blend, with an object of every kind, for the current format version.

Later releases must open it, so an existing one is never replaced. Use the oldest Blender that is supported.
"""

import os
import sys
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object

from cagd import api, core
from cagd.cagd_addon.scene import objects
from cagd.cagd_addon.scene.definition import format_version
from cagd.core.construct.registry import CONSTRUCTIONS
from cagd.core.controls import starters

DATA = Path(__file__).resolve().parents[1] / "tests" / "data"


def arch(name: str) -> Object:
    """Its middle control rises from 0 at frame 1 to 4 at frame 5, and its weight from 1 to 3."""
    obj = api.add(core.BezierCurve([(0, 0, 0), (1, 0, 0), (2, 0, 0)]), name, 2)
    control = api.controls(obj)[1]
    for frame, height, weight in ((5, 4, 3), (1, 0, 1)):
        control.location.z, api.weight_slot(obj, control).weight = height, weight
        control.keyframe_insert("location", frame=frame)
        api.weight_slot(obj, control).keyframe_insert("weight", frame=frame)
    return obj


def source_choices() -> list[list[Object]]:
    """Sources of which each construction can use at least one list."""
    bow = api.add(core.BezierCurve([(1, 0, 0), (2, 0, 1), (1, 0, 2)]), "Bow", 2)
    rail = api.add(core.BezierCurve([(1, 0, 0), (1, 1, 0), (3, 2, 0)]), "Rail", 2)
    far = api.add(core.BezierCurve([(1, 2, 3), (2, 2, 4), (1, 2, 5)]), "Far", 2)
    polygon = api.add(core.NurbsCurve(starters.polygon(6, 2), 1), "Polygon", 1)
    corners = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 1, 0)])
    frame = api.add(list(map(core.line, corners, np.roll(corners, 1, axis=0))), "Frame", 1)
    patch, other = (api.add(core.BezierSurface(starters.grid((3, 3), 2)), name, 2) for name in ("Patch", "Other"))
    other.location.x = 3
    return [[], [bow, far], [bow, rail], [bow], [polygon], [frame], [patch], [patch, other]]


def made(name: str, choices: list[list[Object]]) -> Object:
    for sources in choices:
        try:
            own = api.shapes(sources[0]) if CONSTRUCTIONS[name].own and sources else []
            if CONSTRUCTIONS[name].build([objects.shapes_in(source) for source in sources]):
                return objects.create(own, name, resolution=2, construction=name, sources=sources[bool(own) :])
        except core.GeometryError:
            continue
    sys.exit(f"None of the sources suit {name}.")


def main() -> None:
    path = DATA / f"version-{format_version()}.blend"
    if path.exists():
        sys.exit(f"{path.name} exists, and stands for the files that users have saved.")
    bpy.ops.wm.read_homefile(use_empty=True)
    api.load(DATA / "version-1.json", resolution=2)
    choices = source_choices()
    for name in sorted(CONSTRUCTIONS.keys() - {"cage"}):
        made(name, choices)
    bpy.ops.mesh.primitive_cube_add()
    api.controls(api.add_cage(bpy.context.active_object, 2, 1))[7].location.z += 1

    arch("Keyed")
    api.make_portable(arch("Portable"))
    api.bake_animation(arch("Baked"), 1, 5, 4)
    api.add(core.circle(), "Tube", 2, thickness=0.1).cagd.exact_normals = True
    api.add(core.circle(), "Tolerated", tolerance=0.05)
    objects.create(core.circle(), "Without Empties", resolution=2, with_controls=False)
    bpy.data.objects.remove(api.controls(arch("Lost Control"))[0])
    api.derive("extrude", source := api.add(core.line((0, 0, 0), (1, 0, 0)), resolution=1)).name = "Lost Source"
    bpy.data.objects.remove(source)
    bpy.context.view_layer.update()
    os.chdir(DATA)
    bpy.data.libraries.write(path.name, {bpy.context.scene}, compress=True)


if __name__ == "__main__":
    main()
