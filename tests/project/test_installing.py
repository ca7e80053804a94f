"""Installing outside the checkout: from a wheel, from a git URL, and as an extension in a clean profile."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.slow

CORE_ALONE = """
import importlib.util
from cagd import core
assert not any(map(importlib.util.find_spec, ["bpy", "scipy", "OCP"]))
core.write("ball.json", core.revolve(core.arc(1, -1.5707963267948966, 1.5707963267948966), axis=(0, 1, 0)))
assert abs(core.read("ball.json").shapes[0].area() - 12.566370614359172) < 1e-9
"""
EXTENSION = """
import sys, bpy
bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
from bl_ext.user_default.cagd import api, core
bpy.ops.cagd.add_bezier_surface()
obj = bpy.context.active_object
api.controls(obj)[0].location.z = 5
bpy.context.view_layer.update()
assert obj.data.vertices[0].co.z == 5 and "cagd" not in sys.modules
bpy.ops.preferences.addon_disable(module="bl_ext.user_default.cagd")
assert not bpy.app.handlers.frame_change_post
bpy.ops.preferences.addon_enable(module="bl_ext.user_default.cagd")
api.controls(obj)[0].location.z = 6
bpy.context.view_layer.update()
assert obj.data.vertices[0].co.z == 6
"""


def run(*command, cwd, status=0, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | variables
    environment["PWD"] = str(cwd)  # where Blender puts a file whose path is relative
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout + done.stderr


def fresh_python(folder):
    run(sys.executable, "-m", "venv", "fresh", cwd=folder)
    return folder / "fresh" / ("Scripts" if os.name == "nt" else "bin") / "python"


def copied_source(folder):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "out")
    return shutil.copytree(ROOT, folder / "source", ignore=ignored)


def test_the_wheel_gives_the_core_with_numpy_alone(tmp_path):
    python = fresh_python(tmp_path)
    run(python, "-m", "pip", "wheel", "--no-deps", copied_source(tmp_path), cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if re.match("cagd/(tests|tools|docs)/", name)]
    run(python, "-m", "pip", "install", "--no-compile", wheel, cwd=tmp_path)
    run(python, "-c", CORE_ALONE, cwd=tmp_path)
    run(python, "-m", "cagd", "convert", "ball.json", "ball.obj", cwd=tmp_path)
    assert "[blender]" in run(python, "-m", "cagd", "convert", "ball.json", "ball.png", cwd=tmp_path, status=1)
    assert "[cad]" in run(python, "-m", "cagd", "convert", "ball.json", "ball.step", cwd=tmp_path, status=1)


def test_a_git_url_with_blender_runs_the_readme(tmp_path):
    python = fresh_python(tmp_path)
    source = copied_source(tmp_path)  # in a repository of its own: pip's partial clone of a shallow one hangs
    for command in ["init"], ["add", "."], ["commit", "--message", "Source"]:
        run("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", *command, cwd=source)
    url = source.as_uri().replace("///", "//localhost/")  # older pips need a host
    wanted = f"cagd[blender] @ git+{url}", f"bpy=={version('bpy')}"
    run(python, "-m", "pip", "install", "--no-compile", *wanted, cwd=tmp_path)
    script = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"), re.S)[1]
    run(python, "-c", script, cwd=tmp_path)
    assert list(tmp_path.glob("*.blend"))


def test_the_zip_in_a_clean_profile(tmp_path):
    run(sys.executable, ROOT / "tools" / "build.py", "--output", tmp_path, cwd=tmp_path)
    (archive,) = tmp_path.glob("*.zip")
    top = {name.split("/")[0] for name in zipfile.ZipFile(archive).namelist()}
    assert top == {"LICENSE", "__init__.py", "api.py", "blender_manifest.toml", "cagd_addon", "core"}
    run(sys.executable, "-c", EXTENSION, archive, cwd=tmp_path, BLENDER_USER_RESOURCES=str(tmp_path / "profile"))


def test_the_cad_zip_in_a_clean_profile(tmp_path):
    assert "imports STEP" in run(sys.executable, ROOT / "tools" / "check_cad_zip.py", cwd=tmp_path)
