"""The teaching overlays, the gizmos, and cutting at a click."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core

ARCH = [(-2, -1, 0), (-1.4, 1.2, 0), (1, 1.5, 0), (2, -1, 0)]
HILL = np.dstack([*np.mgrid[-1.5:2, -1:2] * 1.1, [[0, 0.3, 0], [0.3, 1.6, 0.5], [0.4, 1.4, 0.3], [0, 0.2, 0]]])
TOP = (0, 0, 0)


def added(ui, shapes, *aids, thickness=0.025):
    obj = api.add(shapes, thickness=thickness)
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    for aid in aids:
        setattr(obj.cagd_teach, f"show_{aid}", True)
    with ui.context():
        bpy.ops.ed.undo_push(message="Add")
    return obj


def drag(ui, start, end, cancel=False):
    yield from ui.move(start[0] + 2, start[1])
    yield from ui.move(*start)
    ui.event("LEFTMOUSE", "PRESS")
    yield from ui.wait(1)
    for share in (0.5, 1):
        yield from ui.move(*(round(a + share * (b - a)) for a, b in zip(start, end, strict=True)))
    if cancel:
        yield from ui.press("ESC")
    ui.event("LEFTMOUSE", "RELEASE")
    yield from ui.wait(2)


def start_split(ui):
    with ui.context():
        bpy.ops.cagd.split_at_click("INVOKE_DEFAULT")


def shows(ui, name, point, hue):
    """Whether a screenshot has one of the theme's collection colors at a point."""
    x, y = ui.pixel(point)
    color = bpy.context.preferences.themes[0].collection_color[hue].color
    return np.abs(ui.pixels(name)[y - 2 : y + 3, x - 2 : x + 3] - color).max(axis=2).min() < 0.05


def check_the_construction_and_its_slider(ui):
    bpy.types.CAGD_PT_shape.bl_options = bpy.types.CAGD_PT_tools.bl_options = {"DEFAULT_CLOSED"}
    ui.open_panels(lambda name: name == "CAGD_PT_teach")
    ui.space.overlay.show_relationship_lines = False
    curve = core.BezierCurve(ARCH)
    obj = added(ui, curve, "construction", "labels", "basis")
    bpy.context.view_layer.objects.active = api.controls(obj)[1]
    yield from ui.look((0.2, -0.4, 0), 8, TOP)
    yield from ui.sidebar()
    yield from ui.screenshot("casteljau")
    levels = core.de_casteljau(curve, 0.4).levels
    assert all(shows(ui, "casteljau", levels[level][0], hue) for level, hue in ((1, 4), (2, 3), (3, 0)))

    start, end = ui.pixel(curve.evaluate(0.4)), ui.pixel(curve.evaluate(0.75))
    yield from drag(ui, start, end, cancel=True)
    assert abs(obj.cagd_parameter.u - 0.4) < 1e-6
    yield from drag(ui, start, end)
    assert abs(obj.cagd_parameter.u - 0.75) < 0.005
    yield from ui.press("Z", ctrl=True)
    assert abs(bpy.data.objects["BezierCurve"].cagd_parameter.u - 0.4) < 1e-6

    ui.space.overlay.show_overlays = False
    yield from ui.screenshot("no-overlays")
    ui.space.overlay.show_overlays = True
    assert not shows(ui, "no-overlays", levels[1][0], 4)


def check_sliding_a_weight_point(ui):
    obj = added(ui, core.BezierCurve(ARCH), "weight_points", "labels", "hull", "box")
    yield from ui.look((0.2, 0, 0), 8, TOP)
    start, end = (ui.pixel(core.multilinear(ARCH[:2], t)) for t in (0.5, 0.8))
    yield from drag(ui, start, end, cancel=True)
    assert not api.shapes(obj)[0].rational
    yield from drag(ui, start, end)
    assert np.allclose(api.shapes(obj)[0].weights, [1, 4, 4, 4], rtol=0.03)
    yield from ui.move(end[0] + 1, end[1])
    yield from ui.screenshot("weights")
    assert shows(ui, "weights", core.weight_points(api.shapes(obj)[0]).points[0], 1)
    yield from ui.press("Z", ctrl=True)
    assert not api.shapes(bpy.data.objects["BezierCurve"])[0].rational


