"""BezierView's .bv: groups of tensor-product, rational and triangular Bézier patches."""

import re
from collections.abc import Iterator
from math import comb

import numpy as np

from ..checks import MAX_DEGREE, MAX_POINTS, Array, GeometryError
from ..shapes import BezierSurface, BezierTriangle, Shape
from ..shapes.shape import euclidean, homogeneous
from ..vectors import padded
from .jobs import Reading, Writing, at
from .registry import Format, register
from .splines import TOLERANCE, patches_of
from .text import integer, lines_of, reals, spelled, title_count, word_rows

_POLYHEDRON, _TRIANGLE, _SQUARE, _TENSOR, _RATIONAL, _PN_TRIANGLE, _PN_TENSOR = 1, 3, 4, 5, 8, 9, 10
_GROUP = re.compile(r"^[^\S\n]*group[^\S\n]+\d+(.*)", re.MULTILINE | re.IGNORECASE)


class _Numbers:
    """The numbers of one group, taken in order whatever lines they stand on."""

    def __init__(self, rows: list[tuple[int, list[str]]]) -> None:
        self.values = [value for line, words in rows for value in reals(words, line)]
        self.lines = [line for line, words in rows for _ in words]
        self.place = 0

    @property
    def line(self) -> int:
        return self.lines[min(self.place, len(self.lines) - 1)]

    def take(self, count: int, what: str) -> list[float]:
        if count > (left := len(self.values) - self.place):
            raise GeometryError(f"line {self.line}: {what} needs {count:,} more numbers, but only {left:,} follow")
        self.place += count
        return self.values[self.place - count : self.place]

    def whole(self, name: str, least: int = 1, most: int = MAX_DEGREE) -> int:
        line = self.line
        return integer(self.take(1, "the patch")[0], line, name, least, most)

    def points(self, count: int, width: int = 3) -> Array:
        return np.reshape(self.take(count * width, "the patch"), (count, width))


def read(job: Reading) -> None:
    lines = len(lines_of(job.text))
    for index, (name, rows) in enumerate(_groups(job.text)):
        titles = 0 if index else title_count(rows)
        job.skip("title lines", titles)
        numbers = _Numbers(rows[titles:])
        while numbers.place < len(numbers.values):
            job.progress(numbers.line / lines)
            if shape := _segment(job, numbers):
                job.add(shape, name)


def _groups(text: str) -> Iterator[tuple[str, list[tuple[int, list[str]]]]]:
    """The name and the rows of each group; what comes before the first has no name."""
    parts, first = ["", *_GROUP.split(text)], 0
    for name, body in zip(parts[::2], parts[1::2], strict=True):
        yield re.sub(r"\s#.*", "", name), [(first + line, words) for line, words in word_rows(body)]
        first += body.count("\n")


def _segment(job: Reading, numbers: _Numbers) -> Shape | None:
    line, kind = numbers.line, numbers.whole("a patch type", 1, 99)
    if kind == _POLYHEDRON:
        vertices, faces = (numbers.whole("a count", 0, MAX_POINTS) for _ in range(2))
        numbers.take(3 * vertices, "the polyhedron")
        for _ in range(faces):
            numbers.take(numbers.whole("a number of corners", 1, MAX_POINTS), "the polyhedron")
        job.skip("polyhedra")
        return None
    if kind not in (_TRIANGLE, _SQUARE, _TENSOR, _RATIONAL, _PN_TRIANGLE, _PN_TENSOR):
        raise GeometryError(f"line {line}: expected a patch type (1, 3, 4, 5, 8, 9 or 10), got {kind}")
    triangle = kind in (_TRIANGLE, _PN_TRIANGLE)
    degrees = [numbers.whole("a degree") for _ in range(1 if triangle or kind == _SQUARE else 2)]
    normals = [numbers.whole("a degree", 0) for _ in degrees] if kind in (_PN_TRIANGLE, _PN_TENSOR) else []

    def count(degrees: list[int]) -> int:
        return comb(degrees[0] + 2, 2) if triangle else (degrees[0] + 1) * (degrees[-1] + 1)

    net = numbers.points(count(degrees), 4 if kind == _RATIONAL else 3)
    if normals:
        numbers.points(count(normals))
        job.skip("shading normals of PN patches")
    with at(line):
        if triangle:
            return BezierTriangle(net)
        net = net.reshape(degrees[0] + 1, degrees[-1] + 1, -1)
        with np.errstate(over="ignore"):  # a tiny weight; the shape refuses the result
            return BezierSurface(*euclidean(net)) if kind == _RATIONAL else BezierSurface(net)


def write(job: Writing, tolerance: float) -> None:
    def lines() -> Iterator[str]:
        current, colors = "", dict[str, int]()
        for patch, name in patches_of(job, tolerance, triangles=True):
            if name != current:
                # BezierView reads a name as one word, into a buffer of 255 bytes.
                word = re.sub(r"\s|^#", "_", name).encode()[:250].decode(errors="ignore") or "Shape"
                yield f"Group {colors.setdefault(name, len(colors))} {word}"
                current = name
            net = padded(patch.points)
            if isinstance(patch, BezierTriangle):
                yield from (str(_TRIANGLE), str(patch.degree))
            else:
                yield from (str(_RATIONAL if patch.rational else _TENSOR), spelled(patch.degree))
                net = homogeneous(net, patch.weights) if patch.rational else net
            yield from map(spelled, net.reshape(-1, net.shape[-1]).tolist())

    job.write_lines(lines())


def recognize(job: Reading) -> bool:
    return _GROUP.match(job.text.lstrip()) is not None


register(Format("bv", "BezierView", (".bv",), read, write, (), (TOLERANCE,), recognize=recognize, rank=31))
