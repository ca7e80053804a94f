"""Seeded shapes of every kind, the worked examples, and the folder of real files."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

from cagd import core

DATA = Path(__file__).parents[1] / "data"


def worked(prefix):
    """The worked examples whose names start with `prefix`, as pytest parameters (given, expect)."""
    cases = json.loads((DATA / "worked-examples.json").read_text(encoding="utf-8"))
    return [pytest.param(c["given"], c["expect"], id=c["name"]) for c in cases if c["name"].startswith(prefix)]


def sample(name):
    """The path of a real file under CAGD_SAMPLES; skips the test where that is unset."""
    if not os.environ.get("CAGD_SAMPLES"):
        pytest.skip("CAGD_SAMPLES does not name a folder of sample files")
    return Path(os.environ["CAGD_SAMPLES"]) / name


def close(actual, expected, tolerance=1e-12):
    """Assert agreement relative to the larger of 1 and the expected values."""
    expected = np.asarray(expected, dtype=float)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max(initial=1))


def _knots(rng, count):
    return np.cumsum(rng.uniform(0.2, 1, count)) - 1


BASES = {
    "bezier": lambda rng: core.BernsteinBasis(int(rng.integers(2, 6))),
    "clamped": lambda rng: core.SplineBasis(3, np.pad(_knots(rng, 5), 3, mode="edge")),
    "kinked": lambda rng: core.SplineBasis(2, np.repeat(_knots(rng, 4), [3, 2, 1, 3])),
    "unclamped": lambda rng: core.SplineBasis(3, _knots(rng, 11)),
    "periodic": lambda rng: core.SplineBasis(3, _knots(rng, 7), periodic=True),
    "c-bezier": lambda rng: core.TrigonometricBasis(rng.uniform(0.3, 3, 2)),
}
CURVES = [f"{basis} curve" for basis in BASES]
SURFACES = [f"{basis} surface" for basis in BASES]
KINDS = [*CURVES, *SURFACES, "triangle"]


def random_shape(kind, seed=0, rational=False, scale=1.0):
    """A shape in space of one of `KINDS`. A surface has the named basis along u and a clamped one along v."""
    rng = np.random.default_rng(seed)
    if kind == "triangle":
        return core.BezierTriangle(scale * rng.normal(size=(10, 3)), rng.uniform(0.5, 2, 10) if rational else None)
    name, family = kind.split()
    bases = [BASES[name](rng)]
    if family == "surface":
        bases.append(BASES["bezier" if name == "bezier" else "clamped"](rng))
    sizes = [basis.size for basis in bases]
    points, weights = scale * rng.normal(size=(*sizes, 3)), rng.uniform(0.5, 2, sizes) if rational else None
    return (core.Curve if family == "curve" else core.Surface)._of(bases, points, weights)


def spread(shape, count=23):
    """Arguments for `shape.evaluate` that cover the domain, its ends included."""
    if isinstance(shape, core.BezierSimplex):
        return (np.vstack([shape.domain, np.random.default_rng(1).dirichlet(np.ones(len(shape.domain)), count)]),)
    return tuple(np.meshgrid(*(np.linspace(*basis.domain, count) for basis in shape.bases), indexing="ij"))
