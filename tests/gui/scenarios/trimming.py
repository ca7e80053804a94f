"""Trimming from operator search, along the view."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core


def check_trim_along_the_view_and_untrim(ui):
    yield from ui.look((0, 0, 0), 5)
    patch = api.add(core.BezierSurface(np.dstack([*np.mgrid[-1.5:2, -1.5:2], np.pad(np.ones((2, 2)), 1)])), "Patch", 16)
    ring = api.add(core.circle(radius=0.7), "Ring")
    turn = ui.space.region_3d.view_rotation
    ring.rotation_euler, ring.location = turn.to_euler(), turn.to_matrix().col[2] * 1.5
    ring.select_set(True)
    patch.select_set(True)
    bpy.context.view_layer.objects.active = patch
    yield from ui.sidebar()
    with ui.context():
        bpy.ops.cagd.trim("INVOKE_DEFAULT", along="VIEW")
    yield from ui.screenshot("trimmed")
    across = np.array([(turn.inverted() @ vertex.co).xy.length for vertex in patch.data.vertices])
    assert abs(across.min() - 0.7) < 1e-4
    yield from ui.search("untrim")
    assert isinstance(api.shapes(bpy.data.objects["Patch"])[0], core.BezierSurface)
    yield from ui.search("trim by curve")
    assert len(api.shapes(bpy.data.objects["Patch"])[0].holes) == 1
    yield from ui.screenshot("searched")
