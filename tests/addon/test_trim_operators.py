"""Trimming in Blender, and CAD files through a scene."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from support.geometry import close, sample
from support.scene import push, reopen, select, update, vertices
from support.trims import can, disc, dome, dome_area


def dome_and_ring(radius=0.5):
    surface, ring = api.add(dome(), "Dome", 8), api.add(disc(0, 0, radius), "Ring")
    ring.location.z = 3
    select(ring, surface)
    return surface, ring


def test_a_trim_stays_live_and_is_saved(tmp_path):
    surface, _ = dome_and_ring()
    controls = api.controls(surface)
    assert bpy.ops.cagd.trim() == {"FINISHED"}
    close(api.shapes(surface)[0].area(), dome().area() - dome_area(0.5), 1e-6)
    assert api.controls(surface) == controls
    reopen(tmp_path / "trimmed.blend")
    surface = bpy.data.objects["Dome"]
    before = vertices(surface)
    api.controls(surface)[4].location.z += 1
    update()
    close(vertices(surface), core.tessellate(api.shapes(surface), 8).vertices, 1e-6)
    x, y, z = before.T
    close(vertices(surface)[:, 2], z + (1 - x * x) * (1 - y * y) / 4, 1e-6)
    close(np.hypot(*vertices(surface).T[:2]).min(), 0.5, 1e-6)


@pytest.mark.parametrize("options", [{}, {"along": "Z"}, {"along": "VIEW", "view": (0, 0, -2)}], ids=str)
def test_the_projection_is_in_world_space(options):
    surface, ring = dome_and_ring(0.2)
    surface.scale, surface.rotation_euler, ring.location.x = (3, 1, 0.2), (0.3, 0.4, 1), 0.1
    update()
    bpy.ops.cagd.trim(keep="INSIDE", **options)
    x, y, _ = vertices(surface, world=True).T
    close(np.hypot(x - 0.1, y).max(), 0.2, 1e-5)


def test_untrim_and_undo():
    surface, ring = dome_and_ring(0.9)
    bpy.ops.cagd.trim(keep="INSIDE")
    ring.scale = 0.5, 0.5, 0.5
    update()
    bpy.ops.cagd.trim()
    push()
    bpy.ops.cagd.untrim(holes_only=True)
    close(api.shapes(surface)[0].area(), dome_area(0.9), 1e-6)
    bpy.ops.cagd.untrim()
    assert isinstance(api.shapes(surface)[0], core.BezierSurface)
    push()
    bpy.ops.ed.undo()
    close(api.shapes(bpy.data.objects["Dome"])[0].area(), dome_area(0.9) - dome_area(0.45), 1e-6)


def test_refusals_change_nothing():
    surface, ring = dome_and_ring()
    ring.location.x = 9
    update()
    with pytest.raises(RuntimeError, match="cuts nothing off"):
        bpy.ops.cagd.trim()
    select(surface)
    with pytest.raises(RuntimeError, match="Select a closed live curve, then a live surface"):
        bpy.ops.cagd.trim()
    assert isinstance(api.shapes(surface)[0], core.BezierSurface)


def test_a_solid_keeps_its_faces_while_all_its_controls_move():
    obj = api.add(can(), "Can", 6)
    faces = len(obj.data.polygons)
    for control in api.controls(obj):
        control.location = 1.5 * control.location
    update()
    assert len(obj.data.polygons) == faces
    assert 2 * len(obj.data.edges) == len(obj.data.loops)


def test_step_comes_back_through_a_scene(tmp_path):
    pytest.importorskip("OCP")
    (obj,) = api.load(path := sample("step/catia_v5_mainbody.stp"))
    assert obj.name == "MAINBODY_FRONT"
    assert 2 * len(obj.data.edges) == len(obj.data.loops)
    api.save(tmp_path / "again.step", obj)
    for shape, back in zip(core.read(path).shapes, core.read(tmp_path / "again.step").shapes, strict=True):
        np.testing.assert_allclose(back.points, shape.points, rtol=0, atol=1e-10)
