"""The free-form statements of a Wavefront OBJ file, turned into shapes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..bases import BernsteinBasis, SplineBasis
from ..checks import MAX_DEGREE, MAX_POINTS, Array, GeometryError
from ..edit import reverse
from ..shapes import Curve, Shape, Surface, TrimmedSurface
from ..shapes.tensor import T
from .jobs import Reading, at
from .splines import folded
from .text import integer, lines_of, quoted, reals

# Writers round knots and ranges to six decimals.
_ROUNDING = 2e-6
_SKIPPED = {
    "f": "polygon faces",
    "fo": "polygon faces",
    "l": "polylines",
    "p": "points",
    "scrv": "special curves",
    "sp": "special points",
    "con": "connections",
    "call": "calls of other files",
    "csh": "shell commands",
}
# These say how to shade or to mesh, and hold no shape.
_DISPLAY = {"vt", "vn", "s", "mg", "mtllib", "usemtl", "maplib", "usemap", "lod", "bevel", "ctech", "stech"}
_DISPLAY |= {"c_interp", "d_interp", "shadow_obj", "trace_obj", "bmat", "step"}
_KINDS = ("bspline", "bezier", "bmatrix", "cardinal", "taylor")
_SHAPE = re.compile(r"^[^\S\n]*(curv|surf)\b", re.MULTILINE | re.IGNORECASE)
_FACE = re.compile(r"^f\s", re.MULTILINE)

Stretch = tuple[float, float, int]  # a range of one `curv2`


@dataclass
class _Element:
    """A `curv`, `curv2` or `surf` statement and its body, with the settings in force."""

    line: int
    keyword: str
    name: str
    kind: str
    rational: bool
    degrees: list[int]
    ranges: list[float]
    indices: list[int]
    knots: dict[str, list[float]] = field(default_factory=dict)
    loops: list[tuple[int, str, list[Stretch]]] = field(default_factory=list)


def _is_mesh_only(text: str) -> bool:
    return _SHAPE.search(text) is None and _FACE.search(text) is not None


def read_shapes(job: Reading) -> Iterator[tuple[Shape, str]]:
    """Each shape with its name, in the file's own coordinates."""
    if _is_mesh_only(job.text):
        raise GeometryError("the file holds a polygon mesh, and no curve or surface; use Blender's own OBJ importer")
    parser = _Parser(job)
    for line, keyword, rest in _statements(job):
        parser.take(line, keyword, rest)
    if parser.open:
        raise GeometryError(f"line {parser.open.line}: the file stops before the 'end' of this {parser.open.keyword}")
    return _Builder(parser).shapes()


def _statements(job: Reading) -> Iterator[tuple[int, str, str]]:
    """The first line, the keyword and the rest of each statement, with continued lines joined."""
    pending: list[str] = []
    for number, line in enumerate(job.each([*lines_of(job.text), ""], end=0.5), 1):
        if "#" in line and line.split(None, 1)[0] not in ("o", "g"):  # as in Blender, a name may hold a #
            line = line.partition("#")[0]
        pending.append(line := line.strip())
        if line.endswith("\\"):
            pending[-1] = line[:-1]
            continue
        if words := " ".join(pending).split(None, 1):
            yield number + 1 - len(pending), words[0].lower(), "".join(words[1:]).strip()
        pending.clear()


