"""Tessellation, once or again and again: a mesher redoes only what a change touches."""

import operator
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import DTypeLike

from ..checks import MAX_RESOLUTION, Array, GeometryError, Indices, number, positive, whole
from ..shapes import BezierTriangle, Curve, Shape, Surface, TrimmedSurface
from ..shapes.shape import shape_list
from ..vectors import norm
from .density import Counts, Probes, check_size, default_resolution, linked_spans, needed_counts, spans
from .grid import Grid
from .layout import Layout
from .mesh import Mesh
from .simplex import outline_layout, triangle_layout
from .stitch import released, stitched
from .topology import WELD, Topology, rim_welds
from .trimmed import Trimmed, trim_sag
from .trimmed_delaunay import Delaunay
from .tube import SIDES, Ball, Rod, Tube

_HEADROOM = 1.5  # of a count that has to grow, so that it rarely has to grow again
# All meshers share what is alike, for as long as any of them uses it.
_LAYOUTS: WeakValueDictionary[Hashable, Layout] = WeakValueDictionary()
_TOPOLOGIES: WeakValueDictionary[Hashable, Topology] = WeakValueDictionary()


def tessellate(
    shapes: Shape | Iterable[Shape],
    resolution: int | None = None,
    tolerance: float | None = None,
    thickness: float = 0.0,
) -> Mesh:
    """One mesh of one shape or many, welded at seams, poles and shared edges.

    Give `resolution`, the segments for each knot span, or `tolerance`, the largest distance from the shapes;
    with neither the mesh looks smooth at a modest size. Curves become edges, or tubes of diameter `thickness`.
    """
    return Mesher().update(shape_list(shapes), Quality.checked(resolution, tolerance, thickness))


@dataclass(frozen=True)
class Quality:
    resolution: int | None = None
    tolerance: float | None = None
    thickness: float = 0.0

    @classmethod
    def checked(cls, resolution: int | None, tolerance: float | None, thickness: float) -> "Quality":
        if resolution is not None and tolerance is not None:
            raise GeometryError("give a resolution or a tolerance, not both")
        if (thickness := number(thickness, "thickness")) < 0:
            raise GeometryError(f"thickness must not be negative, got {thickness:g}")
        return cls(
            None if resolution is None else whole(resolution, "resolution", 1, MAX_RESOLUTION),
            None if tolerance is None else positive(tolerance, "tolerance"),
            thickness,
        )


