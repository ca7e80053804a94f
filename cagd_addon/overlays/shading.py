"""Curvature as color, with its legend, and zebra stripes: one shader over the mesh, which leaves materials alone."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import gpu
import numpy as np
from bpy.types import Context, Object
from mathutils import Matrix, Vector

from ... import core
from ...core.checks import Array
from ...core.mesh.topology import Topology
from ...core.query import fields, sizes
from ...core.query.memory import remembered
from ...core.query.stretch import Stretch, stretch_matrix
from ..scene.display import units
from ..scene.display.analysis import stretch
from ..scene.live import writing
from ..scene.live.state import State
from ..scene.objects import cached
from ..scene.properties import is_live
from .drawing import draw_mark, draw_text
from .marks import OVERLAYS, Custom, Mark, Overlay, Points, Triangles

# From the least value through 0 to the greatest. Blue against red is told apart with any color vision.
RAMP = np.array([(0.11, 0.25, 0.72), (0.4, 0.68, 0.92), (0.93, 0.93, 0.9), (0.98, 0.62, 0.3), (0.75, 0.1, 0.12)])
# shading: its title, its row of `fields.sample_fields`, and its power of a length
_MAPS = {"GAUSSIAN": ("Gaussian Curvature", 4, 2), "MEAN": ("Mean Curvature", 5, 1)}
_MOST_LEGENDS = 4
_TYPES: Any = gpu.types  # whose stubs have no constructors

_VERTEX = """
void main() {
  gl_Position = matrix * vec4(pos, 1.0);
  ray = pos * eye.w - eye.xyz;
  field = data;
}
"""
_BLENDS = "".join(
    f"shade = mix(shade, vec3{tuple(stop)}, clamp(x - {k}.0, 0.0, 1.0));" for k, stop in enumerate(RAMP[1:].tolist())
)
_FRAGMENT = f"""
void main() {{
  vec3 normal = field.xyz / max(length(field.xyz), 1e-6), view = normalize(ray), shade;
  if (stripes.w > 0.0) {{
    float phase = stripes.w * asin(clamp(dot(reflect(view, normal), stripes.xyz), -1.0, 1.0)) / 3.14159265;
    float wave = abs(fract(phase + 0.25) - 0.5) - 0.25;
    shade = vec3(mix(0.04, 0.95, clamp(0.5 + wave / max(fwidth(phase), 1e-6), 0.0, 1.0)));
  }}
  else {{
    float x = {len(RAMP) - 1}.0 * clamp(0.5 + 0.5 * field.w, 0.0, 1.0);
    shade = vec3{tuple(RAMP[0].tolist())};
    {_BLENDS}
    shade *= 0.72 + 0.28 * abs(dot(normal, view));
  }}
  color = vec4(pow((shade + 0.055) / 1.055, vec3(2.4)), 1.0);
}}
"""


@cache
def _shader() -> Any:
    passed, info = _TYPES.GPUStageInterfaceInfo("cagd_shading"), _TYPES.GPUShaderCreateInfo()
    passed.smooth("VEC3", "ray")
    passed.smooth("VEC4", "field")
    info.push_constant("MAT4", "matrix")
    info.push_constant("VEC4", "eye")
    info.push_constant("VEC4", "stripes")
    info.vertex_in(0, "VEC3", "pos")
    info.vertex_in(1, "VEC4", "data")
    info.vertex_out(passed)
    info.fragment_out(0, "VEC4", "color")
    info.vertex_source(_VERTEX)
    info.fragment_source(_FRAGMENT)
    return gpu.shader.create_from_info(info)


@remembered
def _indices(topology: Topology) -> Any:
    return _TYPES.GPUIndexBuf(type="TRIS", seq=fields.patch_triangles(topology))


@dataclass
class _Skin:
    """The samples of a mesh after its object's stretch, each with its normal and its place on the ramp: (n, 4)."""

    topology: Topology
    points: Array
    data: Array
    stretch: Stretch
    batch: Any = None

    def __call__(self, context: Context, obj: Object) -> None:
        shader, settings = _shader(), obj.cagd_analysis
        if self.batch is None:
            buffer = _TYPES.GPUVertBuf(shader.format_calc(), len(self.points))
            buffer.attr_fill("pos", np.ascontiguousarray(self.points, np.float32))
            buffer.attr_fill("data", np.ascontiguousarray(self.data, np.float32))
            self.batch = _TYPES.GPUBatch(type="TRIS", buf=buffer, elem=_indices(self.topology))
        to_view = gpu.matrix.get_model_view_matrix() @ Matrix(stretch_matrix(self.stretch).tolist()).inverted_safe()
        back, angle = to_view.inverted_safe(), settings.zebra_angle
        up = (back.to_3x3() @ Vector((-np.sin(angle), np.cos(angle), 0))).normalized()
        shader.bind()
        shader.uniform_float("matrix", gpu.matrix.get_projection_matrix() @ to_view)
        shader.uniform_float("eye", back.col[3 if context.region_data.is_perspective else 2])
        shader.uniform_float("stripes", (*up, settings.zebra_stripes if settings.shading == "ZEBRA" else 0))
        gpu.state.depth_test_set("LESS_EQUAL")
        gpu.state.depth_mask_set(True)
        self.batch.draw(shader)
        gpu.state.depth_mask_set(False)


