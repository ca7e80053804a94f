"""Live constructions in Blender: operators, chains, keys, sources, and the life of a derived object."""

from math import pi, tau

import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.core.construct.registry import CONSTRUCTIONS
from support.geometry import close
from support.scene import assert_current, key, live_objects, patch, push, reopen, select, update, vertices
from support.silhouette import rendered_widths


def wall(name="Profile"):
    return api.add(core.line((1, 0, 0), (1, 0, 2)), name)


def chain():
    """A line, its cylinder, a circle on that, and the circle's extrusion; named against their order."""
    objects = [wall("D")]
    for label, name, parameters in (("C", "revolve", {}), ("B", "iso_curve", {"position": 1}), ("A", "extrude", {})):
        objects.append(api.derive(name, objects[-1:], **parameters))
        objects[-1].name = label
    return objects


def radius(name="A"):
    """Read from the mesh itself, so that nothing is updated on the way."""
    points = np.array([vertex.co for vertex in bpy.data.objects[name].data.vertices])
    return round(float(np.hypot(points[:, 0], points[:, 1]).max()), 4)


def top(name="D"):
    return api.controls(bpy.data.objects[name])[1]


def lines(*pairs):
    return [api.add(core.line(a, b)) for a, b in pairs]


def square():
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 1), (0, 1, 0)]
    return lines(*zip(corners, np.roll(corners, 1, axis=0), strict=True))


def selection_for(name):
    if name in ("coons", "gordon"):
        return square()
    if name == "blend_surface":
        other = patch()
        other.location.x = 5
        return [patch(), other]
    if not issubclass(core.Curve, CONSTRUCTIONS[name].takes[0].kinds):
        return [patch()]
    count = 2 if len(CONSTRUCTIONS[name].takes) == 2 or CONSTRUCTIONS[name].takes[0].pooled else 1
    bows = [[(1, 0, 0), (2, 0, 1), (1, 0, 2)], [(1, 0, 0), (1, 1, 0), (3, 2, 0)]]
    objects = [api.add(core.BezierCurve(points)) for points in bows[:count]]
    objects[-1].location.y = name == "blend_curve"
    return objects


@pytest.mark.parametrize(
    "name", [name for name, entry in CONSTRUCTIONS.items() if not entry.own and entry.group != "Figure"]
)
def test_every_construction_has_an_operator_that_gives_what_the_core_does(name):
    entry = CONSTRUCTIONS[name]
    operator, chosen = getattr(bpy.ops.cagd, name if entry.takes else f"add_{name}"), []
    if entry.takes:
        with pytest.raises(RuntimeError, match="Select "):
            operator()
        select(*(chosen := selection_for(name)))
    assert operator() == {"FINISHED"}
    obj = bpy.context.active_object
    placed = [[api.shapes(o)[0].transformed(np.array(o.matrix_world))] for o in chosen]
    for made, expected in zip(api.shapes(obj), entry.build(placed), strict=True):
        close(made.points, expected.points)
    assert api.problem(obj) is None
    assert len(vertices(obj))


def test_operator_values_lose_their_single_precision():
    bpy.ops.cagd.add_torus(major_radius=0.7, minor_radius=0.1, angle=3 * pi / 2)
    close(api.shapes(bpy.context.active_object)[0].area(), 0.07 * tau * 1.5 * pi, 1e-11)


def test_a_revolution_turns_about_the_cursor_and_sources_may_have_any_transform():
    bpy.context.scene.cursor.location = (5, 0, 0)
    profile = wall()
    profile.location, profile.scale, profile.rotation_euler.z = (9, 0, 0), (2, 1, -3), pi
    select(profile)
    bpy.ops.cagd.revolve()
    close(api.shapes(vase := bpy.context.active_object)[0].area(), tau * 2 * 6, 1e-6)
    profile.location.x += 1
    close(api.shapes(vase)[0].area(), tau * 3 * 6, 1e-6)


