"""Blender's own curves, text and NURBS surfaces as live objects, and live curves as Blender's."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from bpy.types import Curve, Modifier, Object, Spline

from ... import core
from ...core import GeometryError, Shape
from ...core.checks import Array
from ...core.edit import spline_modes
from ...core.edit.spline_modes import Mode
from ...core.mesh.density import default_resolution
from . import copies, objects

TYPES = ("CURVE", "FONT", "SURFACE")
_ON_POINTS = ("HOOK", "SOFT_BODY", "MESH_DEFORM")  # modifiers that always act on a spline's control points
_TRACING = 24  # Blender's resolution when a curve is compared with what it shows


def to_live(sources: Sequence[Object]) -> tuple[list[Object], list[str]]:
    """A live object in the place of each of Blender's objects, and warnings about what could not come along."""
    warnings: list[str] = []
    found = [shapes_of(source, warnings) for source in sources]
    made: list[Object] = []
    for source, shapes in zip(sources, found, strict=True):
        round_bevel = source.type != "SURFACE" and source.data.bevel_mode == "ROUND"
        thickness = 2 * abs(source.data.bevel_depth) * round_bevel
        try:
            obj = objects.create(shapes, f"{source.name} Live", thickness=thickness, collection=copies.home(source))
        except GeometryError:  # too large to mesh
            for earlier in made:
                objects.to_mesh(earlier)
                bpy.data.meshes.remove(earlier.data)
            raise
        copies.take_after(obj, source, [m for m in source.modifiers if not _acts_on_points(m)])
        made.append(obj)
        if lost := _lost(source):
            warnings.append(f"{source.name}: the live shape is without its {', '.join(lost)}")
    return made, warnings


def shapes_of(obj: Object, warnings: list[str]) -> list[Shape]:
    """The shapes of a curve, text or surface object in its own space, with its shape keys and hooks as they stand."""
    if not isinstance(obj, Object) or obj.type not in TYPES:
        raise GeometryError(f"{getattr(obj, 'name', obj)} is not one of Blender's curve, text or surface objects")
    shapes: dict[int, Shape] = {}
    with _evaluated(obj) as data:
        for i, spline in enumerate(data.splines):
            try:
                shapes[i] = _shape_of(spline, obj.type == "SURFACE")
            except GeometryError as error:
                warnings.append(f"{obj.name}: spline {i} is left out: {error}")
        if not shapes:
            raise GeometryError(warnings[-1] if len(data.splines) else f"{obj.name} has no splines")
        # Knots that came from a file are hidden from Python, and show only in what Blender makes of them.
        for i, points in _traces(data, [i for i in shapes if obj.type == "CURVE" and data.splines[i].type == "NURBS"]):
            if (fit := spline_modes.retraced(shapes[i], points)) is not shapes[i]:
                shapes[i] = fit
                warnings.append(f"{obj.name}: spline {i} has custom knots, which Blender hides, so it was fitted")
    return list(shapes.values())


