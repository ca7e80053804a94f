"""Least-squares fits against SciPy, and the tolerance that they promise."""

import numpy as np
import pytest
from scipy import interpolate as scipy

from cagd import core
from support.geometry import close, sample

T = np.linspace(0, 1, 300)


def noisy_loop(t):
    noise = np.random.default_rng(0).normal(size=(len(t), 2)) * 1e-3
    return np.stack([np.cos(2 * np.pi * t), np.sin(2 * np.pi * t) + 0.3 * np.sin(10 * np.pi * t)], axis=1) + noise


@pytest.mark.parametrize("degree", [1, 2, 3, 5])
@pytest.mark.parametrize("count", [6, 50, 290])
def test_a_fit_to_a_count_agrees_with_scipy(degree, count):
    points = noisy_loop(0.8 * T)
    curve = core.fit(points, count, degree, parameters=T)
    assert len(curve.points) == count and (curve.points[[0, -1]] == points[[0, -1]]).all()
    pinned = np.where((T == 0) | (T == 1), 1e6, 1)
    close(curve.evaluate(T), scipy.make_lsq_spline(T, points, np.array(curve.knots), degree, pinned)(T), 1e-9)


def test_a_periodic_fit_agrees_with_fitpack():
    points = noisy_loop(T)
    points[-1] = points[0]
    curve = core.fit(points, 40, periodic=True, parameters=T)
    for i in range(2):
        theirs = scipy.splrep(T, points[:, i], t=curve.knots[1:-1], per=True)
        close(curve.evaluate(T)[:, i], scipy.splev(T, theirs), 1e-10)


def test_as_many_controls_as_points_interpolate():
    points = noisy_loop(T[::20])
    close(core.fit(points, len(points)).points, core.interpolate(points).points)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize(("tolerance", "most"), [(0.05, 40), (5e-3, 130), (1e-9, 299)])
def test_a_fit_keeps_its_tolerance_with_few_points(periodic, degree, tolerance, most):
    points = noisy_loop(T[:-1])
    curve = core.fit(points, degree=degree, periodic=periodic, parameters="uniform", tolerance=tolerance)
    assert curve.closest(points).distance.max() <= tolerance
    assert len(curve.points) <= most and curve.periodic == periodic


def test_a_surface_fit():
    u, v = np.meshgrid(T[::5], T[::10], indexing="ij")
    grid = np.stack([u, v, np.sin(7 * u) * np.cos(4 * v)], axis=-1)
    sites = (T[::5], T[::10])
    surface = core.fit(grid, parameters=sites, tolerance=1e-3)
    assert np.abs(surface.evaluate_grid(*sites) - grid).max() <= 1e-3 and surface.weights.size < u.size / 4
    assert core.fit(grid, (7, 5)).weights.shape == (7, 5)


def test_a_real_airfoil():
    points = np.loadtxt(sample("points/e205_selig.dat"), skiprows=1)
    curve = core.fit(points, parameters="centripetal", tolerance=5e-4)
    assert curve.closest(points).distance.max() <= 5e-4 and len(curve.points) < len(points) / 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"count": 301}, "at most"),
        ({"count": 1}, "count"),
        ({"count": 5, "tolerance": 1}, "not both"),
        ({"tolerance": 0}, "above 0"),
        ({"tolerance": 1e-20}, "rounding"),
    ],
)
def test_refusals(arguments, cause):
    with pytest.raises(core.GeometryError, match=cause):
        core.fit(noisy_loop(T), **arguments)
