"""The operators that measure, the marks of the analysis overlays, and the curvature attributes."""

import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.operators.studying import measure
from cagd.cagd_addon.overlays.marks import OVERLAYS, Custom, Lines, Points
from cagd.cagd_addon.scene import objects
from cagd.cagd_addon.scene.display.units import quantity
from cagd.cagd_addon.scene.live import meshes
from support import scene
from support.geometry import KINDS, close, random_shape
from support.queries import graph, helix, ring, sphere
from support.trims import disc, dome, sheet

SWITCHES = ("comb", "inflections", "frame", "circle", "normals", "iso_curves", "knots")
ops = bpy.ops.cagd


@pytest.fixture
def reports(monkeypatch):
    """What operators report, which a script cannot otherwise read."""
    seen = []

    def recorded(run):
        return lambda self, context: seen.append(run(self, context))

    for operator in vars(measure).values():
        if isinstance(operator, type) and operator.__name__.startswith("CAGD_OT_"):
            monkeypatch.setattr(operator, "run", recorded(operator.run))
    return seen


def added(shapes, **transform):
    obj = api.add(shapes, resolution=4)
    for name, value in transform.items():
        setattr(obj, name, value)
    scene.select(obj)
    return obj


def marked(name):
    found = sorted(tuple(np.round(obj.location, 5)) for obj in bpy.data.objects if obj.name.startswith(name))
    return np.reshape(found, (-1, 3))


def marks(obj, name):
    assert OVERLAYS[name].key(obj) is not None
    return list(OVERLAYS[name].marks(obj, objects.current(obj)))


def test_length_and_area_are_in_the_world_and_in_scene_units(reports):
    added([core.line((0, 0, 0), (0, 3, 0)), sheet(2, 1)], scale=(1, 2, 1))
    ops.measure_size()
    bpy.context.scene.unit_settings.scale_length, bpy.context.scene.unit_settings.length_unit = 0.1, "CENTIMETERS"
    ops.measure_size()
    assert reports == [
        "Length 6 m, Area 4 m², size 2 m × 6 m × 0 m",
        "Length 60 cm, Area 400 cm², size 20 cm × 60 cm × 0 cm",
    ]
    assert quantity(bpy.context.scene, 1.0, -2) == "0.01 /cm²"
    bpy.context.scene.unit_settings.system = "NONE"
    assert quantity(bpy.context.scene, 1.5) == "1.5"


def test_curvature_frame_and_circle(reports):
    obj = added(helix(), location=(5, 0, 0))
    ops.measure_curvature(u=0.0, circle=True)
    assert reports[0] == "At t = 0: curvature 0.941176 /m, radius 1.0625 m, torsion 0.235294 /m"
    scene.update()
    close(np.array(bpy.data.objects["Frame"].matrix_world)[:3, [1, 3]].T, [(-1, 0, 0), (6, 0, 0)], 1e-6)
    (circle,) = api.shapes(bpy.data.objects["Osculating Circle"])
    close([circle.length(), *circle.evaluate(0)], [2.125 * np.pi, 6, 0, 0])
    assert bpy.context.active_object == obj
    added(sphere(), scale=(2, 2, 2))
    ops.measure_curvature(u=0.3, v=0.4)
    assert reports[1].endswith("Gaussian 0.25 /m², mean -0.5 /m, principal -0.5 /m and -0.5 /m")


def test_a_straight_place_has_no_circle_and_nothing_is_added():
    added(core.line((0, 0, 0), (1, 2, 3)))
    count = len(bpy.data.objects)
    with pytest.raises(RuntimeError, match="runs straight"):
        ops.measure_curvature(circle=True)
    assert len(bpy.data.objects) == count


def test_the_closest_point_to_the_cursor(reports):
    added([sheet(), sphere().transformed(core.translation((0, 0, 5)))], location=(1, 0, 0))
    bpy.context.scene.cursor.location = (4, 4, 5)
    ops.find_closest()
    close(marked("Closest"), [(1.6, 0.8, 5)], 1e-6)
    assert reports[0].startswith("Distance 4 m, at u, v = ") and reports[0].endswith("of shape 1")


