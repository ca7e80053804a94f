"""The basis functions of a shape as lines to plot."""

from dataclasses import dataclass

import numpy as np

from ..bases.barycentric import bernstein
from ..checks import Array, Indices
from ..shapes import BezierSimplex
from ..shapes.simplex import barycentric_of
from ..shapes.tensor import DIRECTIONS, TensorShape
from .nets import carrier
from .places import Place

_MOST_SPANS = 16  # that one plot shows, round the parameter
_SAMPLES = 96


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
    # Each span stops short of its end, which belongs to the next.
    t = np.linspace(knots[:-1], np.nextafter(knots[1:], -np.inf), max(_SAMPLES // (len(knots) - 1), 16), axis=1)
    band = basis._band(np.append(t, parameter[axis]))
    values = _rational(band.values, weights.ravel()[band.columns])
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
    values = _rational(bernstein(shape.degree, np.vstack([coordinates, here])), shape.weights)
    lines, each = np.stack(np.broadcast_arrays(t, values[:-1].T), axis=-1), np.arange(len(shape.weights))
    return Plot("u", float(here[0]), lines, each, each, values[-1], np.array([0.0, 1.0]), np.array([1, 1]), each)


def _rational(values: Array, weights: Array) -> Array:
    result: Array = values * np.where(weights == 0, 1.0, weights) / (values * weights).sum(axis=1, keepdims=True)
    return result
