"""Blender's own curves, text and surfaces become live shapes that match what Blender shows, and curves go back."""

from itertools import product

import addon_utils
import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.scene import splines
from support.geometry import CURVES, close, random_shape, sample
from support.scene import select, update, vertices


def shown(obj):
    """The vertices that Blender makes of one of its own objects, in world space."""
    evaluated = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return np.array([evaluated.matrix_world @ vertex.co for vertex in evaluated.to_mesh().vertices])


def lies_on(points, shapes, tolerance=2e-5):
    distances = np.min([shape.closest(points).distance for shape in shapes], axis=0)
    assert len(points) and distances.max() < tolerance * max(shape._extent for shape in shapes)


def follows(curve, points, cyclic):
    """`points` are on the curve, and cover it from end to end."""
    lies_on(points, [curve])
    close(curve.evaluate(curve.domain), points[[0, 0 if cyclic else -1]], 1e-4)


def blender_curve(kind, count, seed=0, **settings):
    rng, data = np.random.default_rng(seed), bpy.data.curves.new("Curve", "CURVE")
    data.dimensions, data.resolution_u = "3D", 3
    spline = data.splines.new(kind)
    if kind == "BEZIER":
        spline.bezier_points.add(count - 1)
        for name in ("co", "handle_left", "handle_right"):
            spline.bezier_points.foreach_set(name, rng.normal(size=3 * count))
    else:
        spline.points.add(count - 1)
        spline.points.foreach_set("co", np.c_[rng.normal(size=(count, 3)), rng.uniform(0.5, 2, count)].ravel())
    for name, value in settings.items():
        setattr(spline, name, value)
    obj = bpy.data.objects.new("Curve", data)
    bpy.context.collection.objects.link(obj)
    return obj


def converted(obj):
    select(obj)
    assert bpy.ops.cagd.convert_from_blender(hide_original=False) == {"FINISHED"}
    return bpy.context.active_object


@pytest.mark.parametrize(("cyclic", "endpoint", "bezier"), list(product((False, True), repeat=3)))
def test_every_knot_mode(cyclic, endpoint, bezier):
    for count, order in [(2, 2), (5, 2), (3, 3), (6, 3), (7, 3), (4, 4), (6, 4), (7, 4), (8, 4), (8, 5), (10, 6)]:
        settings = {"use_cyclic_u": cyclic, "use_endpoint_u": endpoint, "use_bezier_u": bezier, "order_u": order}
        obj, warnings = blender_curve("NURBS", count, **settings), []
        (curve,) = splines.shapes_of(obj, warnings)
        assert not warnings and curve.periodic == cyclic
        follows(curve, shown(obj), cyclic)


@pytest.mark.parametrize(("kind", "count", "cyclic"), list(product(("BEZIER", "POLY"), (2, 5), (False, True))))
def test_bezier_and_poly_splines(kind, count, cyclic):
    obj = blender_curve(kind, count, use_cyclic_u=cyclic)
    follows(api.shapes(converted(obj))[0], shown(obj), cyclic)


@pytest.mark.parametrize("name", ["curve", "circle", "surface", "cylinder", "sphere", "torus"])
def test_surface_primitives(name):
    getattr(bpy.ops.surface, f"primitive_nurbs_surface_{name}_add")()
    obj = bpy.context.active_object
    (shape,) = api.shapes(converted(obj))
    lies_on(shown(obj)[::7], [shape])
    if isinstance(shape, core.Surface):
        face = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).to_mesh().polygons[40]
        assert shape.normal(*shape.closest(face.center).parameter) @ face.normal > 0.9


@pytest.mark.parametrize("flag", ["use_cyclic_u", "use_cyclic_v", "use_endpoint_u", "use_endpoint_v", "use_bezier_v"])
def test_surface_modes(flag):
    bpy.ops.surface.primitive_nurbs_surface_torus_add()
    obj = bpy.context.active_object
    spline = obj.data.splines[0]
    spline.points.foreach_set("co", np.random.default_rng(0).uniform(0.5, 2, 4 * len(spline.points)))
    setattr(spline, flag, not getattr(spline, flag))
    spline.resolution_u = spline.resolution_v = 1
    lies_on(shown(obj)[::3], splines.shapes_of(obj, []))


def test_text_becomes_its_outlines(capfd):
    bpy.ops.object.text_add()
    obj = bpy.context.active_object
    obj.data.body, obj.data.shear, obj.data.resolution_u = "Bé", 0.3, 2
    shapes = api.shapes(converted(obj))
    assert "without its fill" in capfd.readouterr().out
    assert len(shapes) == 6 and all(shape.periodic for shape in shapes)
    lies_on(shown(obj), shapes)


