"""A swept, tapered and twisted wing, lofted through three NACA sections and mirrored."""

from pathlib import Path

import bpy
import numpy as np

from cagd import api, core


def airfoil(thickness):
    """A symmetric four-digit NACA section of chord 1, from the trailing edge round the nose and back."""
    angles = np.linspace(0, 2 * np.pi, 21)
    x = (1 + np.cos(angles)) / 2
    half = 5 * thickness * (0.2969 * np.sqrt(x) + np.polyval([-0.1036, 0.2843, -0.3516, -0.1260, 0], x))
    return core.interpolate(np.column_stack([x, 0 * x, -half * np.sign(np.sin(angles))]), parameters="centripetal")


sections = []
for name, thickness, chord, location, twist in [
    ("Root", 0.15, 2.0, (0.0, 0.0, 0.0), 0.04),
    ("Kink", 0.12, 1.3, (0.7, 1.8, 0.1), 0.01),
    ("Tip", 0.09, 0.5, (2.0, 5.0, 0.4), -0.03),
]:
    section = api.add(airfoil(thickness), name=name)
    section.location, section.scale, section.rotation_euler.y = location, (chord,) * 3, twist
    sections.append(section)

wing = api.derive("loft", sections)
api.derive("mirror", [wing], normal=(0, 1, 0))
print(f"The wetted area of one wing is {api.shapes(wing)[0].area():.3f}")

bpy.ops.wm.save_as_mainfile(filepath=str(Path("wing.blend").resolve()))
