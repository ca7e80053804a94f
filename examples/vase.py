"""A vase revolved from a profile. Moving one control of the profile reshapes the vase and the rings on it."""

from pathlib import Path

import bpy

from cagd import api, core

outline = [(0, 0, 0), (0.5, 0, 0), (0.6, 0, 0.1), (1.0, 0, 0.9), (0.2, 0, 1.6), (0.3, 0, 2.1), (0.5, 0, 2.3)]
profile = api.add(core.reverse(core.NurbsCurve(outline)), name="Profile")
vase = api.derive("revolve", [profile])
rings = api.derive("iso_curve", [vase], count=6)
rings.cagd.thickness = 0.03

before = api.shapes(vase)[0].area()
api.controls(profile)[3].location.x += 0.4
bpy.context.view_layer.update()
print(f"The area grew from {before:.3f} to {api.shapes(vase)[0].area():.3f}")

bpy.ops.wm.save_as_mainfile(filepath=str(Path("vase.blend").resolve()))
