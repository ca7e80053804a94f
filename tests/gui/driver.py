"""Runs inside a windowed Blender: installs the zip, then steps each generator `check_*(ui)` of scenario.py.

A check yields to let Blender handle events and redraw, and starts in an empty scene.
"""

import importlib.util
import json
import os
import re
import subprocess
import sys
import time
import traceback
from pathlib import Path

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Euler, Vector

HERE = Path(__file__).parent
KEYS = dict(
    zip("0123456789", ["ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE"], strict=True)
)
KEYS |= {" ": "SPACE", ".": "PERIOD", "-": "MINUS"}


class Window:
    """What a user can do and see. Methods that wait are generators: `yield from` them."""

    folder = HERE
    mouse = 700, 450

    @property
    def window(self):
        return bpy.context.window_manager.windows[0]

    @property
    def area(self):
        return max(self.window.screen.areas, key=lambda area: (area.type == "VIEW_3D", area.width))

    @property
    def space(self):
        return self.area.spaces.active

    def region(self, kind="WINDOW"):
        return next(region for region in self.area.regions if region.type == kind)

    def context(self):
        """For `with`: operators then run as if called in the viewport."""
        return bpy.context.temp_override(window=self.window, area=self.area, region=self.region())

    def wait(self, steps=3):
        for _ in range(steps):
            yield

    def redraw(self):
        self.area.tag_redraw()
        yield from self.wait(2)

    def pixel(self, point):
        """Where a point of the world is in the window."""
        region = self.region()
        x, y = location_3d_to_region_2d(region, self.space.region_3d, Vector(point))
        return round(region.x + x), round(region.y + y)

    def event(self, kind, value, **keywords):
        self.window.event_simulate(kind, value, x=self.mouse[0], y=self.mouse[1], **keywords)

    def move(self, x, y):
        self.mouse = x, y
        self.event("MOUSEMOVE", "NOTHING")
        yield from self.wait(2)

    def press(self, key, **modifiers):
        self.event(key, "PRESS", **modifiers)
        self.event(key, "RELEASE", **modifiers)
        yield from self.wait(2)

    def click(self, x, y, **modifiers):
        yield from self.move(x, y)
        yield from self.press("LEFTMOUSE", **modifiers)

    def type(self, text):
        for letter in text:
            self.event(KEYS.get(letter, letter.upper()), "PRESS", unicode=letter)
            self.event(KEYS.get(letter, letter.upper()), "RELEASE")
        yield from self.wait(2)

    def search(self, text):
        """Run the first entry that F3 finds for this text."""
        yield from self.press("F3")
        yield from self.type(text)
        yield from self.press("RET")

    def select(self, *objects):
        """Select these objects alone, with the last one active."""
        bpy.context.view_layer.update()
        for obj in bpy.context.view_layer.objects:
            obj.select_set(obj in objects)
        bpy.context.view_layer.objects.active = objects[-1] if objects else None

    def adjust(self, **settings):
        """Change settings in the redo panel."""
        for name, value in settings.items():
            setattr(bpy.context.window_manager.operators[-1].properties, name, value)
        with self.context():
            bpy.ops.ed.undo_redo("EXEC_DEFAULT", True)
        yield from self.wait()

    def look(self, at=(0, 0, 0), distance=5.0, angles=(1.1, 0, 0.5)):
        view = self.space.region_3d
        view.view_location, view.view_distance, view.view_rotation = at, distance, Euler(angles).to_quaternion()
        yield from self.redraw()

    def sidebar(self):
        """Open the CAGD tab. It must have a panel to show."""
        self.space.show_region_ui = True
        yield from self.redraw()
        self.region("UI").active_panel_category = "CAGD"
        yield from self.redraw()

    def open_panels(self, wanted=lambda name: True):
        """Have the closed panels whose class names are `wanted` drawn open. Call it before they are first shown."""
        panels = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("CAGD_PT_")]
        panels.sort(key=lambda panel: (bool(getattr(panel, "bl_parent_id", "")), getattr(panel, "bl_order", 0)))
        for panel in reversed(panels):
            bpy.utils.unregister_class(panel)
        for panel in panels:
            if wanted(panel.__name__):
                panel.bl_options = getattr(panel, "bl_options", set()) - {"DEFAULT_CLOSED"}
            bpy.utils.register_class(panel)

    def screenshot(self, name):
        """Save the screen as NAME.png. Blender's own screenshot is black on a software renderer."""
        yield from self.wait(1)
        yield from self.redraw()
        subprocess.run(["import", "-window", "root", HERE / f"{name}.png"], check=True)

    def pixels(self, name):
        """A screenshot as an array [y, x, rgb] from 0 to 1, with y up as in `pixel`."""
        import numpy as np

        image = bpy.data.images.load(str(HERE / f"{name}.png"))
        values = np.empty(len(image.pixels), np.float32)
        image.pixels.foreach_get(values)
        return values.reshape(image.size[1], image.size[0], 4)[..., :3]


def run(results):
    ui = Window()
    yield from ui.wait()
    archive = sys.argv[sys.argv.index("--") + 1]
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    yield from ui.wait()
    spec = importlib.util.spec_from_file_location("scenario", HERE / "scenario.py")
    scenario = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(scenario)
    for name, check in vars(scenario).items():
        if name.startswith("check_") and re.search(os.environ.get("CAGD_CHECK", ""), name):
            bpy.data.batch_remove(list(bpy.data.objects))
            with ui.context():
                bpy.ops.ed.undo_push(message="Empty")
            yield from ui.move(700, 450)
            yield from ui.press("ESC")
            start = time.monotonic()
            try:
                yield from check(ui)
                results[name] = ""
            except Exception as error:
                results[name] = "".join(traceback.format_exception(error))
            print(f"{name}: {time.monotonic() - start:.0f} s")


def main():
    results = {}
    steps = run(results)

    def step():
        try:
            next(steps)
            return 0.02
        except StopIteration:
            pass
        except Exception as error:
            results["start"] = "".join(traceback.format_exception(error))
        (HERE / "results.json").write_text(json.dumps(results))
        bpy.ops.wm.quit_blender()

    bpy.context.preferences.view.show_splash = False
    bpy.context.preferences.view.use_save_prompt = False
    bpy.context.preferences.view.smooth_view = 0
    bpy.context.preferences.view.show_tooltips = False
    bpy.context.preferences.system.viewport_aa = "FXAA"
    bpy.app.timers.register(step, first_interval=0.5, persistent=True)


main()
