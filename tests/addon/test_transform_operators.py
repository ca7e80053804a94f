import bpy
import numpy as np
import pytest
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector

from cagd import api, core
from cagd.cagd_addon.scene import objects
from support.geometry import close, random_shape, spread, worked
from support.scene import assert_current, patch, select, update

ops = bpy.ops.cagd
POINTS = np.array([(1, 2, 2), (2, 4, 3), (4, 3, 2)])


def placed(shape):
    """A live object with a transform of its own, whose shape in the world is `shape`."""
    select(obj := api.add(shape, resolution=2))
    obj.location, obj.rotation_euler, obj.scale = (1, -2, 0.5), (0.3, 0.2, 1), (1, 2, 0.5)
    update()
    api.set_shapes(obj, shape.transformed(np.linalg.inv(objects.world_matrix(obj)).round(15)))
    return obj


def in_world(obj):
    return objects.shapes_in(obj)[0]


@pytest.mark.parametrize(("given", "expect"), worked("rotation") + worked("reflection"))
def test_worked_examples(given, expect):
    obj = placed(core.BezierCurve(given["points"]))
    if "plane" in given:
        ops.reflect_shape(axis=given["plane"][:3], origin=(1, 0, 0))
    else:
        ops.rotate_shape(angle=given["angle"], axis=given["axis"], origin=given["origin"])
    close(in_world(obj).points, expect["points"])
    assert_current(obj)


@pytest.mark.parametrize(
    ("operator", "settings", "expected"),
    [
        ("translate_shape", {"vector": (1, 2, 3)}, POINTS + np.array([1, 2, 3])),
        ("scale_shape", {"factor": (2, 1, 3)}, POINTS * (2, 1, 3) - (1, 0, 2)),
        ("reflect_shape", {"mirror": "LINE", "axis": (0, 0, 1)}, POINTS * (-1, -1, 1) + (2, 2, 0)),
        ("shear_shape", {"factor": 2}, POINTS + np.outer(POINTS[:, 1] - 1, (2, 0, 0))),
        ("project_shape", {}, POINTS * (1, 1, 0) + (0, 0, 1)),
        ("project_shape", {"onto": "LINE", "axis": (1, 0, 0)}, POINTS * (1, 0, 0) + (0, 1, 1)),
        ("project_shape", {"rays": "PARALLEL"}, POINTS + np.outer(POINTS[:, 2] - 1, (1, 0, -1))),
        ("project_shape", {"rays": "EYE", "eye": (0, 0, 4)}, [(1.5, 3, 1), (6, 12, 1), (6, 4.5, 1)]),
    ],
)
def test_transforms_work_in_world_space_about_the_cursor(operator, settings, expected):
    obj = placed(core.BezierCurve(POINTS))
    bpy.context.scene.cursor.location = 1, 1, 1
    getattr(ops, operator)(**settings)
    close(in_world(obj).points, expected)


def test_each_control_follows_its_own_point():
    select(obj := patch())
    before = [(control, control.location.copy()) for control in api.controls(obj)]
    ops.translate_shape(vector=(1, 0, 0))
    assert [(control, control.location - Vector((1, 0, 0))) for control in api.controls(obj)] == before


def test_a_reflected_surface_keeps_its_outside_and_its_controls():
    select(obj := patch())
    controls = set(api.controls(obj))
    ops.reflect_shape(origin=(1.5, 0, 0))
    assert api.shapes(obj)[0].normal(0.5, 0.5)[2] == pytest.approx(1)
    assert set(api.controls(obj)) == controls


@pytest.mark.parametrize("lens", ["PERSP", "ORTHO"])
@pytest.mark.parametrize("kind", ["c-bezier curve", "periodic surface", "triangle"])
def test_the_camera_sees_no_change_in_a_projection_from_it(kind, lens):
    shape, scene = random_shape(kind, rational=True), bpy.context.scene
    obj = placed(shape)
    scene.collection.objects.link(camera := bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")))
    scene.camera, camera.data.type, camera.location, camera.rotation_euler = camera, lens, (1, -9, 12), (0.6, 0, 0.1)
    ops.project_shape(rays="CAMERA", face_camera=True)
    before, after = (
        np.array([world_to_camera_view(scene, camera, Vector(p)) for p in s.evaluate(*spread(shape, 4)).reshape(-1, 3)])
        for s in (shape, in_world(obj))
    )
    close(after[:, :2], before[:, :2], 1e-5)
    assert np.ptp(after[:, 2]) < 1e-4


@pytest.mark.parametrize(
    ("operator", "settings", "message"),
    [
        ("project_shape", {"rays": "CAMERA"}, "no camera"),
        ("project_shape", {"rays": "EYE", "eye": (0, 0, 2.2)}, "move the eye"),
        ("rotate_shape", {"axis": (0, 0, 0)}, "length 0"),
        ("shear_shape", {"normal": (1, 1, 0)}, "right angles"),
    ],
)
def test_a_refusal_changes_nothing(operator, settings, message):
    select(obj := api.add(core.BezierCurve(POINTS)))
    with pytest.raises(RuntimeError, match=message):
        getattr(ops, operator)(**settings)
    close(api.shapes(obj)[0].points, POINTS)
