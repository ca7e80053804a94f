import bpy
import numpy as np
import pytest

import cagd
from cagd import api, core
from cagd.cagd_addon.scene.live import updates, writing
from support.geometry import KINDS, close, random_shape, sample
from support.scene import arch, assert_current, height, key, patch, select, update, vertices


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_mesh_follows_a_control(kind, rational):
    shape = random_shape(kind, rational=rational)
    obj = api.add(shape, resolution=3)
    obj.matrix_world = obj.matrix_world.Rotation(1, 4, "X") @ obj.matrix_world.Scale(3, 4)
    assert_current(obj)
    assert np.array_equal(api.shapes(obj)[0].points, shape.points)

    api.controls(obj)[2].location.z = 5
    update()
    points = shape.points.copy()
    points.reshape(-1, 3)[2, 2] = 5
    close(vertices(obj), core.tessellate(shape.with_points(points), 3).vertices, 1e-6)
    assert np.array_equal(api.shapes(obj)[0].points, points)
    assert np.array_equal(api.shapes(obj)[0].weights, shape.weights)
    assert not obj.data.validate()


def test_a_driver_and_a_constraint_move_the_mesh():
    obj = arch()
    a, b, _ = api.controls(obj)
    variable = (driver := b.driver_add("location", 2).driver).variables.new()
    variable.targets[0].id, variable.targets[0].data_path, driver.type = a, "scale[0]", "SUM"
    a.scale.x = 6
    assert height(obj) == 3

    target = bpy.data.objects.new("Target", None)
    bpy.context.collection.objects.link(target)
    b.constraints.new("COPY_LOCATION").target = target
    target.location = 1, 0, 8
    assert height(obj) == 4
    obj.location.z = 2
    assert height(obj) == 3


def test_moving_the_object_carries_its_controls():
    obj = arch()
    obj.location.z = 5
    assert height(obj) == 1
    assert api.controls(obj)[1].matrix_world.translation.z == 7


def test_keyed_weights_and_angles():
    obj, chain = arch(), api.add(core.CBezierCurve([(0, 0), (1, 1), (2, 1), (3, 0)], 1.0))
    key(api.weight_slot(obj, api.controls(obj)[1]), "weight", {1: 1, 5: 3})
    key(chain.cagd.angles[0], "alpha", {1: 1, 5: 3})
    for frame, expected, alpha in ((5, 1.5, 3), (1, 1, 1), (3, 4 / 3, 2)):
        bpy.context.scene.frame_set(frame)
        assert height(obj) == pytest.approx(expected, abs=1e-5)
        close(api.shapes(chain)[0].alpha, [alpha], 1e-6)
        assert_current(chain)


def test_the_teapot_shares_its_controls_and_opens_no_crack():
    (obj,) = api.load(sample("bpt/newell_teapot.txt"))
    assert (len(api.shapes(obj)), len(api.controls(obj))) == (32, 290)
    assert sum(shape.area() for shape in api.shapes(obj)) == pytest.approx(52.883, abs=5e-4)
    counts = len(obj.data.vertices), len(obj.data.edges)
    for control in api.controls(obj)[::7]:
        control.location.x += 0.3
    assert_current(obj)
    assert (len(obj.data.vertices), len(obj.data.edges)) == counts


def test_an_unshared_control_lets_a_joint_open():
    obj = api.add(core.line((0, 0, 0), (2, 0, 0)).split(0.5), resolution=1)
    start, joint, end = api.controls(obj)
    select(joint)
    bpy.ops.cagd.unshare_controls()
    assert [*api.controls(obj)[:2], api.controls(obj)[3]] == [start, joint, end] and len(vertices(obj)) == 3
    api.controls(obj)[2].location.z = 1
    assert vertices(obj).tolist() == [[0, 0, 0], [1, 0, 0], [1, 0, 1], [2, 0, 0]]
    with pytest.raises(RuntimeError, match="several points share"):
        bpy.ops.cagd.unshare_controls()


def test_a_control_that_passes_over_another_changes_no_face():
    obj = arch()
    api.controls(obj)[2].location = 0, 0, 0
    assert len(vertices(obj)) == 9


def test_an_unrelated_move_writes_nothing(monkeypatch):
    obj = arch()
    bpy.ops.mesh.primitive_cube_add()
    calls = []
    monkeypatch.setattr(writing, "write", lambda *arguments: calls.append("write"))
    bpy.app.handlers.depsgraph_update_post.append(lambda *_: calls.append("update"))
    for _ in range(100):
        bpy.context.object.location.x += 1
        update()
        update()
    bpy.app.handlers.depsgraph_update_post.pop()
    assert calls == ["update"] * 100
    assert height(obj) == 1