def test_place_materials_bevel_hooks_and_modifiers_come_along():
    obj = blender_curve("NURBS", 6, use_endpoint_u=True)
    parent, hook = (bpy.data.objects.new(name, None) for name in ("Parent", "Hook"))
    for empty in (parent, hook):
        bpy.context.collection.objects.link(empty)
        empty.location = 1, 2, 3
    obj.parent, obj.scale, obj.rotation_euler = parent, (1, 2, 3), (0.3, 0, 1)
    obj.modifiers.new("Hook", "HOOK").object = hook
    obj.modifiers["Hook"].vertex_indices_set([2])
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.data[4].co, key.value = (3, 3, 3), 0.5
    obj.data.materials.append(bpy.data.materials.new("Red"))
    expected = shown(obj)
    obj.modifiers.new("Array", "ARRAY").count = 3
    obj.data.bevel_depth = 0.05
    select(obj)
    bpy.ops.cagd.convert_from_blender()
    live = bpy.context.active_object
    follows(api.shapes(live)[0].transformed(live.matrix_world), expected, False)
    assert obj.hide_get() and obj.hide_render and live.parent == parent
    assert [m.type for m in live.modifiers] == ["NODES", "ARRAY"] and live.modifiers[1].count == 3
    assert live.data.materials[0].name == "Red" and live.cagd.thickness == pytest.approx(0.1)
    assert len(vertices(live)) == 3 * len(live.data.vertices)


def test_knots_from_a_file(tmp_path):
    points = "".join(f"v {i} {y} 0\n" for i, y in enumerate([0, 2, -1, 3, 0, 1]))
    body = "g c\ncstype bspline\ndeg 3\ncurv 0 1 1 2 3 4 5 6\nparm u 0 0 0 0 .1 .3 1 1 1 1\nend\n"
    (tmp_path / "curve.obj").write_text(points + body)
    bpy.ops.wm.obj_import(filepath=str(tmp_path / "curve.obj"), forward_axis="Y", up_axis="Z")
    obj = bpy.context.selected_objects[0]
    lies_on(shown(obj), api.shapes(converted(obj)), 2e-4)
    assert len(bpy.data.curves) == 1


def test_an_imported_svg():
    path = sample("svg/lucide_cat.svg")
    addon_utils.enable("io_curve_svg")
    bpy.ops.import_curve.svg(filepath=str(path))
    curves = list(bpy.context.scene.objects)
    select(*curves)
    bpy.ops.cagd.convert_from_blender(hide_original=False)
    assert len(bpy.context.selected_objects) == len(curves) > 0
    for curve in curves:
        live = bpy.data.objects[f"{curve.name} Live"]
        lies_on(shown(curve), [shape.transformed(live.matrix_world) for shape in api.shapes(live)], 1e-4)


def test_an_empty_curve_is_refused_and_nothing_is_made():
    good, lone = blender_curve("POLY", 3), blender_curve("BEZIER", 1)
    select(good, lone)
    with pytest.raises(RuntimeError, match="at least 2 points"):
        bpy.ops.cagd.convert_from_blender()
    assert len(bpy.data.objects) == 2 and not good.hide_get()


BACK = {
    **{kind: (random_shape(kind, rational=True), "NURBS") for kind in CURVES},
    "cubic": (random_shape("clamped curve"), "BEZIER"),
    "quadratic": (random_shape("kinked curve"), "BEZIER"),
    "closed cubic": (random_shape("periodic curve"), "BEZIER"),
    "uniform": (core.NurbsCurve(np.eye(6, 3) + np.arange(6)[:, None] % 4, periodic=True), "NURBS"),
    "degree 9": (core.BezierCurve(np.random.default_rng(0).normal(size=(10, 3))), "NURBS"),
    "square": (core.NurbsCurve([(0, 0), (1, 0), (1, 1), (0, 1)], 1, periodic=True), "POLY"),
    "circle": (core.circle(), "NURBS"),
    "point at infinity": (core.BezierCurve([(1, 0), (0, 1), (-1, 0)], [1, 0, 1]), "NURBS"),
    "negative weights": (core.BezierCurve([(1, 0), (0, 1), (-1, 0)], [-1, 0.5, -1]), "NURBS"),
}


@pytest.mark.parametrize("name", BACK)
def test_curves_go_back(name):
    live = api.add(BACK[name][0])
    live.location = 1, 2, 3
    select(live)
    bpy.ops.cagd.convert_to_blender()
    update()
    obj, curve = bpy.context.active_object, api.shapes(live)[0].transformed(live.matrix_world)
    (spline,) = obj.data.splines
    assert spline.type == BACK[name][1]
    follows(curve, shown(obj)[np.linspace(0, len(shown(obj)) - 1, 40).astype(int)], spline.use_cyclic_u)
    assert splines.shapes_of(obj, [])[0].length() == pytest.approx(curve.length(), 1e-5)
    assert name != "uniform" or len(spline.points) == 6
