"""Results of the theory as text, to read or to paste into an exercise."""

from collections.abc import Sequence

import numpy as np

from ..checks import Array, GeometryError
from ..shapes import BezierSimplex
from ..shapes.patch import Patch
from .affine import along_line, barycentric_coordinates, cross_ratio, ratio
from .derived import blossom, twist_vectors
from .functions import basis_values
from .nets import carrier, weight_points
from .places import Place
from .plots import algorithm_name, scheme_wires
from .schemes import b_algorithm


def written(vector: Array, size: float = 0.0) -> str:
    """A vector to six digits, without the rounding noise of numbers of this `size`."""
    floor = 1e-12 * max(size, np.abs(vector).max())
    return "(" + ", ".join(f"{x:.6g}" for x in np.where(np.abs(vector) > floor, vector, 0.0)) + ")"


def construction_table(place: Place) -> str:
    """Every level of the scheme, the acting basis functions and weight points, the derivatives and the twists."""
    shape, wires = place.shape, scheme_wires(place)
    size, lines = shape._extent, [f"{algorithm_name(shape)} at {place}"]
    for level, wire in enumerate(wires):
        lines += ["", f"Level {level}"]
        for name, point, weight in zip(wire.names, wire.points, wire.weights, strict=True):
            lines.append(f"  {name}  {written(point, size)}" + f"  weight {weight:.6g}" * shape.rational)

    acting = b_algorithm(shape, *place.arguments).indices.ravel()
    acting = acting[shape.weights.ravel()[acting] != 0]
    names, values = dict(zip(acting, wires[0].names, strict=True)), basis_values(shape, *place.arguments).ravel()
    lines += ["", "Basis functions", *(f"  {name}  {values[i]:.6g}" for i, name in names.items())]
    if shape.rational:
        found = weight_points(shape)
        lines += ["", "Weight points"]
        for k in np.flatnonzero(np.isin(found.legs, acting).all(axis=1)):
            lines.append(f"  {names[found.legs[k, 0]]} to {names[found.legs[k, 1]]}  {written(found.points[k], size)}")

    orders = [order for total in (1, 2) for order in np.ndindex((3,) * shape._rank) if sum(order) == total]
    orders.sort(key=lambda order: (sum(order), order[::-1]))
    lines += ["", "Derivatives"]
    for order, partial in zip(orders, shape._partials(place.parameter[None], orders), strict=True):
        by = "".join(letter * k for letter, k in zip("t" if shape._rank == 1 else "uvw", order, strict=False))
        lines.append(f"  by {by}  {written(partial[0], size)}")
    if isinstance(shape, Patch):
        twists = twist_vectors(shape).reshape(-1, shape.dimension)
        corners = "uvw" if len(twists) == 3 else ("00", "01", "10", "11")
        lines += [
            "",
            "Twist vectors",
            *(f"  corner {c}  {written(t, size)}" for c, t in zip(corners, twists, strict=True)),
        ]
    return "\n".join(lines) + "\n"


def typed_blossom(place: Place, values: Array) -> tuple[str, Array]:
    """The blossom's arguments as text, and its value, for all arguments in one list; without any, at the place."""
    shape = carrier(place.shape)
    lists = [np.repeat([t], p, axis=0) for t, p in zip(place.arguments, np.atleast_1d(shape.degree), strict=True)]
    ends = np.cumsum([part.size for part in lists])
    if len(values) not in (0, ends[-1]):
        raise GeometryError(f"the blossom of degree {shape.degree} takes {ends[-1]} numbers, got {len(values)}")
    if len(values):
        lists = [part.reshape(like.shape) for part, like in zip(np.split(values, ends[:-1]), lists, strict=True)]
    rows = lists[0] if isinstance(shape, BezierSimplex) else lists
    return "; ".join(" ".join(f"{x:.12g}" for x in row) for row in rows), blossom(shape, *lists)


def measure_points(points: Array, names: Sequence[str], chosen: int) -> str:
    """The ratio or cross ratio of 3 or 4 points in line, or else the chosen one's coordinates in the others."""
    try:
        places = along_line(*points)
    except GeometryError:
        if len(points) == 3:
            raise
        others = [i for i in range(len(points)) if i != chosen]
        found = barycentric_coordinates(points[chosen], points[others])
        return f"{names[chosen]} has the coordinates {written(found)} in {', '.join(names[i] for i in others)}"
    if len(points) > 4:
        raise GeometryError(f"a ratio takes 3 points in line and a cross ratio 4, got {len(points)}")
    order = np.argsort(places)
    kind, value = ("Ratio", ratio(*places[order])) if len(points) == 3 else ("Cross ratio", cross_ratio(*places[order]))
    return f"{kind} of {', '.join(names[i] for i in order)}: {value:.6g}"
