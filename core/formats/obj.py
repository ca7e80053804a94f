"""Wavefront OBJ's free-form curves and surfaces: the format's options, and its writer."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..bases import BernsteinBasis
from ..checks import Array, GeometryError
from ..shapes import Curve, Surface, TrimmedSurface
from ..shapes.loops import Loop
from ..vectors import padded
from .jobs import Reading, Writing
from .obj_reading import read_shapes
from .registry import SCALE, Format, Option, register
from .splines import TOLERANCE, open_indices, open_knots, splines_of
from .text import spelled

_AXES = {"X": "X", "Y": "Y", "Z": "Z", "NEGATIVE_X": "-X", "NEGATIVE_Y": "-Y", "NEGATIVE_Z": "-Z"}
_OPTIONS = (
    SCALE,
    Option("forward_axis", "Forward Axis", "The file's axis that points forward", "Y", _AXES, suggested="NEGATIVE_Z"),
    Option("up_axis", "Up Axis", "The file's axis that points up", "Z", _AXES, suggested="Y"),
)


def _turn(forward_axis: str, up_axis: str) -> Array:
    """The rotation that takes the file's forward and up axes to Y and Z."""
    if forward_axis[-1] == up_axis[-1]:
        raise GeometryError(f"the forward axis and the up axis must differ, but both lie along {up_axis[-1]}")
    forward, up = (np.vstack([np.eye(3), -np.eye(3)])[list(_AXES).index(axis)] for axis in (forward_axis, up_axis))
    return np.array([np.cross(forward, up), forward, up])


def read(job: Reading, global_scale: float, forward_axis: str, up_axis: str) -> None:
    matrix = global_scale * _turn(forward_axis, up_axis)
    for shape, name in read_shapes(job):
        job.add(shape.with_points(shape.points @ matrix.T), name)


def write(job: Writing, global_scale: float, forward_axis: str, up_axis: str, tolerance: float) -> None:
    job.write_lines(_Writer(job, global_scale * _turn(forward_axis, up_axis).T).lines(tolerance))


class _Writer:
    def __init__(self, job: Writing, matrix: Array) -> None:
        self.job, self.matrix = job, matrix
        self.counts = {"v": 0, "vp": 0, "curv2": 0}

    def lines(self, tolerance: float) -> Iterator[str]:
        yield "# CAGD free-form geometry"
        current = ""
        for shape, name in splines_of(self.job, tolerance):
            if name != current:
                # Blender names a curve after its group. A final backslash would swallow the next line.
                label = re.sub(r"\\$", "/", name) or "Shape"
                yield from (f"o {label}", f"g {label}")
                current = name
            shape = shape.with_points(padded(shape.points) @ self.matrix.T)
            if isinstance(shape, TrimmedSurface):
                yield from self._trimmed(shape)
            else:
                assert isinstance(shape, Curve | Surface)
                yield from self._element(shape, "curv" if isinstance(shape, Curve) else "surf")
            yield "end"

    def _element(self, shape: Curve | Surface, keyword: str) -> Iterator[str]:
        """The points and statements of one element, up to its `end`."""
        vertex = "vp" if keyword == "curv2" else "v"
        net = np.concatenate([shape.points, shape.weights[..., None]], axis=-1) if shape.rational else shape.points
        # OBJ runs along u first.
        yield from (f"{vertex} {spelled(row)}" for row in net.swapaxes(0, -2).reshape(-1, net.shape[-1]).tolist())
        indices = self.counts[vertex] + 1 + open_indices(shape, "F")
        self.counts[vertex] += shape.weights.size
        # Blender's importer knows only B-spline curves.
        bezier = keyword != "curv" and all(isinstance(basis, BernsteinBasis) for basis in shape.bases)
        yield f"cstype {'rat ' * shape.rational}{'bezier' if bezier else 'bspline'}"
        yield f"deg {spelled(basis.degree for basis in shape.bases)}"
        ranges = [] if keyword == "curv2" else chain(*(basis.domain for basis in shape.bases))
        yield f"{keyword} {spelled(chain(ranges, indices.T.ravel().tolist()))}"
        for direction, basis in zip("uv", shape.bases, strict=False):
            yield f"parm {direction} {spelled(basis.breaks if bezier else open_knots(basis))}"

    def _trimmed(self, shape: TrimmedSurface) -> Iterator[str]:
        loops: list[tuple[str, Loop]] = []
        for outer, holes in shape._regions():
            loops += [("trim", outer), *(("hole", hole) for hole in holes)]
        statements = []
        for keyword, loop in loops:
            stretches: list[float] = []
            for curve in loop:
                yield from (*self._element(curve, "curv2"), "end")
                self.counts["curv2"] += 1
                stretches += [*curve.domain, self.counts["curv2"]]
            statements.append(f"{keyword} {spelled(stretches)}")
        yield from self._element(shape.surface, "surf")
        yield from statements


def recognize(job: Reading) -> bool:
    return re.search(r"^cstype\s", job.text, re.MULTILINE) is not None


register(
    Format("obj", "Wavefront Free-Form", (".obj",), read, write, _OPTIONS, (*_OPTIONS, TOLERANCE), recognize, rank=20)
)
