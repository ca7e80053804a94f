"""Every operator, on every kind of object, either works and can be undone and redone, or declines with a reason."""

import re

import bpy
import numpy as np
import pytest

from cagd import api, core
from cagd.cagd_addon.scene import objects
from cagd.cagd_addon.scene.properties import is_live
from support.scene import push, select, update
from support.trims import disc, dome

ARCH = np.array([(0, 0, 0), (1, 0.2, 2), (2, 0.5, 2), (3, 0, 0)])
GRID = np.dstack([*np.mgrid[0:3, 0:3], np.pad([[1.0]], 1)])
TRIANGLE = [(0, 0, 0), (1, 0, 0.5), (2, 0, 0), (0, 1, 0.5), (1, 1, 0.5), (0, 2, 0)]
REDONE = set()


def live(*shapes):
    return api.add(shapes, resolution=2)


def native(operator):
    operator()
    return [bpy.context.active_object]


def with_a_deleted_control():
    obj = live(core.BezierCurve(ARCH))
    bpy.data.objects.remove(api.controls(obj)[1])
    return [obj]


def with_invalid_weights():
    obj = live(core.BezierCurve(ARCH))
    obj.cagd.controls[0].weight = -1
    return [obj]


def portable():
    obj = live(core.BezierCurve(ARCH))
    api.make_portable(obj)
    return [obj]


def placed(obj):
    obj.location, obj.rotation_euler, obj.scale = (4, 1, 0), (0.2, 0, 1), (1, -2, 0.5)
    return obj


def empties(points):
    made = [bpy.data.objects.new("Empty", None) for _ in points]
    for empty, point in zip(made, points, strict=True):
        empty.location = point
        bpy.context.collection.objects.link(empty)
    return made


def frame():
    return [live(edge) for edge in core.boundary_curves(core.BezierSurface(GRID[::2]))]


def curve_and_loft():
    curves = [live(core.BezierCurve(ARCH[::3] + np.array([0, y, 0]))) for y in range(4)]
    return [curves[3], api.derive("loft", curves[:3])]


# What is selected, with the active object last.
SELECTIONS = {
    "nothing": list,
    "mesh": lambda: native(bpy.ops.mesh.primitive_plane_add),
    "blender curve": lambda: native(bpy.ops.curve.primitive_bezier_circle_add),
    "blender surface": lambda: native(bpy.ops.surface.primitive_nurbs_surface_surface_add),
    "bezier curve": lambda: [live(core.BezierCurve(ARCH, [1, 2, 0.5, 1]))],
    "unclamped curve": lambda: [live(core.NurbsCurve(ARCH[:3], 2, range(6)).insert_knot(2.5))],
    "periodic curve": lambda: [live(core.NurbsCurve(ARCH, 2, periodic=True))],
    "c-bezier curve": lambda: [live(core.CBezierCurve(ARCH, 1.0))],
    "curve in one point": lambda: [live(core.BezierCurve(np.ones((3, 3))))],
    "bezier surface": lambda: [live(core.BezierSurface(GRID))],
    "periodic cone": lambda: [live(core.NurbsSurface(GRID * [[1], [1], [0]], 1, periodic=(True, False)))],
    "triangle": lambda: [live(core.BezierTriangle(TRIANGLE))],
    "trimmed surface": lambda: [live(core.TrimmedSurface(dome(), holes=disc(0.5, 0.5, 0.25)))],
    "volume": lambda: [live(core.Volume([core.BernsteinBasis(1)] * 3, np.stack(np.mgrid[0:2, 0:2, 0:2], axis=-1)))],
    "mixed shapes": lambda: [live(core.BezierCurve(ARCH[:3]), core.BezierTriangle(TRIANGLE))],
    "construction": lambda: [api.derive("extrude", live(core.BezierCurve(ARCH[:3])))],
    "portable": portable,
    "a control": lambda: api.controls(placed(live(core.BezierCurve(ARCH))))[1:2],
    "a deleted control": with_a_deleted_control,
    "invalid weights": with_invalid_weights,
    "two curves": lambda: [live(core.BezierCurve(ARCH)), placed(live(core.BezierCurve(ARCH[:3])))],
    "four curves in a loop": frame,
    "bezier pieces": lambda: [live(*core.subdivide(core.BezierCurve(ARCH[:3])))],
    "six empties": lambda: empties(TRIANGLE),
    "curve and loft": curve_and_loft,
    "two surfaces": lambda: [live(core.BezierSurface(GRID)), live(core.BezierSurface(GRID + np.array([3, 0, 0])))],
    "curve and surface": lambda: [live(core.circle(0.5, (1, 1, 2))), live(core.BezierSurface(GRID))],
}


