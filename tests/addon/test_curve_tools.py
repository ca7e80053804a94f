"""Conics, through-shapes, matches, blends, joins and the continuity report, as a user drives them."""

from math import pi

import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.overlays.marks import OVERLAYS, Labels
from cagd.cagd_addon.scene import objects
from cagd.cagd_addon.scene.display import joints
from support.geometry import close
from support.scene import arch, assert_current, key, live_objects, patch, push, reopen, select, update

ops = bpy.ops.cagd


def active():
    return bpy.context.view_layer.objects.active


def shape_of(obj):
    (shape,) = objects.shapes_in(obj)
    return shape


def places(empties):
    update()
    return np.array([empty.matrix_world.translation for empty in empties])


def empties_at(points):
    made = [bpy.data.objects.new(f"E{i}", None) for i in range(len(points))]
    for empty, point in zip(made, points, strict=True):
        empty.location = point
        bpy.context.scene.collection.objects.link(empty)
    select(*made)
    return made


def triangle(name, flip=1):
    flat = core.BezierTriangle([(0, 0, 0), (2, 0, 0), (1, 2 * flip, 1)]).elevate(2)
    return api.add(flat.with_points(flat.points + np.outer(np.sin(np.arange(10) * flip), [0, 0, 0.2])), name, 4)


def pair(kind):
    """A neighbour, and beside it a shape with a transform of its own."""
    target, obj = (triangle("A"), triangle("B", -1)) if kind is triangle else (kind("A"), kind("B"))
    obj.location, obj.rotation_euler = (
        {arch: (2.3, 0, 0), patch: (3.3, 0, 0), triangle: (0, -0.2, 0)}[kind],
        (0.1, 0, 0),
    )
    select(target, obj)
    return target, obj


@pytest.mark.parametrize("kind", ["circle", "arc", "ellipse", "parabola", "hyperbola", "conic"])
def test_conics_are_added_exactly(kind, capfd):
    getattr(ops, f"add_{kind}")(location=(1, 2, 3), rotation=(0.3, 0, 1))
    expected = {"arc": "circle", "conic": "ellipse"}.get(kind, kind)
    assert core.conic_type(api.shapes(active())[0]) == expected
    assert ops.classify_conic() == {"FINISHED"} and expected.title() in capfd.readouterr().out
    assert_current(active())


def test_sizes_and_refusals_of_conics():
    ops.add_circle(radius=2)
    close(shape_of(active()).length(), 4 * pi)
    assert len(api.controls(active())) == 8
    with pytest.raises(RuntimeError, match="two different points"):
        ops.add_line(start=(1, 0, 0))
    assert len(live_objects()) == 1


@pytest.mark.parametrize("kind", ["SPLINE", "HERMITE", "BEZIER", "ARC"])
@pytest.mark.parametrize("periodic", [False, True])
def test_a_curve_follows_the_points_that_it_passes_through(kind, periodic):
    ops.add_curve_through(kind=kind, periodic=periodic, location=(0, 1, 0))
    obj = active()
    points = api.controls(obj)[:: 2 if kind == "HERMITE" else 1]
    points[1].location.z += 1
    assert shape_of(obj).closest(places(points)).distance.max() < 1e-6
    assert_current(obj)
    before = shape_of(obj)
    api.detach(obj)
    close(shape_of(obj).points, before.points)


def test_a_hermite_handle_sets_the_tangent():
    ops.add_curve_through(kind="HERMITE")
    point, handle = api.controls(active())[2:4]
    handle.location = point.location
    handle.location.z += 0.5
    close(shape_of(active()).derivative(1), (0, 0, 1.5), 1e-6)


def test_surfaces_and_fits_follow_their_points():
    ops.add_surface_through(periodic_u=True)
    api.controls(active())[7].location.z += 0.3
    assert shape_of(active()).closest(places(api.controls(active()))).distance.max() < 1e-6
    ops.add_surface_through(kind="FIT")
    assert shape_of(active()).weights.shape == (4, 4)
    ops.add_curve_through(kind="FIT", points=30)
    active().cagd.parameters.fit_curve.tolerance = 0.01
    assert shape_of(active()).closest(places(api.controls(active()))).distance.max() <= 0.01
    assert_current(active())


def test_a_point_dragged_onto_its_neighbour_is_merged():
    ops.add_curve_through()
    first, second = api.controls(active())[:2]
    second.location = first.location
    assert len(shape_of(active()).points) == 4 and api.problem(active()) is None