def test_intersections_of_selected_objects():
    a, b = added(ring()), added(ring(), location=(1.2, 1.6, 0), rotation_euler=(0, 0, 0.3))
    scene.select(a, b)
    ops.find_intersections()
    close(marked("Intersection"), [(0.6, 0.8, 0)], 1e-5)  # one tangency, though placed in single precision
    scene.select(b)
    with pytest.raises(RuntimeError, match="two or more"):
        ops.find_intersections()


def test_a_point_or_an_overlap_on_several_patches_is_found_once(reports):
    plates = added([sheet(), sheet().transformed(core.translation((1, 0, 0)))])
    wire = added(core.NurbsCurve([(1, 0.2, 1), (1, 0.2, -1), (-1, 0.5, 0), (3, 0.5, 0)], 1))
    scene.select(wire, plates)
    ops.find_intersections(mark="VERTICES")
    assert reports == ["Found 1 intersection and 1 overlap"]
    close(scene.vertices(bpy.data.objects["Intersection"]), [(1, 0.2, 0)], 1e-6)
    close(api.shapes(bpy.data.objects["Overlap"])[0].length(), 2)


def test_intersections_with_itself_a_plane_and_a_line(reports):
    loop = core.BezierCurve([(-3, 0), (5, 4), (-5, 4), (3, 0)])
    added([loop, core.line((3, 0), (4, 0))])
    ops.find_intersections(against="SELF")
    close(marked("Intersection"), [(0, 2, 0)])
    ops.find_intersections(against="PLANE", point=(0, 3, 0), direction=(0, 1, 0))
    ops.find_intersections(against="LINE", point=(0, 1, 0), direction=(1, 0, 0))
    ops.find_intersections(against="LINE", point=(0, 1, 1), direction=(1, 0, 0))
    assert [text.split()[1] for text in reports] == ["1", "1", "2", "no"]


def test_inflections_of_a_turned_plane_curve(reports):
    added(
        [graph(0, 0, -1.5, 0, 1), core.BezierCurve([(1, 0), (-1, 1), (1, 1), (-1, 0)])], rotation_euler=(0.3, 0.4, 0.5)
    )
    ops.find_inflections()
    assert reports == ["Found 2 inflections and 1 cusp"]
    close(np.linalg.norm(marked("Inflection"), axis=1), [np.hypot(0.5, 0.3125)] * 2, 1e-4)


def test_points_at_equal_length(reports):
    added(ring(), scale=(2, 2, 2))
    ops.divide_by_length(count=4, align=True)
    close(marked("Point"), [(-2, 0, 0), (0, -2, 0), (0, 2, 0), (2, 0, 0)], 1e-6)
    close(bpy.data.objects["Point"].rotation_euler, (0, 0, np.pi / 2), 1e-6)
    assert "3.14159 m apart" in reports[0]
    with pytest.raises(RuntimeError, match="the limit is 1,000"):
        ops.divide_by_length(count=5000)
    assert len(marked("Point")) == 4


@pytest.mark.parametrize(
    ("kind", "low", "count"), [("TIGHT_BOX", 0, 4), ("CONTROL_BOX", -1, 4), ("CONVEX_HULL", -1, 3)]
)
def test_bounds(kind, low, count):
    added(graph(0, 0, 1))
    ops.add_bounds(kind=kind)
    corners = scene.vertices(*bpy.context.selected_objects)
    close([len(corners), *corners.min(axis=0), *corners.max(axis=0)], [count, -1, low, 0, 1, 1, 0])


