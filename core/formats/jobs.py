"""What a reader or a writer is handed: the file, the shapes, and ways to warn and to show progress."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from ..checks import MAX_POINTS, GeometryError
from ..shapes import Shape
from .text import MAX_LINES, decoded, plain

MAX_BYTES = 256 * 2**20
MAX_SHAPES = 100_000
MAX_WARNINGS = 20

Progress = Callable[[float], object]
T = TypeVar("T")


class Job:
    """The reading or writing of one file."""

    def __init__(self, path: Path, progress: Progress | None = None) -> None:
        self.path = path
        self.shapes: list[Shape] = []
        self.names: list[str] = []
        self._progress = part_of(progress, 0, 1)
        self._shown = -1.0
        self._points = 0
        self._warnings: dict[str, None] = {}
        self._skipped: Counter[str] = Counter()

    def add(self, shape: Shape, name: str = "") -> None:
        """Take one more shape. Shapes of the same name belong to one object."""
        self.check_room(shape.weights.size)
        self._points += shape.weights.size
        self.shapes.append(shape)
        self.names.append(plain(name))

    def check_room(self, points: int) -> None:
        """Refuse a further shape of so many points if it would pass the limits."""
        if len(self.shapes) >= MAX_SHAPES:
            raise GeometryError(f"a file may hold {MAX_SHAPES:,} shapes, and this one has more")
        if self._points + points > MAX_POINTS:
            raise GeometryError(f"a file may hold {MAX_POINTS:,} control points, and this one has more")

    def warn(self, message: str) -> None:
        self._warnings[message] = None

    def skip(self, things: str, count: int = 1) -> None:
        """Count what is left out; `things` is a plural, such as "polygon faces"."""
        self._skipped[things] += count

    @property
    def warnings(self) -> list[str]:
        messages = [f"skipped {things}: {count:,}" for things, count in self._skipped.items() if count]
        messages += self._warnings
        if len(messages) > MAX_WARNINGS + 1:
            messages[MAX_WARNINGS:] = [f"and {len(messages) - MAX_WARNINGS:,} more warnings"]
        return messages

    def progress(self, share: float) -> None:
        """Say how much is done, from 0 to 1. It is passed on in rising steps of at least a hundredth."""
        if self._progress and (share >= self._shown + 0.01 or share == 1 > self._shown):
            self._shown = share
            self._progress(share)

    def each(self, items: Sequence[T], start: float = 0.0, end: float = 1.0) -> Iterator[T]:
        """`items`, while progress runs from `start` to `end`."""
        stride = len(items) // 100 + 1
        for first in range(0, len(items), stride):
            self.progress(start + (end - start) * first / len(items))
            yield from items[first : first + stride]


class Reading(Job):
    """A reader takes `text` or `path`, and calls `add` for each shape."""

    encoding = ""
    _guess = ""  # the code page, if it had to be guessed

    @cached_property
    def text(self) -> str:
        """The file's text, however it was encoded, with lines that end in a line feed."""
        text, self._guess = decoded(self.path.read_bytes(), self.encoding)
        return text

    def add(self, shape: Shape, name: str = "") -> None:
        if self._guess and not name.isascii():
            self.warn(
                f"the text is not Unicode, so names were read as {self._guess}; set the encoding if they are wrong"
            )
        super().add(shape, name)


class Writing(Job):
    """A writer puts `shapes` and `names` into `path`: a scratch file that replaces the real one if all goes well."""

    def write_lines(self, lines: Iterable[str]) -> None:
        with self.path.open("w", encoding="utf-8", newline="\n") as file:
            for count, line in enumerate(lines, 1):
                if count > MAX_LINES:
                    raise GeometryError(f"the file would have over {MAX_LINES:,} lines; write fewer shapes, or JSON")
                file.write(f"{line}\n")

    def items(self) -> Iterator[tuple[Shape, str]]:
        """Each shape with its name, showing progress."""
        return self.each(list(zip(self.shapes, self.names, strict=True)))


def part_of(progress: Progress | None, start: float, end: float) -> Progress | None:
    """The progress of one step, which takes the whole from `start` to `end`."""
    if progress is not None and not callable(progress):
        raise GeometryError(f"progress must be a function of the share done, got {type(progress).__name__}")
    return None if progress is None else lambda share: progress(start + (end - start) * share)


@contextmanager
def at(place: int | str) -> Iterator[None]:
    """Put a line number, or another place, before the message of any refusal inside."""
    try:
        yield
    except GeometryError as error:
        raise GeometryError(f"line {place}: {error}" if isinstance(place, int) else f"{place}: {error}") from None
