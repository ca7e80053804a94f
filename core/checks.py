"""The one exception, the limits on input, and the checks that public functions run on their arguments."""

import operator
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

MAX_DEGREE = 256
MAX_POINTS = 2_000_000
MAX_VALUES = 100_000_000  # points or function values that one call may compute
MAX_MAGNITUDE = 1e30
MAX_RESOLUTION = 1024
MAX_VERTICES = 5_000_000


class GeometryError(ValueError):
    """Input was refused. The message names the cause."""


def numbers(values: ArrayLike, name: str) -> Array:
    """`values` as a float64 array of finite numbers; not a copy if it is one already."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "cSU" or (array.dtype.kind == "O" and any(x is None for x in array.flat)):
            raise TypeError
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise GeometryError(f"{name} must be real numbers, in rows of equal length") from None
    if array.size and not -MAX_MAGNITUDE <= array.min() <= array.max() <= MAX_MAGNITUDE:
        where = [int(i) for i in np.argwhere(~(np.abs(array) <= MAX_MAGNITUDE))[0]]
        place = f" at {where}" if where else ""
        raise GeometryError(f"{name} must be finite and within ±{MAX_MAGNITUDE:g}, got {array[tuple(where)]:g}{place}")
    return array


def number(value: ArrayLike, name: str) -> float:
    """`value` as one finite float."""
    array = numbers(value, name)
    if array.ndim:
        raise GeometryError(f"{name} must be one number, got {array.size}")
    return float(array)


def positive(value: ArrayLike, name: str) -> float:
    """`value` as one float above zero."""
    result = number(value, name)
    if result <= 0:
        raise GeometryError(f"{name} must be above 0, got {result:g}")
    return result


def optional_positive(value: ArrayLike | None, name: str) -> float | None:
    """`value` as one float above zero, unless it is left out."""
    return None if value is None else positive(value, name)


def whole(value: Any, name: str, least: int = 0, most: int = MAX_POINTS) -> int:
    """`value` as an int from `least` to `most`."""
    try:
        result = operator.index(value)
    except TypeError:
        raise GeometryError(f"{name} must be a whole number, got {reprlib.repr(value)}") from None
    if not least <= result <= most:
        found = f"{result:,}" if abs(result) < MAX_MAGNITUDE else "more than 30 digits"
        raise GeometryError(f"{name} must be from {least} to {most:,}, got {found}")
    return result


def within_limit(count: int, things: str, most: int = MAX_VALUES) -> None:
    """Refuse work on `count` things before any memory is taken for them."""
    if count > most:
        raise GeometryError(f"this would take {count:,} {things}; the limit is {most:,}")


def vector(values: ArrayLike, name: str, dimension: int) -> Array:
    """`values` as one point or vector of `dimension` coordinates."""
    array = numbers(values, name)
    if array.shape != (dimension,):
        raise GeometryError(f"{name} needs {dimension} coordinates, got an array of shape {array.shape}")
    return array


def coordinates(values: ArrayLike, name: str) -> Array:
    """`values` as one point or vector of any dimension."""
    array = numbers(values, name)
    if array.ndim != 1 or not array.size:
        raise GeometryError(f"{name} must be one list of coordinates, got an array of shape {array.shape}")
    within_limit(len(array), "coordinates", 1000)
    return array


def heading(values: ArrayLike, name: str, dimension: int) -> Array:
    """`values` as a unit vector."""
    array = vector(values, name, dimension)
    if not array.any():
        raise GeometryError(f"{name} has length 0, so it gives no direction")
    array = array / np.abs(array).max()
    return np.asarray(array / np.linalg.norm(array))


def flag(value: Any, name: str) -> bool:
    """`value` as a bool. Text is refused, since "False" would count as true."""
    if not isinstance(value, int | np.integer | np.bool_) or value not in (0, 1):
        raise GeometryError(f"{name} must be True or False, got {reprlib.repr(value)}")
    return bool(value)


def choice(value: Any, name: str, choices: Sequence[str]) -> int:
    """The place of `value` among `choices`."""
    if not isinstance(value, str) or value not in (choices := list(choices)):
        raise GeometryError(f"{name} must be {' or '.join(map(repr, choices))}, got {reprlib.repr(value)}")
    return choices.index(value)


def is_many(value: Any) -> bool:
    """Whether `value` is a collection of values, which text is not."""
    return (
        value.ndim > 0
        if isinstance(value, np.ndarray)
        else isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)
    )


def listed(value: Any) -> list[Any]:
    """One value or many, as a list."""
    return list(value) if is_many(value) else [value]


def per_direction(value: Any, name: str, count: int) -> list[Any]:
    """An argument for each of `count` directions, given as one for all or as one for each."""
    values = list(value) if is_many(value) else [value] * count
    if len(values) != count:
        raise GeometryError(f"{name} needs one value, or one for each of {count} directions; got {len(values)}")
    return values


def frozen(array: Array) -> Array:
    """A read-only copy, so that neither the caller's array nor ours can change the other."""
    copy = np.array(array, dtype=np.float64, order="C")
    copy.flags.writeable = False
    return copy