def test_the_loft_operator_finds_the_order_and_sources_can_be_edited():
    rings = [api.add(core.circle(1, (0, 0, z)), name) for name, z in zip("ABCD", (2, 0, 1, 3), strict=True)]
    select(*rings[:3])
    bpy.ops.cagd.loft(degree=1)
    loft = bpy.context.active_object
    assert [entry.object.name for entry in loft.cagd.sources] == ["A", "C", "B"]
    select(rings[3], loft)
    bpy.ops.cagd.add_source()
    for index in (3, 2, 1):
        bpy.ops.cagd.move_source(index=index)
    close(api.shapes(loft)[0].area(), 3 * tau, 1e-9)
    bpy.ops.cagd.remove_source(index=0)
    bpy.ops.cagd.remove_source(index=0)
    with pytest.raises(RuntimeError, match="two or more"):
        bpy.ops.cagd.remove_source(index=0)
    assert_current(loft)
    close(np.ptp(vertices(loft)[:, 2]), 1, 1e-6)


def test_a_chain_three_deep_follows_in_one_update():
    objects = chain()
    update()
    top().location.x = 3
    update()
    assert [radius(name) for name in "CBA"] == [3, 3, 3]
    for obj in objects:
        assert_current(obj)


def test_keyed_controls_and_parameters_follow_frames():
    *_, circle, band = chain()
    key(top(), "location", {1: 1, 5: 5}, 0)
    key(circle.cagd.parameters.iso_curve, "position", {1: 0, 5: 1})
    for frame, expected in ((5, 5), (1, 1), (3, 2)):
        bpy.context.scene.frame_set(frame)
        assert radius() == expected
    assert_current(band)


def test_a_render_shows_the_end_of_a_chain_with_hidden_sources(tmp_path):
    *hidden, _ = chain()
    key(top(), "location", {1: 1, 3: 3}, 0)
    for obj in (*hidden, *api.controls(hidden[0])):
        obj.hide_render = obj.hide_viewport = True
    assert np.round(rendered_widths(tmp_path, 3)).tolist() == [2, 4, 6]


def test_undo_and_redo_through_a_chain():
    chain()
    push()
    top().location.x = 2
    update()
    push()
    bpy.data.objects["B"].cagd.parameters.iso_curve.position = 0.5
    push()
    for step, expected in ((update, 1.5), (bpy.ops.ed.undo, 2), (bpy.ops.ed.undo, 1), (bpy.ops.ed.redo, 2)):
        step()
        update()
        assert radius() == expected


def test_a_chain_is_live_after_reopening(tmp_path):
    chain()
    reopen(tmp_path / "chain.blend")
    top().location.x = 4
    update()
    assert radius() == 4


@pytest.mark.parametrize("link", [False, True])
def test_the_end_of_a_chain_brings_its_sources_into_another_file(link, tmp_path):
    chain()
    top().location.x = 2
    update()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"))
    bpy.ops.wm.read_homefile(use_empty=True)
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(directory=f"{tmp_path}/library.blend/Object/", filename="A")
    assert api.problem(bpy.data.objects["A"]) is None
    assert radius() == 2
    if not link:
        top().location.x = 3
        update()
        assert radius() == 3


def test_a_copy_follows_the_sources_that_were_copied_with_it():
    profile = wall()
    vase = api.derive("revolve", [profile])
    select(vase)
    bpy.ops.object.duplicate()
    alone = bpy.context.active_object
    select(profile, *api.controls(profile), vase)
    bpy.ops.object.duplicate()
    together = bpy.context.active_object
    api.controls(profile)[1].location.x = 2
    api.controls(together.cagd.sources[0].object)[1].location.x = 3
    update()
    assert [radius(obj.name) for obj in (vase, alone, together)] == [2, 2, 3]


