"""The table of file formats. Scripts, the command line and Blender's menus all follow from it."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from ..checks import GeometryError, flag, number, whole
from .jobs import Reading


@dataclass(frozen=True)
class Option:
    """A keyword of a reader or writer. Its type is that of `default`; `choices` maps each allowed text to its label.

    `suggested` is what a dialog starts with, where that differs from a script's default.
    """

    name: str
    label: str
    description: str
    default: bool | int | float | str
    choices: Mapping[str, str] | None = None
    least: float = 0
    most: float = 1e9
    suggested: bool | int | float | str | None = None

    def checked(self, value: Any) -> Any:
        if isinstance(self.default, bool):
            return flag(value, self.name)
        if isinstance(self.default, int):
            return whole(value, self.name, int(self.least), int(self.most))
        if isinstance(self.default, float):
            if not self.least <= (value := number(value, self.name)) <= self.most:
                raise GeometryError(f"{self.name} must be from {self.least:g} to {self.most:g}, got {value:g}")
            return value
        if isinstance(value, bool) and self.choices and "yes" in self.choices:
            return "yes" if value else "no"
        if not isinstance(value, str):
            raise GeometryError(f"{self.name} must be text, got {value!r}")
        if self.choices is None:
            return value
        for choice, label in self.choices.items():
            if value.lower() in (choice.lower(), label.lower()):
                return choice
        raise GeometryError(f"{self.name} must be one of {', '.join(self.choices)}, got {value!r}")


@dataclass(frozen=True)
class Format:
    """A file format. `name` is the value of `format=` and part of its operators' ids, so it never changes.

    `read(job: Reading, **options)` and `write(job: Writing, **options)` get every one of their options, checked.
    Where several formats share an extension, or a file has none that is known, they are asked in order of `rank`
    whether they `recognize` it; the first of an extension writes it. `metres` says that the format has units,
    and that its shapes are handed over in metres. `require` refuses if a library that the format needs is missing.
    """

    name: str
    label: str
    extensions: tuple[str, ...]
    read: Callable[..., None]
    write: Callable[..., None] | None = None
    read_options: tuple[Option, ...] = ()
    write_options: tuple[Option, ...] = ()
    recognize: Callable[[Reading], bool] | None = None
    metres: bool = False
    rank: int = 50
    require: Callable[[], None] = lambda: None

    def settings(self, options: Sequence[Option], given: Mapping[str, Any]) -> dict[str, Any]:
        """A checked value for each of `options`."""
        known = [option.name for option in options]
        for name in given:
            if name not in known:
                raise GeometryError(f"{self.label} has no option {name!r}; it has {', '.join(known) or 'none'}")
        return {o.name: o.checked(given[o.name]) if o.name in given else o.default for o in options}


ENCODING = Option("encoding", "Encoding", "The text's code page, such as cp1251 or shift_jis; detected if empty", "")
SCALE = Option("global_scale", "Scale", "The factor by which all coordinates are multiplied", 1.0, least=1e-9)

_FORMATS: dict[str, Format] = {}


def register(entry: Format) -> None:
    _FORMATS[entry.name] = entry


def formats() -> list[Format]:
    """All formats, in order of rank."""
    _discover()
    return sorted(_FORMATS.values(), key=lambda entry: (entry.rank, entry.name))


def named(name: str) -> Format:
    for entry in formats():
        if isinstance(name, str) and entry.name == name:
            return entry
    raise GeometryError(f"format must be one of {', '.join(entry.name for entry in formats())}, got {name!r}")


@cache
def _discover() -> None:
    package = importlib.import_module(__name__.rpartition(".")[0])
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")
