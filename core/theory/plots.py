"""What there is to show of the theory, as plain lines and text: schemes, names of points, and basis functions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..bases import BernsteinBasis, SplineBasis
from ..bases.barycentric import bernstein, multi_indices
from ..checks import Array, Indices
from ..shapes import BezierSimplex, Shape
from ..shapes.simplex import barycentric_of
from ..shapes.tensor import DIRECTIONS, TensorShape
from ..spans import in_spans
from ..vectors import padded, unit
from .functions import rational_values
from .nets import carrier, grid_legs, net_legs, simplex_legs
from .places import Place
from .schemes import b_algorithm

_MOST_SPANS = 16  # that one plot shows, round the parameter
_SAMPLES = 96


@dataclass(frozen=True)
class Wire:
    """The points (n, 3) of a net, its legs as `segments` (k, 2, 3), and each point's index and weight.

    `outward` points away from each point's legs, to where a label has room. Directions, which have no place, are
    left out with their legs.
    """

    points: Array
    segments: Array
    indices: Indices
    weights: Array
    outward: Array

    @classmethod
    def of(cls, points: Array, weights: Array, legs: Indices, indices: Indices) -> "Wire":
        points, finite = padded(points.reshape(weights.size, -1)), weights.ravel() != 0
        legs, outward = legs[finite[legs].all(axis=1)], np.zeros(points.shape)
        np.add.at(outward, legs, unit(points[legs] - points[legs[:, ::-1]]))
        return cls(points[finite], points[legs], indices[finite], weights.ravel()[finite], outward[finite])

    @property
    def names(self) -> Iterator[str]:
        between = "," * bool(self.indices.max(initial=0) > 9)
        return ("P" + between.join(map(str, index)) for index in self.indices)


@dataclass(frozen=True)
class Plot:
    """The functions of the parameter `name` on the line through a place, which lies at `t`.

    Line i of `lines` (n, samples, 2) is a piece of function `functions[i]`. At `t` the functions `acting` have
    the `values`. `owners` gives the function of each point of the flattened net.
    """

    name: str
    t: float
    lines: Array
    functions: Indices
    acting: Indices
    values: Array
    knots: Array
    multiplicities: Indices
    owners: Indices


def net_wire(shape: Shape) -> Wire:
    indices = shape.indices if isinstance(shape, BezierSimplex) else np.argwhere(np.ones(shape.weights.shape))
    return Wire.of(shape.points, shape.weights, net_legs(shape), indices)


def scheme_wires(place: Place) -> list[Wire]:
    """Each level of the scheme at a place. A spline's points are numbered on from the first that acts."""
    shape = place.shape
    scheme, wires = b_algorithm(shape, *place.arguments), []
    for level, (points, weights) in enumerate(zip(scheme.levels, scheme.weights, strict=True)):
        if isinstance(shape, BezierSimplex):
            legs, indices = (f(shape.degree - level, shape._rank) for f in (simplex_legs, multi_indices))
        else:
            first = np.array(np.unravel_index(scheme.indices.flat[0], shape.weights.shape))
            legs, indices = (
                grid_legs(weights.shape),
                (np.argwhere(np.ones(weights.shape)) + first) % shape.weights.shape,
            )
        wires.append(Wire.of(points, weights, legs, indices))
    return wires


def cut_segments(place: Place, axes: Sequence[int]) -> Array:
    """Where a cut at a place would run, (n, 2, 3): across a surface's `axes`, or to a triangle's corners."""
    shape, here = carrier(place.shape), place.parameter
    if shape._rank != 2:
        return np.empty((0, 2, 3))
    ends: list[tuple[Array, ...]]
    if isinstance(shape, BezierSimplex):
        ends = [(here, corner) for corner in shape.domain[:, :-1]]
    else:
        ends = [tuple(np.where(np.arange(2) == axis, here, end) for end in np.transpose(shape.domain)) for axis in axes]
    lines = np.array([padded(shape._at(np.linspace(start, stop, _SAMPLES))) for start, stop in ends])
    return np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, 3)


def algorithm_name(shape: Shape) -> str:
    bases = getattr(shape, "bases", ())
    if all(isinstance(basis, BernsteinBasis) for basis in bases):
        return "de Casteljau"
    return "de Boor" if all(isinstance(basis, SplineBasis) for basis in bases) else "B-algorithm"


def basis_plots(place: Place) -> list[Plot]:
    """One plot for each direction, of the iso-curve's rational basis; for a simplex one, towards its first corner."""
    shape = carrier(place.shape)
    if isinstance(shape, BezierSimplex):
        return [_simplex_plot(shape, place.parameter)]
    return [_axis_plot(shape, place.parameter, axis) for axis in range(shape._rank)]


def _axis_plot(shape: TensorShape, parameter: Array, axis: int) -> Plot:
    weights, basis = shape.weights, shape.bases[axis]
    for other in set(range(shape._rank)) - {axis}:
        weights = shape.bases[other]._band(parameter[other, None]).apply(weights, other)
    span = int(basis._span(parameter[axis]))
    first = max(min(span - _MOST_SPANS // 2, len(basis.breaks) - 1 - _MOST_SPANS), 0)
    knots = basis.breaks[first : first + _MOST_SPANS + 1]
    t = in_spans(knots, np.linspace(0, 1, max(_SAMPLES // (len(knots) - 1), 16))).reshape(len(knots) - 1, -1)
    band = basis._band(np.append(t, parameter[axis]))
    values = rational_values(band.values, weights.ravel()[band.columns])
    heights = values[:-1].reshape(*t.shape, -1).swapaxes(1, 2)
    return Plot(
        "t" if shape._rank == 1 else DIRECTIONS[axis],
        float(parameter[axis]),
        np.stack(np.broadcast_arrays(t[:, None], heights), axis=-1).reshape(-1, t.shape[1], 2),
        band.columns[: -1 : t.shape[1]].ravel(),
        band.columns[-1],
        values[-1],
        knots,
        np.searchsorted(basis.knots, knots, "right") - np.searchsorted(basis.knots, knots),
        np.indices(shape.weights.shape)[axis].ravel(),
    )


def _simplex_plot(shape: BezierSimplex, parameter: Array) -> Plot:
    here, t = barycentric_of(parameter).clip(0), np.linspace(0, 1, _SAMPLES // 2)
    rest = here[1:] if here[1:].any() else np.ones(shape._rank)
    coordinates = np.column_stack([t, np.outer(1 - t, rest / rest.sum())])
    values = rational_values(bernstein(shape.degree, np.vstack([coordinates, here])), shape.weights)
    lines, each = np.stack(np.broadcast_arrays(t, values[:-1].T), axis=-1), np.arange(len(shape.weights))
    return Plot("u", float(here[0]), lines, each, each, values[-1], np.array([0.0, 1.0]), np.array([1, 1]), each)
