import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.core.formats.registry import formats
from support.files import pierced, records, same_geometry
from support.geometry import DATA, KINDS, close, random_shape, sample
from support.scene import arch, live_objects, patch, reopen, select, vertices

SPLINES = [kind for kind in KINDS if "c-bezier" not in kind and kind != "triangle"]


def blocks():
    return [len(table) for table in (bpy.data.objects, bpy.data.meshes, bpy.data.collections, bpy.data.node_groups)]


@pytest.mark.parametrize(("name", "kinds"), [("a.json", KINDS), ("a.obj", SPLINES)])
def test_untouched_shapes_come_back_to_the_last_bit_through_a_saved_scene(tmp_path, name, kinds):
    shapes = [*(random_shape(kind, rational=True) for kind in kinds), pierced()]
    core.write(tmp_path / name, shapes, [f"Shape {i:02}" for i in range(len(shapes))])
    before = core.read(tmp_path / name)
    api.load(tmp_path / name)
    reopen(tmp_path / "scene.blend")
    assert api.save(f"//b{name}", sorted(live_objects(), key=lambda obj: obj.name)) == []
    after = core.read(tmp_path / f"b{name}")
    assert (records(after.shapes), after.names) == (records(before.shapes), before.names)


def test_every_kind_in_version_1_becomes_a_live_object():
    made = api.load(DATA / "version-1.json")
    assert len(made) == 12 and all(len(vertices(obj)) and api.problem(obj) is None for obj in made)


def test_the_teapot_is_one_object():
    (teapot,) = api.load(sample("bpt/newell_teapot.txt"), resolution=2)
    assert (teapot.name, len(api.shapes(teapot)), len(api.controls(teapot))) == ("newell_teapot", 32, 290)


def test_a_large_assembly_starts_without_empties(tmp_path):
    parts = [core.NurbsCurve(points) for points in np.random.default_rng(0).normal(size=(6, 900, 3))]
    core.write(tmp_path / "a.json", parts, list("abcdef"))
    made = api.load(tmp_path / "a.json", resolution=1)
    assert len(bpy.data.objects) == 6 and records(api.shapes(made[5])) == records(parts[5:])


def test_export_is_in_world_space_with_moved_controls_and_tells_of_modifiers(tmp_path):
    obj = arch()
    obj.parent = parent = patch()
    parent.location.x, obj.scale = 10, (2, 2, 2)
    api.controls(obj)[1].location.z = 4
    obj.modifiers.new("Mirror", "MIRROR")
    assert api.save(tmp_path / "a.json", obj) == ["the modifiers of F are not part of the exact shapes"]
    close(core.read(tmp_path / "a.json").shapes[0].points, [(10, 0, 0), (12, 0, 8), (14, 0, 0)])


def test_the_scenes_unit_scale_applies_to_formats_with_units(tmp_path):
    pytest.importorskip("OCP")
    bpy.context.scene.unit_settings.scale_length = 0.001
    obj = patch()
    for name, factor in ("a.step", 0.001), ("a.obj", 1):
        api.save(tmp_path / name, obj)
        close(core.read(tmp_path / name).shapes[0].points / factor, api.shapes(obj)[0].points, 1e-9)
        close(api.shapes(api.load(tmp_path / name)[0])[0].points, api.shapes(obj)[0].points, 1e-9)


def test_a_refusal_at_the_last_object_leaves_the_scene_as_it_was(tmp_path):
    core.write(tmp_path / "a.json", [core.circle(), core.BezierCurve(np.eye(4))], ["Good", "Bad"])
    before = blocks()
    with pytest.raises(core.GeometryError, match=r"Bad: .*3 coordinates"):
        api.load(tmp_path / "a.json")
    assert blocks() == before and not bpy.context.scene.render.use_lock_interface


def test_scripts_hear_of_warnings_and_progress(tmp_path, caplog):
    (tmp_path / "a.csv").write_text("x,y,speed\n0,0,5\n1,1,6\n2,0,7\n")
    shares = []
    (obj,) = api.load(tmp_path / "a.csv", use="controls", thickness=0.1, progress=shares.append)
    assert "a.csv: columns 'x', 'y' were read as x, y, and 1 skipped ('speed')" in caplog.text
    assert shares == sorted(shares) and shares[-1] == 1 and obj.data.polygons


