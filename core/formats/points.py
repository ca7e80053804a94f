"""Tables of points (CSV, XYZ, airfoils) as the control points of a shape, or as points to pass through or to fit."""

import re
from functools import partial

import numpy as np

from ..checks import Array, GeometryError
from ..make import fit, interpolate
from ..shapes import NurbsCurve, NurbsSurface, Shape
from ..vectors import norm, unit
from .jobs import Reading
from .registry import SCALE, Format, Option, register
from .table import NAMES, Table, columns_of, table_of

_USES = {"through": "Points to Pass Through", "controls": "Control Points", "fit": "Points to Fit"}
_OPTIONS = (
    Option("use", "Use As", "What the points are for", "through", _USES),
    Option("degree", "Degree", "The degree of the shape, lowered if there are too few points", 3, least=1, most=25),
    Option(
        "periodic",
        "Periodic",
        "Close the curve smoothly; Automatic does so if the last point repeats the first and is no corner",
        "auto",
        {"auto": "Automatic", "yes": "Yes", "no": "No"},
    ),
    Option("tolerance", "Tolerance", "How far a fit may be from a point; 0 is a thousandth of their extent", 0.0),
    Option("columns", "Columns", "The names or numbers (from 1) of the x, y, z and weight columns, such as 2, 3", ""),
    Option("row_length", "Grid Row", "The points in each row of a surface's grid; 0 gives a curve", 0, most=10**6),
    Option(
        "decimal",
        "Decimal Mark",
        "What parts a number from its fraction",
        "auto",
        {"auto": "Automatic", "point": "Point", "comma": "Comma"},
    ),
    SCALE,
)


def read(
    job: Reading,
    use: str,
    degree: int,
    periodic: str,
    tolerance: float,
    columns: str,
    row_length: int,
    decimal: str,
    global_scale: float,
) -> None:
    table = table_of(job)
    chosen, weight = _given(table, columns) if columns.strip() else _detected(job, table, use == "controls")
    if weight and use != "controls":
        raise GeometryError("a fourth column gives weights, which only control points have; set use to controls")
    values = columns_of(job, table, chosen + weight, decimal)
    points, weights = values[:, : len(chosen)], values[:, -1] if weight else None
    titles, name = table.titles, ""
    if airfoil := job.path.suffix.lower() == ".dat" and len(table.numeric) == 2:
        # The first line is the section's name, though with two words it looks like a header.
        titles = titles or ([] if re.search(NAMES[0], "".join(table.header[:1]).lower()) else [" ".join(table.header)])
        name, titles = " ".join("".join(titles[:1]).split()), titles[1:]
    job.skip("title lines", len(titles))
    if len(chosen) == 2 and not weight and not row_length:
        points = _selig_order(points, table.rows[0][0], airfoil)
    points = points * global_scale
    if row_length:
        if len(points) % row_length or not 1 < row_length < len(points):
            raise GeometryError(f"{len(points)} points do not make a grid with rows of {row_length}")
        points = points.reshape(-1, row_length, len(chosen))
    elif len(points) < 2:
        raise GeometryError("a curve needs at least 2 points, got 1")
    closed = periodic == "yes" or (periodic == "auto" and use != "controls" and not row_length and _closes(job, points))
    job.add(_shape(job, points, weights, use, degree, closed, tolerance), name)


def _given(table: Table, columns: str) -> tuple[list[int], list[int]]:
    """The coordinates' columns and the weight's, if any, from the user's list."""
    header, chosen = [name.lower() for name in table.header], []
    for word in columns.lower().split("," if "," in columns else None):
        if (word := word.strip()) in header:
            chosen.append(header.index(word))
        elif word.isdecimal() and len(word) < 7 and int(word):
            chosen.append(int(word) - 1)
        else:
            known = ", ".join(map(table.label, table.numeric[:12]))
            raise GeometryError(f"there is no column {word!r}; those with numbers are {known}")
    if not 2 <= len(chosen) <= 4:
        raise GeometryError(f"columns needs 2 to 4 entries (x, y, z, weight), got {len(chosen)}")
    return chosen[:3], chosen[3:]


