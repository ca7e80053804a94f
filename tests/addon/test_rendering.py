"""Renders and exports of animation, judged by their pixels and vertices."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from support.scene import key, live_objects, rendered, stage, top, update, vertices


@pytest.fixture
def rising():
    """An arch whose top rises from 0 at frame 1 to 2 at frame 5."""
    stage()
    obj = api.add(core.BezierCurve([(0, 0, 0), (1, 0, 2), (2, 0, 0)]), "F", 16, thickness=0.2)
    key(api.controls(obj)[1], "location", {1: 0, 5: 4}, 2)
    return obj


def conceal(objects, how):
    if how == "hidden":
        for obj in objects:
            obj.hide_render = obj.hide_viewport = True
    elif how == "excluded":
        bpy.context.scene.collection.children.link(rig := bpy.data.collections.new("Rig"))
        for obj in objects:
            for collection in obj.users_collection:
                collection.objects.unlink(obj)
            rig.objects.link(obj)
        bpy.context.view_layer.layer_collection.children["Rig"].exclude = True


@pytest.mark.parametrize("how", ["shown", "hidden", "excluded"])
def test_stills_in_any_order(rising, how, tmp_path):
    conceal(api.controls(rising), how)
    assert [top(rendered(tmp_path, frame)) for frame in (5, 1, 3)] == pytest.approx([2, 0, 1], abs=0.06)


@pytest.mark.parametrize("how", ["shown", "hidden", "excluded"])
def test_a_sequence_of_a_construction_on_a_concealed_source(rising, how, tmp_path):
    derived = api.derive("mirror", [api.derive("mirror", [rising])])
    derived.cagd.thickness = 0.2
    conceal([obj for obj in bpy.data.objects if obj != derived and obj.type != "CAMERA"], how)
    assert [top(picture) for picture in rendered(tmp_path)] == pytest.approx([0, 0.5, 1, 1.5, 2], abs=0.06)
    assert vertices(derived)[:, 2].max() == pytest.approx(0.1, abs=1e-3)


def test_an_object_that_only_renders(rising, tmp_path):
    rising.hide_viewport = True
    assert top(rendered(tmp_path, 5)) == pytest.approx(2, abs=0.06)


def test_an_animated_parent(rising, tmp_path):
    bpy.context.collection.objects.link(parent := bpy.data.objects.new("Parent", None))
    rising.parent = parent
    key(parent, "location", {1: 0, 5: -1}, 2)
    assert [top(picture) for picture in rendered(tmp_path)] == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.06)


def test_a_keyed_weight(rising, tmp_path):
    middle = api.controls(rising)[1]
    middle.animation_data_clear()
    middle.location.z = 2
    key(api.weight_slot(rising, middle), "weight", {1: 1, 5: 3})
    assert [top(picture) for picture in rendered(tmp_path)[::4]] == pytest.approx([1, 1.5], abs=0.06)


def test_a_keyed_angle(tmp_path):
    stage()
    points = [(0, 0, -1), (0, 0, 4), (2, 0, 4), (2, 0, -1)]
    obj = api.add(core.CBezierCurve(points, 1.0), resolution=16, thickness=0.2)
    key(obj.cagd.angles[0], "alpha", {1: 0.1, 5: 3.1})
    expected = [core.CBezierCurve(points, alpha).evaluate(alpha / 2)[2] for alpha in (0.1, 3.1)]
    assert expected[0] - expected[1] > 0.3
    assert [top(picture) for picture in rendered(tmp_path)[::4]] == pytest.approx(expected, abs=0.06)


def test_motion_blur(rising, tmp_path):
    sharp = rendered(tmp_path, 3)[:, 32]
    bpy.context.scene.render.use_motion_blur, bpy.context.scene.render.motion_blur_shutter = True, 2.0
    bpy.context.scene.cycles.samples = 32
    blurred = rendered(tmp_path, 3)[:, 32]
    assert (sharp > 0.05).sum() <= 4 and (blurred > 0.05).sum() >= 9 and blurred.max() < 0.6
    assert vertices(rising)[:, 2].max() == pytest.approx(1.1, abs=1e-3)


@pytest.mark.parametrize("how", ["shown", "excluded"])
@pytest.mark.parametrize("extension", ["abc", "usdc"])
def test_exported_animation(rising, extension, how, tmp_path):
    conceal(api.controls(rising), how)
    path = str(tmp_path / f"rising.{extension}")
    if extension == "abc":
        bpy.ops.wm.alembic_export(filepath=path, start=1, end=5)
    else:
        bpy.ops.wm.usd_export(filepath=path, export_animation=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    (bpy.ops.wm.alembic_import if extension == "abc" else bpy.ops.wm.usd_import)(filepath=path)
    update()
    (obj,) = (obj for obj in bpy.data.objects if obj.type == "MESH")
    assert not live_objects()
    for frame, z in ((5, 2), (1, 0), (3, 1)):
        bpy.context.scene.frame_set(frame)
        assert np.max(vertices(obj, world=True)[:, 2]) == pytest.approx(z + 0.1, abs=1e-3)