class _Parser:
    """Collects points and elements; nothing is built until all are known, since an index may point ahead."""

    def __init__(self, job: Reading) -> None:
        self.job = job
        self.points: dict[str, list[list[float]]] = {"v": [], "vp": []}
        self.elements: list[_Element] = []
        self.trims: list[_Element] = []
        self.open: _Element | None = None
        self.names = {"o": "", "g": ""}
        self.meshed = False
        self.kind, self.rational = "", False
        self.degrees: list[int] = []

    def take(self, line: int, keyword: str, rest: str) -> None:
        words = rest.split()
        if keyword in self.points:
            self._point(line, keyword, reals(words, line))
        elif keyword in self.names:
            if self.meshed:  # Blender writes a curve as a group alone, after the object of some mesh
                self.names["o"], self.meshed = "", False
            self.names[keyword] = "" if keyword == "g" and rest in ("default", "off") else rest
        elif keyword == "cstype":
            self.kind, self.rational = "".join(words[-1:]).lower(), len(words) == 2
            if self.kind not in _KINDS or rest.lower().split()[:-1] not in ([], ["rat"]):
                raise GeometryError(f"line {line}: expected a cstype such as bspline or rat bezier, got {quoted(rest)}")
        elif keyword == "deg":
            self.degrees = [integer(value, line, "a degree", 0, MAX_DEGREE) for value in reals(words, line)]
        elif keyword in ("curv", "curv2", "surf"):
            self._element(line, keyword, words)
        elif keyword in ("parm", "trim", "hole"):
            self._body(line, keyword, words)
        elif keyword == "end":
            self.open = None
        elif keyword not in _DISPLAY:
            self.job.skip(_SKIPPED.get(keyword, "unknown statements"))
            self.meshed |= keyword in ("f", "l")

    def _point(self, line: int, keyword: str, values: list[float]) -> None:
        size = 3 if keyword == "v" else 2
        if keyword == "vp" and len(values) == 1:
            values.append(0.0)
        elif keyword == "v" and len(values) in (6, 7):  # a colour follows
            del values[3:]
        if len(values) not in (size, size + 1):
            raise GeometryError(
                f"line {line}: {keyword} needs {size} coordinates and at most a weight, got {len(values)} numbers"
            )
        self.points[keyword].append([*values, 1.0][: size + 1])

    def _element(self, line: int, keyword: str, words: list[str]) -> None:
        rank, bounds = {"curv": (1, 2), "curv2": (1, 0), "surf": (2, 4)}[keyword]
        if not self.kind:
            raise GeometryError(f"line {line}: a cstype statement must come before {keyword}")
        if self.kind in ("bspline", "bezier") and (len(self.degrees) < rank or 0 in self.degrees[:rank]):
            raise GeometryError(f"line {line}: a deg statement with {rank} degrees above 0 must come before {keyword}")
        if len(words) < bounds + 2:
            raise GeometryError(f"line {line}: {keyword} needs {bounds} numbers for its range, then its points")
        with at(line):
            self.job.check_room(len(words) - bounds)
        count = len(self.points["vp" if keyword == "curv2" else "v"])
        indices = [_index(value, count, line) for value in reals((w.partition("/")[0] for w in words[bounds:]), line)]
        name, ranges = self.names["o"] or self.names["g"], reals(words[:bounds], line)
        self.open = _Element(line, keyword, name, self.kind, self.rational, self.degrees[:rank], ranges, indices)
        (self.trims if keyword == "curv2" else self.elements).append(self.open)

    def _body(self, line: int, keyword: str, words: list[str]) -> None:
        if self.open is None or (keyword != "parm" and self.open.keyword != "surf"):
            owner = "curv, curv2 or surf" if keyword == "parm" else "surf"
            raise GeometryError(f"line {line}: {keyword} must stand between a {owner} statement and its 'end'")
        if keyword == "parm":
            if not words or words[0].lower() not in ("u", "v"):
                raise GeometryError(f"line {line}: parm needs u or v before its numbers")
            self.open.knots.setdefault(words[0].lower(), []).extend(reals(words[1:], line))
            return
        values = reals(words, line)
        if not values or len(values) % 3:
            raise GeometryError(f"line {line}: {keyword} needs a start, an end and a curve's index for each stretch")
        indices = [_index(value, len(self.trims), line) for value in values[2::3]]
        self.open.loops.append((line, keyword, list(zip(values[::3], values[1::3], indices, strict=True))))


def _index(value: float, count: int, line: int) -> int:
    """An index from 0; a negative one counts back from the `count` entries so far."""
    if value != int(value) or not value or not -count <= value <= MAX_POINTS:
        raise GeometryError(f"line {line}: index {value:g} names nothing; there are {count} so far, counted from 1")
    return int(value) - 1 if value > 0 else count + int(value)