@dataclass(frozen=True)
class _Legend:
    """A bar at the foot of the view, above those of the objects before it."""

    title: str
    limit: float
    power: int

    def __call__(self, context: Context, obj: Object) -> None:
        mapped = [o for o in context.visible_objects if is_live(o) and o.cagd_analysis.shading in _MAPS]
        mapped.sort(key=lambda other: not other.select_get())
        if (row := mapped.index(obj)) >= _MOST_LEGENDS:
            return
        scale = context.preferences.system.ui_scale
        sidebar = next(region.width for region in context.area.regions if region.type == "UI")
        room = context.region.width - sidebar * context.preferences.system.use_region_overlap
        width = min(260 * scale, 0.6 * room)
        left, bottom = room - width - 45 * scale, (34 + 62 * row) * scale
        steps = np.arange(len(RAMP))
        corners = np.array([(x, bottom + y, 0) for x in left + width * steps / steps[-1] for y in (0, 12 * scale)])
        strip = np.arange(len(corners) - 2)[:, None] + np.arange(3)
        draw_mark(
            context, Triangles(corners, strip, np.repeat(np.pad(RAMP, [(0, 0), (0, 1)], constant_values=1), 2, 0), 1.0)
        )
        color = (*context.preferences.themes[0].view_3d.space.text_hi[:3], 1.0)
        draw_text(context, left, bottom + 18 * scale, f"{self.title}: {obj.name}", color)
        for share in (0.0, 0.5, 1.0):
            text = units.quantity(context.scene, (2 * share - 1) * self.limit, -self.power, 3) if share != 0.5 else "0"
            draw_text(context, left + share * width, bottom - 15 * scale, text, color, share)


def _key(obj: Object) -> Hashable:
    settings = obj.cagd_analysis
    if settings.shading == "NONE":
        return None
    radius = None if settings.auto_range else settings.range_radius
    return settings.shading, radius, obj.cagd.show_net, stretch(obj), writing.quality_of(obj)


def _marks(obj: Object, state: State) -> Iterator[Mark]:
    settings, scaling, quality = obj.cagd_analysis, stretch(obj), writing.quality_of(obj)
    if not any(shape._rank == 2 for shape in state.shapes):
        return
    # A portable or baked object has its mesh from elsewhere.
    current = state.mesh if state.meshed == (state.shapes, quality) else None
    mesh = current or core.tessellate(state.shapes, quality.resolution, quality.tolerance)
    values, topology = fields.sample_fields(mesh, scaling), mesh._topology
    data = values[:4].T.astype(np.float32, order="C")
    if settings.shading in _MAPS:
        title, row, power = _MAPS[settings.shading]
        size = sizes.total_extent(state.shapes) * np.max(scaling or 1)
        radius = fields.typical_radius(values[row], power, size) if settings.auto_range else settings.range_radius
        data[:, 3] = (values[row] * radius**power).clip(-4, 4)
        yield Custom(_Legend(title, radius**-power, power), pixels=True)
    points = mesh.vertices.take(topology.sample_vertices, axis=0)
    yield Custom(_Skin(topology, points if scaling is None else points @ np.array(scaling), data, scaling))
    if obj.cagd.show_net and state.own and state.pose:
        yield Custom(_draw_controls)


def _draw_controls(context: Context, obj: Object) -> None:
    """Dots for the controls, since the shading covers their empties."""
    state, theme = cached(obj), context.preferences.themes[0].view_3d
    if state.pose:
        slots = [i for other in context.selected_objects for i in state.slots.get(other.session_uid, ())]
        dots = state.pose.positions
        draw_mark(context, Points(dots, (0.0, 0.0, 0.0, 1.0), 8.0))
        draw_mark(context, Points(dots, (1.0, 1.0, 1.0, 1.0), 4.0))
        draw_mark(context, Points(dots[state.nodes[slots]], (*theme.object_active[:3], 1.0), 10.0))


OVERLAYS["analysis shading"] = Overlay(_key, _marks)  # early in the order, so that lines are drawn over it


def unregister() -> None:
    _shader.cache_clear()
