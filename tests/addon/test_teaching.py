import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.overlays.basis_plot import card, marked_point
from cagd.cagd_addon.overlays.marks import OVERLAYS, Lines, Points
from cagd.cagd_addon.scene import objects
from cagd.cagd_addon.scene.display import parameter
from cagd.core.theory.plots import basis_plots
from support.geometry import KINDS, close, random_shape
from support.scene import arch, assert_current, key, live_objects, push, reopen, select, update, vertices

AIDS = "construction", "weight_points", "labels", "hull", "box", "basis"
ops = bpy.ops.cagd


def marks(obj, name):
    return list(OVERLAYS[f"teach_{name}"].marks(obj, objects.current(obj)))


def center(obj):
    points = vertices(obj, world=True)
    return (points.min(axis=0) + points.max(axis=0)) / 2


@pytest.mark.parametrize("kind", KINDS)
def test_every_aid_has_marks_for_every_kind(kind):
    obj = api.add(random_shape(kind, rational=True), resolution=2)
    for aid in AIDS:
        assert OVERLAYS[f"teach_{aid}"].key(obj) is None
        setattr(obj.cagd_teach, f"show_{aid}", True)
        assert OVERLAYS[f"teach_{aid}"].key(obj) and marks(obj, aid)
    last = [mark for mark in marks(obj, "construction") if isinstance(mark, Points)][-1]
    close(last.points, [parameter.current(obj, api.shapes(obj)).point])
    assert len(marks(obj, "box")[0].segments) == 12
    select(obj)
    ops.write_construction()
    assert "Basis functions" in bpy.data.texts[0].as_string()


def test_the_construction_follows_a_keyed_parameter_with_a_color_for_each_level():
    obj = api.add(core.BezierCurve([(0, 0, 0), (0, 8, 0), (8, 8, 0), (8, 0, 0)]))
    key(obj.cagd_parameter, "u", {1: 0, 5: 1})
    bpy.context.scene.frame_set(3)
    levels = [mark for mark in marks(obj, "construction") if isinstance(mark, Points)][1::2]
    assert [level.points[0].tolist() for level in levels] == [[0, 4, 0], [2, 6, 0], [4, 6, 0]]
    assert len({level.color for level in levels}) == 3


def test_labels_name_shared_points_once_and_give_weights():
    obj = api.add(core.BezierCurve([(0, 0, 0), (2, 1, 0), (-2, 1, 0), (0, 0, 0)], [1, 2, 1, 1]))
    names = marks(obj, "labels")[0].draw
    assert names.texts == ["P0 = P3", "P1 (w 2)", "P2"]
    assert names.outward[0, 1] < 0 < names.outward[1, 0]


def test_the_plot_marks_the_function_of_the_active_control():
    obj = api.add(core.NurbsCurve(np.eye(5, 3) + np.arange(5)[:, None], 2, [0, 0, 0, 2, 2, 5, 5, 5]))
    select(api.controls(obj)[2])
    obj.cagd_parameter.u = 0.2
    state = objects.current(obj)
    (plot,) = basis_plots(parameter.current(obj, state.shapes))
    drawn = card(plot, marked_point(obj, state, 0), 100)
    assert {"Basis at t = 1", "Function 2: 0.250", "2 ×2"} <= {text[2] for text in drawn.texts}
    assert isinstance(drawn.marks[-1], Lines) and drawn.marks[-1].segments[..., 1].max() == pytest.approx(100)


def test_sliding_from_a_script_and_with_auto_keying():
    select(obj := arch())
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    ops.slide_parameter(u=0.25)
    ops.slide_weight_point(leg=0, fraction=0.75)
    close(api.shapes(obj)[0].weights, [1, 3, 3])
    assert_current(obj)
    obj.cagd_parameter.u = obj.cagd.controls[1].weight = 1
    bpy.context.scene.frame_set(2)
    assert (obj.cagd_parameter.u, obj.cagd.controls[1].weight) == (0.25, 3)
    with pytest.raises(RuntimeError, match="Leg must be from 0 to 1"):
        ops.slide_weight_point(leg=2)


def test_a_slid_weight_point_keeps_patches_together():
    select(obj := api.add(random_shape("bezier surface").split(0.5), resolution=2))
    legs = core.weight_points(api.shapes(obj)[0]).legs
    ops.slide_weight_point(shape=0, leg=len(legs) - 1, fraction=0.9)
    left, right = api.shapes(obj)
    assert left.weights.max() == pytest.approx(9)
    close(left.evaluate(1, 0.7), right.evaluate(0, 0.7))


