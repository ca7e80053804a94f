"""A ribbon that unrolls, by a keyed parameter, while a keyed control bends its profile."""

import math
from pathlib import Path

import bpy

from cagd import api, core

scene = bpy.context.scene
scene.frame_end = 48

profile = api.add(core.BezierCurve([(0.5, 0, 0), (1, 0, 0), (1.5, 0, 0)]), name="Profile")
ribbon = api.derive("motion_sweep", [profile], slide=2.0)
motion, middle = ribbon.cagd.parameters.motion_sweep, api.controls(profile)[1]

for frame, angle, height in [(1, math.pi / 2, 0.0), (48, 4 * math.pi, 0.8)]:
    motion.angle, middle.location.z = angle, height
    motion.keyframe_insert("angle", frame=frame)
    middle.keyframe_insert("location", frame=frame)

for frame in (1, 24, 48):
    scene.frame_set(frame)
    print(f"Frame {frame}: the area is {api.shapes(ribbon)[0].area():.3f}")

bpy.ops.wm.save_as_mainfile(filepath=str(Path("animated_surface.blend").resolve()))