class _Builder:
    def __init__(self, parser: _Parser) -> None:
        self.job, self.elements, self.trims = parser.job, parser.elements, parser.trims
        self.points = {keyword: np.array(rows) for keyword, rows in parser.points.items()}
        self.used: dict[int, Curve] = {}
        self.loop_points = 0

    def shapes(self) -> Iterator[tuple[Shape, str]]:
        for element in self.job.each(self.elements, 0.5):
            loops = [self.trims[i] for _, _, loop in element.loops for _, _, i in loop if i < len(self.trims)]
            if other := {part.kind for part in (element, *loops)} - {"bspline", "bezier"}:
                self.job.skip(f"shapes of cstype {min(other)}")
                continue
            shape = self._curve(element, element.ranges) if element.keyword == "curv" else self._surface(element)
            yield shape, element.name
        self.job.skip("trim curves that no surface uses", len(self.trims) - len(self.used))

    def _curve(self, element: _Element, bounds: list[float] | None = None) -> Curve:
        if bounds == [0, 1] and self.job.text.startswith("# Blender") and _mend_blender_knots(element):
            self.job.warn("older versions of Blender write the wrong number of knots; they were replaced by even ones")
        with at(element.line):
            basis, net = _basis(element, 0, len(element.indices)), self._net(element)
            curve = folded(Curve._of([basis], net[:, :-1], net[:, -1]), _ROUNDING)
            return self._part(curve, 0, *bounds) if bounds else curve

    def _surface(self, element: _Element) -> Shape:
        with at(element.line):
            bases, net = [_basis(element, axis, None) for axis in (0, 1)], self._net(element)
            m, n = (basis.size for basis in bases)
            if len(net) != m * n:
                raise GeometryError(f"these degrees and parm statements need {m} × {n} points, got {len(net)}")
            net = net.reshape(n, m, 4).swapaxes(0, 1)
            surface = folded(Surface._of(bases, net[..., :3], net[..., 3]), _ROUNDING)
            if all(keyword == "hole" for _, keyword, _ in element.loops):
                for axis in (0, 1):
                    bounds = element.ranges[2 * axis : 2 * axis + 2]
                    surface = self._part(surface, axis, *(sorted(bounds) if element.loops else bounds))
        if not element.loops:
            return surface
        loops: dict[str, list[list[Curve]]] = {"trim": [], "hole": []}
        for line, keyword, stretches in element.loops:
            loops[keyword].append([self._stretch(line, *stretch) for stretch in stretches])
        with at(element.line):
            return TrimmedSurface(surface, loops["trim"] or None, loops["hole"])

    def _stretch(self, line: int, start: float, end: float, index: int) -> Curve:
        if index >= len(self.trims):
            raise GeometryError(f"line {line}: there is no curv2 {index + 1}; the file has {len(self.trims)}")
        if index not in self.used:
            self.used[index] = self._curve(self.trims[index])
        with at(line):
            self.loop_points += len(self.used[index].points)
            self.job.check_room(self.loop_points)
            return self._part(self.used[index], 0, start, end)

    def _net(self, element: _Element) -> Array:
        """The element's points, each followed by its weight."""
        keyword = "vp" if element.keyword == "curv2" else "v"
        if (last := max(element.indices)) >= len(table := self.points[keyword]):
            raise GeometryError(f"index {last + 1} names nothing; the file has {len(table)} {keyword} statements")
        net: Array = table[element.indices]
        if not element.rational and (net[:, -1] != 1).any():
            self.job.warn(f"line {element.line}: weights were ignored, since the cstype does not say rat")
            net[:, -1] = 1
        return net

    def _part(self, shape: T, axis: int, start: float, end: float) -> T:
        """The shape from `start` to `end` along one axis, in the file's parameters."""
        basis, direction = shape.bases[axis], "uv"[axis]
        (low, high), (a, b) = basis.domain, sorted((start, end))
        slack = _ROUNDING * (high - low)
        if a < low - slack or b > high + slack:
            self.job.warn("a range reaches past the valid knots, and was cut back to them")
        if min(b, high) <= max(a, low):
            raise GeometryError(f"the range {start:g} to {end:g} leaves nothing of the domain, {low:g} to {high:g}")
        if a > low + slack or b < high - slack:
            spline = SplineBasis(basis.degree, basis.knots, basis.periodic)  # which keeps its parameters when cut
            shape = shape._of([*shape.bases[:axis], spline, *shape.bases[axis + 1 :]], shape.points, shape.weights)
            shape = shape.segment(max(a, low), min(b, high), direction)
        return reverse(shape, direction) if start > end else shape


def _mend_blender_knots(element: _Element) -> bool:
    """Blender 4.2 writes as many knots for every degree as a cubic has. They only tell whether it is clamped."""
    knots, count, degree = element.knots.get("u", []), len(element.indices), element.degrees[0]
    if degree == 3 or len(knots) != count + 4 or count <= degree:
        return False
    even = np.arange(-degree, count + 1) / (count - degree)
    element.knots["u"] = list(even.clip(0, 1) if knots[0] == knots[1] else even)
    return True


def _basis(element: _Element, axis: int, count: int | None) -> SplineBasis:
    """The basis along one axis, for `count` points if that number is known."""
    direction, degree = "uv"[axis], element.degrees[axis]
    knots = element.knots.get(direction)
    if element.kind == "bezier":
        if count is not None and (count - 1) % degree:
            raise GeometryError(f"a Bézier curve of degree {degree} needs {degree}k + 1 points, got {count}")
        segments = None if count is None else (count - 1) // degree
        if knots is None:  # the specification asks for them, but their meaning is plain
            low, high = sorted(element.ranges[2 * axis : 2 * axis + 2] or (0, segments or 1))
            knots = list(np.linspace(low, high, (segments or 1) + 1))
        if len(knots) < 2 or (segments and len(knots) != segments + 1):
            raise GeometryError(f"parm {direction} needs one number more than there are segments, got {len(knots)}")
        if knots == [0, 1]:
            return BernsteinBasis(degree)
        if len(knots) * degree > MAX_POINTS:
            raise GeometryError(f"parm {direction} asks for more than {MAX_POINTS:,} points")
        return SplineBasis(degree, np.pad(np.repeat(knots, degree), 1, mode="edge"))
    if knots is None:
        raise GeometryError(f"a B-spline needs its knots in a 'parm {direction}' statement")
    return SplineBasis(degree, knots) if count is None else SplineBasis._for_points(count, degree, knots, False)
