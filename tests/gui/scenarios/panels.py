"""Every panel and menu for every kind of object, and every operator's redo panel. A fault shows in the console."""

import bpy
import numpy as np
from bl_ext.user_default.cagd import api, core

ARCH = np.array([(0, 0, 0), (1, 0.2, 2), (2, 0.5, 2), (3, 0, 0)])
GRID = np.dstack([*np.mgrid[0:3, 0:3], np.pad([[1.0]], 1)])
TRIANGLE = [(0, 0, 0), (1, 0, 0.5), (2, 0, 0), (0, 1, 0.5), (1, 1, 0.5), (0, 2, 0)]
DRAWN = set()


def live(*shapes):
    return api.add(shapes, resolution=4)


def curve():
    return live(core.BezierCurve(ARCH))


def after(operator, *objects):
    """The active object once an operator has run on these."""
    bpy.context.view_layer.update()
    for obj in objects:
        obj.select_set(True)
        bpy.context.view_layer.objects.active = obj
    operator()
    return bpy.context.view_layer.objects.active


def changed(obj, change):
    change(obj)
    return obj


def empties(points):
    return [after(lambda point=point: bpy.ops.object.empty_add(location=point)) for point in points]


def without_source():
    obj = api.derive("extrude", [source := curve()])
    bpy.data.objects.remove(source)
    return obj


def lines(count):
    return [live(core.BezierCurve(ARCH + np.array([0, y, 0]))) for y in range(count)]


def trimmed():
    return live(core.TrimmedSurface(core.BezierSurface(GRID), holes=[core.circle(0.25, (0.5, 0.5))]))


ops = bpy.ops.cagd
OBJECTS = {
    "nothing": lambda: None,
    "mesh": lambda: after(bpy.ops.mesh.primitive_plane_add),
    "blender curve": lambda: after(bpy.ops.curve.primitive_bezier_circle_add),
    "bezier curve": curve,
    "periodic curve": lambda: live(core.NurbsCurve(ARCH, 2, weights=[1, 2, 1, 1], periodic=True)),
    "c-bezier curve": lambda: after(lambda: ops.add_c_bezier_curve(segments=14)),
    "curve in one point": lambda: live(core.BezierCurve(np.ones((3, 3)))),
    "nurbs surface": lambda: live(core.NurbsSurface(GRID, 1, periodic=(True, False))),
    "triangle": lambda: live(core.BezierTriangle(TRIANGLE)),
    "trimmed surface": trimmed,
    "mixed shapes": lambda: live(core.BezierCurve(ARCH), core.BezierTriangle(TRIANGLE), core.BezierSurface(GRID)),
    "large net": lambda: api.add(core.NurbsSurface(np.dstack([*np.mgrid[0:33, 0:33], np.eye(33)])), resolution=1),
    "cage": lambda: after(ops.add_cage, after(bpy.ops.mesh.primitive_cube_add)),
    "through points": lambda: after(ops.add_curve_through),
    "loft": lambda: api.derive("loft", lines(3)),
    "gallery": lambda: after(ops.add_helix),
    "no intersections": lambda: api.derive("intersections", lines(2)),
    "portable": lambda: after(ops.make_portable, curve()),
    "baked": lambda: after(lambda: ops.bake_animation(start=1, end=2), curve()),
    "deleted control": lambda: changed(curve(), lambda obj: bpy.data.objects.remove(api.controls(obj)[2])),
    "invalid weights": lambda: changed(curve(), lambda obj: setattr(obj.cagd.controls[0], "weight", -1)),
    "deleted source": without_source,
    "unreadable": lambda: changed(curve(), lambda obj: [setattr(obj.cagd, n, "{") for n in ("definition", "revision")]),
    "newer format": lambda: changed(curve(), lambda obj: setattr(obj.cagd, "version", 99)),
}
# What operators are tried on, with the active object last.
SELECTIONS = [
    lambda: [live(core.BezierCurve(ARCH).insert_knot(0.5))],
    lambda: api.controls(curve())[1:2],
    lambda: lines(2),
    lambda: [live(core.BezierSurface(GRID))],
    lambda: [live(core.NurbsCurve(ARCH, 2, periodic=True))],
    lambda: [live(core.BezierTriangle(TRIANGLE))],
    lambda: [live(core.BezierCurve(ARCH)), live(core.BezierCurve(ARCH * (1, -1, -1) + (3, 0, 0)))],
    lambda: [live(core.BezierSurface(GRID)), live(core.BezierSurface(GRID + np.array([3, 0, 0])))],
    lambda: [live(edge) for edge in core.boundary_curves(core.BezierSurface(GRID))],
    lambda: [live(core.circle(0.5, (1, 1, 2))), live(core.BezierSurface(GRID))],
    lambda: [live(*core.subdivide(core.BezierCurve(ARCH)))],
    lambda: [trimmed()],
    lambda: empties(TRIANGLE),
    lambda: [after(bpy.ops.mesh.primitive_plane_add)],
    lambda: [after(bpy.ops.curve.primitive_bezier_circle_add)],
]


