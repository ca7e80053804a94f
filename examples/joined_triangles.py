"""Two cubic triangular patches with a C¹ join that stays on while either is edited."""

from pathlib import Path

import bpy
import numpy as np

from cagd import api, core


def bump(corners, height):
    """A flat cubic triangle with its middle control raised."""
    flat = core.BezierTriangle(corners).elevate(2)
    points = flat.points.copy()
    points[5, 2] = height
    return flat.with_points(points)


left = api.add(bump([(-2, 0, 0), (0, -1, 0), (0, 1, 0)], 1.0), name="Left")
free = api.add(bump([(2, 0, 0), (0, 1, 0), (0, -1, 0)], 0.5), name="Free")
free.hide_render, free.display_type = True, "WIRE"
right = api.derive("match", [free, left], continuity="C1")

api.controls(left)[5].location.z += 0.5
bpy.context.view_layer.update()
joint = core.continuity(api.shapes(left)[0], api.shapes(right)[0])
print(f"The join is C{joint.parametric}, with a crease of {np.degrees(joint.angle):.1g}°")

bpy.ops.wm.save_as_mainfile(filepath=str(Path("joined_triangles.blend").resolve()))
