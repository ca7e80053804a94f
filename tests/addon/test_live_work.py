"""How much work an update does, counted and never timed."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.scene.live import audit, meshes, state, updates
from cagd.cagd_addon.scene.live.evaluation import Evaluation
from cagd.core.mesh import mesher
from support.scene import arch, assert_current, height, key, patch, update
from support.work import counted, patches


def crowd(count):
    objects = [arch(f"F{i}") for i in range(count)]
    update()
    for obj in objects:
        api.controls(obj)[0].location.x -= 1
    update()
    return objects


@pytest.fixture
def work(monkeypatch):
    """What starts counting, and gives a function that names the kinds of work done since, with their counts."""

    def start():
        calls = {
            "audits": counted(monkeypatch, audit, "audit"),
            "objects": counted(monkeypatch, Evaluation, "_shapes"),
            "writes": counted(monkeypatch, meshes, "move_vertices"),
            "reads": counted(monkeypatch, meshes, "positions"),
            "builds": counted(monkeypatch, meshes, "build"),
            "welds": counted(monkeypatch, mesher, "rim_welds"),
            "bases": counted(monkeypatch, core.BernsteinBasis, "_band"),
        }
        return lambda: {name: len(found) for name, found in calls.items() if found}

    return start


@pytest.mark.parametrize("count", [3, 30])
def test_a_drag_writes_one_mesh_and_looks_at_no_other_object(count, work):
    objects = crowd(count)
    control, done = api.controls(objects[1])[1], work()
    for z in (3, 4, 5):
        control.location.z = z
        update()
    assert done() == {"objects": 3, "writes": 3}
    assert [height(obj) for obj in objects[:3]] == [1, 2.5, 1]


def test_moving_and_selecting_other_objects_does_nothing(work):
    crowd(3)
    bpy.ops.mesh.primitive_cube_add()
    update()
    cube, done = bpy.context.object, work()
    for x in range(10):
        cube.location.x = x
        cube.select_set(bool(x % 2))
        update()
    assert done() == {}


@pytest.mark.parametrize("count", [3, 30])
def test_a_new_object_leaves_those_at_rest_alone(count, work):
    objects = crowd(count)
    control, done = api.controls(objects[1])[1], work()
    control.location.z = 4
    bpy.context.scene.collection.objects.link(bpy.data.objects.new("Other", None))
    update()
    assert done() == {"audits": 1, "objects": 1, "reads": 1, "writes": 1}
    assert height(objects[1]) == 2


def test_adding_a_shape_welds_once_and_builds_no_basis_that_another_has(work):
    patch()
    update()
    done = work()
    patch()
    assert (done()["welds"], done()["builds"], done().get("bases")) == (1, 1, None)


def test_creases_come_and_go_without_another_search_for_their_edges(monkeypatch):
    obj, searches = api.add(patches(2, 2), resolution=4), counted(monkeypatch, meshes, "find_edges")
    control = api.controls(obj)[10]
    rest, marks = control.location.z, []
    for lift in (1, 0, 1):
        control.location.z = rest + lift
        update()
        marks.append({tuple(sorted(edge.vertices)) for edge in obj.data.edges if edge.use_edge_sharp})
    assert marks[0] == marks[2] == set(map(tuple, np.sort(core.tessellate(api.shapes(obj), 4).sharp_edges).tolist()))
    assert marks[0] and not marks[1] and len(searches) == 1


@pytest.fixture
def little_room(monkeypatch):
    """Room for two patches of 25 vertices."""
    monkeypatch.setattr(state, "MOST_KEPT_VERTICES", 50)
    monkeypatch.setattr(updates, "_GROWTH", 0)


def kept(objects):
    return [state.state_of(obj).mesh is not None for obj in objects]


def test_idle_meshers_are_dropped_and_their_objects_stay_live(little_room):
    objects = [patch() for _ in range(4)]
    assert kept(objects) == [False, False, True, True]
    controls = [api.controls(obj)[5] for obj in objects]
    newest = patch()
    for obj, control in zip(objects, controls, strict=True):
        control.location.z = 3
        update()
        assert_current(obj)
    assert kept([*objects, newest]) == [False, False, True, True, False]


def test_an_animation_keeps_all_the_meshers_that_it_uses(little_room, work):
    objects = [patch() for _ in range(4)]
    for obj in objects:
        key(api.controls(obj)[5], "location", {1: 0, 9: 4}, 2)
    bpy.context.scene.frame_set(2)
    done = work()
    bpy.context.scene.frame_set(3)
    assert done() == {"objects": 4, "writes": 4}
