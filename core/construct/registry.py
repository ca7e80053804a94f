"""The table of constructions. Operators, panels and `api.derive` are all generated from it.

A module of this package adds one with `register(name, label, description, group, function, takes, parameters)`.
The names of constructions, parameters and choices are stored in users' files, and so is the order of the choices:
never change one, and add a choice only at the end.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..checks import GeometryError, flag, number, vector, whole
from ..shapes import Curve, Shape
from ..shapes.shape import shape_list

KINDS = ("float", "angle", "distance", "int", "bool", "choice", "vector", "point")
# Blender rounds to single precision, so a value set to a limit may come back just past it.
_SLACK = 1e-6


@dataclass(frozen=True)
class Parameter:
    """One setting of a construction. `kind` is one of `KINDS`: a "vector" is a direction or factors, a "point" a place.

    A "choice" is one of `choices`, in any case: Blender's properties spell them in capitals.
    """

    name: str
    default: Any
    description: str
    kind: str
    min: float | None = None
    max: float | None = None
    choices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        assert self.kind in KINDS, self.kind

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").title()

    def checked(self, value: Any) -> Any:
        """`value` as a plain float, int, bool, string or triple of floats; anything else is refused."""
        if self.kind == "choice":
            for choice in self.choices:
                if isinstance(value, str) and value.upper() == choice.upper():
                    return choice
            raise GeometryError(f"{self.name} must be one of {', '.join(map(repr, self.choices))}, got {value!r}")
        if self.kind == "bool":
            return flag(value, self.name)
        if self.kind == "int":
            least, most = -(2**31) if self.min is None else self.min, 2**31 - 1 if self.max is None else self.max
            return whole(value, self.name, int(least), int(most))
        if self.kind in ("vector", "point"):
            return tuple(self._limited(float(x)) for x in vector(value, self.name, 3))
        return self._limited(number(value, self.name))

    def _limited(self, value: float) -> float:
        value = _as_typed(value, np.pi / 180 if self.kind == "angle" else 1.0)
        low, high = -np.inf if self.min is None else self.min, np.inf if self.max is None else self.max
        if value < low - _SLACK * abs(low):
            raise GeometryError(f"{self.name} must be at least {low:g}, got {value:g}")
        if value > high + _SLACK * abs(high):
            raise GeometryError(f"{self.name} must be at most {high:g}, got {value:g}")
        return float(min(max(value, low), high))


def _as_typed(value: float, unit: float) -> float:
    """The short decimal number of `unit`s that single precision rounded to `value`, so that 360° closes exactly."""
    typed = float(f"{value / unit:.5g}") * unit
    return typed if value == float(np.float32(value)) and abs(typed - value) <= 1.2e-7 * abs(value) else value


# The function receives None for 0.
TOLERANCE = Parameter(
    "tolerance", 0.0, "Largest error where the result has to be fitted; 0 chooses it from the size", "distance", min=0
)


@dataclass(frozen=True)
class Source:
    """One argument of a construction's function: a list of `least` to `most` shapes, all instances of `kinds`.

    It is what one source object holds. The last may be `pooled`: the shapes of all remaining objects, in order.
    `wanted` completes "Select …", as in "a profile curve".
    """

    label: str
    wanted: str
    kinds: type | tuple[type, ...] = Curve
    least: int = 1
    most: int | None = None
    pooled: bool = False

    def accepts(self, shapes: Sequence[Shape]) -> bool:
        enough = len(shapes) >= self.least and (self.most is None or len(shapes) <= self.most)
        return enough and all(isinstance(shape, self.kinds) for shape in shapes)


@dataclass(frozen=True)
class Construction:
    """`function(*lists of shapes, **parameters)` gives a shape or a list; it has one list for each of `takes`.

    If `own` is set, the first source is the object's own shapes, which have empties. `group` names its menu.
    """

    name: str
    label: str
    description: str
    group: str
    function: Callable[..., Shape | Sequence[Shape]]
    takes: tuple[Source, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    own: bool = False

    def refusal(self, sources: Sequence[Sequence[Shape]]) -> str | None:
        """What to select, if `sources` (the shapes of each object) are not of the kinds and number that it takes."""
        if not self.takes:
            return "Select no sources" if sources else None
        arguments = self._arguments(sources)
        if len(arguments) == len(self.takes) and all(map(Source.accepts, self.takes, arguments)):
            return None
        return "Select " + ", then ".join(source.wanted for source in self.takes)

    def check(self, sources: Sequence[Sequence[Shape]]) -> None:
        """Refuse such sources, saying what they are."""
        if refusal := self.refusal(sources):
            given = [type(shapes[0]).__name__ if len(shapes) == 1 else f"{len(shapes)} shapes" for shapes in sources]
            found = ", ".join(given[:6] + ["…"] * (len(given) > 6)) or "none"
            raise GeometryError(f"{self.label} needs {refusal.removeprefix('Select ')}; its sources are: {found}")

    def settings(self, /, **parameters: Any) -> dict[str, Any]:
        """The checked value of every parameter; one that is left out or None has its default."""
        known = {parameter.name: parameter for parameter in self.parameters}
        if unknown := [name for name in parameters if name not in known]:
            raise GeometryError(f"{self.name} has no parameter {unknown[0]!r}; it has {', '.join(known) or 'none'}")
        return {
            name: parameter.checked(parameter.default if parameters.get(name) is None else parameters[name])
            for name, parameter in known.items()
        }

    def build(self, sources: Sequence[Sequence[Shape]], /, **parameters: Any) -> list[Shape]:
        """The result for `sources`, one list of shapes for each object, in the result's own space."""
        settings = self.settings(**parameters)
        self.check(sources)
        if "tolerance" in settings:
            settings["tolerance"] = settings["tolerance"] or None
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                return shape_list(self.function(*self._arguments(sources), **settings))
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise GeometryError(f"{self.label} fails on these degenerate sources or extreme values ({error})") from None

    def source_label(self, index: int) -> str:
        """What the source object at `index` is to this construction."""
        return self.takes[min(index, len(self.takes) - 1)].label if self.takes else "Source"

    def _arguments(self, sources: Sequence[Sequence[Shape]]) -> list[list[Shape]]:
        arguments = [list(shapes) for shapes in sources]
        last = len(self.takes) - 1
        if self.takes and self.takes[last].pooled and len(arguments) >= last:
            return [*arguments[:last], [shape for shapes in arguments[last:] for shape in shapes]]
        return arguments


CONSTRUCTIONS: dict[str, Construction] = {}


def register(
    name: str,
    label: str,
    description: str,
    group: str,
    function: Callable[..., Shape | Sequence[Shape]],
    takes: Sequence[Source] = (),
    parameters: Sequence[Parameter] = (),
    own: bool = False,
) -> None:
    CONSTRUCTIONS[name] = Construction(name, label, description, group, function, tuple(takes), tuple(parameters), own)


def named(name: str) -> Construction:
    """The construction of that name; any other is refused."""
    if not isinstance(name, str) or name not in CONSTRUCTIONS:
        raise GeometryError(f"there is no construction {name!r}; there are {', '.join(sorted(CONSTRUCTIONS))}")
    return CONSTRUCTIONS[name]


def each(function: Callable[..., Shape | Sequence[Shape]]) -> Callable[..., list[Shape]]:
    """`function(shape, …)` applied to every shape of the first source; of any other source it gets the first shape."""

    def apply(shapes: Sequence[Shape], *others: Sequence[Shape], **parameters: Any) -> list[Shape]:
        rest = [other[0] for other in others]
        return [result for shape in shapes for result in shape_list(function(shape, *rest, **parameters))]

    return apply
