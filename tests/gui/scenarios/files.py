"""The import menu and its file browser, dropping files on the viewport, and export from operator search."""

import bpy
from bl_ext.user_default.cagd import api, core


def drop(ui, name):
    """What Blender runs when a file is let go over the viewport."""
    with ui.context():
        bpy.ops.wm.drop_import_file("INVOKE_DEFAULT", directory=f"{ui.folder}/", files=[{"name": name}])
    yield from ui.wait()


def check_a_dropped_table_asks_for_options_and_can_be_undone(ui):
    (ui.folder / "Track.CSV").write_text("x;y;width\n0;0;1\n1;1,5;1\n2;0;1\n3;1;1\n")
    yield from drop(ui, "Track.CSV")
    yield from ui.screenshot("dropped_table")
    assert not bpy.data.objects
    yield from ui.press("RET")
    assert api.shapes(bpy.data.objects["Track"])[0].closest((1, 1.5, 0)).distance < 1e-9
    yield from ui.sidebar()
    yield from ui.screenshot("imported_table")
    yield from ui.press("Z", ctrl=True)
    assert not bpy.data.objects


def check_a_dropped_obj_leaves_the_choice_to_the_user(ui):
    (ui.folder / "mesh.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    yield from drop(ui, "mesh.obj")
    yield from ui.screenshot("dropped_obj")
    for key in ("ONE", "RET"):
        yield from ui.press(key)
    assert [len(obj.data.polygons) for obj in bpy.data.objects] == [1]


def check_search_opens_the_file_browser(ui):
    api.add(core.circle())
    for verb in ("import", "export"):
        yield from ui.search(f"{verb} cagd wavefront")
        yield from ui.wait(6)
        browser = bpy.context.window_manager.windows[-1]
        area = next(area for area in browser.screen.areas if area.type == "FILE_BROWSER")
        assert area.spaces.active.active_operator.bl_idname == f"CAGD_OT_{verb}_obj"
        yield from ui.screenshot(f"{verb}_browser")
        with bpy.context.temp_override(window=browser, area=area):
            bpy.ops.file.cancel()
        yield from ui.wait()
        yield from ui.move(700, 450)