def test_toggling():
    curve, surface = added(helix()), added(sheet())
    scene.select(curve, surface)
    for analysis in ("COMB", "ZEBRA", "KNOTS", "KNOTS"):
        ops.toggle_analysis(analysis=analysis)
    shown = [(s.show_comb, s.shading, s.show_knots) for s in (curve.cagd_analysis, surface.cagd_analysis)]
    assert shown == [(True, "NONE", False), (False, "ZEBRA", False)]


@pytest.mark.parametrize("kind", [*KINDS[::3], "trimmed", "point", "no area"])
def test_every_overlay_has_finite_marks_or_none(kind):
    special = {"trimmed": core.TrimmedSurface(dome(), disc(0.5, 0.5, 0.4)), "point": core.BezierCurve([(1, 1)] * 2)}
    obj = added({**special, "no area": sheet(0, 1)}.get(kind) or random_shape(kind, rational=True), scale=(1, 2, 0))
    assert all(OVERLAYS[name].key(obj) is None for name in (*SWITCHES, "analysis shading"))
    obj.cagd_analysis.shading = "GAUSSIAN"
    for name in SWITCHES:
        setattr(obj.cagd_analysis, f"show_{name}", True)
    for name in (*SWITCHES, "analysis shading"):
        try:
            found = marks(obj, name)
        except core.GeometryError:
            assert name in ("frame", "circle") and kind == "point"
            continue
        for mark in found:
            holder = mark.draw if isinstance(mark, Custom) else mark
            assert all(np.isfinite(v).all() for v in vars(holder).values() if isinstance(v, np.ndarray))


def test_overlays_are_true_to_the_world_on_a_scaled_object():
    obj = added(ring(), scale=(2, 1, 1))
    obj.cagd_analysis.show_comb = obj.cagd_analysis.show_circle = True
    obj.cagd_parameter.u = 0
    teeth = next(mark for mark in marks(obj, "comb") if isinstance(mark, Lines)).segments * (2, 1, 1)
    lengths = np.linalg.norm(teeth[:, 1] - teeth[:, 0], axis=1)
    close(lengths.max() / lengths.min(), 8)
    close(
        next(mark for mark in marks(obj, "circle") if isinstance(mark, Points)).points * (2, 1, 1),
        [(1.5, 0, 0), (2, 0, 0)],
    )


def test_the_color_map_has_the_range_of_its_legend():
    obj = added(sphere(), scale=(2, 2, 2))
    obj.cagd_analysis.shading = "MEAN"
    legend, skin, _ = (mark.draw for mark in marks(obj, "analysis shading"))
    close([legend.limit, skin.data[:, 3].min(), skin.data[:, 3].max()], [0.5, -1, -1], 1e-6)
    obj.cagd_analysis.shading, obj.cagd_analysis.auto_range, obj.cagd_analysis.range_radius = "GAUSSIAN", False, 1
    legend, skin, _ = (mark.draw for mark in marks(obj, "analysis shading"))
    close([legend.limit, skin.data[:, 3].mean()], [1, 0.25], 1e-6)
    assert not obj.data.materials


def test_curvature_attributes_follow_drags_resolution_and_reloading(tmp_path):
    def check(obj, height):
        x, y, _ = scene.vertices(obj).T
        expected = 4 * height**2 / (1 + 4 * height**2 * (x * x + y * y)) ** 2
        close(meshes.read(obj.data.attributes["cagd_gaussian_curvature"])[:, 0], expected, 1e-6)

    obj = added(dome())
    obj.cagd_analysis.curvature_attributes = True
    check(obj, 1)
    assert "cagd_mean_curvature" in obj.data.attributes and "cagd_curvature" not in obj.data.attributes
    name = obj.name
    scene.reopen(tmp_path / "dome.blend")
    obj = bpy.data.objects[name]
    for control in api.controls(obj):
        control.location.z *= 2
    obj.cagd.resolution = 7
    check(obj, 2)
    obj.cagd_analysis.curvature_attributes = False
    scene.update()
    assert not [layer for layer in obj.data.attributes if layer.name.startswith("cagd_")]
