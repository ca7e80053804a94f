"""Results that are kept with the shape that they belong to, so that a drag redoes only the shapes that it changes."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


class _Memory(dict[Callable[..., Any], tuple[tuple[Hashable, ...], Any]]):
    """The last arguments and result of each function. A copied or pickled owner starts without them."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _Memory, ()


def remembered(function: F) -> F:
    """Keep the last result of `function(owner, *arguments)` on its unchanging owner, to live and die with that."""

    @wraps(function)
    def wrapper(owner: object, *arguments: Hashable) -> Any:
        if not is_remembered(wrapper, owner, *arguments):
            _memory(owner)[wrapper] = arguments, function(owner, *arguments)
        return _memory(owner)[wrapper][1]

    return cast(F, wrapper)


def is_remembered(function: Callable[..., Any], owner: object, *arguments: Hashable) -> bool:
    return function in (memory := _memory(owner)) and memory[function][0] == arguments


def _memory(owner: object) -> _Memory:
    memory: _Memory = vars(owner).setdefault("_memory", _Memory())
    return memory
