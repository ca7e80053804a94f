"""Adding from the menu, dragging, cancelling, undoing, and rendering from the interface."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core


def mesh_of(obj):
    return np.array([vertex.co for vertex in obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices])


def is_current(obj):
    shown = mesh_of(obj)
    return np.allclose(shown, core.tessellate(api.shapes(obj), obj.cagd.resolution).vertices, atol=1e-5)


def check_add_drag_cancel_and_undo(ui):
    yield from ui.look((0.5, 0, 0.3), 5)
    yield from ui.search("cagd surface bezier surface")
    obj = bpy.data.objects["Bézier Surface"]
    rest = mesh_of(obj)
    yield from ui.sidebar()
    yield from ui.screenshot("added")

    x, y = ui.pixel(api.controls(obj)[12].matrix_world.translation)
    yield from ui.click(x, y)
    assert bpy.context.view_layer.objects.active == api.controls(obj)[12]
    for finish in ("ESC", "RET"):
        yield from ui.move(x, y)
        yield from ui.press("G")
        yield from ui.move(x + 10, y + 100)
        yield from ui.move(x + 20, y + 250)
        assert np.abs(mesh_of(obj) - rest).max() > 0.5 and is_current(obj)
        yield from ui.screenshot("dragging")
        yield from ui.press(finish)
        assert np.array_equal(mesh_of(obj), rest) == (finish == "ESC")

    yield from ui.press("Z", ctrl=True)
    assert np.array_equal(mesh_of(bpy.data.objects["Bézier Surface"]), rest)
    yield from ui.press("Z", ctrl=True, shift=True)
    obj = bpy.data.objects["Bézier Surface"]
    assert np.abs(mesh_of(obj) - rest).max() > 0.5 and is_current(obj)


def check_duplicate_and_delete(ui):
    yield from ui.search("cagd curve nurbs curve")
    yield from ui.press("D", shift=True)
    yield from ui.move(800, 600)
    yield from ui.press("RET")
    assert len(bpy.data.objects) == 2 * (1 + 7)
    for keys, count in (("DEL", 8), ("undo", 16), ("undo", 8), ("redo", 16), ("redo", 8)):
        yield from ui.press("DEL") if keys == "DEL" else ui.press("Z", ctrl=True, shift=keys == "redo")
        yield from ui.wait()
        assert len(bpy.context.scene.objects) == count, keys
        assert all(api.problem(obj) is None for obj in bpy.context.scene.objects if obj.type == "MESH")


def check_the_add_menu_and_what_it_starts_with(ui):
    """Each curve and surface that is not in the gallery, side by side."""
    classes = [getattr(bpy.types, f"CAGD_OT_{name}") for name in dir(bpy.ops.cagd) if name.startswith("add_")]
    calls = [(cls.bl_idname[5:], {}) for cls in classes if cls.group in ("add_curve", "add_conic", "add_surface")]
    calls += [("add_nurbs_curve", {"periodic": True}), ("add_curve_through", {"kind": "HERMITE"})]
    calls += [("add_nurbs_surface", {"periodic_u": True, "periodic_v": both}) for both in (False, True)]
    for i, (name, settings) in enumerate(calls):
        with ui.context():
            getattr(bpy.ops.cagd, name)(location=(3 * (i % 6), -3.5 * (i // 6), 0), **settings)
        assert len(bpy.context.view_layer.objects.active.data.polygons), name
    yield from ui.look((7, -5.5, 0), 22, (0.75, 0, 0))
    yield from ui.screenshot("starting-shapes")
    with ui.context():
        bpy.ops.wm.call_menu(name="CAGD_MT_add_curve")
    yield from ui.screenshot("add-menu")
    yield from ui.press("ESC")


def check_the_redo_panel(ui):
    yield from ui.search("cagd curve nurbs curve")
    yield from ui.adjust(points=9)
    assert len(bpy.context.scene.objects) == 1 + 9


def check_an_animation_rendered_from_the_interface(ui):
    obj = api.add(core.BezierCurve([(-1, 0, 0), (0, 0, 0), (1, 0, 0)]), thickness=0.2)
    for frame in (1, 3):
        api.controls(obj)[1].location.z = 2 * (frame - 1)
        api.controls(obj)[1].keyframe_insert("location", frame=frame)
    scene = bpy.context.scene
    scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    scene.collection.objects.link(scene.camera)
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 6.4
    scene.camera.location, scene.camera.rotation_euler = (0, -5, 0), (np.pi / 2, 0, 0)
    scene.frame_end, scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = 3, "CYCLES", 4, False
    scene.render.resolution_x = scene.render.resolution_y = 64
    scene.render.film_transparent, scene.render.filepath = True, str(ui.folder / "frames" / "#")
    bpy.context.preferences.view.render_display_type = "NONE"
    with ui.context():
        bpy.ops.render.render("INVOKE_DEFAULT", animation=True)
    while bpy.app.is_job_running("RENDER"):
        yield
    for frame in (1, 2, 3):
        alpha = np.array(bpy.data.images.load(str(ui.folder / "frames" / f"{frame}.png")).pixels)[3::4]
        column = alpha.reshape(64, 64)[:, 32]
        assert abs(np.average(np.arange(64) + 0.5, weights=column) / 10 - 3.2 - (frame - 1)) < 0.06