def test_dropping_the_caches_loses_nothing():
    obj = arch()
    api.controls(obj)[1].location.z = 4
    update()
    updates.forget()
    api.controls(obj)[0].location.x = -1
    assert height(obj) == 2


def test_a_large_net_gets_its_empties_on_request():
    obj = api.add(core.NurbsSurface(np.dstack([*np.mgrid[0:40, 0:40], np.zeros((40, 40))])), resolution=1)
    assert not api.controls(obj)
    select(obj)
    bpy.ops.cagd.show_controls(part="RANGE", first=(2, 3), last=(4, 4))
    assert [tuple(c.location[:2]) for c in api.controls(obj)] == [(i, j) for i in (2, 3, 4) for j in (3, 4)]
    api.controls(obj)[0].location.z = 1
    assert api.shapes(obj)[0].points[2, 3, 2] == 1
    assert_current(obj)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "no shape"),
        (("curve",), "expected a shape"),
        ((core.BezierCurve(np.eye(4)),), "at most 3"),
        ((core.BezierCurve(np.eye(3)), "Name", 5000), "resolution"),
        ((core.BezierCurve(np.eye(3)), 16), "name must be text"),
    ],
)
def test_a_refusal_adds_nothing(arguments, message):
    with pytest.raises(core.GeometryError, match=message):
        api.add(*arguments)
    assert not bpy.data.objects and not bpy.data.meshes


def test_a_broken_object_keeps_its_mesh_and_stops_no_other():
    broken, sound = arch(), arch()
    api.controls(broken)[1].location.z = 4
    api.weight_slot(broken, api.controls(broken)[1]).weight = -1
    api.controls(sound)[1].location.z = 6
    assert (height(broken), height(sound)) == (2, 3)
    assert "denominator" in api.problem(broken)
    with pytest.raises(core.GeometryError, match="denominator"):
        api.shapes(broken)
    select(broken)
    bpy.ops.cagd.revert_to_valid()
    assert api.problem(broken) is None and height(broken) == 2


def test_a_mesh_past_the_limit_is_refused_and_the_last_one_stays():
    obj = api.add(random_shape("clamped surface"), resolution=2)
    obj.cagd.resolution = 1024
    assert "5,000,000" in api.problem(obj) and len(vertices(obj)) == 81
    obj.cagd.resolution = 3
    assert api.problem(obj) is None and len(vertices(obj)) == 169


def test_creases_are_sharp_while_they_last():
    roof = core.NurbsSurface([[(x, y, 0) for y in (0, 1)] for x in range(3)], 1)
    obj = api.add(roof, resolution=2)
    for z, sharp in ((1, 2), (0, 0)):
        for control in api.controls(obj)[2:4]:
            control.location.z = z
        update()
        assert sum(edge.use_edge_sharp for edge in obj.data.edges) == sharp


def test_exact_normals_follow_and_switch_off():
    obj = patch(resolution=2)
    obj.cagd.exact_normals = True
    api.controls(obj)[5].location.z = 3
    normals = core.tessellate(api.shapes(obj), 2).corner_normals
    close([n.vector for n in obj.data.corner_normals], normals, 1e-3)
    obj.cagd.exact_normals = False
    update()
    assert np.abs([n.vector for n in obj.data.corner_normals] - normals).max() > 0.1


def test_under_a_tolerance_the_faces_settle_and_survive_the_caches():
    obj = api.add(api.shapes(patch()), tolerance=0.02)
    sizes = []
    for z in (1, 5, 1, 3, 5, 1):
        api.controls(obj)[5].location.z = z
        sizes.append(len(vertices(obj)))
        updates.forget()
    assert sizes[0] < sizes[1] and len(set(sizes[1:])) == 1


def test_enabling_twice_and_disabling_leaves_no_handler():
    def ours():
        lists = [getattr(bpy.app.handlers, name) for name in dir(bpy.app.handlers)]
        return [h for found in lists if isinstance(found, list) for h in found if h.__module__.startswith("cagd")]

    obj, count = arch(), len(ours())
    cagd.unregister()
    assert not ours() and not hasattr(bpy.types.Object, "cagd")
    obj.children[1].location.z = 4
    assert height(obj) == 1
    cagd.register()
    cagd.register()
    assert len(ours()) == count
    assert height(obj) == 2
