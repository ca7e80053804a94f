"""From moving one control until the evaluated mesh is current."""

from collections.abc import Callable, Iterator
from typing import Any

import bpy
import numpy as np
from bpy.types import Object
from models import coil, hills, teapot
from staging import dragging, empty_file, in_handlers, new_scene, shown, within
from timing import Row, agree, case, race, timed

from cagd import api, core
from cagd.cagd_addon.overlays.marks import OVERLAYS
from cagd.cagd_addon.scene import objects

FRAME = 1 / 60


def live(shapes: Any, control: int = 5, **quality: Any) -> tuple[Object, Callable[[], None]]:
    """A live object in a scene of its own, and a drag of one of its controls."""
    with new_scene() as scene:
        obj = api.add(shapes, **quality)
        return obj, dragging(scene, api.controls(obj)[control].location)


def plain_copy(obj: Object) -> tuple[Object, Callable[[np.ndarray], None]]:
    """An ordinary object with the same mesh, and the fastest way to give it positions."""
    with new_scene() as scene:
        copy = bpy.data.objects.new("Plain", obj.data.copy())
        scene.collection.objects.link(copy)
    mesh, update = copy.data, scene.view_layers[0].update

    def write(points: np.ndarray) -> None:
        mesh.attributes["position"].data.foreach_set("vector", points.ravel())
        mesh.update_tag()
        update()

    return copy, write


@case
def patch() -> Iterator[Row]:
    for side, target in ((256, 25), (64, 2)):
        empty_file()
        bpy.ops.surface.primitive_nurbs_surface_surface_add()
        native = bpy.context.object
        spline = native.data.splines[0]
        spline.use_endpoint_u = spline.use_endpoint_v = True
        spline.resolution_u = spline.resolution_v = side // 4
        net = np.array([point.co[:3] for point in spline.points]).reshape(4, 4, 3).swapaxes(0, 1)
        obj, ours = live(core.BezierSurface(net), resolution=side - 1)
        theirs = dragging(bpy.context.scene, spline.points[5].co)
        ours(), theirs()
        agree(shown(obj), shown(native), 1e-4)
        times, their_times = race(timed(ours), timed(theirs))
        yield Row(f"Drag, bicubic patch, {side} × {side} vertices", times, "Blender's NURBS", their_times, target)


@case
def large() -> Iterator[Row]:
    """13 spans of 79 segments come nearest to 1,024 vertices a side."""
    empty_file()
    obj, ours = live(hills(16, rational=True), control=8 * 16 + 8, resolution=79)
    copy, write = plain_copy(obj)
    ours()
    ready = shown(obj)
    write(ready)
    t = np.linspace(0, 1, 1028)
    with within(obj.users_scene[0]):
        agree(shown(copy), api.shapes(obj)[0].evaluate_grid(t, t).reshape(-1, 3), 1e-6)
    times, floor = race(timed(ours), timed(lambda: write(ready)))
    yield Row("Drag, rational 16 × 16 net, 1028 × 1028 vertices", times, "writing ready positions", floor, within=3)


@case
def patches() -> Iterator[Row]:
    import splipy

    empty_file()
    name, shapes = teapot()
    obj, ours = live(shapes, resolution=32)
    basis, t = splipy.BSplineBasis(4), np.linspace(0, 1, 33)
    nets = [shape.points.swapaxes(0, 1).reshape(-1, 3) for shape in shapes]

    copy, write = plain_copy(obj)
    welded = core.tessellate(shapes, 32)._topology.vertex_samples  # found once, and not timed

    def rebuild() -> None:
        points = np.array([splipy.Surface(basis, basis, net)(t, t) for net in nets], np.float32)
        write(points.reshape(-1, 3).take(welded, axis=0))

    rebuild()
    agree(shown(obj), shown(copy), 1e-6)
    times, theirs = race(timed(ours), timed(rebuild))
    yield Row(f"Drag, {name} of 32 patches, resolution 32", times, "Splipy, all 32", theirs, faster=10)


@case
def crowd() -> Iterator[Row]:
    empty_file()
    unrelated, related = [], []
    for count in (1000, 10):
        with new_scene() as scene:
            curves = [api.add(coil(4, height)) for height in range(count)]
            scene.collection.objects.link(other := bpy.data.objects.new("Other", bpy.data.meshes.new("Other")))
            unrelated.append(in_handlers(dragging(scene, other.location)))
            related.append(in_handlers(dragging(scene, api.controls(curves[5])[1].location)))
    for work, trials in (("moving an unrelated object", unrelated), ("a drag", related)):
        many, few = race(*trials)
        yield Row(f"Our handler, {work} among 1,000 live curves", many, "among 10", few, within=1.5)
    handlers = bpy.app.handlers.depsgraph_update_post
    ours, handlers[:] = handlers[:], [lambda scene, depsgraph: list(depsgraph.updates)]
    many, few = race(*unrelated)
    handlers[:] = ours
    yield Row("A handler that only asks Blender what changed, among 1,000", many, "among 10", few)


def with_overlays(obj: Object, drag: Callable[[], None]) -> Callable[[], None]:
    """A drag, and all that the next redraw computes for the object's overlays. Drawing them needs a window."""

    def step() -> None:
        drag()
        for overlay in OVERLAYS.values():
            if overlay.key(obj) is not None:
                list(overlay.marks(obj, objects.cached(obj)))

    return step


def alone(work: str, drag: Callable[[], None], budget: float | None = None) -> Row:
    (times,) = race(timed(drag), calls=200)
    return Row(f"Drag, {work}", times, budget=budget)


@case
def analysis() -> Iterator[Row]:
    name, pot = teapot()
    for work, shapes, setting, value in [
        ("comb on a cubic of 16 points", coil(16), "show_comb", True),
        ("curvature map on a rational 16 × 16 net", hills(16, rational=True), "shading", "GAUSSIAN"),
        (f"curvature map on the {name}", pot, "shading", "GAUSSIAN"),
    ]:
        empty_file()
        obj, drag = live(shapes)
        setattr(obj.cagd_analysis, setting, value)
        yield alone(work, with_overlays(obj, drag), FRAME)


@case
def options() -> Iterator[Row]:
    name, pot = teapot()
    for work, shapes in (("a rational 16 × 16 net", hills(16, rational=True)), (f"the {name}", pot)):
        empty_file()
        obj, drag = live(shapes)
        obj.cagd.exact_normals = True
        yield alone(f"exact normals on {work}", drag)
        yield alone(f"tolerance 0.003 on {work}", live(shapes, tolerance=0.003)[1])
    yield alone("tube round a cubic of 16 points", live(coil(16), thickness=0.1)[1])


@case
def chain() -> Iterator[Row]:
    empty_file()
    with new_scene() as scene:
        sections = [api.add(coil(8, height)) for height in range(4)]
        api.derive("mirror", api.derive("loft", sections))
        drag = dragging(scene, api.controls(sections[1])[3].location)
    yield alone("four curves → loft → mirror", drag)


@case
def portable() -> Iterator[Row]:
    empty_file()
    (obj, drag), (twin, live_drag) = live(hills(4)), live(hills(4))
    with within(obj.users_scene[0]):
        api.make_portable(obj)
    drag(), live_drag()
    agree(shown(obj), shown(twin), 1e-5)
    times, live_times = race(timed(drag), timed(live_drag))
    yield Row("Drag, portable bicubic patch", times, "a live one", live_times)
