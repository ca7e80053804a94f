"""Saving, appending, linking and overriding, and files of other versions."""

import bpy
import numpy as np
import pytest

import cagd
from cagd import api
from cagd.cagd_addon.scene import definition
from support.geometry import KINDS, random_shape
from support.scene import arch, assert_current, height, key, live_objects, reopen, select, update


@pytest.fixture
def library(tmp_path):
    """A file with the arch F in the collection Kit, keyed to rise from 1 at frame 1 to 2 at frame 5."""
    kit = bpy.data.collections.new("Kit")
    bpy.context.scene.collection.children.link(kit)
    bpy.context.view_layer.active_layer_collection = bpy.context.view_layer.layer_collection.children[0]
    key(api.controls(arch())[1], "location", {5: 4, 1: 2}, 2)
    bpy.ops.wm.save_as_mainfile(filepath=str(path := tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    return path


def test_every_kind_reopens_exactly(tmp_path):
    shapes = {kind: random_shape(kind, rational=True) for kind in KINDS}
    for kind, shape in shapes.items():
        api.add(shape, kind, 2).location.x = 3.3
    reopen(tmp_path / "all.blend")
    for kind, shape in shapes.items():
        (found,) = api.shapes(obj := bpy.data.objects[kind])
        assert found._form == shape._form and np.array_equal(found._net, shape._net)
        api.controls(obj)[1].location.z = 9
        assert_current(obj)


def test_appended_twice_and_linked_once(library):
    arch()
    for _ in range(2):
        bpy.ops.wm.append(directory=f"{library}/Object/", filename="F")
    bpy.ops.wm.link(directory=f"{library}/Object/", filename="F")
    local = [obj for obj in live_objects() if not obj.library]
    (linked,) = set(live_objects()) - set(local)
    for z, obj in zip((4, 8, 12), local, strict=True):
        api.controls(obj)[0].location.z = z
    assert [height(obj) for obj in (*local, linked)] == [2, 3, 4, 1]
    assert all(api.problem(obj) is None for obj in live_objects())
    assert all(control.visible_get() for obj in local for control in api.controls(obj))
    assert not bpy.context.scene.collection.children
    bpy.context.scene.frame_set(5)
    assert height(linked) == 2
    select(linked)
    with pytest.raises(RuntimeError, match="linked from another file"):
        bpy.ops.cagd.add_point()


def test_appended_by_a_script(library):
    with bpy.data.libraries.load(str(library)) as (_, wanted):
        wanted.objects = ["F"]
    update()
    bpy.context.collection.objects.link(obj := wanted.objects[0])
    api.controls(obj)[0].location.z = 4
    assert height(obj) == 2 and api.problem(obj) is None


def test_an_instanced_collection_plays_its_animation(library):
    bpy.ops.wm.link(directory=f"{library}/Collection/", filename="Kit", instance_collections=True)
    bpy.context.scene.frame_set(5)
    instances = bpy.context.evaluated_depsgraph_get().object_instances
    assert [i.object.data.vertices[4].co.z for i in instances if i.object.type == "MESH"] == [2]


def test_two_library_overrides_follow_their_own_controls(library, tmp_path):
    for _ in range(2):
        bpy.ops.wm.link(directory=f"{library}/Collection/", filename="Kit", instance_collections=True)
        bpy.ops.object.make_override_library()
    for z, obj in zip((4, 8), live_objects(), strict=True):
        api.controls(obj)[0].location.z = z
    assert [height(obj) for obj in live_objects()] == [2, 3]
    reopen(tmp_path / "shot.blend")
    assert sorted(height(obj) for obj in live_objects()) == [2, 3]
    bpy.context.scene.frame_set(5)
    assert sorted(height(obj) for obj in live_objects()) == [3, 4]
    assert all(api.problem(obj) is None for obj in live_objects())


def test_a_file_passes_through_a_blender_without_the_add_on(tmp_path):
    arch()
    bpy.ops.wm.save_as_mainfile(filepath=str(path := tmp_path / "travels.blend"))
    cagd.unregister()
    bpy.ops.wm.open_mainfile(filepath=str(path))
    bpy.data.objects["F P1"].location.z = 4
    reopen(path)
    assert height(bpy.data.objects["F"]) == 1
    cagd.register()
    bpy.ops.wm.open_mainfile(filepath=str(path))
    assert height(bpy.data.objects["F"]) == 2


def test_a_newer_format_is_shown_left_alone_and_explained(tmp_path):
    obj = arch()
    obj.cagd.version, obj.cagd.definition = 99, "unknown"
    reopen(tmp_path / "future.blend")
    obj = bpy.data.objects["F"]
    obj.children[1].location.z = 8
    assert height(obj) == 1 and "update the extension" in api.problem(obj)
    select(obj)
    assert not any(getattr(bpy.ops.cagd, name).poll() for name in ("add_point", "rebuild_mesh", "convert_to_mesh"))
    assert (obj.cagd.version, obj.cagd.definition, len(obj.children)) == (99, "unknown", 3)


def test_migrations_run_once_and_in_order(tmp_path, monkeypatch):
    arch()
    bpy.ops.wm.save_as_mainfile(filepath=str(path := tmp_path / "old.blend"))
    steps = []
    monkeypatch.setattr(definition, "MIGRATIONS", [lambda o, i=i: steps.append((i, o.cagd.version)) for i in "ab"])
    bpy.ops.wm.open_mainfile(filepath=str(path))
    reopen(path)
    api.controls(obj := bpy.data.objects["F"])[1].location.z = 4
    assert (height(obj), obj.cagd.version, steps) == (2, 3, [("a", 1), ("b", 2)])


@pytest.mark.parametrize("text", ["", "{", "[]", '{"shapes": [], "labels": [1]}', '{"shapes": [{"type": "curve"}]}'])
def test_a_damaged_definition_keeps_its_mesh(text, tmp_path):
    arch().cagd.definition = text
    reopen(tmp_path / "damaged.blend")
    assert "damaged" in api.problem(obj := bpy.data.objects["F"]) and height(obj) == 1
