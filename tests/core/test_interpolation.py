"""Interpolation against SciPy and Splipy, and the solver and the approximation beneath it."""

import tracemalloc

import numpy as np
import pytest
from scipy import interpolate as scipy
from splipy import curve_factory

from cagd import core
from cagd.core.bases.band import Band
from cagd.core.bases.banded import solve
from cagd.core.make.approximate import approximate, spline_basis
from support.geometry import close

T = np.linspace(0, 1, 101)


def data(*counts):
    return np.random.default_rng(sum(counts)).normal(size=(*counts, 3))


def sites(points, power=1.0):
    sums = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1) ** power))
    return sums / sums[-1]


def periodic_spline(t, loop, degree):
    """SciPy's. At an even degree it moves one knot to the seam, so unroll many turns and read the middle one."""
    if degree % 2:
        return scipy.make_interp_spline(t, loop, degree, bc_type="periodic")
    return scipy.make_interp_spline((t[:-1] + np.arange(-8, 9)[:, None]).ravel(), np.tile(loop[:-1], (17, 1)), degree)


@pytest.mark.parametrize("size", [5, 32, 33, 35, 67, 150])
@pytest.mark.parametrize("wraps", [False, True])
@pytest.mark.parametrize("surplus", [1, 3])
def test_the_solver_agrees_with_dense_least_squares(size, wraps, surplus):
    rng = np.random.default_rng(size)
    first = np.tile(np.arange(size) if wraps else np.clip(np.arange(size) - 1, 0, size - 4), surplus)
    band = Band(rng.permutation(first), rng.normal(size=(len(first), 4)) + np.array([0, 3, 0, 0]), size)
    values = rng.normal(size=(2, len(first), 3))
    expected = [np.linalg.lstsq(band.dense(), block, rcond=None)[0] for block in values]
    close(solve(band, values, 1), expected, 1e-9)


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5])
@pytest.mark.parametrize(("name", "power"), [("uniform", 0), ("centripetal", 0.5), ("chord", 1)])
@pytest.mark.parametrize("count", [7, 80])
def test_open_and_periodic_splines_agree_with_scipy(degree, name, power, count):
    points = data(count)
    curve = core.interpolate(points, degree, parameters=name)
    close(curve.evaluate(T), scipy.make_interp_spline(sites(points, power), points, degree)(T), 1e-10)
    loop = np.vstack([points, points[:1]])
    expected = periodic_spline(sites(loop, power), loop, degree)(T)
    for given in (points, loop):
        curve = core.interpolate(given, degree, True, name)
        assert curve.periodic and curve.degree == degree
        close(curve.evaluate(T), expected, 1e-10)


def test_end_tangents_agree_with_scipy_and_splipy():
    points, start, end = data(9), (1, 2, 3), (0, -4, 0)
    t = sites(points)
    curve = core.interpolate(points, tangents=(start, end))
    close(curve.evaluate(T), scipy.CubicSpline(t, points, bc_type=((1, start), (1, end)))(T))
    theirs = curve_factory.cubic_curve(points, curve_factory.Boundary.TANGENT, list(t), np.array([start, end]))
    close(curve.evaluate(T), theirs(T))
    curve = core.interpolate(points, tangents=(None, end))
    close(curve.evaluate(T), scipy.CubicSpline(t, points, bc_type=("not-a-knot", (1, end)))(T))


@pytest.mark.parametrize("degree", [2, 4, 5])
@pytest.mark.parametrize("count", [2, 3, 8])
def test_end_tangents_at_other_degrees(degree, count):
    points, t = data(count), np.arange(count) ** 1.5 + 10
    curve = core.interpolate(points, degree, parameters=t, tangents=np.eye(3)[:2])
    close(curve.evaluate(t), points)
    close(curve.derivative(t[[0, -1]]), np.eye(3)[:2])


def test_few_points():
    assert core.interpolate(data(2)).degree == 1
    assert core.interpolate(data(3)).degree == 2
    loop = data(3)[[0, 1, 2, 0]]
    close(
        core.interpolate(loop, periodic=True).evaluate(T), scipy.CubicSpline(sites(loop), loop, bc_type="periodic")(T)
    )
    close(core.interpolate(loop, 6, True).evaluate(sites(loop)), loop)


def test_a_repeated_point_is_merged():
    curve = core.interpolate([(0, 0), (0, 0), (1, 1), (2, 0)], 2)
    close(curve.points, [(0, 0), (1, 2), (2, 0)])


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_scale_does_not_matter(scale):
    close(core.interpolate(scale * data(40)).points / scale, core.interpolate(data(40)).points)


def test_a_grid_agrees_with_scipy():
    points, us, vs = data(6, 40), np.arange(6.0) ** 2, np.linspace(0, 1, 40)
    surface = core.interpolate(points, (3, 5), parameters=(us, "uniform"))
    expected = [scipy.RectBivariateSpline(us, vs, points[..., i], kx=3, ky=5)(25 * T, T) for i in range(3)]
    close(surface.evaluate_grid(25 * T, T), np.stack(expected, axis=-1), 1e-11)