class Mesher:
    """Keeps layouts, topology and positions between updates. A mesh that it returns holds until the next update.

    Under a tolerance no span ever gets fewer segments than `floor`, the counts so far, so the mesh does not flicker.
    `delaunay` may be Blender's `mathutils.geometry.delaunay_2d_cdt`, which meshes trimmed surfaces faster.
    """

    def __init__(self, dtype: DTypeLike = np.float64, delaunay: Delaunay | None = None) -> None:
        self.floor: Indices | None = None
        self._dtype, self._delaunay = dtype, delaunay
        self._needed: dict[tuple[Shape, float], Counts] = {}
        self._probes: dict[Hashable, Probes] = {}
        self._links: tuple[Sequence[Shape], Indices] | None = None
        self._plan: tuple[Quality, Sequence[Shape], bytes] | None = None
        self._welded: tuple[list[Layout], Sequence[Shape], float | None] | None = None
        self._whole: Topology | None = None
        self._gap = 0.0  # how far apart welded samples may be; 0 if there are none
        self._rim_points: Array | None = None
        self._mesh: Mesh | None = None

    def update(self, shapes: Sequence[Shape], quality: Quality, stand_ins: Sequence[Shape] | None = None) -> Mesh:
        """The mesh of `shapes`. With `stand_ins`, shapes of the same forms, it is welded only where theirs is too."""
        if not shapes:
            raise GeometryError("there is no shape to make a mesh of")
        stand_ins, last = stand_ins or shapes, self._mesh
        self._mesh = None  # until the positions are whole again
        known = last and self._plan and self._plan[1] == stand_ins
        if not known and (widest := max(shape.dimension for shape in shapes)) > 3:
            raise GeometryError(f"a mesh needs points of at most 3 coordinates, got {widest}")
        plan = quality, stand_ins, b"" if quality.tolerance is None else self._raise_floor(shapes, quality, stand_ins)
        if not (last and self._whole and self._plan == plan):
            self._whole = self._topology(shapes, quality, stand_ins, self._whole if last else None)
            self._plan = plan
        if last and last._topology.layouts is self._whole.layouts:
            changed = list(compress(range(len(shapes)), map(operator.is_not, shapes, last._shapes)))
        else:
            changed, last = list(range(len(shapes))), None
        if self._gap and stand_ins is not shapes:
            topology = self._torn(self._whole, shapes, changed, last)
        else:
            topology, self._rim_points = self._whole, None
        self._mesh = self._placed(topology, shapes, changed, last if last and last._topology is topology else None)
        return self._mesh

    def _placed(self, topology: Topology, shapes: Sequence[Shape], changed: Sequence[int], last: Mesh | None) -> Mesh:
        """The mesh on a topology. Of the `last` one on it, all is taken over but the `changed` shapes."""
        if last:
            vertices, creases, normals = last.vertices, last._creases, dict(last._shape_normals)
        else:
            vertices, creases = np.empty((topology.vertex_count, 3), self._dtype), np.zeros(len(topology.seams), bool)
            changed, normals, self._rim_normals = range(len(shapes)), {}, np.zeros((topology.rim_starts[-1], 3))
        for i in changed:
            layout, (run, own) = topology.layouts[i], topology.runs[i]
            if last:
                start, points = layout.moved_points(shapes[i], last._shapes[i], self._dtype)
            else:
                start, points = 0, layout.points(shapes[i], self._dtype)
            if own is not None:
                low, high = own.searchsorted((start, start + len(points)))
                vertices[run][low:high] = points.take(own[low:high] - start, axis=0)
            elif len(points) < len(vertices):
                vertices[run][start : start + len(points)] = points
            else:
                vertices = np.ascontiguousarray(points, self._dtype)
            if len(creases) and layout.cells.shape[1] > 2:
                self._rim_normals[topology.rim_starts[i] : topology.rim_starts[i + 1]] = layout.rim_normals(shapes[i])
            normals.pop(i, None)
        if len(creases):
            creases = topology.creases(self._rim_normals, changed, creases)
        mesh = Mesh(tuple(shapes), topology, vertices, creases)
        mesh._shape_normals = normals
        return mesh

    def _torn(self, whole: Topology, shapes: Sequence[Shape], changed: Sequence[int], last: Mesh | None) -> Topology:
        """The topology in which welded shapes that have been moved apart no longer hang together."""
        if last is None or self._rim_points is None:
            changed, self._rim_points = range(len(shapes)), np.empty((whole.rim_starts[-1], 3))
        for i in changed:
            self._rim_points[whole.rim_starts[i] : whole.rim_starts[i + 1]] = whole.layouts[i].rim_points(shapes[i])
        # Welds that held, and whose samples stay, hold still.
        moved = whole.rims_of(changed if last and last._topology is whole else range(len(shapes)))
        welds = released(whole.welds, self._rim_points, self._gap, (moved | moved[whole.welds]).nonzero()[0])
        if welds is whole.welds:
            return whole
        return (
            last._topology if last and np.array_equal(last._topology.welds, welds) else Topology(whole.layouts, welds)
        )

    def _topology(
        self, shapes: Sequence[Shape], quality: Quality, stand_ins: Sequence[Shape], last: Topology | None
    ) -> Topology:
        """The topology for these shapes: `last` itself, if it still serves."""
        resolution = quality.resolution or default_resolution(shapes)
        if quality.tolerance is None or self.floor is None:
            counts = [[np.full(count, resolution) for count in spans(shape)] for shape in shapes]
        else:
            parts = iter(np.split(self.floor, np.cumsum([count for shape in shapes for count in spans(shape)])))
            counts = [[next(parts) for _ in spans(shape)] for shape in shapes]
        check_size(shapes, counts, SIDES if quality.thickness else 1)

        layouts = []
        for shape, count in zip(stand_ins, counts, strict=True):
            style = _curve_style(shape, quality.thickness)
            sag = trim_sag(shape, resolution, quality.tolerance) if isinstance(shape, TrimmedSurface) else ()
            key = shape._form, style, sag, self._delaunay, *(c.tobytes() for c in count)
            if not (layout := _LAYOUTS.get(key)):
                if isinstance(shape, TrimmedSurface):
                    layout = Trimmed(shape, count, sag, self._delaunay)
                else:
                    layout = _layout(shape, count, *style)
                _LAYOUTS[key] = layout
            layouts.append(layout)
        if last and self._welded == (layouts, stand_ins, quality.tolerance):
            return last
        self._welded = layouts, stand_ins, quality.tolerance
        layouts, welds, self._gap = stitched(layouts, stand_ins, rim_welds(layouts, stand_ins), quality.tolerance)
        if (welds != np.arange(len(welds))).any():
            self._gap = max(self._gap, WELD * max(shape._extent for shape in stand_ins) / 10)
        key = tuple(layouts), welds.tobytes()
        return _TOPOLOGIES.get(key) or _TOPOLOGIES.setdefault(key, Topology(layouts, welds))

    def _raise_floor(self, shapes: Sequence[Shape], quality: Quality, stand_ins: Sequence[Shape]) -> bytes:
        """Make `floor` enough for these shapes, and alike along their shared edges. Gives it as a key."""
        assert quality.tolerance is not None
        if len(self._probes) > 2 * len(shapes):
            self._probes.clear()
        keys = [(shape, quality.tolerance) for shape in shapes]
        self._needed = {key: self._needed.get(key) or needed_counts(*key, self._probes) for key in keys}
        counts = np.concatenate([row for key in keys for row in self._needed[key]])
        if self.floor is not None and len(self.floor) == len(counts):
            grown = np.minimum(np.ceil(_HEADROOM * counts).astype(np.intp), MAX_RESOLUTION)
            counts = np.where(counts > self.floor, grown, self.floor)
        if self._links is None or self._links[0] != stand_ins:
            self._links = stand_ins, linked_spans(stand_ins)
        shared = np.zeros_like(counts)
        np.maximum.at(shared, self._links[1], counts)
        self.floor = shared[self._links[1]]
        return self.floor.tobytes()


