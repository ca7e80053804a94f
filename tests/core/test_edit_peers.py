"""Edits agree with SciPy, Splipy and the bezier package, where those have the operation."""

import numpy as np
import pytest

from cagd import core
from support.geometry import close, random_shape

scipy = pytest.importorskip("scipy.interpolate")
splipy = pytest.importorskip("splipy")


def in_splipy(shape):
    bases = [splipy.BSplineBasis(basis.degree + 1, basis.knots) for basis in shape.bases]
    family = splipy.Curve if len(bases) == 1 else splipy.Surface
    return family(*bases, shape._net.swapaxes(0, -2).reshape(-1, 4), rational=True)


def matches(ours, theirs):
    close(ours._net, theirs.controlpoints, 1e-10)
    for basis, knots in zip(ours.bases, theirs.knots(with_multiplicities=True), strict=True):
        close(basis.knots, knots)


@pytest.mark.parametrize("kind", ["clamped curve", "kinked curve", "clamped surface"])
def test_splipy(kind):
    shape = random_shape(kind, rational=True)
    t = float(np.mean(shape.bases[0].domain))
    matches(shape.insert_knot(t, 2), in_splipy(shape).insert_knot([t, t], 0))
    matches(shape.elevate(2), in_splipy(shape).raise_order(*[2] * len(shape.bases)))
    matches(core.reverse(shape), in_splipy(shape).reverse(0))
    matches(core.reparametrize(shape, (2, 5)), in_splipy(shape).reparam((2, 5), direction=0))
    for ours, theirs in zip(shape.split(t), in_splipy(shape).split(t, 0), strict=True):
        matches(ours, theirs)


def test_splipy_surfaces_and_matching():
    surface = random_shape("clamped surface", rational=True)
    t = float(np.mean(surface.domain[0]))
    matches(core.swap_directions(surface), in_splipy(surface).swap())
    matches(core.iso_curve(surface, t), in_splipy(surface).const_par_curve(t, 0))
    curves = [random_shape(kind, rational=True) for kind in ("clamped curve", "kinked curve")]
    theirs = [in_splipy(curve) for curve in curves]
    splipy.Curve.make_splines_identical(*theirs)
    for pair in zip(core.compatible(curves), theirs, strict=True):
        matches(*pair)


@pytest.mark.parametrize("kind", ["clamped curve", "unclamped curve", "kinked curve"])
def test_scipy_insertion_and_power_form(kind):
    curve = random_shape(kind)
    t = float(np.mean(curve.domain))
    theirs = scipy.BSpline(curve.knots, curve.points, curve.degree)
    close(curve.insert_knot(t, 2).points, theirs.insert_knot(t, 2).c)
    for piece, ends in zip(
        core.to_bezier(curve), np.lib.stride_tricks.sliding_window_view(curve.bases[0].breaks, 2), strict=True
    ):
        power = scipy.PPoly.from_bernstein_basis(scipy.BPoly(piece.points[:, None], [0, 1]))
        close(core.to_power(piece).coefficients, power.c[::-1, 0])
        close(power(0.3), theirs(np.interp(0.3, [0, 1], ends)))


def test_scipy_extension_and_hermite_form():
    curve = random_shape("clamped curve")
    t = np.linspace(curve.domain[0] - 0.5, curve.domain[1] + 0.5, 30)
    close(core.extend(curve, t[0], t[-1]).evaluate(t), scipy.BSpline(curve.knots, curve.points, 3)(t))
    values = np.random.default_rng(0).normal(size=(6, 3))
    close(core.from_hermite(values).points, scipy.BPoly.from_derivatives([0, 1], [values[::2], values[1::2]]).c[:, 0])


def test_best_fit_is_scipy_s_least_squares():
    curve = random_shape("clamped curve")
    fit = core.remove_knots(curve, curve.knots[5], best_fit=True).shape
    t = np.linspace(*curve.domain, 4001)
    weights = np.where((t == t[0]) | (t == t[-1]), 1e5, 1)
    close(fit.points, scipy.make_lsq_spline(t, curve.evaluate(t), fit.knots, 3, weights).c, 1e-5)


def test_bezier_package():
    bezier = pytest.importorskip("bezier")
    curve, triangle = core.BezierCurve(np.random.default_rng(0).normal(size=(4, 3))), random_shape("triangle")
    theirs = bezier.Curve.from_nodes(curve.points.T)
    close(curve.elevate().points, theirs.elevate().nodes.T)
    close(core.extend(curve, -0.5, 1.25).points, theirs.specialize(-0.5, 1.25).nodes.T)
    close([part.points for part in core.subdivide(curve)], [part.nodes.T for part in theirs.subdivide()])
    close(core.reduce_degree(curve.elevate()).shape.points, theirs.elevate().reduce_().nodes.T)
    theirs = bezier.Triangle.from_nodes(triangle.points.T)
    close(triangle.elevate().points, theirs.elevate().nodes.T)
    ours = [np.sort(part.points, axis=0) for part in core.subdivide(triangle)]
    for part in theirs.subdivide():
        assert any(np.allclose(np.sort(part.nodes.T, axis=0), net, rtol=0, atol=1e-12) for net in ours)
    close([core.boundary_curves(triangle)[i].points for i in (1, 2, 0)], [edge.nodes.T for edge in theirs.edges])