def _detected(job: Reading, table: Table, weighted: bool) -> tuple[list[int], list[int]]:
    """The columns that the header names, or else the first with numbers. Any doubt is told."""
    x, y, z, w = ([i for i, h in enumerate(table.header) if re.search(name, h.lower())][:1] for name in NAMES)
    named = bool(x and y) and len({*x, *y, *z}) == len(x + y + z)
    first = table.numeric[0]
    counts = len(table.rows) > 2 and any(
        all(cells[first : first + 1] == [str(i)] for i, (_, cells) in enumerate(table.rows, start)) for start in (0, 1)
    )
    if named:
        chosen, weight = x + y + z, w if weighted else []
    else:
        chosen, weight = table.numeric[int(counts and len(table.numeric) > 3) :][:3], []
    unused = [column for column in table.numeric if column not in chosen + weight]
    if unused or (not named and len(chosen) == 3 and (counts or table.header)):
        message = f"columns {', '.join(map(table.label, chosen))} were read as {', '.join('xyz'[: len(chosen)])}"
        if unused:
            message += f", and {len(unused)} skipped ({', '.join(map(table.label, unused[:6]))})"
        job.warn(f"{message}; set columns to choose others")
    return chosen, weight


def _selig_order(points: Array, line: int, airfoil: bool) -> Array:
    """Lednicer's layout (two counts, then both sides from the nose) as one run round the nose; any other as it is."""
    (upper, lower), rest = points[0], points[1:]
    if min(upper, lower) < 2 or upper % 1 or lower % 1 or not len(rest):
        return points
    if upper + lower != len(rest):
        if airfoil and np.abs(rest).max() < 1.5:
            raise GeometryError(f"line {line}: the file announces {upper:g} + {lower:g} points, but has {len(rest)}")
        return points
    top, bottom = np.split(rest, [int(upper)])
    shared = (top[0] == bottom[0]).all()
    if not airfoil and not shared:
        return points
    return np.concatenate([top[::-1], bottom[int(shared) :]])


def _closes(job: Reading, points: Array) -> bool:
    """Whether the last point repeats the first, and the path does not turn back there as a trailing edge does."""
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if len(steps) < 3:
        return False
    gap, turn = norm(points[-1] - points[0]), unit(steps[0]) @ unit(steps[-1])
    if gap <= 1e-12 * np.ptp(points, axis=0).max():
        return bool(turn >= -0.6)
    if turn > 0.5 and len(steps) > 8 and gap < 1.5 * np.median(norm(steps)):
        job.warn("the ends are about one step apart, and were left open; set periodic to close the curve")
    return False


def _shape(
    job: Reading, points: Array, weights: Array | None, use: str, degree: int, closed: bool, tolerance: float
) -> Shape:
    grid = points.ndim == 3
    periodic = (False, closed) if grid else closed
    if use == "controls":
        weights = np.ones(points.shape[:-1]) if weights is None else weights.reshape(points.shape[:-1])
        if closed and points.shape[-2] > 2 and np.array_equal(points[..., 0, :], points[..., -1, :]):
            points, weights = points[..., :-1, :], weights[..., :-1]
        degrees = [min(degree, count - 1) for count in weights.shape]
        if grid:
            return NurbsSurface(points, degrees, None, weights, periodic)
        return NurbsCurve(points, degrees[0], None, weights, closed)
    if not grid:
        job.skip("points that repeat the one before", int((points[1:] == points[:-1]).all(axis=1).sum()))
    made = partial(fit, tolerance=tolerance or None) if use == "fit" else interpolate
    shape: Shape = made(points, degree=degree, periodic=periodic)
    return shape


_EXTENSIONS = (".csv", ".tsv", ".xyz", ".dat", ".txt", ".pts", ".cpt")
register(Format("points", "Point Table or Airfoil", _EXTENSIONS, read, read_options=_OPTIONS, rank=40))
