"""The draw tool, and the continuity panel and overlay."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core

TOP = (0, 0, 0)


def curves():
    return [obj for obj in bpy.data.objects if obj.type == "MESH"]


def places(obj):
    return np.array([control.matrix_world.translation for control in api.controls(obj)])


def use_tool(ui, name="cagd.draw", **settings):
    with ui.context():
        bpy.ops.wm.tool_set_by_id(name=name)
    properties = ui.window.workspace.tools.from_space_view3d_mode("OBJECT").operator_properties("cagd.draw_curve")
    for key, value in settings.items():
        setattr(properties, key, value)
    yield from ui.wait()


def clicks(ui, *points, **modifiers):
    for point in points:
        yield from ui.click(*ui.pixel(point), **modifiers)


def check_draw_with_snapping_and_backspace(ui):
    other = api.add(core.BezierCurve([(-2.5, -1, 0), (-2, 0.5, 0), (-1.5, 0, 0)]), "Other")
    yield from ui.look(distance=7, angles=TOP)
    yield from use_tool(ui, kind="NURBS", depth="VIEW")
    yield from clicks(ui, (-1.47, 0.02, 0), (-1, -1, 0), (0, 1, 0), (0.3, 1.4, 0))
    yield from ui.press("BACK_SPACE")
    yield from clicks(ui, (1, -1, 0))
    yield from ui.move(*ui.pixel((2, 0.8, 0)))
    yield from ui.screenshot("draw_preview")
    x, y = ui.pixel((1.5, -0.1, 0))  # on the leg to the mouse
    assert ui.pixels("draw_preview")[y - 3 : y + 4, x - 3 : x + 4].max() > 0.5 and curves() == [other]
    yield from ui.press("RET")
    drawn = places(bpy.data.objects["Curve"])
    assert np.allclose(drawn, [(-1.5, 0, 0), (-1, -1, 0), (0, 1, 0), (1, -1, 0)], atol=0.02)
    assert drawn[0].tolist() == [-1.5, 0, 0] and not drawn[:, 2].any()
    yield from ui.press("Z", ctrl=True)
    assert "Curve" not in bpy.data.objects


def check_draw_a_closed_curve_through_points_on_the_ground(ui):
    points = [(-1, -1, 0), (1.5, -1, 0), (0.5, 0, 0), (1, 1.5, 0), (-1.5, 1, 0)]
    yield from ui.look(distance=7)
    yield from use_tool(ui, kind="THROUGH", depth="CURSOR")
    yield from clicks(ui, *points)
    yield from ui.move(*ui.pixel((-1.02, -1, 0)))
    yield from ui.screenshot("draw_closing")
    yield from ui.press("LEFTMOUSE")
    yield from ui.screenshot("draw_closed")
    (obj,) = curves()
    assert api.shapes(obj)[0].periodic and np.allclose(places(obj), points, atol=0.03)


def check_draw_from_search_on_a_surface_and_cancel(ui):
    yield from use_tool(ui, kind="NURBS", depth="SURFACE")
    with ui.context():
        bpy.ops.mesh.primitive_plane_add(size=6, location=(0, 0, 0.5))
    yield from clicks(ui, (0, 0, 0.5), (1, 0, 0.5), (1, 1, 0.5))
    yield from ui.press("C")
    yield from ui.press("RET")
    obj = bpy.data.objects["Curve"]
    assert api.shapes(obj)[0].periodic and np.allclose(places(obj)[:, 2], 0.5)

    yield from use_tool(ui, "builtin.select_box")
    yield from ui.search("cagd curve draw curve")
    yield from clicks(ui, (-1, 0, 0.5))
    yield from ui.press("RET")  # one point is too few, so the tool goes on
    yield from clicks(ui, (-2, 0, 0.5))
    assert [operator.bl_idname for operator in ui.window.modal_operators] == ["CAGD_OT_draw_curve"]
    yield from ui.press("ESC")
    assert len(curves()) == 2 and not len(ui.window.modal_operators)


def check_join_asks_for_a_tolerance_across_a_gap(ui):
    for start in (0, 1.2):
        bpy.context.view_layer.objects.active = api.add(core.line((start, 0, 0), (start + 1, 0, 0)))
        bpy.context.view_layer.objects.active.select_set(True)
    yield from ui.search("join curves")
    yield from ui.screenshot("join_gap")
    yield from ui.press("ESC")
    assert len(curves()) == 2
    bpy.context.view_layer.objects.active.location.x = -0.2
    yield from ui.search("join curves")
    assert len(curves()) == 1


def check_continuity(ui):
    ui.open_panels(lambda name: name == "CAGD_PT_continuity")
    first = core.BezierSurface([[(x - 3, y, 0.4 * (x == 1) + 0.3 * (y == 1)) for y in range(3)] for x in range(3)])
    second = core.match(first.with_points(first.points + np.array([2, 0, 0])), first, "G1")
    third = core.match(first.with_points(first.points + np.array([4, 0, 0])), second, "C0")
    chain = [core.line((-3, -1, 0), (-1.5, -1, 0)), core.arc(1, np.pi / 2, 0, (-1.5, -2, 0))]
    chain.append(core.blend(chain[1], core.line((1, -2, 0), (2.5, -1, 0)), "G2"))
    made = [
        api.add(chain, "Rail", thickness=0.02),
        api.add(core.line((1.02, -2, 0), (2.5, -1, 0)), "Tail", thickness=0.02),
    ]
    made.append(api.add([first, second, third], "Hull"))
    for obj in made:
        obj.cagd_joints.show, obj.cagd.show_net = True, False
        obj.select_set(True)
    bpy.context.view_layer.objects.active = made[-1]
    yield from ui.look((0.8, 0, 0), 10, (0.8, 0, 0.1))
    yield from ui.sidebar()
    yield from ui.move(ui.region("UI").x + 100, 500)
    for _ in range(25):
        ui.event("WHEELDOWNMOUSE", "PRESS")
    yield from ui.screenshot("continuity")
    x, y = ui.pixel(second.evaluate(0, 0.25))
    red, _, blue = np.moveaxis(ui.pixels("continuity")[y - 3 : y + 4, x - 3 : x + 4], -1, 0)
    assert (blue - red).max() > 0.3
