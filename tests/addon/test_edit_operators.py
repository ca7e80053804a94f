"""The operators that change a shape's form: what they make, and what they keep."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from support.geometry import close, random_shape, spread
from support.scene import arch, assert_current, key, live_objects, patch, select
from support.trims import disc, dome

ops = bpy.ops.cagd


def added(shapes):
    obj = api.add(shapes, resolution=2)
    select(obj)
    return obj


@pytest.mark.parametrize(
    ("kind", "name", "settings", "counts"),
    [
        ("clamped surface", "elevate_degree", {"direction": "V"}, [(7, 11)]),
        ("triangle", "elevate_degree", {"times": 2}, [(21,)]),
        ("clamped curve", "insert_knot", {"direction": "V", "times": 2}, [(9,)]),
        ("clamped surface", "refine_knots", {}, [(11, 11)]),
        ("c-bezier curve", "refine_knots", {"cuts": 2}, [(19,)]),
        ("bezier surface", "split", {}, 4),
        ("periodic surface", "split", {"direction": "V", "position": 0.3}, 2),
        ("triangle", "split", {}, 4),
        ("triangle", "split", {"pattern": "POINT"}, 3),
        ("triangle", "split", {"pattern": "POINT", "point": (0, 1, 2)}, 2),
        ("triangle", "reverse", {"direction": "W"}, [(10,)]),
        ("periodic surface", "swap_directions", {}, [(7, 6)]),
        ("clamped curve", "reparametrize", {"end": 7, "bias": 2}, [(7,)]),
        ("unclamped curve", "clamp", {}, [(7,)]),
        ("periodic curve", "open_seam", {"position": 0.4}, [(10,)]),
        ("c-bezier curve", "convert_to_nurbs", {}, 1),
        ("clamped curve", "convert_to_bezier", {}, 4),
        ("triangle", "convert_to_bezier", {}, [(4, 4)]),
        ("bezier surface", "convert_to_triangles", {}, 2),
    ],
)
def test_the_shape_stays(kind, name, settings, counts):
    shape = random_shape(kind, rational=True)
    obj = added(shape)
    assert getattr(ops, name)(**settings) == {"FINISHED"}
    results = api.shapes(obj)
    assert counts in (len(results), [result.weights.shape for result in results])
    assert_current(obj)
    points = np.concatenate([result.evaluate(*spread(result, 2)).reshape(-1, 3) for result in results])
    assert shape.closest(points).distance.max() < 1e-5


def test_an_edit_keeps_the_object_and_the_animated_controls_that_stay():
    obj = added(core.NurbsCurve(np.random.default_rng(0).normal(size=(9, 3))))
    obj.data.materials.append(bpy.data.materials.new("Red"))
    obj.modifiers.new("Mirror", "MIRROR")
    last = api.controls(obj)[-2]
    key(last, "location", {5: 9.0, 1: last.location.z}, 2)
    select(api.controls(obj)[2])
    ops.insert_knot(position=0.1)
    ops.remove_knot(position=0.1)
    ops.reverse()
    assert api.controls(obj)[1] == last and len(bpy.data.objects) == 1 + 9
    assert obj.data.materials[0].name == "Red" and "Mirror" in obj.modifiers
    bpy.context.scene.frame_set(5)
    assert api.shapes(obj)[0].points[1, 2] == 9


def test_reduction_declines_with_the_deviation_and_fits_on_request(capfd):
    obj = arch()
    select(obj)
    with pytest.raises(RuntimeError, match="deviation of 1,"):
        ops.reduce_degree()
    assert api.shapes(obj)[0].degree == 2
    ops.reduce_degree(best_fit=True)
    assert "3 points became 2, with a deviation of 1" in capfd.readouterr().out
    close(api.shapes(obj)[0].points, [(0, 0, 0), (2, 0, 0)])


@pytest.mark.parametrize(
    ("kind", "there", "back"),
    [
        ("clamped surface", "elevate_degree", "reduce_degree"),
        ("clamped surface", "refine_knots", "simplify_knots"),
        ("clamped surface", "convert_to_bezier", "convert_from_bezier"),
        ("periodic curve", "open_seam", "close_seam"),
    ],
)
def test_there_and_back(kind, there, back):
    shape = random_shape(kind, rational=True)
    obj = added(shape)
    getattr(ops, there)()
    getattr(ops, back)()
    close(api.shapes(obj)[0].points, shape.points, 1e-10)


def test_segments_and_extensions():
    line = added(core.BezierCurve([(0, 0), (1, 0)]))
    ops.extend(start=0.1, end=0.9)
    ops.cut_segment(start=0.1, end=0.6)
    close(api.shapes(line)[0].points[:, 0], [0.1, 1.1])
    square = added(core.NurbsCurve([(0, 0), (1, 0), (1, 1), (0, 1)], 1, periodic=True))
    ops.cut_segment(start=0.875, end=0.125)
    close(api.shapes(square)[0].points[:, :2], [(0, 0.5), (0, 0), (0.5, 0)])
    triangle = added(core.BezierTriangle([(0, 0), (1, 0), (0, 1)]))
    ops.cut_triangle(corner_u=(2, 0, -1), corner_v=(0, 1, 1), corner_w=(0, 0, 1))
    close(api.shapes(triangle)[0].points[:, :2], [(0, 0), (2, 0), (0, 0.5)])


def test_split_into_objects():
    obj = patch()
    obj.location = 1, 2, 3
    obj.data.materials.append(bpy.data.materials.new("Red"))
    obj.modifiers.new("Solidify", "SOLIDIFY")
    area = api.shapes(obj)[0].area()
    select(obj)
    ops.split(separate=True)
    assert len(live_objects()) == 4 and bpy.context.active_object == obj
    close(sum(api.shapes(part)[0].area() for part in live_objects()), area, 1e-9)
    for part in live_objects():
        assert part.matrix_world == obj.matrix_world and part.data.materials[0].name == "Red"
        assert [modifier.type for modifier in part.modifiers] == ["NODES", "SOLIDIFY"]


def test_only_the_active_shape():
    obj = added(core.subdivide(random_shape("clamped curve")))
    select(api.controls(obj)[-1])
    ops.elevate_degree(only_active=True)
    assert [shape.degree for shape in api.shapes(obj)] == [3, 4]


def test_boundary_curves_follow_trims():
    edges = api.shapes(api.derive("boundary_curves", added(core.TrimmedSurface(dome(), holes=disc(0.5, 0.5, 0.25)))))
    assert len(edges) == 5
    close(edges[-1].length(), np.pi, 1e-4)


@pytest.mark.parametrize("form", ["POWER", "EDGE_VECTORS", "HERMITE"])
@pytest.mark.parametrize("kind", ["bezier curve", "bezier surface"])
def test_written_coefficients_can_be_typed_back(form, kind):
    shape = random_shape(kind, rational=True)
    added(shape)
    ops.write_coefficients(form=form)
    _, coefficients, _, weights = bpy.data.texts[0].as_string().splitlines()
    ops.add_from_coefficients(form=form, coefficients=coefficients, weights=weights)
    close(api.shapes(bpy.context.active_object)[0].evaluate(*spread(shape)), shape.evaluate(*spread(shape)), 1e-11)


@pytest.mark.parametrize("text", ["1 2; 3", "x y; 1 2", "1 2 3", "1 2 3 4; 5 6 7 8", "nan 0; 1 1", "|", "1/0; 2"])
def test_bad_coefficients_are_refused(text):
    with pytest.raises(RuntimeError) as refusal:
        ops.add_from_coefficients(coefficients=text)
    assert "Traceback" not in str(refusal.value) and not bpy.data.objects
