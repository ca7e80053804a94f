"""The seeded shapes that are measured."""

import os
from pathlib import Path

import numpy as np

from cagd import core


def hills(count: int, rational: bool = False) -> core.NurbsSurface:
    """A bicubic height field over the unit square, on a count × count net."""
    rng = np.random.default_rng(count)
    line = np.linspace(0, 1, count)
    points = np.dstack([*np.meshgrid(line, line, indexing="ij"), rng.uniform(-1, 1, (count, count)) / count])
    return core.NurbsSurface(points, weights=rng.uniform(0.5, 2, (count, count)) if rational else None)


def coil(count: int, height: float = 0.0) -> core.NurbsCurve:
    """A cubic on `count` points that wind round the Z axis."""
    angles = np.arange(count) * 0.7
    return core.NurbsCurve(np.stack([np.cos(angles), np.sin(angles), height + angles / 50], axis=1))


def quilt(rows: int, columns: int) -> list[core.BezierSurface]:
    """The bicubic patches of a vase: `rows` high and `columns` round, closed at the side and smooth throughout."""
    angles, heights = np.linspace(0, 2 * np.pi, columns, endpoint=False), np.linspace(0, 3, rows + 3)
    radii = 1 + 0.4 * np.sin(2 * heights)
    points = np.dstack([np.outer(np.cos(angles), radii), np.outer(np.sin(angles), radii), [heights] * columns])
    return core.to_bezier(core.NurbsSurface(points, periodic=(True, False)))


def teapot() -> tuple[str, list[core.Shape]]:
    """Newell's teapot from the folder CAGD_SAMPLES; without that, as many patches of a vase."""
    path = Path(os.environ.get("CAGD_SAMPLES", ""), "bpt/teapot.bpt")
    return ("teapot", core.read(path).shapes) if path.exists() else ("vase", quilt(4, 8))
