"""Free-form deformation in Blender agrees with the core, and leaves the mesh's own data alone."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from support.geometry import close
from support.scene import key, push, reopen, select, update, vertices
from support.silhouette import rendered_widths


def cube():
    """A cube of side 2 in a cage whose eight controls are its corners."""
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.cagd.add_cage(counts=(3, 3, 3))
    return bpy.data.objects["Cube"], bpy.context.active_object


def reach(name="Cube"):
    return round(float(vertices(bpy.data.objects[name])[:, 0].max()), 4)


def corner(name="Cube Cage"):
    return api.controls(bpy.data.objects[name])[-1]


@pytest.mark.parametrize(
    "options",
    [{}, {"counts": (2, 6, 5), "degree": 2}, {"counts": (6, 3, 2), "degree": 5}, {"kind": "TETRAHEDRON"}],
    ids=str,
)
def test_the_modifier_agrees_with_the_core(options):
    bpy.ops.mesh.primitive_monkey_add(location=(1, 2, 3), rotation=(1, 2, 3))
    monkey = bpy.context.active_object
    before = vertices(monkey)
    bpy.ops.cagd.add_cage(**options)
    cage, rng = bpy.context.active_object, np.random.default_rng(0)
    (rest,) = api.shapes(cage)
    close(vertices(monkey), before, 2e-6)

    for control in api.controls(cage):
        control.location = np.array(control.location) + rng.normal(size=3) / 4
    cage.cagd.controls[5].weight = 3
    cage.location.x, cage.rotation_euler.z = 0.5, 0.3  # leaves a part of the mesh outside
    update()
    matrix = np.array(cage.matrix_local)
    moved = core.deform(core.transform_points(before, np.linalg.inv(matrix)), rest, api.shapes(cage)[0])
    close(vertices(monkey), core.transform_points(moved, matrix), 1e-5)
    close([vertex.co for vertex in monkey.data.vertices], before, 0)

    controls = api.controls(cage)
    bpy.ops.cagd.reset_cage()
    close(vertices(monkey), before, 2e-6)
    assert api.controls(cage) == controls


def test_it_follows_in_renders_with_the_cage_hidden(tmp_path):
    _, cage = cube()
    key(corner(), "location", {1: 1, 3: 3}, 0)
    for obj in (cage, *api.controls(cage)):
        obj.hide_render = obj.hide_viewport = True
    assert np.round(rendered_widths(tmp_path, 3)).tolist() == [2, 3, 4]


def test_it_survives_undo_and_reopening(tmp_path):
    cube()
    push()
    corner().location.x = 2
    push()
    assert reach() == 2
    bpy.ops.ed.undo()
    assert reach() == 1
    bpy.ops.ed.redo()
    assert reach() == 2
    reopen(tmp_path / "cage.blend")
    assert reach() == 2
    corner().location.x = 3
    assert reach() == 3


def test_an_appended_mesh_brings_its_cage(tmp_path):
    cube()
    corner().location.x = 2
    update()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.append(directory=f"{tmp_path}/library.blend/Object/", filename="Cube")
    assert reach() == 2
    corner().location.x = 3
    assert reach() == 3


def test_a_copy_with_its_cage_is_independent():
    mesh, cage = cube()
    select(mesh, *api.controls(cage), cage)
    bpy.ops.object.duplicate()
    corner("Cube Cage.001").location.x = 2
    assert (reach(), reach("Cube.001")) == (1, 2)


def test_a_refined_cage_deforms_as_before():
    bpy.ops.mesh.primitive_monkey_add()
    cage = api.add_cage(monkey := bpy.context.active_object, 3, 2)
    api.controls(cage)[13].location.z += 1
    before = vertices(monkey)
    api.set_shapes(cage, api.shapes(cage)[0].insert_knot(0.3).elevate())
    close(vertices(monkey), before, 1e-5)


@pytest.mark.parametrize("outright", [False, True])
def test_the_rest_shape_comes_back(outright):
    mesh, cage = cube()
    corner().location.x = 2
    mesh.modifiers[0].show_viewport = False
    assert reach() == 1
    mesh.modifiers[0].show_viewport = True
    assert reach() == 2
    push()
    bpy.data.objects.remove(cage) if outright else bpy.ops.object.delete()
    assert reach() == 1
    push()
    bpy.ops.ed.undo()
    assert reach() == 2


def test_applying_the_transform_of_a_cage_changes_nothing():
    _, cage = cube()
    corner().location.x = 2
    cage.scale = (2, 2, 2)
    select(cage)
    before = reach()
    bpy.ops.object.transform_apply()
    assert reach() == before != 1


def test_one_cage_deforms_several_meshes_and_a_live_one():
    ball = api.derive("sphere")
    bpy.ops.mesh.primitive_cube_add(location=(4, 0, 0))
    cage = api.add_cage([bpy.context.active_object, ball], 2, 1)
    for control in api.controls(cage):
        control.location.x *= 2
    assert (reach("Sphere"), reach()) == (2, 6)
    assert api.problem(ball) is None


def test_too_coarse_a_cage_says_so_and_recovers():
    _, cage = cube()
    corner().location.x = 2
    cage.cagd.resolution = 1
    assert "resolution of 4" in api.problem(cage)
    cage.cagd.resolution = 4
    assert api.problem(cage) is None
    assert reach() == 2


@pytest.mark.parametrize("change", [api.bake_animation, api.make_portable, api.detach])
def test_what_would_freeze_the_deformation_is_refused(change):
    _, cage = cube()
    with pytest.raises(core.GeometryError, match=r"Alembic|apply its modifier"):
        change(cage)
    corner().location.x = 2
    assert reach() == 2


def test_alembic_keeps_the_motion_of_a_deformed_mesh(tmp_path):
    mesh, _ = cube()
    key(corner(), "location", {1: 1, 3: 3}, 0)
    select(mesh)
    bpy.ops.wm.alembic_export(filepath=str(tmp_path / "a.abc"), start=1, end=3, selected=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.alembic_import(filepath=str(tmp_path / "a.abc"))
    for frame in (3, 1, 2):
        bpy.context.scene.frame_set(frame)
        assert reach() == frame
