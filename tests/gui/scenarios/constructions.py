"""Constructions from operator search, their panels, and drags that run through them."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core


def width(obj):
    mesh = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return np.ptp([vertex.co.x for vertex in mesh.vertices])


def drag(ui, control, step):
    ui.select(control)
    x, y = ui.pixel(control.matrix_world.translation)
    yield from ui.move(x, y)
    yield from ui.press("G")
    yield from ui.move(x + step // 2, y)
    yield from ui.move(x + step, y)
    yield from ui.press("RET")


def check_revolve_follows_a_drag(ui):
    yield from ui.look((0.8, 0, 1), 7, (1.3, 0, 0))
    profile = api.add(core.NurbsCurve([(0.5, 0, 2), (0.1, 0, 1.5), (1, 0, 0.7), (0.6, 0, 0), (0, 0, 0)]))
    ui.select(profile)
    yield from ui.search("cagd build revolve")
    vase = bpy.data.objects["Revolve"]
    yield from ui.sidebar()
    yield from ui.screenshot("revolve")
    before = width(vase)
    yield from drag(ui, api.controls(profile)[2], 120)
    assert width(vase) > before + 0.3


def check_loft_lists_its_sections(ui):
    yield from ui.look((0.8, 0, 1), 8)
    ui.select(*(api.add(core.circle(radius, (0, 0, z))) for z, radius in enumerate((1, 0.4, 0.8))))
    yield from ui.search("cagd build loft")
    assert len(bpy.data.objects["Loft"].cagd.sources) == 3
    yield from ui.sidebar()
    yield from ui.screenshot("loft")


def check_a_cage_follows_a_drag_and_its_undo(ui):
    yield from ui.look((0.8, 0, 0), 8, (1.3, 0, 0.2))
    with ui.context():
        bpy.ops.mesh.primitive_monkey_add()
    yield from ui.search("cagd free form deformation")
    yield from ui.sidebar()
    before = width(bpy.data.objects["Suzanne"])
    yield from drag(ui, api.controls(bpy.data.objects["Suzanne Cage"])[58], 250)
    assert width(bpy.data.objects["Suzanne"]) > before + 0.1
    yield from ui.screenshot("cage")
    yield from ui.press("Z", ctrl=True)
    assert abs(width(bpy.data.objects["Suzanne"]) - before) < 1e-5
