"""`read` and `write`: the choice of format, the limits, and writing that cannot leave half a file."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..checks import GeometryError
from ..shapes import Shape
from ..shapes.shape import shape_list
from .jobs import MAX_BYTES, Progress, Reading, Writing, at
from .registry import ENCODING, Format, formats, named
from .text import plain


@dataclass(frozen=True)
class Contents:
    """What a file holds: `shapes`, one of `names` for each, `warnings`, and the name of its `format`.

    Shapes of the same name belong to one object. Where the file gives none, the name is the file's.
    """

    shapes: list[Shape]
    names: list[str]
    warnings: list[str]
    format: str

    @property
    def objects(self) -> dict[str, list[Shape]]:
        """The shapes by name, in the order of the file."""
        groups: dict[str, list[Shape]] = {}
        for shape, name in zip(self.shapes, self.names, strict=True):
            groups.setdefault(name, []).append(shape)
        return groups


def read(
    path: str | os.PathLike[str], *, format: str | None = None, progress: Progress | None = None, **options: Any
) -> Contents:
    """The shapes in a file, whose `format` is found from its extension and contents unless it is named.

    `progress` is called with the share done, from 0 to 1. A file that is broken, or holds no shape, is refused
    with the line and the cause; whatever is skipped or assumed is among the warnings.
    """
    job = Reading(_path(path), progress)
    with about(job.path, "read"):
        _check_size(job.path)
        job.encoding = ENCODING.checked(options.pop("encoding", ""))
        entry = _reader(job) if format is None else named(format)
        entry.require()
        entry.read(job, **entry.settings(entry.read_options, options))
        if not job.shapes:
            raise GeometryError("; ".join(["the file holds no curve or surface", *job.warnings]))
    job.progress(1.0)
    return Contents(job.shapes, [name or plain(job.path.stem) for name in job.names], job.warnings, entry.name)


def write(
    path: str | os.PathLike[str],
    shapes: Shape | Iterable[Shape],
    names: str | Sequence[str] | None = None,
    *,
    format: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> list[str]:
    """Write shapes, with one name for all or one for each, in the format of the extension or the one named.

    Returns warnings about what the format could not keep. After any failure the old file is as it was.
    """
    target, items = _path(path), shape_list(shapes)
    with about(target, "written"):
        entry = writer(target, format)
        assert entry.write
        entry.require()
        settings = entry.settings(entry.write_options, options)
        if not items:
            raise GeometryError("there are no shapes to write")
        with replacing(target) as scratch:
            job = Writing(scratch, progress)
            for shape, name in zip(items, _names(names, len(items)), strict=True):
                job.add(shape, name)
            entry.write(job, **settings)
            _check_size(scratch)  # what is written can be read
    job.progress(1.0)
    return job.warnings


def reader(path: str | os.PathLike[str]) -> Format:
    """The format that `read` finds for a file."""
    job = Reading(_path(path))
    with about(job.path, "read"):
        _check_size(job.path)
        return _reader(job)


def writer(path: str | os.PathLike[str], format: str | None = None) -> Format:
    """The format that `write` uses for these arguments."""
    if format is not None:
        if not (entry := named(format)).write:
            raise GeometryError(f"{entry.label} files can be read, but not written")
        return entry
    writers = [entry for entry in formats() if entry.write]
    for entry in writers:
        if _path(path).suffix.lower() in entry.extensions:
            return entry
    known = ", ".join(dict.fromkeys(entry.extensions[0] for entry in writers))
    raise GeometryError(f"the extension names no format that can be written; use one of {known}")


def _reader(job: Reading) -> Format:
    claimed = [entry for entry in formats() if job.path.suffix.lower() in entry.extensions]
    if len(claimed) == 1:
        return claimed[0]
    known = ", ".join(dict.fromkeys(extension for entry in formats() for extension in entry.extensions))
    unknown = GeometryError(f"neither the extension nor the contents are of a known format ({known})")
    try:
        for entry in claimed or formats():
            if entry.recognize and entry.recognize(job):
                return entry
    except GeometryError:
        if claimed:
            raise
    if not claimed:
        raise unknown
    return claimed[-1]


def _check_size(path: Path) -> None:
    size = path.stat().st_size
    if not path.is_file():
        raise GeometryError("this is a folder or a device, not a file")
    if size > MAX_BYTES:
        raise GeometryError(f"a file may have {MAX_BYTES >> 20} MB, and this one has {size / 2**20:,.0f} MB")
    if not size:
        raise GeometryError("the file is empty")


def _path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise GeometryError(f"expected the path of a file, got {path!r:.60}")
    return Path(os.path.expanduser(path))


def _names(names: Any, count: int) -> list[str]:
    if names is None or isinstance(names, str):
        return [names or ""] * count
    given = list(names) if isinstance(names, Iterable) else [names]
    if len(given) != count or not all(isinstance(name, str) for name in given):
        raise GeometryError(f"names must be one text, or one for each of the {count} shapes")
    return given


@contextmanager
def about(path: Path, done: str) -> Iterator[None]:
    """Name the file in every refusal, and make the system's errors refusals too."""
    with at(plain(path.name) or str(path)):
        try:
            yield
        except OSError as error:
            raise GeometryError(f"cannot be {done} in {path.absolute().parent}: {error.strerror or error}") from None


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A scratch file beside `target`, with its extension, that replaces it once it is complete and on disk."""
    suffix, target = target.suffix, Path(os.path.realpath(target))
    if target.exists() and not target.is_file():
        raise GeometryError("this is a folder or a device, not a file")
    if target.exists() and not os.access(target, os.W_OK):
        raise GeometryError("the file is write-protected")
    scratch = target.with_name(f".cagd-{secrets.token_hex(6)}{suffix}")
    scratch.touch(exist_ok=False)
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)
