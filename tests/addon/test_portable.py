"""Portable and baked objects, judged in a process that never loads the add-on."""

import json
import subprocess
import sys

import bpy
import numpy as np
import pytest

from cagd import api, core
from support.geometry import KINDS, close, random_shape
from support.scene import arch, assert_current, height, key, patch, rendered, select, stage, top, update, vertices

WITHOUT_ADDON = """
import json, sys, bpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
bpy.context.scene.frame_set(5)
for obj in bpy.data.objects:
    if obj.type == "EMPTY" and obj.name.endswith("1"):
        obj.location.x += 1
graph = bpy.context.evaluated_depsgraph_get()
meshes = {o.name: [v.co[:] for v in o.evaluated_get(graph).data.vertices] for o in bpy.data.objects if o.type == "MESH"}
assert "cagd" not in sys.modules
open(sys.argv[2], "w").write(json.dumps(meshes))
"""


def test_every_kind_follows_without_the_add_on(tmp_path):
    shapes = {kind: random_shape(kind, rational=True) for kind in KINDS}
    shapes["semicircle"] = core.BezierCurve([(1, 0, 0), (0, 1, 0), (-1, 0, 0)], [1, 0, 1])
    shapes["dome"] = core.revolve(core.BezierCurve([(1, 0, 0), (1, 0, 1), (0, 0, 1)], [1, 0.7, 1]))
    shapes["mixed"] = [shapes["triangle"], shapes["bezier curve"], shapes["bezier surface"]]
    shapes["large"] = core.NurbsCurve(np.random.default_rng(0).normal(size=(1001, 3)))
    for name, shape in shapes.items():
        obj = api.add(shape, name, 3)
        obj.location, obj.scale = (3, 2, 1), (1, -2, 3)
        select(obj)
        bpy.ops.cagd.show_controls(part="RANGE")
        key(api.controls(obj)[0], "location", {1: 0, 5: 2}, 2)
        key(api.weight_slot(obj, api.controls(obj)[2]), "weight", {1: 1, 5: 4})
        api.make_portable(obj)
    bpy.ops.wm.save_as_mainfile(filepath=str(path := tmp_path / "farm.blend"))
    subprocess.run([sys.executable, "-c", WITHOUT_ADDON, path, tmp_path / "seen.json"], check=True, timeout=120)
    seen = json.loads((tmp_path / "seen.json").read_text())

    bpy.context.scene.frame_set(5)
    for obj in bpy.data.objects:
        if obj.type == "EMPTY" and obj.name.endswith("1"):
            obj.location.x += 1
    for name in shapes:
        obj = bpy.data.objects[name]
        close(seen[name], core.tessellate(api.shapes(obj), 3).vertices, 1e-5)
        api.make_live(obj)
        assert api.weight_slot(obj, api.controls(obj)[2]).weight == 4
        assert_current(obj)
        close(seen[name], vertices(obj), 1e-5)


def test_a_portable_curve_renders_with_its_thickness_and_material(tmp_path):
    stage()
    obj = arch(thickness=0.2)
    obj.data.materials.append(material := bpy.data.materials.new("Wire"))
    key(api.controls(obj)[1], "location", {1: 0, 5: 4}, 2)
    select(obj)
    bpy.ops.cagd.make_portable()
    assert [top(picture) for picture in rendered(tmp_path)[::2]] == pytest.approx([0, 1, 2], abs=0.06)
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    assert {mesh.materials[face.material_index].original for face in mesh.polygons} == {material}
    bpy.ops.cagd.make_live()
    assert_current(obj)
    assert [modifier.name for modifier in obj.modifiers] == ["CAGD"] and obj.cagd.thickness == pytest.approx(0.2)


def test_a_portable_object_is_copied_and_loses_a_control():
    obj = api.make_portable(arch())
    select(obj)
    bpy.ops.object.duplicate()
    copy = bpy.context.active_object
    api.controls(copy)[1].location.z = 6
    assert (height(obj), height(copy)) == (1, 3)
    bpy.data.objects.remove(api.controls(copy)[1])
    assert height(copy) == 3
    bpy.ops.cagd.restore_missing()
    api.controls(copy)[1].location.z = 8
    assert (height(obj), height(copy)) == (1, 4)
    copy.modifiers.clear()
    api.controls(copy)[1].location.z = 10
    assert height(copy) == 5 and copy.cagd.mode == "LIVE"


def test_what_cannot_be_portable_says_so():
    chain = api.add(core.CBezierCurve([(0, 0), (1, 1), (2, 1), (3, 0)], 1.0))
    key(chain.cagd.angles[0], "alpha", {1: 1, 5: 3})
    steep = api.add(core.BezierSurface(np.random.default_rng(0).random((17, 17, 3))))
    for obj, message in ((chain, "Bake Animation"), (api.derive("extrude", [chain]), "Detach"), (steep, "289")):
        with pytest.raises(core.GeometryError, match=message):
            api.make_portable(obj)
        assert obj.cagd.mode == "LIVE" and len(obj.modifiers) == 1


def test_a_baked_construction_reaches_gltf(tmp_path):
    source = arch()
    key(api.controls(source)[1], "location", {1: 0, 5: 4}, 2)
    wall = api.derive("extrude", [source], vector=(0, 1, 0))
    bpy.context.scene.frame_end = 5
    select(wall)
    bpy.ops.cagd.bake_animation(step=2)
    assert bpy.context.scene.frame_current == 1 and len(wall.data.shape_keys.key_blocks) == 1 + 3
    bpy.ops.export_scene.gltf(filepath=str(path := tmp_path / "wall.glb"), use_selection=True)

    api.make_live(wall)
    api.controls(source)[0].location.z = 7
    assert_current(wall)
    assert api.problem(wall) is None and wall.data.shape_keys is None

    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(path))
    for frame in (5, 1, 2, 3):
        bpy.context.scene.frame_set(frame)
        assert vertices(bpy.data.objects["Extrude"], True)[:, 2].max() == pytest.approx((frame - 1) / 2, abs=1e-4)


def test_a_bake_under_a_tolerance_has_one_set_of_faces():
    obj = api.add(api.shapes(patch()), tolerance=0.02)
    key(api.controls(obj)[5], "location", {5: 9, 1: 1}, 2)
    api.bake_animation(obj, 1, 5)
    bpy.context.scene.frame_set(5)
    assert api.shapes(obj)[0].closest(vertices(obj)).distance.max() < 1e-5


def test_a_bake_over_changing_faces_is_refused_whole():
    ring = api.derive("revolve", [api.add(core.line((1, 0, 0), (1, 0, 1)))])
    key(ring.cagd.parameters.revolve, "angle", {5: 6, 1: 1})
    update()
    with pytest.raises(core.GeometryError, match="other faces at frame"):
        api.bake_animation(ring, 1, 5)
    assert ring.cagd.mode == "LIVE" and ring.data.shape_keys is None
    assert_current(ring)