def test_through_selected_objects():
    for operator in (ops.add_curve_through_selected, ops.add_surface_through_selected):
        made = empties_at([(i // 3, i % 3, i * i % 4) for i in range(6)])
        operator()
        made[4].location.z += 1
        assert api.controls(active()) == made
        assert shape_of(active()).closest(places(made)).distance.max() < 1e-6
    empties_at([(i, i * i, 0) for i in range(5)])
    for call, cause in (
        (ops.add_surface_through_selected, "equal rows"),
        (lambda: ops.add_curve_through_selected(kind="ARC"), "3 points"),
    ):
        with pytest.raises(RuntimeError, match=cause):
            call()
    assert len(live_objects()) == 2


@pytest.mark.parametrize("kind", [arch, patch, triangle])
def test_match_once(kind):
    target, obj = pair(kind)
    before, far = shape_of(target), api.controls(obj)[-1]
    ops.match(continuity="G2")
    assert core.continuity(shape_of(obj), shape_of(target)).geometric == 2
    assert far in api.controls(obj) and not obj.cagd.construction
    close(shape_of(target).points, before.points)
    assert_current(obj)


@pytest.mark.parametrize("kind", [arch, patch, triangle])
def test_a_match_stays_on_while_either_is_edited(kind, tmp_path):
    pair(kind)
    ops.match(continuity="C1", keep_matched=True)
    reopen(tmp_path / "match.blend")
    target, obj = bpy.data.objects["A"], bpy.data.objects["B"]
    key(target, "location", {1: 0, 5: 0.4}, 2)
    for step, control in enumerate((api.controls(target)[-2], api.controls(obj)[1], api.controls(target)[1])):
        control.location.z += 0.3
        bpy.context.scene.frame_set(step + 2)
        assert_current(obj)
        assert core.continuity(shape_of(obj), shape_of(target)).parametric >= 1


def test_match_within_one_object():
    obj = api.add([core.line((0, 0, 0), (1, 0, 0)), core.line((1, 0, 0), (2, 1, 0))])
    select(api.controls(obj)[-1])
    ops.match(continuity="C1")
    close(api.shapes(obj)[1].points, [(1, 0, 0), (1.5, 0, 0), (2, 1, 0)])
    close(api.shapes(obj)[0].points, [(0, 0, 0), (1, 0, 0)])


def test_matches_that_cannot_be_made_change_nothing():
    target, obj = pair(arch)
    ops.match(keep_matched=True)
    select(obj, target)
    with pytest.raises(RuntimeError, match="depend on itself"):
        ops.match(keep_matched=True)
    select(patch(), target)
    with pytest.raises(RuntimeError, match="only meet a curve"):
        ops.match()
    select(target)
    assert not ops.match.poll() and not target.cagd.construction


@pytest.mark.parametrize(
    ("kind", "name"), [(arch, "blend_curve"), (patch, "blend_surface"), (triangle, "blend_surface")]
)
def test_a_blend_follows_both_sides(kind, name):
    a, b = pair(kind)
    blend = api.derive(name, [a, b], continuity="G2")
    api.controls(a)[1].location.z += 0.2
    b.location.z += 0.1
    assert_current(blend)
    assert [joint.geometric for joint, _, _ in joints.joints_of([blend])] == [2, 2]


def test_join_keeps_the_active_object_and_can_be_undone():
    a, b = pair(arch)
    blend = api.derive("blend_curve", [a, b])
    length, end = sum(shape_of(obj).length() for obj in (a, b, blend)), api.controls(b)[-1]
    b.data.materials.append(bpy.data.materials.new("Paint"))
    select(a, b, blend)
    push(), push()
    ops.join_curves()
    push()
    (joined,) = live_objects()
    close(shape_of(joined).length(), length, 1e-6)
    assert joined.name in ("A", "B") and {obj for obj in bpy.data.objects if obj.users} == {
        joined,
        *api.controls(joined),
    }
    bpy.ops.ed.undo()
    assert len(live_objects()) == 3
    select(*(bpy.data.objects[name] for name in ("A", "Blend Curve", "B")))
    end = api.controls(active())[-1]
    ops.join_curves()
    assert active().name == "B" and active().data.materials[0].name == "Paint" and end in api.controls(active())


def test_join_spares_what_is_in_use_and_refuses_a_gap():
    a, b = pair(arch)
    with pytest.raises(RuntimeError, match=r"0\.3 from"):
        ops.join_curves()
    wall = api.derive("extrude", [a])
    select(a, b)
    ops.join_curves(tolerance=0.5, keep_originals=True)
    assert len(live_objects()) == 4
    select(a, b)
    ops.join_curves(tolerance=0.5)
    assert len(live_objects()) == 4 and api.problem(wall) is None and len(shape_of(b).points) == 5


def labels(obj):
    marks = OVERLAYS["joints"].marks(obj, objects.current(obj))
    return [text for mark in marks if isinstance(mark, Labels) for text in mark.texts]


def test_the_report_and_the_overlay_give_the_gaps_in_scene_units(capfd):
    a, b = api.add(core.arc(2, -1, 0), "A"), api.add(core.line((2, 0, 0), (2, 1, 0)), "B")
    assert OVERLAYS["joints"].key(a) is None
    a.cagd_joints.show = True
    assert labels(a) == ["G1  Δκ 0.5 /m"]
    before = OVERLAYS["joints"].key(a)
    api.controls(b)[1].location.x = 3
    update()
    assert OVERLAYS["joints"].key(a) != before and labels(a) == ["C0  45°"]
    b.location.z, bpy.context.scene.unit_settings.scale_length = 0.01, 10
    b.cagd_joints.show = True
    update()
    assert (labels(a), labels(b)) == (["Gap 0.1 m"], [])
    b.location.z = 0.5
    select(a, b)
    assert labels(a) == [] and ops.measure_continuity() == {"FINISHED"}
    assert "A end and B start: Gap; gap 5 m, angle 45°, curvature 0.05 /m" in capfd.readouterr().out


def test_only_the_joints_of_a_moved_shape_are_measured_again():
    obj = api.add([core.line((i, i % 2, 0), (i + 1, (i + 1) % 2, 0)) for i in range(5)])
    before = [joint.points for joint, _, _ in joints.joints_of([obj])]
    api.controls(obj)[0].location.z = 1
    update()
    after = [joint.points for joint, _, _ in joints.joints_of([obj])]
    assert [new is old for new, old in zip(after, before, strict=True)] == [False, True, True, True]


@pytest.mark.parametrize("kind", ["NURBS", "THROUGH", "BEZIER"])
def test_drawing_from_a_script(kind):
    points = [(1, 1, 0), (2, 1, 0), (2, 3, 1), (0, 2, 0)]
    ops.draw_curve(kind=kind, periodic=True, points=[{"name": "", "location": point} for point in points])
    close(places(api.controls(active())), points)
    curve = shape_of(active())
    close(*curve.evaluate(curve.domain))
    with pytest.raises(RuntimeError, match="2 different points"):
        ops.draw_curve(kind=kind)