def test_a_closed_grid_with_poles():
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, 13), np.linspace(0, np.pi, 9), indexing="ij")
    points = np.stack([np.cos(u) * np.sin(v), np.sin(u) * np.sin(v), np.cos(v)], axis=-1)
    sphere = core.interpolate(points, periodic=(True, False))
    close(sphere.evaluate_grid(np.linspace(0, 1, 13), np.linspace(0, 1, 9)), points)
    assert sphere.area() == pytest.approx(4 * np.pi, rel=2e-3)


def test_memory_grows_linearly():
    def peak(count):
        points = data(count)
        tracemalloc.start()
        core.interpolate(points, periodic=True)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(8000) < 5 * peak(2000)


def test_one_bezier_curve_with_derivatives_agrees_with_scipy():
    points, slopes = data(3), data(4)
    curve = core.interpolate_bezier(points, [0, 0.4, 1], {0: slopes[:2], 1: slopes[2], -1: slopes[3]})
    values = [points[0], *slopes[:2], points[1], slopes[2], points[2], slopes[3]]
    assert curve.degree == 6
    close(curve.evaluate(T), scipy.KroghInterpolator([0, 0, 0, 0.4, 0.4, 1, 1], np.array(values))(T))
    close(core.interpolate_bezier(points, [0.1, 0.5, 0.7]).evaluate([0.1, 0.5, 0.7]), points)


@pytest.mark.parametrize("periodic", [False, True])
def test_hermite_splines_agree_with_scipy(periodic):
    points, slopes = data(5), data(6)[:5]
    order = [0, 1, 2, 3, 4, 0][: 5 + periodic]
    for given, t in ((None, np.arange(len(order))), ("chord", sites(points[order]))):
        curve = core.hermite_spline(points, slopes, periodic, given)
        close(curve.evaluate(T * t[-1]), scipy.CubicHermiteSpline(t, points[order], slopes[order])(T * t[-1]))


@pytest.mark.parametrize("tolerance", [1e-2, 1e-6, 1e-11])
@pytest.mark.parametrize("periodic", [False, True])
def test_approximation_keeps_its_tolerance(tolerance, periodic):
    def flower(t):
        return np.stack([np.cos(t), np.sin(t)], axis=-1) * (2 + np.abs(np.sin(t)) + np.cos(5 * t))[:, None]

    curve = approximate(flower, [spline_basis([0, 2 * np.pi], 5, [0, np.pi], periodic)], tolerance)
    t = np.linspace(0, 2 * np.pi, 20001)
    assert np.linalg.norm(curve.evaluate(t) - flower(t), axis=1).max() <= tolerance


def test_approximation_refines_only_the_direction_that_needs_it():
    def wave(us, vs):
        u, v = np.meshgrid(us, vs, indexing="ij")
        return np.stack([u, v, v * np.sin(9 * u)], axis=-1)

    surface = approximate(wave, [spline_basis([0, 1], 3)] * 2, 1e-6)
    assert surface.points.shape[1] == 4
    assert np.abs(surface.evaluate_grid(T, T) - wave(T, T)).max() <= 1e-6


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: core.interpolate([(1, 1)] * 4), "2 different points"),
        (lambda: core.interpolate([(1, 1)] * 4, periodic=True), "3 different points"),
        (lambda: core.interpolate([1, 2, 3]), "list or a grid"),
        (lambda: core.interpolate([(0, 0), (1, np.nan)]), "finite"),
        (lambda: core.interpolate(data(4), 0), "degree"),
        (lambda: core.interpolate(data(4), parameters="arc"), "uniform"),
        (lambda: core.interpolate(data(4), parameters=[0, 1, 1, 2]), "parameter 2"),
        (lambda: core.interpolate(data(4), periodic=True, parameters=[0, 1, 2, 3]), "5 parameters"),
        (lambda: core.interpolate(data(4), periodic=True, tangents=np.eye(3)[:2]), "open curve"),
        (lambda: core.interpolate(data(4), 1, tangents=np.eye(3)[:2]), "at least 2"),
        (lambda: core.interpolate(data(4), tangents=[(1, 0), None]), "3 coordinates"),
        (lambda: core.interpolate(data(4, 4), (1, 2, 3)), "each of 2 directions"),
        (lambda: core.interpolate_bezier(data(40)), "at most 32"),
        (lambda: core.interpolate_bezier(data(3), [0, 1, 2]), "outside"),
        (lambda: core.interpolate_bezier(data(3), derivatives={3: (1, 0, 0)}), "index"),
        (lambda: core.interpolate_bezier(data(3)[[0, 1, 1]], derivatives={0: (1, 0, 0)}), "points 1 and 2"),
        (lambda: core.hermite_spline(data(3), data(2)), "one tangent"),
        (lambda: approximate(lambda t: np.sign(t - 0.3)[:, None], [spline_basis([0, 1])], 1e-3), "cannot be kept"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(core.GeometryError, match=cause):
        call()
