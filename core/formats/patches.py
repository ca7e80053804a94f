"""Bézier patch files: .bpt and its dialects, and Newell's indexed form."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..checks import MAX_DEGREE, GeometryError
from ..shapes import BezierSurface
from ..vectors import padded
from .jobs import MAX_SHAPES, Reading, Writing, at
from .registry import Format, register
from .splines import TOLERANCE, patches_of
from .text import integer, maybe_real, reals, spelled, title_count, word_rows

Row = tuple[int, list[float]]


@dataclass
class _Block:
    """A header, if there is one, and the points up to the next."""

    line: int
    header: list[int]
    points: list[list[float]] = field(default_factory=list)


def read(job: Reading) -> None:
    words = word_rows(job.text)
    titles = title_count(words)
    job.skip("title lines", titles)
    rows = [(line, reals(row, line)) for line, row in job.each(words[titles:], end=0.5)]
    count = None
    if rows and len(rows[0][1]) == 1:
        line, (value,) = rows.pop(0)
        count = integer(value, line, "the number of patches", 1, MAX_SHAPES)
        if not rows:
            raise GeometryError(f"line {line}: the file ends after the number of patches")
    if rows:
        (_read_indexed if len(rows[0][1]) == 16 else _read_listed)(job, rows)
        if count is not None and len(job.shapes) < count:
            raise GeometryError(f"line {rows[-1][0]}: the file announces {count} patches, but has {len(job.shapes)}")
        if count is not None and len(job.shapes) > count:
            job.warn(f"the file announces {count} patches, but has {len(job.shapes)}; all were read")


def _read_indexed(job: Reading, rows: list[Row]) -> None:
    """Rows of 16 indices, the number of points, then the points."""
    split = next((i for i, (_, values) in enumerate(rows) if len(values) != 16), len(rows))
    patches, rest = rows[:split], rows[split:]
    if not rest:
        raise GeometryError(f"line {rows[-1][0]}: the file ends before the points that its patches refer to")
    announced = rest.pop(0) if len(rest[0][1]) == 1 else None
    for line, values in rest:
        if len(values) != 3:
            raise GeometryError(f"line {line}: expected 16 indices or the 3 coordinates of a point, got {len(values)}")
    if announced and announced[1] != [len(rest)]:
        raise GeometryError(f"line {announced[0]}: the file announces {announced[1][0]:g} points, but has {len(rest)}")
    points = np.array([values for _, values in rest])
    first = 0 if any(0 in values for _, values in patches) else 1
    if not first:
        job.warn("an index is 0, so points were counted from 0")
    for line, values in job.each(patches, 0.5):
        indices = [integer(value, line, "an index", first, len(points) - 1 + first) - first for value in values]
        job.add(BezierSurface(points[indices].reshape(4, 4, 3)))


def _read_listed(job: Reading, rows: list[Row]) -> None:
    """Patches that list their own points, after a header of degrees, of orders, or none."""
    blocks = list(_blocks(rows))
    if not blocks[0].header:
        if len(blocks) > 1:
            raise GeometryError(f"line {blocks[1].line}: expected a point of 3 coordinates")
        points = blocks[0].points
        if len(points) % 16:
            raise GeometryError(
                f"line {rows[-1][0]}: without headers each patch needs 16 points, but the last has {len(points) % 16}"
            )
        blocks = [_Block(rows[0][0], [3, 3], points[i : i + 16]) for i in range(0, len(points), 16)]
    # One reading holds for the whole file, so that a patch that has lost points is not taken for a smaller one.
    orders = 2 * sum(len(b.points) == b.header[0] * b.header[1] for b in blocks) > len(blocks)
    if orders and len(blocks) == 1:
        job.warn(f"line {blocks[0].line}: the header was read as numbers of points, not as degrees")
    for block in job.each(blocks, 0.5):
        with at(block.line):
            m, n = (size + (not orders) for size in block.header)
            if len(block.points) != m * n:
                raise GeometryError(
                    f"a patch of degree {m - 1} × {n - 1} needs {m * n} points, got {len(block.points)}"
                )
            net = np.array(block.points).reshape(m, n, -1)
            if net.shape[-1] == 4:
                job.warn("points have four numbers, which were read as x, y, z and a weight")
            job.add(BezierSurface(net[..., :3], net[..., 3] if net.shape[-1] == 4 else None))


def _blocks(rows: list[Row]) -> Iterator[_Block]:
    width = 4 if next((len(values) for _, values in rows if len(values) > 2), 3) == 4 else 3
    block = None
    for line, values in rows:
        if len(values) <= 2 and all(value >= 1 and value.is_integer() for value in values):
            if block:
                yield block
            sizes = [integer(value, line, "a degree", 1, MAX_DEGREE + 1) for value in values]
            block = _Block(line, [sizes[0], sizes[-1]])
        elif len(values) % width:
            raise GeometryError(
                f"line {line}: expected two degrees or points of {width} numbers, got {len(values)} numbers"
            )
        else:
            block = block or _Block(line, [])
            block.points += [values[i : i + width] for i in range(0, len(values), width)]
    assert block
    yield block


def write(job: Writing, tolerance: float) -> None:
    patches = [patch for patch, _ in patches_of(job, tolerance)]
    if any(np.ptp(patch.weights) for patch in patches):
        raise GeometryError("a .bpt file cannot hold weights; write rational surfaces as .bv, .obj or .json")
    lines = [str(len(patches))]
    for patch in patches:
        lines += [
            spelled(size - 1 for size in patch.weights.shape),
            *map(spelled, padded(patch.points).reshape(-1, 3).tolist()),
        ]
    job.write_lines(lines)


def recognize(job: Reading) -> bool:
    """A count or a header comes first; a table of points may have a count too, but of its own rows."""
    rows = word_rows(job.text)
    rows = rows[title_count(rows) :]
    widths = [len(words) for _, words in rows]
    if len(rows) < 3 or not all(word.isdecimal() for word in rows[0][1]):
        return False
    if widths[0] == 2:
        return widths[1] % 3 == 0
    if widths[0] != 1 or maybe_real(rows[0][1][0]) == len(rows) - 1:
        return False
    return widths[1] in (12, 16) or (widths[1] <= 2 < widths[2]) or maybe_real(rows[0][1][0]) == sum(widths[1:]) / 48


register(
    Format(
        "bpt",
        "Bézier Patches",
        (".bpt", ".bez", ".txt", ".dat"),
        read,
        write,
        (),
        (TOLERANCE,),
        recognize=recognize,
        rank=30,
    )
)