@pytest.mark.parametrize("entry", [entry for entry in formats() if entry.write], ids=lambda entry: entry.name)
def test_each_formats_operators_make_a_round_trip(tmp_path, entry):
    if entry.metres:
        pytest.importorskip("OCP")
    path, source = str(tmp_path / f"Patch{entry.extensions[0]}"), patch()
    arch()
    select(api.controls(source)[0])
    assert getattr(bpy.ops.cagd, f"export_{entry.name}")(filepath=path, use_selection=True) == {"FINISHED"}
    assert getattr(bpy.ops.cagd, f"import_{entry.name}")(filepath=path) == {"FINISHED"}
    (made,) = bpy.context.selected_objects
    assert made.name == "Patch.001" and made == bpy.context.active_object
    same_geometry(api.shapes(made)[0], api.shapes(source)[0], 1e-9 if entry.metres else 1e-15)


def test_several_files_of_either_json_come_in_together_or_not_at_all(tmp_path):
    core.write(tmp_path / "a.json", core.circle())
    core.write(tmp_path / "b.json", core.circle(), format="geomdl")
    (tmp_path / "c.json").write_text("{")
    files = [{"name": f"{letter}.json"} for letter in "abc"]
    with pytest.raises(RuntimeError, match=r"c\.json: line 1: not valid JSON"):
        bpy.ops.cagd.import_json(directory=str(tmp_path), files=files)
    assert not bpy.data.objects
    bpy.ops.cagd.import_json(directory=str(tmp_path), files=files[:2])
    assert [(obj.name, obj.cagd.thickness > 0) for obj in live_objects()] == [("a", True), ("b", True)]


def test_an_operators_scale_is_the_number_that_was_typed(tmp_path):
    (tmp_path / "a.xyz").write_text("0 0 0\n1000 0 0\n")
    bpy.ops.cagd.import_points(filepath=str(tmp_path / "a.xyz"), global_scale=0.001)
    assert api.shapes(bpy.context.active_object)[0].points[1, 0] == 1


def test_export_says_why_there_is_nothing_to_write(tmp_path):
    assert not bpy.ops.cagd.export_obj.poll()
    arch()
    select()
    with pytest.raises(RuntimeError, match="No live curve or surface is selected"):
        bpy.ops.cagd.export_obj(filepath=str(tmp_path / "a.obj"), use_selection=True)


def vertices_of_curve(obj):
    return np.array([obj.matrix_world @ vertex.co for vertex in obj.to_mesh().vertices])


@pytest.mark.parametrize("axes", [{}, {"forward_axis": "X", "up_axis": "NEGATIVE_Z"}])
def test_blenders_importer_puts_our_curves_where_ours_does(tmp_path, axes):
    rng = np.random.default_rng(0)
    curves = {
        "Bezier": core.BezierCurve(rng.normal(size=(4, 3))),
        "Clamped": core.NurbsCurve(rng.normal(size=(7, 3))),
        "Periodic": core.NurbsCurve(rng.normal(size=(6, 3)), periodic=True),
        "Rational": core.NurbsCurve(rng.normal(size=(5, 3)), 2, weights=[1, 2, 1, 3, 1]),
    }
    if bpy.app.version < (4, 5):
        del curves["Rational"]  # the importer of Blender 4.2 knows no weights
    for name, curve in curves.items():
        api.add(curve, name)
    bpy.ops.cagd.export_obj(filepath=str(tmp_path / "a.obj"), **axes)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.obj_import(filepath=str(tmp_path / "a.obj"), **axes)
    for name, curve in curves.items():
        obj = bpy.data.objects[name]
        (spline,) = obj.data.splines
        assert spline.order_u == curve.degree + 1
        assert curve.closest(vertices_of_curve(obj)).distance.max() < 1e-5
        close([obj.matrix_world @ point.co.xyz for point in spline.points][: len(curve.points)], curve.points, 1e-5)


@pytest.mark.parametrize(("order", "clamped", "cyclic"), [(5, 1, 0), (4, 1, 0), (4, 0, 0), (3, 0, 0), (3, 0, 1)])
def test_a_curve_from_blenders_exporter_lands_where_it_was(tmp_path, order, clamped, cyclic):
    bpy.ops.mesh.primitive_cube_add()
    bpy.ops.curve.primitive_nurbs_path_add(location=(1, 2, 3), rotation=(0.3, 0.5, 0.7))
    (spline,) = (path := bpy.context.active_object).data.splines
    spline.points[1].co.y, spline.order_u, spline.use_endpoint_u, spline.use_cyclic_u = 2, order, clamped, cyclic
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "a.obj"), export_curves_as_nurbs=True)
    bpy.ops.cagd.import_obj(filepath=str(tmp_path / "a.obj"))
    (curve,) = api.shapes(bpy.context.active_object)
    assert (bpy.context.active_object.name, curve.periodic) == ("NurbsPath.001", cyclic)
    assert curve.closest(vertices_of_curve(path)).distance.max() < 1e-4
