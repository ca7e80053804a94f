"""The steps of docs/tutorial.md, through keys, clicks and operator search. Its pictures come from here."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core

FRONT = (np.pi / 2, 0, 0)


def active():
    return bpy.context.view_layer.objects.active


def keys(ui, text):
    """Type a transformation, such as "gz1", and confirm it."""
    yield from ui.press(text[0].upper())
    yield from ui.type(text[1:])
    yield from ui.press("RET")


def check_drag(ui):
    yield from ui.look((0.4, 0.3, 0.45), 4.5, (1.0, 0, 0.35))
    yield from ui.search("cagd surface bezier surface")
    assert not ui.space.overlay.show_relationship_lines
    patch = active()
    yield from ui.sidebar()
    x, y = ui.pixel(api.controls(patch)[15].matrix_world.translation)
    yield from ui.click(x, y)
    yield from ui.press("G")
    for i, share in enumerate((1 - np.cos(np.linspace(0, np.pi, 6))) / 2):
        yield from ui.move(x + round(60 * share), y + round(270 * share))
        yield from ui.screenshot(f"drag-{i}")
    yield from ui.press("RET")
    assert api.shapes(patch)[0].evaluate(1, 1)[2] > 0.8


def check_vase(ui):
    outline = [(0, 0), (0.5, 0), (0.6, 0.1), (1.1, 0.9), (0.2, 1.6), (0.3, 2.1), (0.55, 2.3)]
    ui.space.overlay.show_relationship_lines = True
    yield from ui.look((0.7, 0, 1.15), 6, FRONT)
    yield from ui.search("draw curve")
    for x, z in outline:
        yield from ui.click(*ui.pixel((x, 0, z)))
    yield from ui.press("RET")
    assert not ui.space.overlay.show_relationship_lines
    yield from ui.search("revolve")
    vase = api.shapes(active())[0]
    assert np.allclose(core.tight_box(vase)[:, 2], (0, 2.3), atol=0.02)
    yield from ui.look((0.7, 0, 1.15), 6, (1.25, 0, 0.1))
    yield from ui.sidebar()
    yield from ui.screenshot("vase")
    yield from ui.click(*ui.pixel((1.1, 0, 0.9)))
    yield from keys(ui, "gx0.3")
    assert api.shapes(bpy.data.objects["Revolve"])[0].area() > 1.05 * vase.area()


def check_wing(ui):
    x = (1 + np.cos(angles := np.linspace(0, 2 * np.pi, 35))) / 2
    half = 0.6 * (0.2969 * np.sqrt(x) + np.polyval([-0.1015, 0.2843, -0.3516, -0.126, 0], x))
    np.savetxt(
        ui.folder / "naca0012.dat", np.c_[x, half * np.sign(np.pi - angles)], "%.5f", header="NACA 0012", comments=""
    )
    with ui.context():
        bpy.ops.wm.drop_import_file("INVOKE_DEFAULT", directory=f"{ui.folder}/", files=[{"name": "naca0012.dat"}])
    yield from ui.press("TWO")  # Point Table or Airfoil
    yield from ui.screenshot("wing-import")
    yield from ui.press("RET")
    yield from keys(ui, "rx90")
    root = active()
    yield from ui.press("D", shift=True)
    yield from ui.type("y3")
    yield from ui.press("RET")
    yield from keys(ui, "s0.5")
    yield from ui.look((0.9, 1.2, 0), 4.5, (1.1, 0, -0.7))
    yield from ui.press("A")
    yield from ui.search("loft")
    yield from ui.screenshot("wing")
    assert root in [source.object for source in active().cagd.sources]
    assert np.allclose(np.ptp(core.tight_box(api.shapes(active())), axis=0), (1, 3, 0.12), atol=0.01)


def check_match(ui):
    yield from ui.sidebar()
    yield from ui.look((1.9, 0, 0.1), 6.6, (1.0, 0, 0.2))
    yield from ui.search("cagd surface bezier surface")
    first = active()
    yield from ui.press("D", shift=True)
    yield from ui.type("x2.5")
    yield from ui.press("RET")
    second = active()
    yield from ui.click(*ui.pixel(api.shapes(first)[0].evaluate(0.5, 0.3)))
    yield from ui.click(*ui.pixel(api.shapes(second)[0].evaluate(0.5, 0.3) + second.location), shift=True)
    yield from ui.search("match g1")
    yield from ui.adjust(keep_matched=True)
    active().cagd_joints.show = True
    yield from ui.click(ui.region("HUD").x + 30, ui.region("HUD").y + 12)
    yield from ui.screenshot("match")
    a, b = (
        api.shapes(obj)[0].transformed(np.array(obj.matrix_world)) for obj in bpy.data.objects if obj.type == "MESH"
    )
    assert core.continuity(a, b).geometric >= 1


def check_de_casteljau(ui):
    yield from ui.look((0.2, 0.05, 0), 3.6, (0, 0, 0))
    yield from ui.search("cagd curve bezier curve")
    obj = active()
    obj.cagd_teach.show_construction = obj.cagd_teach.show_basis = True
    for frame, share in ((1, 0), (49, 1)):
        obj.cagd_parameter.u = share
        obj.cagd_parameter.keyframe_insert("u", frame=frame)
    yield from ui.search("make renderable")
    bpy.context.scene.frame_set(25)
    yield from ui.screenshot("lesson")
    ball = api.shapes(bpy.data.objects[f"{obj.name} Point"])
    assert np.allclose(core.tight_box(ball).mean(axis=0), api.shapes(obj)[0].evaluate(0.5), atol=1e-4)


def check_step_in_the_plain_zip(ui):
    yield from ui.search("cagd surface bezier surface")
    yield from ui.search("export cagd step")
    yield from ui.wait(4)
    assert len(bpy.context.window_manager.windows) == 1  # it says how to get STEP, and asks for no file first
    yield from ui.screenshot("step")