def check_de_boor_and_cutting_a_curve(ui):
    points = [(-2.4, -0.6, 0), (-2, 1.2, 0), (-0.8, 1.6, 0), (-0.4, -0.4, 0), (1.2, -0.8, 0), (1, 1.2, 0), (2.4, 1, 0)]
    curve = core.NurbsCurve(points, knots=[0, 0, 0, 0, 1, 3, 3, 4, 4, 4, 4], weights=[1, 1, 2, 1, 1, 1, 1])
    obj = added(ui, curve, "construction", "basis", "labels")
    yield from ui.look((0.2, -0.4, 0), 8, TOP)
    yield from ui.screenshot("boor")
    yield from ui.search("cagd insert knot at click")
    yield from ui.click(*ui.pixel(curve.evaluate(2.2)))
    assert abs(api.shapes(obj)[0].knots[5] - 2.2) < 0.02
    start_split(ui)
    x, y = ui.pixel(curve.evaluate(1))
    yield from ui.click(x + 2, y)
    assert [shape.domain for shape in api.shapes(obj)] == [(0, 1), (1, 4)]
    start_split(ui)
    yield from ui.click(*ui.pixel(curve.evaluate(3.5)))
    yield from ui.adjust(position=0.5)
    assert [shape.domain for shape in api.shapes(bpy.data.objects["NurbsCurve"])] == [(0, 1), (1, 2.5), (2.5, 4)]


def check_a_patch(ui):
    patch = core.BezierSurface(HILL)
    obj = added(ui, patch, "construction", "basis")
    yield from ui.look((0, 0, 0.2), 7, (0.9, 0, 0.4))
    yield from drag(ui, ui.pixel(patch.evaluate(0.4, 0.3)), ui.pixel(patch.evaluate(0.6, 0.45)))
    assert np.allclose([obj.cagd_parameter.u, obj.cagd_parameter.v], [0.6, 0.45], atol=0.01)
    bpy.context.view_layer.objects.active = api.controls(obj)[4]
    yield from ui.move(800, 200)
    yield from ui.screenshot("patch")
    aids = obj.cagd_teach
    aids.show_construction, aids.show_basis, aids.show_hull, aids.show_box = False, False, True, True
    start_split(ui)
    yield from ui.move(*ui.pixel(patch.evaluate(0.3, 0.4)))
    yield from ui.screenshot("cutting")
    yield from ui.press("V")
    yield from ui.press("LEFTMOUSE")
    first, _ = api.shapes(obj)
    assert np.allclose(first.evaluate(1, 1), patch.evaluate(1, 0.4), atol=0.02)


def check_a_triangle_and_a_c_bezier_curve(ui):
    indices = core.BezierTriangle(np.zeros((10, 3))).indices
    points = indices @ [(1.5, -1, 0), (0, 1.6, 0), (-1.5, -1, 0)] / 3 + np.outer(3 - indices.max(axis=1), (0, 0, 0.4))
    triangle = core.BezierTriangle(points)
    obj = added(ui, triangle, "construction", "labels", "basis")
    arc = api.add(core.CBezierCurve([(-2, 2, 0), (-2, 2, 1.57), (0, 2, 1.57), (0, 2, 0)], np.pi), thickness=0.02)
    arc.cagd_teach.show_construction, arc.location.x = True, -1
    yield from ui.look((-0.4, 0, 0.2), 7, (0.8, 0, 0.1))
    yield from ui.screenshot("triangle")
    assert shows(ui, "triangle", api.shapes(arc)[0].evaluate(0.4 * np.pi) - (1, 0, 0), 0)
    start_split(ui)
    yield from ui.click(*ui.pixel(triangle.evaluate([0.3, 0.3, 0.4])))
    assert len(api.shapes(obj)) == 3