def test_figures_follow_the_controls_and_the_keyed_parameter(tmp_path):
    select(obj := arch())
    obj.location.y = 5
    ops.make_renderable(net=True, comb=True, construction=True)
    assert [figure.name for figure in bpy.data.collections["F Figures"].objects] == [
        "F Net",
        "F Comb",
        "F Level 1",
        "F Point",
    ]
    assert len({figure.data.materials[0].diffuse_color[:] for figure in live_objects() if figure != obj}) == 4
    assert obj.cagd.thickness > 0
    key(obj.cagd_parameter, "u", {1: 0, 3: 0.5, 4: 0.75})
    reopen(tmp_path / "figures.blend")
    api.controls(bpy.data.objects["F"])[1].location.z = 4
    for frame, point in ((3, (1, 5, 2)), (1, (0, 5, 0)), (4, (1.5, 5, 1.5))):
        bpy.context.scene.frame_set(frame)
        close(center(bpy.data.objects["F Point"]), point, 1e-5)
    close(center(bpy.data.objects["F Level 1"]), (1.25, 5, 2), 1e-5)
    close(center(bpy.data.objects["F Net"]), (1, 5, 2), 1e-5)
    assert all(api.problem(figure) is None and len(figure.data.polygons) for figure in live_objects())


def test_the_comb_figure_is_as_large_as_the_overlay():
    select(obj := api.add(core.circle()))
    obj.cagd_analysis.show_comb = True
    ops.make_renderable()
    obj.cagd_analysis.comb_size = 2
    update()
    *teeth, outline = api.shapes(bpy.data.objects[f"{obj.name} Comb"])
    reach = np.linalg.norm(core.curvature_comb(core.circle(), size=2).tips[0])
    close(np.linalg.norm([tooth.points for tooth in teeth], axis=2), [[1, reach]] * len(teeth), 1e-5)
    close(np.linalg.norm(outline.points, axis=1), reach, 1e-5)


@pytest.mark.parametrize("kind", ["periodic curve", "c-bezier curve", "bezier surface", "triangle"])
def test_the_point_figure_lies_on_the_shape_at_any_degree(kind):
    select(obj := api.add(random_shape(kind, rational=True), "S", 2))
    ops.make_renderable(construction=True)
    ops.elevate_degree()
    close(center(bpy.data.objects["S Point"]), parameter.current(obj, api.shapes(obj)).point, 1e-5)


def test_a_refused_figure_leaves_nothing_behind_and_undo_takes_all_away():
    select(api.add(random_shape("triangle"), resolution=2))
    before = [len(blocks) for blocks in (bpy.data.objects, bpy.data.meshes, bpy.data.collections)]
    with pytest.raises(RuntimeError, match="a curve"):
        ops.make_renderable(net=True, comb=True)
    assert before == [len(blocks) for blocks in (bpy.data.objects, bpy.data.meshes, bpy.data.collections)]
    push()
    ops.make_renderable(net=True, construction=True)
    push()
    bpy.ops.ed.undo()
    assert len(live_objects()) == 1


def test_the_written_construction():
    select(obj := arch())
    obj.cagd_parameter.u = 0.5
    ops.write_construction()
    text = bpy.data.texts["F Construction"].as_string()
    for part in (
        "de Casteljau at t = 0.5",
        "Level 1\n  P0  (0.5, 0, 1)\n  P1  (1.5, 0, 1)",
        "P1  0.5",
        "tt  (0, 0, -8)",
    ):
        assert part in text


def test_the_blossom_goes_to_the_cursor():
    select(obj := arch())
    obj.location.y = 3
    ops.evaluate_blossom(arguments="0 1/2")
    close(bpy.context.scene.cursor.location, (0.5, 3, 1))
    with pytest.raises(RuntimeError, match="takes 2 numbers, got 3"):
        ops.evaluate_blossom(arguments="0 1 1")
    for kind in ("clamped surface", "triangle"):
        select(obj := api.add(random_shape(kind), resolution=2))
        ops.evaluate_blossom()
        close(bpy.context.scene.cursor.location, parameter.current(obj, api.shapes(obj)).point, 1e-6)


@pytest.mark.parametrize(
    ("points", "report"),
    [
        ([(0, 0), (3, 3), (1, 1)], "Ratio of C P0, C P2, C P1: 0.5"),
        ([(0, 0), (1, 0), (3, 0), (4, 0)], "C P3: 0.111111"),
        ([(0, 0), (4, 0), (0, 2), (1, 1)], "C P3 has the coordinates (0.25, 0.25, 0.5)"),
    ],
)
def test_measuring_points(points, report, capfd):
    select(*api.controls(api.add(core.BezierCurve(points), "C")))
    ops.measure_ratio()
    assert report in capfd.readouterr().out


def test_function_graphs(capfd):
    ops.add_function_graph(coefficients="0 0 9", size=3)
    close(api.shapes(bpy.context.active_object)[0].evaluate(2 / 3), (2, 4, 0))
    assert "Integral: 9" in capfd.readouterr().out
    ops.add_function_graph(domain="TRIANGLE")
    assert isinstance(api.shapes(bpy.context.active_object)[0], core.BezierTriangle)
    with pytest.raises(RuntimeError, match="'x' is not a number"):
        ops.add_function_graph(coefficients="1 x")