def to_curve(obj: Object, tolerance: float | None = None) -> Object:
    """A Blender curve object with the curves of a live object."""
    curves = [shape for shape in objects.shapes(obj) if isinstance(shape, core.Curve)]
    if not curves:
        raise GeometryError(f"{obj.name} has no curves, and Blender's surfaces cannot be made from Python")
    splines = [spline for curve in curves for spline in spline_modes.to_splines(curve, tolerance)]
    data = bpy.data.curves.new(f"{obj.name} Curve", "CURVE")
    data.dimensions, data.bevel_depth, data.use_fill_caps = "3D", obj.cagd.thickness / 2, True
    data.resolution_u = max(12, default_resolution(curves) // 2)
    for spline in splines:
        _write(data.splines.new(spline.kind), spline)
    made = bpy.data.objects.new(data.name, data)
    (copies.home(obj) or bpy.context.scene.collection).objects.link(made)
    copies.take_after(made, obj)
    return made


@contextmanager
def _evaluated(obj: Object) -> Iterator[Curve]:
    if obj.type == "SURFACE":
        yield obj.data
        return
    graph = bpy.context.evaluated_depsgraph_get()
    evaluated = obj.evaluated_get(graph)
    try:
        yield evaluated.to_curve(graph, apply_modifiers=True)
    finally:
        evaluated.to_curve_clear()


def _values(items: Any, name: str, width: int) -> Array:
    values = np.empty(width * len(items), np.float32)
    items.foreach_get(name, values)
    return values.reshape(-1, width).astype(np.float64)


def _shape_of(spline: Spline, surface: bool) -> Shape:
    if spline.type == "BEZIER":
        columns = [_values(spline.bezier_points, name, 3) for name in ("handle_left", "co", "handle_right")]
        return spline_modes.from_handles(np.stack(columns, axis=1), spline.use_cyclic_u)
    net = _values(spline.points, "co", 4)
    if spline.type == "POLY":
        return spline_modes.from_polyline(net[:, :3], spline.use_cyclic_u)
    modes = [Mode(spline.order_u, spline.use_cyclic_u, spline.use_endpoint_u, spline.use_bezier_u)]
    if surface and spline.point_count_v > 1:
        # Blender's normal is Sv × Su, so its v becomes our u, and the faces keep their side.
        modes.insert(0, Mode(spline.order_v, spline.use_cyclic_v, spline.use_endpoint_v, spline.use_bezier_v))
        net = net.reshape(spline.point_count_v, spline.point_count_u, 4)
    return spline_modes.from_modes(net[..., :3], net[..., 3], modes)


def _traces(data: Curve, indices: list[int]) -> list[tuple[int, Array]]:
    """The polyline that Blender draws for each of these splines, without bevel or fill."""
    if not indices:
        return []
    bare = data.copy()
    holder = bpy.data.objects.new("Trace", bare)
    try:
        holder.shape_key_clear()
        bare.dimensions, bare.bevel_mode, bare.bevel_depth, bare.extrude, bare.offset = "3D", "ROUND", 0, 0, 0
        wanted = set(indices)
        for i, spline in list(enumerate(bare.splines)):
            spline.resolution_u, spline.hide = _TRACING, False
            if i not in wanted:
                bare.splines.remove(spline)
        mesh = holder.to_mesh()
        ends = np.empty(2 * len(mesh.edges), np.int32)
        mesh.edges.foreach_get("vertices", ends)
        ends = np.sort(ends.reshape(-1, 2))
        starts = np.setdiff1d(np.arange(1, len(mesh.vertices)), ends[ends[:, 1] - ends[:, 0] == 1, 1])
        runs = np.split(_values(mesh.vertices, "co", 3), starts)
        return list(zip(indices, runs, strict=True)) if len(runs) == len(indices) else []
    finally:
        bpy.data.objects.remove(holder)
        bpy.data.curves.remove(bare)


def _write(target: Spline, spline: spline_modes.Spline) -> None:
    if spline.kind == "BEZIER":
        target.bezier_points.add(len(spline.points) - 1)
        for name, column in zip(("handle_left", "co", "handle_right"), spline.points.swapaxes(0, 1), strict=True):
            target.bezier_points.foreach_set(name, column.astype(np.float32).ravel())
    else:
        target.points.add(len(spline.points) - 1)
        target.points.foreach_set("co", np.column_stack([spline.points, spline.weights]).astype(np.float32).ravel())
    mode = spline.mode
    target.use_cyclic_u, target.use_endpoint_u, target.use_bezier_u = mode.cyclic, mode.endpoint, mode.bezier
    target.order_u, target.use_smooth = mode.order, True


def _acts_on_points(modifier: Modifier) -> bool:
    return modifier.type in _ON_POINTS or modifier.use_apply_on_spline


def _lost(obj: Object) -> list[str]:
    """What Blender shows of an object that a live shape has no place for."""
    data = obj.data
    if obj.type == "SURFACE":
        features = {"shape keys": data.shape_keys, "hooks": any(map(_acts_on_points, obj.modifiers))}
    else:
        closed = obj.type == "FONT" or any(spline.use_cyclic_u for spline in data.splines)
        bevelled = data.bevel_object if data.bevel_mode == "OBJECT" else data.bevel_depth
        radii = [_values(s.bezier_points if s.type == "BEZIER" else s.points, "radius", 1) for s in data.splines]
        features = {
            "fill": closed and data.dimensions == "2D" and data.fill_mode != "NONE",
            "extrusion": data.extrude,
            "offset": data.offset,
            "bevel profile": bevelled and data.bevel_mode != "ROUND",
            "taper": bevelled and (data.taper_object or any((radius != 1).any() for radius in radii)),
        }
    features["animation"] = obj.animation_data or data.animation_data
    return [name for name, present in features.items() if present]
