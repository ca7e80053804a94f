"""Layouts of triangular patches, and the wire outlines of volumes and other simplices."""

from itertools import combinations, product

import numpy as np

from ..checks import Array
from ..shapes import Shape, Volume
from .grid import grid_cells
from .layout import Layout


def triangle_layout(shape: Shape, count: int) -> Layout:
    """count² triangles."""
    j, i = np.nonzero(np.add.outer(np.arange(count + 1), np.arange(count + 1)) <= count)
    here = np.arange(len(i))
    above = here + count + 1 - j
    upright = np.stack([here, here + 1, above], axis=1)[i + j < count]
    inverted = np.stack([here + 1, above + 1, above], axis=1)[i + j < count - 1]
    parameters = np.stack([i, j], axis=1) / count
    return Layout(shape, parameters, np.concatenate([upright, inverted]), parameters)


def outline_layout(shape: Shape, count: int) -> Layout:
    """The curves between the corners, with `count` segments each."""
    edges: list[tuple[Array, Array]]
    if isinstance(shape, Volume):
        corners = np.array(list(product(*shape.domain)))
        edges = [(a, b) for a, b in combinations(corners, 2) if np.count_nonzero(a != b) == 1]
    else:
        edges = list(combinations(np.eye(shape._rank + 1)[:, :-1], 2))
    parameters = np.concatenate([np.linspace(a, b, count + 1) for a, b in edges])
    joined = np.arange(1, len(parameters)) % (count + 1) > 0
    return Layout(shape, parameters, grid_cells([joined]), np.zeros((len(parameters), 2)))