@pytest.mark.parametrize("outright", [False, True])
def test_a_lost_source_keeps_the_last_shape_also_in_the_file(outright, tmp_path):
    profile, *_ = chain()
    top().location.x = 2
    select(profile)
    bpy.data.objects.remove(profile) if outright else bpy.ops.object.delete()
    update()
    reopen(tmp_path / "lost.blend")
    vase = bpy.data.objects["C"]
    assert "is gone" in api.problem(vase)
    assert radius() == 2
    api.detach(vase)
    assert api.problem(vase) is None
    close(api.shapes(vase)[0].area(), 3 * pi * 5**0.5, 1e-9)


def test_detaching_gives_controls_and_what_is_built_on_it_goes_on_following():
    _, vase, *_ = chain()
    select(vase)
    bpy.ops.cagd.detach()
    top().location.x = 9
    update()
    assert radius() == 1
    for control in api.controls(vase):
        control.location *= 2
    update()
    assert radius() == 2


def test_a_cycle_is_refused():
    profile, vase, circle, _ = chain()
    with pytest.raises(core.GeometryError, match="B is built on C"):
        api.set_sources(vase, [circle])
    assert vase.cagd.sources[0].object == profile


def test_a_failing_construction_keeps_its_mesh_and_recovers():
    edges = square()
    fill = api.derive("coons", edges)
    before = vertices(fill)
    edges[0].location.z = 0.25
    assert "0.25 apart" in api.problem(fill)
    close(vertices(fill), before)
    fill.cagd.parameters.coons.gap = 0.3
    assert api.problem(fill) is None
    assert_current(fill)


def test_markers_come_and_go():
    a, b = lines([(-1, 0, 0), (1, 0, 0)], [(0, -1, 1), (0, 1, 1)])
    select(a, b)
    bpy.ops.cagd.intersections()
    markers = bpy.context.active_object
    for z, count in ((0, 0), (-1, 1), (0, 0)):
        b.location.z = z
        assert len(api.shapes(markers)) == count
        assert bool(len(vertices(markers))) == bool(count)
        assert api.problem(markers) is None
        assert not count or np.ptp(vertices(markers)) > 0.01


def test_a_refused_construction_adds_nothing():
    profile = api.add(core.line((0, 0, 0), (0, 0, 1)))
    select(profile)
    with pytest.raises(RuntimeError, match="lies on the axis"):
        bpy.ops.cagd.revolve()
    assert live_objects() == [profile]


@pytest.mark.parametrize("smooth", [False, True])
def test_curved_triangles_round_off_a_mesh_and_share_their_controls(smooth):
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=1, location=(3, 0, 0))
    if smooth:
        bpy.ops.object.shade_smooth()
    bpy.ops.cagd.add_curved_triangles()
    obj = bpy.context.active_object
    assert len(api.controls(obj)) == 12 + 2 * 30 + 20
    assert np.abs(np.linalg.norm(vertices(obj, world=True) - (3, 0, 0), axis=1) - 1).max() < 0.08
    assert len(obj.data.vertices) - len(obj.data.edges) + len(obj.data.polygons) == 2


def test_a_script_can_list_the_constructions_and_set_their_mesh():
    defaults = api.constructions()["revolve"]
    assert defaults == {"angle": tau, "axis": (0, 0, 1), "origin": (0, 0, 0)}
    assert len(vertices(api.derive("revolve", wall(), resolution=2, **defaults))) == 3 * 8
    assert len(api.derive("helix", thickness=0.1).data.polygons) > 0


def test_bad_names_and_sources_are_refused_by_their_cause():
    gone, sheet = wall(), patch()
    bpy.data.objects.remove(gone)
    for name, sources, cause in (
        ("", [sheet], "no construction ''"),
        ("revolve", "Patch", "'Patch' is not a live"),
        ("revolve", [gone], "was removed"),
    ):
        with pytest.raises(core.GeometryError, match=cause):
            api.derive(name, sources)
    assert live_objects() == [sheet]