def scene_state():
    """All that the user would see of the scene. Every live object's mesh must be finite, and what its shapes give."""
    update()
    state = {}
    for obj in bpy.context.scene.objects:
        state[obj.name] = [obj.type, np.round(obj.matrix_world, 5).tolist(), obj.hide_get()]
        if is_live(obj):
            points = np.empty(3 * len(obj.data.vertices), np.float32)
            obj.data.vertices.foreach_get("co", points)
            assert np.isfinite(points).all(), f"{obj.name} has vertices that are not finite"
            found = objects.current(obj)
            nets = [] if found.error else [np.round(shape.points, 5).tolist() for shape in found.shapes]
            state[obj.name] += [np.round(points, 5).tolist(), nets, bool(found.error)]
    return state


def call(name, folder):
    """Whether the operator worked. If not, it has said why."""
    operator = getattr(bpy.ops.cagd, name)
    properties = operator.get_rna_type().properties
    settings = {}
    if "filepath" in properties:  # an import reads what the export of its format has just written
        pattern = properties["filter_glob"].default.split(";")[0] if "filter_glob" in properties else "*"
        settings["filepath"] = str(folder / pattern.replace("*", name.partition("_")[2]))
    try:
        assert operator(**settings) == {"FINISHED"}, "it gave up without a reason"
    except RuntimeError as error:
        reason = re.sub(r"^(Error: |Operator .*poll\(\) )", "", str(error))
        assert len(reason.split()) > 2 and not re.search("Traceback|context is incorrect", reason), reason
        return False
    return True


def check(name, folder, before):
    if not call(name, folder):
        assert scene_state() == before, "it declined, but changed the scene"
        return
    after = scene_state()
    if "UNDO" not in getattr(bpy.types, f"CAGD_OT_{name}").bl_options:
        assert after == before, "it changed the scene, but has no undo step"
        return
    push()
    bpy.ops.ed.undo()
    assert scene_state() == before, "undo did not bring back the scene"
    if name not in REDONE:  # once is enough, and halves the time
        REDONE.add(name)
        bpy.ops.ed.redo()
        assert scene_state() == after, "redo did not bring back the result"
        bpy.ops.ed.undo()


@pytest.mark.parametrize("kind", SELECTIONS)
def test_every_operator(kind, tmp_path):
    def start():
        bpy.context.scene.frame_end = 2  # baking goes through every frame
        select(*SELECTIONS[kind]())
        push()
        return scene_state()

    before, faults = start(), []
    for name in dir(bpy.ops.cagd):
        # What adds an object whatever is selected need not be tried on everything.
        if kind not in ("nothing", "bezier surface") and is_standalone(name):
            continue
        try:
            check(name, tmp_path, before)
        except AssertionError as fault:
            faults.append(f"cagd.{name}: {str(fault)[-900:]}")
            bpy.ops.wm.read_homefile(use_empty=True)
            before = start()
    assert not faults, "\n".join(faults)


def is_standalone(name):
    group = getattr(getattr(bpy.types, f"CAGD_OT_{name}"), "group", "")
    return name.startswith("import_") or group in ("add_curve", "add_conic", "add_surface", "add_gallery")


def test_every_operator_has_a_tooltip_for_itself_and_each_setting():
    for name in dir(bpy.ops.cagd):
        kind = getattr(bpy.ops.cagd, name).get_rna_type()
        assert len(kind.description.split()) > 2, name
        assert all(p.description for p in kind.properties[1:] if not p.is_hidden), name
