"""Install a CAD zip in a clean Blender profile, and import a STEP file with it. Without a zip, build one first."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from build import build_cad

# The environment that runs this has an Open CASCADE of its own, which must not stand in for the bundled one.
CHECK = """
import importlib.util, sys
from pathlib import Path
import bpy

archive, profile = sys.argv[1:]
bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
from bl_ext.user_default.cagd import api, core

bundled = [entry for entry in sys.path if Path(entry).resolve().is_relative_to(profile)]
sys.path[:] = bundled + [entry for entry in sys.path if entry not in bundled]
assert Path(importlib.util.find_spec("OCP").origin).resolve().is_relative_to(profile), "the wheels were not installed"

sheet = core.BezierSurface([[(0, 0, 0), (0, 2, 0)], [(2, 0, 0), (2, 2, 0)]])
hole = core.NurbsCurve([(0.25, 0.25), (0.75, 0.25), (0.5, 0.75), (0.25, 0.25)], 1)
path = str(Path(profile, "plate.step"))
core.write(path, core.TrimmedSurface(sheet, holes=hole), "Plate")
assert bpy.ops.cagd.import_step(filepath=path) == {"FINISHED"}
area = sum(face.area for face in bpy.data.objects["Plate"].data.polygons)
assert abs(area - 3.5) < 1e-5, area
"""


def check(archive: Path | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        profile = Path(scratch).resolve()
        archive = archive or build_cad(profile)
        environment = {**os.environ, "BLENDER_USER_RESOURCES": str(profile)}
        if subprocess.call([sys.executable, "-c", CHECK, archive.resolve(), profile], env=environment, cwd=profile):
            sys.exit(f"{archive.name} failed its check.")
        print(f"{archive.name} ({archive.stat().st_size / 1e6:.0f} MB) installs and imports STEP.")


if __name__ == "__main__":
    check(Path(sys.argv[1]) if sys.argv[1:] else None)
