"""Timing rivals in alternating blocks of calls, so that whatever else the machine does slows both alike."""

import gc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np

# Does its work once, and gives the seconds that count.
Trial = Callable[[], float]

_BLOCKS = 8  # of each trial, at least
_BLOCK_SECONDS = 0.04


@dataclass(frozen=True)
class Row:
    """The times of our trial, and of the one that it is held against.

    The target is a least speed-up `faster`, a largest ratio `within`, or a `budget` for the 99th percentile.
    """

    work: str
    ours: np.ndarray
    against: str = ""
    theirs: np.ndarray | None = None
    faster: float | None = None
    within: float | None = None
    budget: float | None = None


Case = Callable[[], Iterator[Row]]
CASES: dict[str, Case] = {}


def case(function: Case) -> Case:
    CASES[function.__name__.replace("_", "-")] = function
    return function


def timed(work: Callable[[], object]) -> Trial:
    def trial() -> float:
        start = perf_counter()
        work()
        return perf_counter() - start

    return trial


def race(*trials: Trial, seconds: float = 2.0, blocks: int = _BLOCKS, calls: int = 0) -> list[np.ndarray]:
    """The times of all calls of each trial, but for a first one. `seconds`, `blocks` and `calls` are least values."""
    times: list[list[float]] = [[] for _ in trials]
    for trial in trials:
        trial()
    gc.collect()
    end, rounds = perf_counter() + seconds, 0
    while rounds < blocks or perf_counter() < end or len(times[0]) < calls:
        rounds += 1
        for trial, found in zip(trials, times, strict=True):
            block_end = perf_counter() + _BLOCK_SECONDS
            found.append(trial())
            while perf_counter() < block_end:
                found.append(trial())
    return [np.array(found) for found in times]


def agree(ours: np.ndarray, theirs: np.ndarray, tolerance: float) -> None:
    """Stop unless two results are equal, to a share of their size."""
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance * np.abs(theirs).max())
