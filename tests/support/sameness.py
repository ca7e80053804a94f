"""Hypothesis strategies for shapes, and the assertion that an edit has kept one to 1e-11 of its size."""

import numpy as np
from hypothesis import strategies as st

from .geometry import CURVES, SURFACES, random_shape, spread

TENSORS = CURVES + SURFACES
SPLINES = [kind for kind in TENSORS if "c-bezier" not in kind]
SHARES = st.floats(0.01, 0.99)
SCALES = st.integers(-6, 6).map(lambda power: 10.0**power)


def shapes(kinds):
    return st.builds(random_shape, st.sampled_from(kinds), st.integers(0, 999), st.booleans(), SCALES)


def agree(shape, actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-11 * shape._extent)


def covers(shape, part, *intervals):
    """`part` over its whole domain is `shape` over `intervals`, which default to its own domain."""
    intervals = [*intervals, *(basis.domain for basis in shape.bases[len(intervals) :])]
    grid = np.meshgrid(*(np.linspace(*ends, 23) for ends in intervals), indexing="ij")
    agree(shape, part.evaluate(*spread(part)), shape.evaluate(*grid))


def at(basis, share):
    return float(np.interp(share, [0, 1], basis.domain))
