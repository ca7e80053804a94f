"""Files that released versions saved open whole. tools/fixture.py makes the one for a new format version."""

import bpy
import numpy as np
import pytest

import cagd
from cagd import api, core
from cagd.cagd_addon.scene.definition import format_version
from support.geometry import DATA
from support.scene import live_objects, select, vertices


@pytest.fixture(params=range(1, format_version() + 1))
def saved(request):
    """Opens a file, and gives the vertices that it shows without the add-on."""
    cagd.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(DATA / f"version-{request.param}.blend"))
    shown = {obj.name: vertices(obj) for obj in bpy.data.objects if obj.type == "MESH"}
    cagd.register()
    return shown


def test_every_object_has_the_shape_that_was_saved(saved):
    assert len(live_objects()) == len(saved) - 1 > 70
    assert {obj.name for obj in live_objects() if api.problem(obj)} == {"Lost Control", "Lost Source"}
    for obj in live_objects():
        if saved[obj.name].size and (
            shapes := [s for s in api.shapes(obj) if isinstance(s, core.Curve | core.Surface)]
        ):
            points = saved[obj.name][::7]
            distances = np.min([shape.closest(points).distance for shape in shapes], axis=0)
            assert distances.max() <= obj.cagd.thickness / 2 + 1e-4, obj.name
    for name in saved:
        np.testing.assert_allclose(
            np.ptp(vertices(bpy.data.objects[name]), axis=0), np.ptp(saved[name], axis=0), atol=1e-3
        )


def test_the_animation_plays(saved):
    bpy.context.scene.frame_set(5)
    assert [vertices(bpy.data.objects[name])[1, 2] for name in ("Keyed", "Portable", "Baked")] == [3, 3, 3]


def test_every_object_still_follows_its_controls(saved):
    select(bpy.data.objects["Without Empties"])
    bpy.ops.cagd.show_controls()
    for obj in bpy.data.objects:
        if obj.type == "EMPTY":
            obj.delta_location = 1, 1, 1
    unmoved = {name for name in saved if np.allclose(vertices(bpy.data.objects[name])[0], saved[name][0], atol=1e-4)}
    without_inputs = {obj.name for obj in live_objects() if not obj.cagd.sources and not obj.cagd.controls}
    assert unmoved - without_inputs == {"hodograph", "Baked", "Lost Control", "Lost Source"}
