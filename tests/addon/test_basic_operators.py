"""Adding shapes, changing their points and knots from the panel, and working with their controls."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.scene import objects
from support.scene import assert_current, key, patch, select, update

ops = bpy.ops.cagd


def active():
    return bpy.context.view_layer.objects.active


def added(name, **settings):
    getattr(ops, f"add_{name}")(**settings)
    return active()


def shape(obj):
    (only,) = api.shapes(obj)
    return only


def chosen(obj):
    return [i for i, control in enumerate(api.controls(obj)) if control.select_get()]


def empties(points):
    made = [bpy.data.objects.new(f"E{i}", None) for i in range(len(points))]
    for empty, point in zip(made, points, strict=True):
        empty.location = point
        bpy.context.collection.objects.link(empty)
    select(*made)
    return made


@pytest.mark.parametrize(
    ("name", "settings", "counts", "degree"),
    [
        ("bezier_curve", {"degree": 1}, (2,), 1),
        ("bezier_curve", {"degree": 30, "weight": 2}, (31,), 30),
        ("nurbs_curve", {"points": 3}, (3,), 2),
        ("nurbs_curve", {"knots": "UNIFORM"}, (7,), 3),
        ("nurbs_curve", {"points": 6, "knots": "BEZIER", "periodic": True}, (6,), 3),
        ("c_bezier_curve", {"segments": 3, "alpha": 3}, (10,), 3),
        ("bezier_surface", {"degree_u": 2, "degree_v": 4, "weight": 3}, (3, 5), (2, 4)),
        ("nurbs_surface", {"points_v": 2}, (6, 2), (3, 1)),
        ("nurbs_surface", {"periodic_v": True}, (6, 6), (3, 3)),
        ("nurbs_surface", {"periodic_u": True, "periodic_v": True}, (6, 6), (3, 3)),
        ("bezier_triangle", {"degree": 4, "weight": 2}, (15,), 4),
    ],
)
def test_a_new_shape_has_its_settings_and_stands_at_the_cursor(name, settings, counts, degree):
    bpy.context.scene.cursor.location = 1, 2, 3
    obj = added(name, size=4, **settings)
    made = shape(obj)
    assert (made.weights.shape, made.degree, made.rational) == (counts, degree, "weight" in settings)
    assert len(api.controls(obj)) == made.weights.size and tuple(obj.location) == (1, 2, 3)
    assert 3.4 < np.ptp(made.points[..., 0]) < 6 and len(obj.data.polygons)
    assert_current(obj)


def test_a_shape_that_cannot_be_made_leaves_nothing():
    with pytest.raises(RuntimeError, match="1 more than a multiple of 3, got 6"):
        ops.add_nurbs_curve(points=6, knots="BEZIER")
    assert not bpy.data.objects and not bpy.data.meshes


@pytest.mark.parametrize(
    ("name", "settings", "direction", "more"),
    [
        ("bezier_curve", {"weight": 2}, "U", 1),
        ("bezier_curve", {}, "V", 1),  # left over from a surface
        ("nurbs_curve", {}, "U", 1),
        ("nurbs_curve", {"knots": "UNIFORM"}, "U", 1),
        ("nurbs_curve", {"knots": "BEZIER"}, "U", 3),
        ("nurbs_curve", {"periodic": True}, "U", 1),
        ("c_bezier_curve", {}, "U", 3),
        ("bezier_surface", {"degree_u": 2}, "V", 3),
        ("nurbs_surface", {"periodic_u": True}, "U", 6),
        ("curve_through", {}, "U", 1),
        ("surface_through", {}, "V", 5),
    ],
)
def test_points_come_and_go_while_the_other_controls_keep_their_animation(name, settings, direction, more):
    obj = added(name, **settings)
    before, points = api.controls(obj), objects.own_shapes(obj)[0].points
    key(before[0], "location", {1: before[0].location.z, 5: 2.5}, index=2)
    bpy.context.scene.frame_set(1)
    ops.add_point(direction=direction)
    assert len(api.controls(obj)) == len(before) + more and set(before) < set(api.controls(obj))
    ops.remove_point(direction=direction)
    assert len(bpy.data.objects) == 1 + len(before)
    assert api.controls(obj) == before
    np.testing.assert_allclose(objects.own_shapes(obj)[0].points, points, atol=1e-6)
    bpy.context.scene.frame_set(5)
    assert objects.own_shapes(obj)[0].points.flat[2] == 2.5
    assert_current(obj)


def test_the_active_control_says_where_and_a_keyed_weight_stays_with_its_control():
    obj = added("nurbs_curve")
    before = api.controls(obj)
    key(obj.cagd.controls[4], "weight", {1: 1, 5: 3})
    select(before[1])
    ops.add_point()
    after = api.controls(obj)
    assert after[:2] + after[3:] == before and active() == before[1]
    assert (after[2].location - (before[1].location + before[2].location) / 2).length < 1e-6
    ops.remove_point()
    assert api.controls(obj) == [after[0], *after[2:]] and active() == obj
    bpy.context.scene.frame_set(5)
    assert shape(obj).weights.tolist() == [1, 1, 1, 1, 3, 1, 1]


def test_the_active_controls_row_goes():
    obj = patch()
    points = shape(obj).points
    select(api.controls(obj)[6])
    ops.remove_point(direction="V")
    assert np.array_equal(shape(obj).points, points[:, [0, 1, 3]])


def test_a_triangle_gains_and_loses_a_degree_on_the_same_corners():
    obj = added("bezier_triangle")
    before, corner = shape(obj), api.controls(obj)[0]
    ops.add_point()
    assert shape(obj).degree == 4 and shape(obj).area() == pytest.approx(before.area())
    ops.remove_point()
    assert api.controls(obj)[0] == corner and np.allclose(shape(obj).points, before.points, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "settings"),
    [("bezier_curve", {"degree": 1}), ("c_bezier_curve", {"segments": 1}), ("nurbs_surface", {"points_u": 2})],
)
def test_the_last_points_stay(name, settings):
    obj = added(name, **settings)
    before = api.controls(obj)
    with pytest.raises(RuntimeError, match="needs them all"):
        ops.remove_point()
    assert api.controls(obj) == before


def test_the_panels_fields_change_the_basis_on_the_same_controls():
    obj = added("nurbs_curve", points=5)
    fields, controls = obj.cagd_basis, api.controls(obj)
    assert (fields.degree_u, fields.preset_u, fields.knots_u) == (3, "CLAMPED", "0 0 0 0 0.5 1 1 1 1")
    fields.degree_u = 2
    fields.preset_u = "BEZIER"
    assert shape(obj).knots.tolist() == [0, 0, 0, 0.5, 0.5, 1, 1, 1]
    fields.preset_u = "UNIFORM"
    assert np.allclose(shape(obj).knots, np.arange(-2, 6) / 3) and fields.preset_u == "UNIFORM"
    fields.knots_u = "0, 0, 0, 1/7, 2, 3, 3, 3"
    assert shape(obj).knots[3] == 1 / 7 and fields.preset_u == "CUSTOM"
    fields.knots_u = fields.knots_u.replace(" 2 ", " 2.5 ")
    assert shape(obj).knots.tolist() == [0, 0, 0, 1 / 7, 2.5, 3, 3, 3]  # though the field shows 0.142857
    fields.periodic_u = True
    assert shape(obj).periodic and fields.preset_u == "UNIFORM" and api.controls(obj) == controls
    assert_current(obj)


def test_the_fields_follow_the_direction_and_the_active_shape():
    obj = api.add([core.circle(), shape(patch())])
    obj.cagd.active_shape = 1
    obj.cagd_basis.degree_v = 1
    assert [made.degree for made in api.shapes(obj)] == [2, (3, 1)]
    select(api.controls(obj)[1])
    assert obj.cagd_basis.degree_u == 2


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("knots_u", "0 0 0 0 1 1 1 1", "need 9 knots"),
        ("knots_u", "", "knots"),
        ("knots_u", "0 0 0 0 2 1 1 1 1", "decreas"),
        ("knots_u", "0 0 0 0 nan 1 1 1 1", "finite"),
        ("knots_u", "0 0 0 0 1/0 1 1 1 1", "not a number"),
        ("knots_u", "0 0 0 0 pi/4 1 1 1 1", "not a number"),
        ("degree_u", 5, "points"),
        ("preset_u", "BEZIER", "multiple of 3"),
    ],
)
def test_a_bad_field_leaves_the_shape_and_a_notice(field, value, cause):
    obj = added("nurbs_curve", points=5)
    setattr(obj.cagd_basis, field, value)
    assert cause in objects.cached(obj).notice and shape(obj).knots.tolist() == [0, 0, 0, 0, 0.5, 1, 1, 1, 1]
    obj.cagd_basis.degree_u = 2
    assert not objects.cached(obj).notice


def test_set_basis_changes_only_what_it_is_given():
    obj = added("nurbs_surface", points_v=4)
    ops.set_basis(direction="V", degree=2, values="0 0 0 1/3 1 1 1")
    ops.set_basis(periodic=True)
    made = shape(obj)
    assert (made.degree, made.periodic, made.knots[1][3]) == ((3, 2), (True, False), 1 / 3)
    with pytest.raises(RuntimeError, match="need 7 knots"):
        ops.set_basis(direction="V", values="0 1")


@pytest.mark.parametrize(
    ("settings", "order"),
    [
        ({}, [0, 1, 2, 3]),
        ({"reverse": True}, [3, 2, 1, 0]),
        ({"sort": "X"}, [1, 3, 0, 2]),
        ({"sort": "Y"}, [2, 0, 3, 1]),
        ({"sort": "NEAREST"}, [3, 1, 0, 2]),
    ],
)
@pytest.mark.parametrize("kind", ["BEZIER", "NURBS", "C_BEZIER"])
def test_the_order_of_selected_objects(kind, settings, order):
    points = np.array([(4, -1, 0), (0, 1, 0), (7, -2, 1), (1, 0, 0)])
    made = empties(points)
    ops.add_curve_from_selected(kind=kind, **settings)
    assert api.controls(active()) == [made[i] for i in order]
    np.testing.assert_allclose(objects.shapes_in(active())[0].points, points[order], atol=1e-6)


def test_patches_on_selected_objects_in_any_order_of_names():
    grid = np.dstack([*np.mgrid[0:2, 0:3], np.eye(2, 3)])
    empties(grid.reshape(-1, 3)[[4, 0, 5, 2, 1, 3]])
    with pytest.raises(RuntimeError, match="6 objects do not make 4 equal rows"):
        ops.add_surface_from_selected(rows=4)
    ops.add_surface_from_selected(sort="X")
    np.testing.assert_allclose(objects.shapes_in(active())[0].points, grid, atol=1e-6)
    empties(np.array([(0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 1, 0), (1, 1, 0), (0, 2, 0)])[[5, 2, 0, 4, 1, 3]])
    ops.add_triangle_from_selected(sort="Y")
    assert shape(active()).area() == pytest.approx(2)


@pytest.mark.parametrize(
    ("count", "name", "settings"), [(5, "triangle", {}), (5, "surface", {}), (5, "curve", {"kind": "C_BEZIER"})]
)
def test_a_count_that_does_not_fit_leaves_the_objects_alone(count, name, settings):
    made = empties(np.eye(count, 3) + np.arange(count)[:, None])
    with pytest.raises(RuntimeError, match=str(count)):
        getattr(ops, f"add_{name}_from_selected")(**settings)
    assert set(bpy.data.objects) == set(made) and not any(empty.parent for empty in made)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        (["ALL"], list(range(16))),
        (["ROW"], [2, 6, 10, 14]),
        (["COLUMN"], [4, 5, 6, 7]),
        (["BOUNDARY"], [0, 1, 2, 3, 4, 7, 8, 11, 12, 13, 14, 15]),
        (["MORE"], [2, 5, 6, 7, 10]),
        (["MORE", "LESS"], [6]),
    ],
)
def test_selecting_parts_of_the_net(parts, expected):
    obj = patch()
    select(api.controls(obj)[6])
    for part in parts:
        ops.select_controls(part=part)
    assert chosen(obj) == expected
    assert 6 not in expected or active() == api.controls(obj)[6]


def test_hidden_controls_still_work_and_come_back():
    obj = patch()
    select(api.controls(obj)[5])
    ops.hide_controls()
    assert active() == obj and not any(control.visible_get() for control in api.controls(obj))
    api.controls(obj)[5].location.z = 3
    update()
    assert_current(obj)
    with pytest.raises(RuntimeError, match="Select a control first"):
        ops.select_controls(part="ROW")
    ops.show_controls()
    assert obj.cagd.show_net and all(control.visible_get() for control in api.controls(obj))


def test_a_large_net_gets_empties_for_a_part():
    obj = added("nurbs_surface", points_u=33, points_v=33, size=32)
    assert len(bpy.data.objects) == 1
    ops.show_controls(part="RANGE", first=(1, 2), last=(2, 4))
    assert len(bpy.data.objects) == 1 + 6
    bpy.context.scene.cursor.location = shape(obj).points[-1, -1]
    ops.show_controls(part="CURSOR", radius=0.1)
    assert len(bpy.data.objects) == 1 + 7
    with pytest.raises(RuntimeError, match="has 0 points"):
        ops.show_controls(part="RANGE", first=(40, 40), last=(50, 50))


def test_setting_weights():
    obj = added("bezier_curve")
    with pytest.raises(RuntimeError, match="Select the controls"):
        ops.set_weight(weight=2)
    select(*api.controls(obj)[1:3])
    ops.set_weight(weight=2)
    with pytest.raises(RuntimeError, match="denominator"):
        ops.set_weight(weight=-5)
    assert shape(obj).weights.tolist() == [1, 2, 2, 1]
    assert_current(obj)
