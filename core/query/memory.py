"""Results that are kept with the shape that they belong to, so that a drag redoes only the shapes that it changes."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def remembered(function: F) -> F:
    """Keep the last result of `function(owner, *arguments)` on its unchanging owner, to live and die with that."""

    @wraps(function)
    def wrapper(owner: object, *arguments: Hashable) -> Any:
        if not is_remembered(wrapper, owner, *arguments):
            vars(owner)[_slot(function)] = arguments, function(owner, *arguments)
        return vars(owner)[_slot(function)][1]

    return cast(F, wrapper)


def is_remembered(function: Callable[..., Any], owner: object, *arguments: Hashable) -> bool:
    return bool(vars(owner).get(_slot(function), (None,))[0] == arguments)


def _slot(function: Callable[..., Any]) -> str:
    return f"_last {function.__module__}.{function.__name__}"
