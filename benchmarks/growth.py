"""The same jobs at ten times the size."""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from models import coil, hills, quilt
from timing import Row, case, race, timed

from cagd import core

Job = Callable[[], object]


def _scattered(size: int) -> Job:
    curve, t = coil(10_000 * size), np.random.default_rng(0).random(50_000 * size)
    return lambda: curve.evaluate(t)


def _grid(size: int) -> Job:
    surface, t = hills(round(100 * size**0.5), rational=True), np.linspace(0, 1, round(400 * size**0.5))
    return lambda: surface.evaluate_grid(t, t)


def _long_mesh(size: int) -> Job:
    curve = coil(5000 * size)
    return lambda: core.tessellate(curve, 8)


def _patches(size: int) -> Job:
    shapes = quilt(4 * size, 25)
    return lambda: core.tessellate(shapes, 8)


@case
def growth() -> Iterator[Row]:
    with TemporaryDirectory() as folder:

        def reading(size: int) -> Job:
            core.write(path := Path(folder, f"{size}.bpt"), quilt(4 * size, 25))
            return lambda: core.read(path)

        for work, job in [
            ("500,000 scattered points of a spline on 100,000", _scattered),
            ("1265 × 1265 grid of a rational 316 × 316 net", _grid),
            ("Mesh a spline on 50,000 points", _long_mesh),
            ("Mesh 1,000 patches", _patches),
            ("Read a file of 1,000 patches", reading),
        ]:
            large, small = race(timed(job(10)), timed(job(1)), seconds=1, blocks=4)
            yield Row(work, large, "a tenth of it", small)