def _curve_style(shape: Shape, thickness: float) -> tuple[bool, bool, float]:
    """What a curve's layout depends on besides its form: is it a point, is it a closed tube, and its radius."""
    if not isinstance(shape, Curve):
        return False, False, 0.0
    may_close = thickness and (len(shape.points) > 2 or shape.periodic)
    gap = norm(np.subtract(*shape._at(np.array(shape.domain)[:, None]))) if may_close else np.inf
    return shape._extent == 0, bool(gap <= WELD * shape._extent), thickness / 2


def _layout(shape: Shape, counts: Counts, point: bool, closed: bool, radius: float) -> Layout:
    if isinstance(shape, Curve) and point:
        start = np.array([shape.domain[:1]])
        return Ball(shape, radius) if radius else Layout(shape, start, np.empty((0, 2), np.intp), np.zeros((1, 2)))
    if isinstance(shape, Curve) and radius and len(shape.points) == 2 and not closed:
        return Rod(Grid(shape, counts), radius)
    if isinstance(shape, Curve | Surface):
        return Tube(Grid(shape, counts), closed, radius) if radius else Grid(shape, counts)
    if isinstance(shape, BezierTriangle):
        return triangle_layout(shape, int(counts[0][0]))
    return outline_layout(shape, max(int(count.sum()) for count in counts))
