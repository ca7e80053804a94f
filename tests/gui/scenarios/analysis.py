"""Every analysis overlay, its panel and its operators, in a window."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core

WAVE = [(-2, 0, -0.5), (-1.6, 0, 1.2), (-0.6, 0, 0.9), (0, 0, -0.9), (1, 0, -0.7), (1.3, 0, 0.6), (2, 0, 0.4)]
FRONT = (np.pi / 2, 0, 0)


def show(ui, shapes, name, **keywords):
    with ui.context():
        obj = api.add(shapes, name, **keywords)
        for control in api.controls(obj):
            control.hide_set(True)
        obj.cagd.show_net = False
        bpy.context.view_layer.objects.active = obj
    return obj


def color_at(ui, picture, point, reach=0):
    x, y = ui.pixel(point)
    return ui.pixels(picture)[y - reach : y + reach + 1, x - reach : x + reach + 1].reshape(-1, 3)


def count(ui, picture, color):
    """How many pixels of the viewport, left of the sidebar, have a theme color."""
    view = ui.pixels(picture)[100:750, 100 : ui.region("UI").x]
    return int((np.abs(view - color[:3]).max(axis=-1) < 0.12).sum())


def check_curve_overlays(ui):
    ui.open_panels(lambda name: name == "CAGD_PT_analysis")
    theme = bpy.context.preferences.themes[0]
    obj = show(ui, core.NurbsCurve(WAVE), "Wave", thickness=0.02)
    yield from ui.sidebar()
    sidebar = ui.region("UI")
    yield from ui.click(sidebar.x + 60, sidebar.y + sidebar.height - 14)  # closes the Shape panel
    yield from ui.move(700, 450)
    yield from ui.look((0.8, 0, 0), 8, (1.35, 0, 0.25))
    yield from ui.search("toggle analysis curvature comb")
    settings = obj.cagd_analysis
    assert settings.show_comb
    settings.show_inflections = settings.show_knots = True
    yield from ui.screenshot("analysis-comb")
    assert count(ui, "analysis-comb", theme.view_3d.split_normal) > 300
    curve = api.shapes(obj)[0]
    for point in curve.evaluate(core.inflections(curve)):
        assert np.allclose(color_at(ui, "analysis-comb", point), theme.user_interface.gizmo_primary, atol=0.05)

    settings.show_comb, settings.show_frame, settings.show_circle = False, True, True
    obj.cagd_parameter.u = 0.2
    cusp = show(ui, core.BezierCurve([(2, 0, -2), (0, 0, -1), (2, 0, -1), (0, 0, -2)]), "Cusp", thickness=0.02)
    cusp.cagd_analysis.show_inflections = True
    bpy.context.view_layer.objects.active = obj
    yield from ui.screenshot("analysis-frame")
    assert count(ui, "analysis-frame", theme.view_3d.split_normal) == 0
    assert count(ui, "analysis-frame", theme.user_interface.axis_y) > 50
    ui.space.overlay.show_overlays = False
    yield from ui.screenshot("analysis-off")
    ui.space.overlay.show_overlays = True
    assert count(ui, "analysis-off", theme.user_interface.gizmo_primary) == 0


def check_surface_overlays(ui):
    obj = show(ui, core.revolve(core.circle(0.6, (1.4, 0, 0), (0, 1, 0))), "Torus")
    settings = obj.cagd_analysis
    yield from ui.sidebar()
    yield from ui.look((0.7, 0, 0), 8.5, (0.9, 0, 0))
    settings.shading = "GAUSSIAN"
    yield from ui.screenshot("analysis-gaussian")
    (outside,), (inside,) = (color_at(ui, "analysis-gaussian", p) for p in ((0.3, -1.93, 0.23), (0.1, 0.84, 0.23)))
    assert outside[0] > outside[2] + 0.2 and inside[2] > inside[0] + 0.2
    settings.shading, settings.auto_range, settings.range_radius, settings.show_knots = "MEAN", False, 0.8, True
    ball = core.revolve(core.arc(0.7, -np.pi / 2, np.pi / 2, normal=(0, -1, 0)))
    other = show(ui, ball, "Ball")
    other.location, other.cagd_analysis.shading = (-1.5, 2.5, 0.5), "GAUSSIAN"
    bpy.context.view_layer.objects.active = obj
    yield from ui.screenshot("analysis-mean")
    other.hide_set(True)
    settings.shading, settings.show_normals, settings.show_iso_curves = "NONE", True, True
    obj.scale.z = 1.5
    yield from ui.screenshot("analysis-lines")
    assert count(ui, "analysis-lines", bpy.context.preferences.themes[0].view_3d.vertex_normal) > 300
    assert not obj.data.materials


def check_zebra_follows_a_drag(ui):
    x, y = np.meshgrid(np.linspace(-2, 2, 6), np.linspace(-1.5, 1.5, 5), indexing="ij")
    points = np.dstack([x, y, 0.8 - 0.15 * x * x - 0.3 * y * y + 0.15 * np.sin(4 * x)])
    obj = show(ui, core.NurbsSurface(points, (2, 3)), "Bonnet")
    obj.cagd_analysis.shading = "ZEBRA"
    yield from ui.sidebar()
    yield from ui.look((0.7, 0, 0), 7.5, (0.7, 0, 0))
    yield from ui.screenshot("analysis-zebra")
    before = color_at(ui, "analysis-zebra", (0, 0, 0.6), 90)
    assert (before.max(axis=1) < 0.1).mean() > 0.3 and (before.min(axis=1) > 0.9).mean() > 0.3
    with ui.context():
        bpy.ops.cagd.show_controls()
    api.controls(obj)[12].select_set(True)
    api.controls(obj)[12].location.z += 0.6
    yield from ui.screenshot("analysis-zebra-moved")
    assert np.abs(color_at(ui, "analysis-zebra-moved", (0, 0, 0.6), 90) - before).mean() > 0.1
    dot = color_at(ui, "analysis-zebra-moved", api.controls(obj)[12].location, 3)
    assert (np.abs(dot - bpy.context.preferences.themes[0].view_3d.object_active).max(axis=1) < 0.05).any()


def check_intersections_from_search(ui):
    show(ui, core.NurbsCurve(WAVE), "Wave", thickness=0.02).select_set(True)
    show(ui, core.circle(1.0, normal=(0, 1, 0)), "Ring", thickness=0.02).select_set(True)
    yield from ui.look((0.8, 0, 0), 8, FRONT)
    yield from ui.search("find intersections with selected")
    yield from ui.press("F9")
    yield from ui.screenshot("analysis-intersections")
    assert len([obj for obj in bpy.data.objects if obj.name.startswith("Intersection")]) == 2