def named(prefix):
    return [name for name in dir(bpy.types) if name.startswith(prefix)]


class TEST_PT_menus(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category, bl_label, bl_order = "VIEW_3D", "UI", "CAGD", "Menus", 99

    def draw(self, context):
        for name in named("CAGD_MT_"):
            self.layout.menu_contents(name)


def record_drawing(cls):
    def draw(self, context, original=cls.draw):
        original(self, context)
        DRAWN.add(cls.__name__)

    cls.draw = lambda self, context: draw(self, context)


def start(ui, make):
    bpy.data.batch_remove(list(bpy.data.objects))
    with ui.context():
        return make()


def check_every_panel_and_menu(ui):
    for name in named(("CAGD_PT_", "CAGD_MT_")):
        record_drawing(getattr(bpy.types, name))
    ui.open_panels()
    bpy.utils.register_class(TEST_PT_menus)
    yield from ui.sidebar()
    for kind, make in OBJECTS.items():
        obj = start(ui, make)
        choices = [[obj] if obj else []]
        if obj and obj.cagd.version:
            for group in (obj.cagd_analysis, obj.cagd_teach):
                for name in group.bl_rna.properties.keys():  # noqa: SIM118
                    if name.startswith("show_"):
                        setattr(group, name, True)
            obj.cagd_analysis.shading, obj.cagd_joints.show = "MEAN", True
            choices += [[slot.object] for slot in obj.cagd.controls[1:2]]
        for chosen in choices:
            print(kind, [obj.name for obj in chosen], flush=True)
            ui.select(*chosen)
            DRAWN.discard("CAGD_PT_shape")
            yield from ui.redraw()
            assert "CAGD_PT_shape" in DRAWN, kind
        if kind in ("portable", "deleted source", "invalid weights", "c-bezier curve", "mixed shapes", "cage"):
            yield from ui.screenshot(f"panel-{kind.replace(' ', '-')}")
    bpy.utils.unregister_class(TEST_PT_menus)
    ui.space.show_region_ui = False
    assert set(named(("CAGD_PT_", "CAGD_MT_"))) == DRAWN, set(named(("CAGD_PT_", "CAGD_MT_"))) - DRAWN


def check_every_redo_panel(ui):
    """Each operator with settings has a redo panel that works, even where its result leaves it nothing to run on."""
    classes = {name: getattr(bpy.types, f"CAGD_OT_{name}") for name in dir(ops)}
    waiting = {name for name, cls in classes.items() if hasattr(cls, "draw") and cls.group and "UNDO" in cls.bl_options}
    waiting -= {name for name, cls in classes.items() if hasattr(cls, "modal") or cls.group == "add_gallery"}
    waiting = (waiting | {"add_helix"}) - {"bake_animation", "gordon"}
    ui.space.overlay.show_overlays, ui.space.shading.type = False, "WIREFRAME"  # which draws faster
    for make in SELECTIONS:
        ui.select(*start(ui, make))
        with ui.context():
            bpy.ops.ed.undo_push(message="Start")
        for name in sorted(waiting):
            try:
                with ui.context():
                    getattr(ops, name)("EXEC_DEFAULT", True)
            except RuntimeError:  # not for this selection
                continue
            made = sorted(obj.name for obj in bpy.context.scene.objects)
            with ui.context():
                assert bpy.ops.ed.undo_redo("EXEC_DEFAULT", True) == {"FINISHED"}, name
                assert sorted(obj.name for obj in bpy.context.scene.objects) == made, name
                bpy.ops.screen.redo_last("INVOKE_DEFAULT")
            ui.event("ESC", "PRESS")
            yield from ui.wait(1)
            with ui.context():
                bpy.ops.ed.undo()
            waiting.remove(name)
    assert not waiting, waiting
