"""Edits from operator search: the redo panel, and the dialog of an edit that its defaults do not allow."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core


def start(ui):
    points = np.dstack([*np.mgrid[0:4, 0:4] - 1.5, np.pad([[2, 1], [-1, 1.5]], 1)])
    obj = api.add(core.BezierSurface(points), "Patch")
    obj.select_set(True)
    bpy.context.view_layer.objects.active = obj
    with ui.context():
        bpy.ops.ed.undo_push(message="Patch")
    yield from ui.look((0.5, 0, 0.3), 7)


def shapes():
    return api.shapes(bpy.data.objects["Patch"])


def check_split_and_its_redo_panel(ui):
    ui.open_panels(lambda name: name.endswith(("tools_refine", "tools_cut", "tools_reorient", "tools_convert")))
    yield from start(ui)
    yield from ui.sidebar()
    yield from ui.search("cagd cut split")
    assert len(shapes()) == 4
    yield from ui.click(ui.region("HUD").x + 30, ui.region("HUD").y + 12)
    yield from ui.screenshot("split")
    yield from ui.adjust(direction="V")
    assert len(shapes()) == 2


def check_a_refused_reduction_asks(ui):
    yield from start(ui)
    yield from ui.move(700, 450)
    yield from ui.search("cagd reduce degree")
    yield from ui.screenshot("asked")
    assert shapes()[0].degree == (3, 3)
    yield from ui.click(560, 321)  # Best Fit
    yield from ui.press("RET")
    yield from ui.screenshot("reduced")
    assert shapes()[0].degree == (2, 2)
