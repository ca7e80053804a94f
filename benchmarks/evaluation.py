"""The core against SciPy, Splipy, the `bezier` package and Open CASCADE."""

from collections.abc import Iterator

import numpy as np
from models import coil, hills
from timing import Row, agree, case, race, timed

from cagd import core


def homogeneous(shape: core.Shape) -> np.ndarray:
    return np.concatenate([shape.points, np.ones_like(shape.points[..., :1])], axis=-1) * shape.weights[..., None]


@case
def grid() -> Iterator[Row]:
    """Every call builds its shape and basis matrices anew."""
    import splipy
    from scipy.interpolate import BSpline

    surface, t = hills(16, rational=True), np.linspace(0, 1, 256)
    net, knots = homogeneous(surface), surface.knots[0].copy()

    def ours() -> np.ndarray:
        return core.NurbsSurface(surface.points, 3, (knots, knots), surface.weights).evaluate_grid(t, t)

    def with_scipy() -> np.ndarray:
        values = BSpline(knots, BSpline(knots, net, 3, axis=1)(t), 3)(t)
        return values[..., :3] / values[..., 3:]

    def with_splipy() -> np.ndarray:
        basis = splipy.BSplineBasis(4, knots)
        return splipy.Surface(basis, basis, net.swapaxes(0, 1).reshape(-1, 4), rational=True)(t, t)

    agree(ours(), with_scipy(), 1e-14)
    agree(ours(), with_splipy(), 1e-14)
    times, *peers = race(timed(ours), timed(with_scipy), timed(with_splipy))
    name, theirs = min(zip(["SciPy", "Splipy"], peers, strict=True), key=lambda peer: np.median(peer[1]))
    yield Row("`evaluate_grid`, rational 16 × 16 net, 256 × 256, first call", times, name, theirs, faster=2)


@case
def scattered() -> Iterator[Row]:
    from scipy.interpolate import BSpline, NdBSpline

    rng = np.random.default_rng(0)
    curve, t = coil(16), rng.random(10**6)
    spline = BSpline(curve.knots.copy(), curve.points.copy(), 3)
    agree(curve.evaluate(t), spline(t), 1e-14)
    ours, theirs = race(timed(lambda: curve.evaluate(t)), timed(lambda: spline(t)))
    yield Row("10⁶ scattered points of a cubic B-spline on 16 points", ours, "SciPy `BSpline`", theirs, faster=1)

    surface, uv = hills(16), rng.random((10**5, 2))
    tensor = NdBSpline(tuple(knots.copy() for knots in surface.knots), surface.points.copy(), 3)
    agree(surface.evaluate(*uv.T), tensor(uv), 1e-14)
    ours, theirs = race(timed(lambda: surface.evaluate(*uv.T)), timed(lambda: tensor(uv)))
    yield Row("10⁵ scattered points of a bicubic 16 × 16 net", ours, "SciPy `NdBSpline`", theirs, faster=1)


@case
def bernstein() -> Iterator[Row]:
    import bezier

    rng = np.random.default_rng(0)
    curve, t = core.BezierCurve(rng.random((4, 3))), np.linspace(0, 1, 10**6)
    their_curve = bezier.Curve(curve.points.T, 3)
    agree(curve.evaluate(t), their_curve.evaluate_multi(t).T, 1e-14)
    ours, theirs = race(timed(lambda: curve.evaluate(t)), timed(lambda: their_curve.evaluate_multi(t)))
    yield Row("10⁶ points of a cubic Bézier curve", ours, "`bezier`", theirs, faster=1)

    triangle, uvw = core.BezierTriangle(rng.random((10, 3))), rng.dirichlet(np.ones(3), 33_000)
    their_triangle, wuv = bezier.Triangle(triangle.points.T, 3), np.asfortranarray(uvw[:, [2, 0, 1]])

    def peer() -> np.ndarray:  # without its check of the parameters, which is a loop in Python
        return their_triangle.evaluate_barycentric_multi(wuv, verify=False)

    agree(triangle.evaluate(uvw), peer().T, 1e-14)
    ours, theirs = race(timed(lambda: triangle.evaluate(uvw)), timed(peer))
    yield Row("33,000 points of a cubic triangle", ours, "`bezier`, unchecked", theirs, faster=1)


@case
def closest() -> Iterator[Row]:
    from OCP.GeomAPI import GeomAPI_ProjectPointOnSurf
    from OCP.gp import gp_Pnt

    from cagd.core.formats.cad.splines import surface_to

    surface = hills(8)
    queries = np.random.default_rng(0).uniform((0, 0, -0.3), (1, 1, 0.3), (10**4, 3))
    points, projector = [gp_Pnt(*query) for query in queries.tolist()], GeomAPI_ProjectPointOnSurf()
    projector.Init(surface_to(surface), 0.0, 1.0, 0.0, 1.0)

    def peer() -> np.ndarray:  # one projector for all queries, which keeps its samples of the surface
        distances = []
        for point in points:
            projector.Perform(point)
            distances.append(projector.LowerDistance() if projector.NbPoints() else np.inf)
        return np.array(distances)

    farther = surface.closest(queries).distance > peer() + 1e-12
    assert not farther.any(), f"{farther.sum()} points are farther than Open CASCADE's"
    ours, theirs = race(timed(lambda: surface.closest(queries)), timed(peer), blocks=3)
    yield Row("10⁴ closest points on a bicubic 8 × 8 net", ours, "Open CASCADE", theirs, faster=3)
