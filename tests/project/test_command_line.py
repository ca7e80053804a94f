import os
import struct
import subprocess
import sys

import bpy
import numpy as np
import pytest

from cagd import api, cli, core
from support.geometry import random_shape, sample
from support.scene import live_objects


def run(*arguments, cwd):
    """With the environment that Python started with, and not the variables that this process's Blender has set."""
    command = sys.executable, *arguments
    return subprocess.run(command, cwd=cwd, env=os.environ, capture_output=True, text=True, timeout=300)


@pytest.fixture
def shapes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    core.write("in.json", [random_shape("bezier surface"), random_shape("clamped curve")], ["Patch", "Wire"])


def test_the_teapot_becomes_one_live_object(tmp_path):
    done = run("-m", "cagd", "convert", sample("bpt/newell_teapot.txt"), "teapot.blend", cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr) == (0, "Wrote teapot.blend\n", "")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "teapot.blend"))
    api.add(core.circle(), "Starts the add-on")
    (obj,) = (obj for obj in live_objects() if obj.name == "newell_teapot")
    assert (len(api.shapes(obj)), len(api.controls(obj))) == (32, 290)
    assert sum(shape.area() for shape in api.shapes(obj)) == pytest.approx(52.883, abs=5e-4)


def test_mesh_formats(shapes, tmp_path):
    for name in ("out.STL", "out.glb", "out.ply", "out.usdc"):
        assert cli.main(["convert", "in.json", name, "--resolution", "2"]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.json", "out.STL", "out.glb", "out.ply", "out.usdc"]
    assert struct.unpack_from("<I", (tmp_path / "out.STL").read_bytes(), 80) == (2 * 4 + 2 * 8 * 12 + 2 * 12,)
    assert (tmp_path / "out.glb").read_bytes().startswith(b"glTF")


def test_through_a_blend_file_and_back(shapes):
    assert cli.main(["convert", "in.json", "scene.blend"]) == cli.main(["convert", "scene.blend", "out.json"]) == 0
    for before, after in zip(core.read("in.json").shapes, core.read("out.json").shapes, strict=True):
        assert np.array_equal(before.points, after.points)


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_a_picture_is_framed(scale, tmp_path):
    core.write(tmp_path / "in.json", core.circle(scale, (5 * scale, 0, 0)))
    assert cli.main(["convert", str(tmp_path / "in.json"), str(tmp_path / "out.png")]) == 0
    pixels = np.array(bpy.data.images.load(str(tmp_path / "out.png")).pixels).reshape(720, 960, 4)
    rows, columns = np.nonzero(pixels[..., 2] - pixels[..., 0] > 0.2)
    assert 20 < rows.min() < 60 and 660 < rows.max() < 700 and abs(columns.mean() - 480) < 10


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.bpt", "out.blend"], "missing.bpt"),
        (["missing.blend", "out.json"], "missing.blend"),
        (["in.json", "out.xyzzy"], ".blend"),
        (["in.json", "in.json"], "is the input"),
        (["in.json", "nowhere/out.stl"], "out.stl"),
        (["in.json", "out.stl", "--resolution", "0"], "resolution must be"),
        (["in.json", "out.bpt"], "out.bpt"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(arguments, message, shapes, tmp_path, capsys):
    assert cli.main(["convert", *arguments]) == 1
    error = capsys.readouterr().err
    assert error.startswith("error: ") and message in error and error.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["in.json"]


def test_options_reach_the_formats(shapes, tmp_path):
    (tmp_path / "ring.csv").write_text("0,0\n1,0\n1,1\n0,1\n")
    options = ["--read", "periodic=yes", "--read", "degree=2", "--write", "format=geomdl"]
    assert cli.main(["convert", "ring.csv", "ring.json", *options]) == 0
    contents = core.read("ring.json")
    assert (contents.format, contents.shapes[0].degree, contents.shapes[0].periodic) == ("geomdl", 2, True)


def test_a_script_ends_cleanly_even_after_a_gltf_export(tmp_path):
    script = (
        "import bpy, cagd; from cagd import api, core; cagd.register(); obj = api.add(core.circle(), thickness=0.1);"
        "api.controls(obj)[1].location.z = 1; bpy.ops.export_scene.gltf(filepath='out.glb')"
    )
    done = run("-c", script, cwd=tmp_path)
    assert done.returncode == 0 and "Traceback" not in done.stderr


@pytest.mark.slow
def test_the_demo(tmp_path):
    done = run("-m", "cagd", "demo", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    pixels = np.array(bpy.data.images.load(str(tmp_path / "out" / "demo.png")).pixels).reshape(-1, 4)
    assert 0.1 < (np.ptp(pixels[:, :3], axis=1) > 0.15).mean() < 0.6
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out" / "demo.blend"))
    assert api.shapes(bpy.data.objects["Vase"])[0].area() > 5
