"""Copying, deleting, undoing and otherwise treating a live object like any other."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.scene.live import inputs, updates
from support.geometry import close
from support.scene import arch, assert_current, height, key, live_objects, patch, push, reopen, select, update, vertices


def find(name="F"):
    return bpy.data.objects.get(name)


def lift(obj, z):
    api.controls(obj)[1].location.z = z
    update()


def test_undo_and_redo():
    push()
    arch()
    push()
    lift(find(), 4)
    push()
    seen = [height(find())]
    for step in (bpy.ops.ed.undo, bpy.ops.ed.undo, bpy.ops.ed.redo, bpy.ops.ed.redo):
        step()
        seen.append(find() and height(find()))
    lift(find(), 6)
    assert [*seen, height(find())] == [2, 1, None, 1, 2, 3]


def test_a_step_that_was_pushed_before_the_mesh_followed():
    arch()
    update()
    push()
    for z in (4, 6):
        find().children[1].location.z = z
        bpy.ops.transform.translate("EXEC_DEFAULT", True)
        push()
    bpy.ops.ed.undo()
    assert_current(find())


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("with_controls", [False, True])
def test_a_copy_is_on_its_own(with_controls, linked):
    obj = arch()
    lift(obj, 4)
    select(*api.controls(obj) * with_controls, obj)
    bpy.ops.object.duplicate(linked=linked)
    copy = bpy.context.active_object
    assert (height(obj), height(copy), len(bpy.data.objects)) == (2, 2, 8)
    lift(copy, 6)
    assert (height(obj), height(copy)) == (2, 3)
    lift(obj, 8)
    assert (height(obj), height(copy)) == (4, 3)
    assert copy.data != obj.data and all(control.parent == copy for control in api.controls(copy))


def test_a_copy_keeps_the_animation_as_its_own():
    obj = arch()
    key(api.controls(obj)[1], "location", {1: 0, 5: 4}, 2)
    copy = obj.copy()
    bpy.context.collection.objects.link(copy)
    key(api.controls(copy)[1], "location", {9: 0}, 2)
    for frame, expected in ((5, (2, 2)), (9, (2, 0))):
        bpy.context.scene.frame_set(frame)
        assert (height(obj), height(copy)) == expected


def test_a_full_copy_of_the_scene():
    obj, first = arch(), bpy.context.scene
    bpy.ops.scene.new(type="FULL_COPY")
    (copy,) = live_objects()
    lift(copy, 6)
    assert copy != obj and height(copy) == 3
    bpy.context.window.scene = first
    assert height(obj) == 1 and len(bpy.data.objects) == 8


def test_scenes_at_different_frames_and_a_second_view_layer():
    obj, first = arch(), bpy.context.scene
    key(api.controls(obj)[1], "location", {1: 0, 5: 4}, 2)
    first.frame_set(3)
    bpy.ops.scene.new(type="LINK_COPY")
    bpy.context.scene.frame_set(5)
    assert height(obj) == 2
    bpy.context.window.scene = first
    assert height(obj) == 1
    bpy.context.window.view_layer = first.view_layers.new("Second")
    first.frame_set(1)
    assert height(obj) == 0


def test_copy_and_paste():
    obj = arch()
    select(obj)
    area = next(area for area in bpy.context.screen.areas if area.type == "VIEW_3D")
    with bpy.context.temp_override(area=area):
        bpy.ops.view3d.copybuffer()
        bpy.ops.view3d.pastebuffer()
    (copy,) = set(live_objects()) - {obj}
    lift(copy, 6)
    assert (height(obj), height(copy), len(bpy.context.scene.objects)) == (1, 3, 8)
    assert not bpy.context.scene.collection.children


def delete_in_viewport(obj):
    select(obj)
    bpy.ops.object.delete()


def unlink(obj):
    for collection in obj.users_collection:
        collection.objects.unlink(obj)


def remove(obj):
    bpy.data.objects.remove(obj)


@pytest.mark.parametrize("delete", [delete_in_viewport, unlink, remove])
def test_a_deleted_control_is_reported_and_restored(delete, tmp_path):
    lift(arch(), 4)
    delete(api.controls(find())[1])
    assert height(find()) == 2 and len(api.controls(find())) == 2
    reopen(tmp_path / "lost.blend")
    assert height(find()) == 2 and "1 control is missing" in api.problem(find())
    api.controls(find())[0].location.z = 4
    assert height(find()) == 3
    select(find())
    bpy.ops.cagd.restore_missing()
    assert api.problem(find()) is None and all(control.visible_get() for control in api.controls(find()))
    assert api.controls(find())[1].location.z == 4
    lift(find(), 6)
    assert height(find()) == 4


@pytest.mark.parametrize("delete", [delete_in_viewport, unlink, remove])
def test_a_deleted_object_leaves_no_controls(delete):
    obj = arch()
    update()
    push()
    delete(obj)
    update()
    assert not bpy.context.scene.objects
    push()
    bpy.ops.ed.undo()
    lift(find(), 4)
    assert height(find()) == 2 and len(bpy.context.scene.objects) == 4


def test_a_deleted_object_leaves_nothing_in_the_file():
    delete_in_viewport(arch())
    assert not bpy.data.objects and not bpy.data.collections


def test_controls_that_undo_may_want_back_go_with_the_next_save(tmp_path):
    push()
    obj = arch()
    push()
    delete_in_viewport(obj)
    assert [empty.users for empty in bpy.data.objects] == [0, 0, 0]
    reopen(tmp_path / "empty.blend")
    assert not bpy.data.objects


def test_a_later_handler_can_read_the_updates_after_a_deletion():
    obj, names = arch(), []
    update()
    bpy.app.handlers.depsgraph_update_post.append(
        lambda _, graph: names.extend(u.id.original.name for u in graph.updates)
    )
    delete_in_viewport(obj)
    bpy.app.handlers.depsgraph_update_post.pop()
    assert "Scene" in names


def test_the_users_own_empties_outlive_their_curve():
    empties = [bpy.data.objects.new(f"E{i}", None) for i in range(3)]
    for i, empty in enumerate(empties):
        bpy.context.collection.objects.link(empty)
        empty.location = 5 + i, 0, i % 2
    select(*empties)
    bpy.ops.cagd.add_curve_from_selected()
    delete_in_viewport(bpy.context.active_object)
    assert [tuple(obj.matrix_world.translation) for obj in bpy.data.objects] == [(5, 0, 0), (6, 0, 1), (7, 0, 0)]


def test_a_shared_control_drives_both_and_outlives_one():
    obj = arch()
    select(*api.controls(obj))
    bpy.ops.cagd.add_curve_from_selected(kind="NURBS", degree=1)
    other = bpy.context.active_object
    other.cagd.thickness = 0
    lift(obj, 6)
    assert height(obj) == 3 and vertices(other, world=True)[:, 2].max() == pytest.approx(6)
    delete_in_viewport(obj)
    lift(other, 8)
    assert vertices(other, world=True)[:, 2].max() == pytest.approx(8) and api.problem(other) is None


def test_renaming_and_reparenting():
    obj = arch()
    obj.location, obj.scale = (1, 2, 3), (2, -1, 0.5)
    for i, other in enumerate([obj, *api.controls(obj)]):
        other.name = f"Other {9 - i}"
    middle = api.controls(obj)[1]
    select(middle)
    bpy.ops.object.parent_clear(type="CLEAR_KEEP_TRANSFORM")
    assert height(obj) == 1
    middle.location.z += 1
    assert height(obj) == 2
    select(middle, obj)
    bpy.ops.object.parent_set()
    middle.location.z += 1
    assert height(obj) == 3
    assert_current(obj)


def large():
    return api.add(core.NurbsCurve(np.random.default_rng(0).normal(size=(1001, 3))), resolution=1)


def semicircle():
    return api.add(core.BezierCurve([(1, 0, 0), (0, 1, 0), (-1, 0, 0)], [1, 0, 1]), resolution=8)


def vase():
    return api.derive("revolve", [api.add(core.BezierCurve([(1, 0, 0), (2, 0, 1), (1, 0, 2)]))], angle=2.0)


@pytest.mark.parametrize("action", ["apply", "origin"])
@pytest.mark.parametrize("make", [arch, patch, large, semicircle, vase])
def test_apply_transform_and_set_origin_leave_the_shape_in_place(make, action):
    obj = make()
    obj.location, obj.rotation_euler, obj.scale = (1, 2, 3), (0.3, 0.2, 0.1), (2, -1, 0.5)
    before = vertices(obj, world=True)
    select(obj)
    update()
    updates.forget()
    if action == "apply":
        bpy.ops.object.transform_apply()
    else:
        bpy.ops.object.origin_set(type="ORIGIN_CURSOR")
    assert obj.location.length < 1e-6 and api.problem(obj) is None
    updates.forget()
    bpy.ops.cagd.rebuild_mesh()
    close(vertices(obj, world=True), before, 1e-5)


def edit(obj, *steps):
    select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    for step in steps:
        step()
    bpy.ops.object.mode_set(mode="OBJECT")


def test_a_control_that_moves_in_edit_mode_counts_afterwards():
    obj = patch()
    edit(obj, lambda: lift(obj, 5))
    assert api.problem(obj) is None
    assert_current(obj)


@pytest.mark.parametrize("cold", [False, True])
@pytest.mark.parametrize("change", ["subdivide", "move", "join"])
def test_an_edited_mesh_is_never_overwritten(change, cold):
    obj = patch()
    if change == "join":
        bpy.ops.mesh.primitive_cube_add()
        select(bpy.context.active_object, obj)
        bpy.ops.object.join()
    else:
        edit(
            obj, bpy.ops.mesh.subdivide if change == "subdivide" else lambda: bpy.ops.transform.resize(value=(2, 1, 1))
        )
    edited = vertices(obj)
    if cold:
        updates.forget()
    lift(obj, 5)
    assert np.array_equal(vertices(obj), edited) and "edited" in api.problem(obj)
    assert len(bpy.data.objects) == 17
    bpy.ops.cagd.rebuild_mesh()
    assert api.problem(obj) is None
    assert_current(obj)


def test_joined_live_objects_are_one_live_object():
    obj, other = patch(), patch("Other")
    other.location.x = 3
    other.data.materials.append(material := bpy.data.materials.new("Other"))
    obj.data.materials.append(bpy.data.materials.new("Own"))
    kept = api.controls(obj)
    select(other, obj)
    bpy.ops.object.join()
    assert api.problem(obj) is None and api.controls(obj)[:16] == kept and len(bpy.data.objects) == 1 + 28
    api.controls(obj)[27].location.z = 1
    assert_current(obj)
    assert len(vertices(obj)) == 45 and api.shapes(obj)[1].points[3, 3].tolist() == [6, 3, 1]
    assert all((obj.data.materials[f.material_index] == material) == (f.center.x > 3) for f in obj.data.polygons)


def test_the_interface_is_locked_with_the_first_object_only():
    arch()
    assert bpy.context.scene.render.use_lock_interface
    bpy.context.scene.render.use_lock_interface = False
    arch()
    assert not bpy.context.scene.render.use_lock_interface


def test_materials_groups_and_uvs_survive_a_drag_and_new_faces():
    obj = patch()
    for name in "AB":
        obj.data.materials.append(bpy.data.materials.new(name))
    for face in obj.data.polygons:
        face.material_index = face.center.x > 1.5
    group = obj.vertex_groups.new(name="Ramp")
    for vertex in obj.data.vertices:
        group.add([vertex.index], vertex.co.x / 3, "REPLACE")
    for corner in obj.data.uv_layers[0].uv:
        corner.vector *= 7

    def check():
        mesh = obj.data
        assert [material.name for material in mesh.materials] == ["A", "B"] and len(mesh.uv_layers) == 1
        assert all(face.material_index == (face.center.x > 1.5) for face in mesh.polygons)
        close([sum(g.weight for g in v.groups) for v in mesh.vertices], vertices(obj)[:, 0] / 3, 0.02)
        expected = 7 * core.tessellate(api.shapes(obj), obj.cagd.resolution).corner_uvs
        close([corner.vector for corner in mesh.uv_layers[0].uv], expected, 0.02)
        assert [group.name for group in obj.vertex_groups] == ["Ramp"]

    api.controls(obj)[0].location.z = 0.3
    update()
    check()
    obj.cagd.resolution = 8
    update()
    check()


def test_modifiers_above_and_below_ours_and_without_it():
    obj = patch()
    obj.modifiers.new("Above", "ARRAY")
    obj.modifiers.move(1, 0)
    obj.modifiers.new("Below", "SOLIDIFY")
    obj.modifiers.remove(inputs.modifier_of(obj))
    for z in (5, 7):
        api.controls(obj)[0].location.z = z
        assert vertices(obj)[0, 2] == z and len(vertices(obj)) == 4 * 25
    assert [modifier.name for modifier in obj.modifiers] == ["CAGD", "Above", "Below"]


def test_a_control_rides_on_another_live_surface_in_the_same_update():
    ground, obj = patch(), arch()
    constraint = api.controls(obj)[0].constraints.new("SHRINKWRAP")
    constraint.target, constraint.shrinkwrap_type, constraint.project_axis = ground, "PROJECT", "POS_Z"
    api.controls(obj)[0].location = 1.5, 1.5, -9
    start = vertices(obj)[0, 2]
    for control in api.controls(ground):
        control.location.z += 2
    assert vertices(obj)[0, 2] == pytest.approx(start + 2)


def test_a_control_on_its_own_surface_is_a_loop():
    obj = patch()
    api.controls(obj)[5].constraints.new("SHRINKWRAP").target = obj
    assert "depends on itself" in api.problem(obj)
    api.controls(obj)[5].constraints.clear()
    lift(obj, 3)
    assert api.problem(obj) is None
    assert_current(obj)


def test_a_loop_of_sources_ends_with_a_message():
    first = api.derive("mirror", [source := arch()])
    second = api.derive("mirror", [first])
    first.cagd.sources[0].object = second
    assert "depends on itself" in api.problem(first) and "depends on itself" in api.problem(second)
    first.cagd.sources[0].object = source
    lift(source, 4)
    assert api.problem(second) is None and vertices(second)[:, 2].max() == 2


@pytest.mark.parametrize("delete", [delete_in_viewport, remove])
def test_a_lost_source_keeps_the_last_shape(delete, tmp_path):
    source = arch()
    api.derive("extrude", [source]).name = "Wall"
    lift(source, 4)
    before = vertices(find("Wall"))
    delete(source)
    update()
    assert list(bpy.context.scene.objects) == [find("Wall")]
    reopen(tmp_path / "lost.blend")
    assert "source" in api.problem(find("Wall")) and np.array_equal(vertices(find("Wall")), before)
    select(find("Wall"))
    if delete is remove:
        bpy.ops.cagd.detach()
        assert len(api.controls(find("Wall"))) == 6
    else:
        bpy.ops.cagd.restore_missing()
        lift(find(), 6)
        assert api.shapes(find("Wall"))[0].points[1, 0, 2] == 6
    assert api.problem(find("Wall")) is None
    assert_current(find("Wall"))


def test_a_plain_mesh_keeps_nothing_live():
    obj = patch()
    lift(obj, 3)
    before = vertices(obj)
    select(api.controls(obj)[0])
    bpy.ops.cagd.convert_to_mesh()
    assert list(bpy.data.objects) == [obj] and not live_objects() and not obj.modifiers and not obj.data.keys()
    assert np.array_equal(vertices(obj), before) and not bpy.data.collections


def test_a_control_that_is_no_child_stays_behind_when_the_object_moves():
    obj = arch()
    api.controls(obj)[1].parent = None
    for z in (0, 1, 2, 0):
        obj.location.z = z
        assert height(obj) == (2 - z) / 2
