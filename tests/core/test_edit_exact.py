"""Every exact edit keeps every kind of shape to 1e-11 of its size, at scales from 1e-6 to 1e6."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cagd import core
from support.geometry import CURVES, KINDS, SURFACES, close, random_shape, spread, worked
from support.sameness import SCALES, SHARES, SPLINES, TENSORS, agree, at, covers, shapes
from support.trims import disc, dome


@given(shapes(TENSORS))
def test_reverse(shape):
    for axis, direction in enumerate("uv"[: len(shape.bases)]):
        other = core.reverse(shape, direction)
        covers(shape, other, *(b.domain[:: -1 if i == axis else 1] for i, b in enumerate(shape.bases)))
        assert type(other) is type(shape)
        assert other.periodic == shape.periodic


@given(shapes(SURFACES))
def test_swap(shape):
    u, v = spread(shape)
    agree(shape, core.swap_directions(shape).evaluate(v, u), shape.evaluate(u, v))


@given(shapes(["triangle"]))
def test_triangles_reverse_and_swap(shape):
    (uvw,) = spread(shape)
    for direction, order in zip("uvw", [[0, 2, 1], [2, 1, 0], [1, 0, 2]], strict=True):
        agree(shape, core.reverse(shape, direction).evaluate(uvw[:, order]), shape.evaluate(uvw))
    close(core.swap_directions(shape).normal([0.3, 0.3, 0.4]), -shape.normal([0.3, 0.3, 0.4]), 1e-9)


@given(shapes(SPLINES), st.floats(-5, 5), st.floats(0.1, 100))
def test_reparametrize(shape, start, length):
    other = core.reparametrize(shape, (start, start + length))
    assert other.bases[0].domain == (start, start + length)
    covers(shape, other)


@given(shapes(SPLINES), st.floats(0.2, 5))
def test_bias(shape, bias):
    s, *rest = spread(shape)
    share = (s - s.min()) / np.ptp(s)
    other = core.reparametrize(shape, bias=bias)
    agree(shape, other.evaluate(share / (share + bias * (1 - share)), *rest), shape.evaluate(s, *rest))


@given(shapes(TENSORS))
def test_clamp(shape):
    other = core.clamp(shape)
    covers(shape, other)
    agree(shape, other.points[(0,) * len(shape.bases)], shape.evaluate(*(b.domain[0] for b in shape.bases)))


@given(shapes(TENSORS), SHARES, SHARES)
def test_subdivide(shape, s, t):
    place = [at(basis, share) for basis, share in zip(shape.bases, (s, t), strict=False)]
    halves = [[(b.domain[0], x), (x, b.domain[1])] for b, x in zip(shape.bases, place, strict=True)]
    for part, intervals in zip(core.subdivide(shape, place), product(*halves), strict=True):
        covers(shape, part, *intervals)


@pytest.mark.parametrize(("place", "count"), [(None, 4), ((0.2, 0.3, 0.5), 3), ((0, 0.4, 0.6), 2)])
def test_triangle_parts_tile_it(place, count):
    flat = core.BezierTriangle([(0, 0, 0), (1, 0, 0), (0, 1, 0)]).elevate(2)
    shape = random_shape("triangle", rational=False)
    cells = core.subdivide(flat, place)
    assert len(cells) == count
    close(sum(cell.area() for cell in cells), 0.5)
    for cell, part in zip(cells, core.subdivide(shape, place), strict=True):
        close(cell.normal([0.2, 0.3, 0.5]), [0, 0, 1])
        u, v, _ = cell.evaluate(*spread(cell)).T
        agree(shape, part.evaluate(*spread(part)), shape.evaluate(np.stack([u, v, 1 - u - v], axis=1)))


@pytest.mark.parametrize("corners", [2, 3, 4, 5])
@given(st.integers(0, 99), SCALES)
def test_simplices_of_any_dimension(corners, seed, scale):
    rng = np.random.default_rng(seed)
    domain = core.BezierSimplex(np.roll(np.eye(corners), 1, axis=0), corners).elevate()
    count = len(domain.points)
    shape = core.BezierSimplex(scale * rng.normal(size=(count, 3)), corners, rng.uniform(0.5, 2, count))
    place = rng.dirichlet(np.ones(corners)) if seed % 2 else None
    cells = core.subdivide(domain, place)
    volumes = [np.linalg.det(cell.evaluate(cell.domain)) for cell in cells]
    assert len(cells) == (corners if seed % 2 else 2 ** (corners - 1)) and min(volumes) > 0
    close(sum(volumes), 1)
    for cell, part in zip(cells, core.subdivide(shape, place), strict=True):
        agree(shape, part.evaluate(*spread(part, 3)), shape.evaluate(cell.evaluate(*spread(cell, 3))))


@given(shapes(["triangle"]))
def test_sub_triangle_and_extension(shape):
    (uvw,) = spread(shape)
    for corners in (np.array([[0.7, 0.2, 0.1], [0, 1, 0], [0.1, 0.2, 0.7]]), np.eye(3)[:2]):
        part = core.sub_simplex(shape, corners)
        own = spread(part)[0]
        rows = own if len(corners) == 3 else np.stack([1 - own, own], axis=1)
        agree(shape, part.evaluate(own), shape.evaluate(rows @ corners))
    larger = 1.06 * np.eye(3) - 0.02
    agree(shape, core.sub_simplex(shape, larger).evaluate(uvw @ np.linalg.inv(larger)), shape.evaluate(uvw))


@pytest.mark.parametrize(("data", "expect"), worked("bezier: extend"))
def test_worked_extension(data, expect):
    close(core.extend(core.BezierCurve(data["points"]), *data["interval"]).points, expect["points"])


@given(shapes([kind for kind in TENSORS if "periodic" not in kind]))
def test_extension_holds_the_original(shape):
    basis = shape.bases[0]
    (low, high), step = basis.domain, np.diff(basis.breaks).min() * (0.01 if shape.rational else 0.7)
    longer = core.extend(shape, low - step, high + step)
    ends = np.interp([low, high], [low - step, high + step], longer.bases[0].domain)
    covers(shape, longer.segment(*ends))


def test_a_helix_extends_by_many_turns():
    k = np.pi / 2 - 1
    quarter = core.CBezierCurve([(1, 0, 0), (1, k, k), (k, 1, 1), (0, 1, np.pi / 2)], np.pi / 2)
    for a, b in [(-7, 40), (5, 6), (-3, -1), (1, 2)]:
        t = np.linspace(a, b, 99)
        close(core.extend(quarter, a, b).evaluate(t - a), np.stack([np.cos(t), np.sin(t), t], axis=1), 1e-11)


@given(shapes(SURFACES), SHARES)
def test_iso_curves_and_boundaries(shape, share):
    u, v = (np.linspace(*basis.domain, 23) for basis in shape.bases)
    s, t = (at(basis, share) for basis in shape.bases)
    agree(shape, core.iso_curve(shape, s).evaluate(v), shape.evaluate(s, v))
    agree(shape, core.iso_curve(shape, t, "v").evaluate(u), shape.evaluate(u, t))
    edges = [(u, v[0]), (u[-1], v), (u, v[-1]), (u[0], v)][:: 2 if shape.periodic[0] else 1]
    for curve, edge in zip(core.boundary_curves(shape), edges, strict=True):
        agree(shape, curve.evaluate(*spread(curve)), shape.evaluate(*edge))


def test_triangle_iso_curves_and_boundary():
    shape = random_shape("triangle", rational=True)
    close(core.iso_curve(shape, 0.2, "v").evaluate(0.25), shape.evaluate([0.2, 0.2, 0.6]))
    ends = [curve.evaluate([0, 1]) for curve in core.boundary_curves(shape)]
    close(ends, shape.evaluate(np.eye(3)[[[1, 2], [2, 0], [0, 1]]]))


@given(shapes(SPLINES))
def test_bezier_pieces(shape):
    spans = product(*(zip(b.breaks[:-1], b.breaks[1:], strict=True) for b in shape.bases))
    for piece, intervals in zip(core.to_bezier(shape), spans, strict=True):
        assert isinstance(piece, core.BezierCurve | core.BezierSurface)
        covers(shape, piece, *intervals)


def test_volumes():
    rng = np.random.default_rng(0)
    bases = [core.SplineBasis(2, range(7)), core.BernsteinBasis(1), core.SplineBasis(2, range(5), periodic=True)]
    volume = core.Volume(bases, rng.normal(size=(4, 2, 4, 3)), rng.uniform(0.5, 2, (4, 2, 4)))
    covers(volume, core.reduce_degree(volume.elevate()).shape)
    covers(volume, core.simplify(core.clamp(volume).insert_knot(0.5, 1, "w")).shape)
    covers(volume, core.subdivide(volume)[-1], (3, 4), (0.5, 1), (2, 4))
    covers(volume, core.to_bezier(volume)[1], (2, 3), (0, 1), (1, 2))
    close(core.iso_curve(volume, 0.3, "v").evaluate(2.2, 3.1), volume.evaluate(2.2, 0.3, 3.1))


def test_bezier_pieces_keep_a_jump():
    curve = core.NurbsCurve([(0, 0), (1, 0), (1, 1), (2, 1)], 1, [0, 0, 1, 1, 2, 2])
    close([piece.points for piece in core.to_bezier(curve)], curve.points.reshape(2, 2, 2))


@given(shapes(TENSORS))
def test_to_nurbs(shape):
    other = core.to_nurbs(shape, 1e-11 * shape._extent)
    assert isinstance(other, core.NurbsCurve | core.NurbsSurface)
    covers(shape, other)


@pytest.mark.parametrize("space", ["cycloidal", "quadratic", "harmonic", "spiral"])
@pytest.mark.parametrize("tolerance", [1e-1, 1e-4, 1e-9])
def test_trigonometric_shapes_keep_the_tolerance(space, tolerance):
    basis = core.TrigonometricBasis([np.pi, 1e-3, 1], space)
    curve = core.Curve(basis, np.random.default_rng(0).normal(size=(basis.size, 3)))
    t = np.linspace(*curve.domain, 5000)
    assert np.linalg.norm(core.to_nurbs(curve, tolerance).evaluate(t) - curve.evaluate(t), axis=1).max() <= tolerance
    with pytest.raises(core.GeometryError, match="cannot be kept"):
        core.to_nurbs(curve, 1e-20)


@given(shapes(["triangle"]))
def test_triangle_to_surface(shape):
    patch = core.to_surface(shape)
    s, t = spread(patch)
    agree(shape, patch.evaluate(s, t), shape.evaluate(np.stack([s * (1 - t), t, (1 - s) * (1 - t)], axis=-1)))
    assert isinstance(core.to_nurbs(shape), core.NurbsSurface)


@given(shapes(["bezier surface"]))
def test_surface_to_triangles(shape):
    lower, upper = core.to_triangles(shape)
    (uvw,) = spread(lower)
    u, v = np.clip(uvw[:, :2].T, 0, 1)
    agree(shape, lower.evaluate(uvw), shape.evaluate(u, v))
    agree(shape, upper.evaluate(uvw), shape.evaluate(1 - u, 1 - v))


@pytest.mark.parametrize(("first", "second"), list(product(CURVES, repeat=2)))
def test_compatible(first, second):
    curves = [random_shape(first, 1, rational=True), random_shape(second, 2)]
    results = core.compatible(curves, tolerance=1e-11)
    assert results[0].bases == results[1].bases
    assert results[0].periodic == (curves[0].periodic and curves[1].periodic)
    for curve, result in zip(curves, results, strict=True):
        covers(curve, result)


def test_compatible_keeps_trigonometric_shapes_exact():
    chain = random_shape("c-bezier curve")
    curves = [chain, chain.insert_knot(0.2).elevate(), core.NurbsCurve(np.eye(3), 1)]
    for curve, result in zip(curves, core.compatible(curves), strict=True):
        assert result.bases[0].space == "quadratic"
        covers(curve, result)


def test_compatible_merges_knots_that_differ_by_rounding_only():
    points = np.random.default_rng(0).normal(size=(7, 3))
    knots = [np.pad(inner, 4, constant_values=(0, 1)) for inner in ([0.744] * 3, [0.745], [np.nextafter(0.745, 1)])]
    curves = [core.NurbsCurve(points[: len(k) - 4], 3, k) for k in knots]
    assert core.compatible(curves)[2].knots[4:-4].tolist() == [0.744] * 3 + [0.745]


@pytest.mark.parametrize("kind", KINDS)
def test_refusals_name_the_cause(kind):
    with pytest.raises(core.GeometryError, match="direction must be"):
        core.reverse(random_shape(kind), "x")
    with pytest.raises(core.GeometryError, match="expected a shape"):
        core.reverse(kind)


@given(shapes([kind for kind in SPLINES if kind.startswith("periodic")]), SHARES)
def test_opening_and_closing(shape, share):
    basis = shape.bases[0]
    (low, high), t = basis.domain, at(basis, share)
    before, after = core.open_seam(shape, t).split(high)
    covers(shape, before, (t, high))
    covers(shape, after, (low, t))
    closed = core.close_seam(core.open_seam(shape))
    assert closed.bases == shape.bases
    agree(shape, closed.points, shape.points)


@given(shapes([kind for kind in SPLINES if "periodic" not in kind]))
def test_a_bridge_keeps_the_shape_and_its_tangents(shape):
    closed = core.close_seam(shape, bridge=True)
    basis, (low, high) = closed.bases[0], shape.bases[0].domain
    covers(shape, closed.segment(low, high))
    assert basis.periodic
    assert np.sum(basis.knots == high) < basis.degree and np.sum(basis.knots == basis.domain[1]) < basis.degree
    with pytest.raises(core.GeometryError, match="apart"):
        core.close_seam(shape)


@pytest.mark.parametrize("weights", [None, [1, 2, 3, 8]])
def test_a_loop_with_a_corner_closes(weights):
    loop = core.BezierCurve([(0, 0), (2, 2), (-2, 2), (0, 0)], weights)
    closed = core.close_seam(loop)
    assert closed.periodic
    close(closed.length(), loop.length(), 1e-11)
    close(core.open_seam(loop, 0.3).length(), loop.length(), 1e-11)


@given(shapes(SPLINES))
def test_pieces_and_back(shape):
    pieces = core.to_bezier(shape)
    joined = core.from_bezier(
        [p.with_points(p.points, p.weights * (1 + i % 3 * p.rational)) for i, p in enumerate(pieces)]
    )
    assert joined.weights.shape == core.clamp(shape).weights.shape
    for piece, again in zip(pieces, core.to_bezier(joined), strict=True):
        agree(shape, again.evaluate(*spread(again, 5)), piece.evaluate(*spread(piece, 5)))


def test_the_arcs_of_a_circle_join_evenly():
    close(core.from_bezier(core.to_bezier(core.circle())).knots, np.repeat(np.linspace(0, 1, 5), [3, 2, 2, 2, 3]))


def test_pieces_must_meet():
    with pytest.raises(core.GeometryError, match="piece 0 ends 1 away"):
        core.from_bezier([core.BezierCurve([(0, 0), (1, 0)]), core.BezierCurve([(1, 1), (2, 0), (3, 3)])])
    with pytest.raises(core.GeometryError, match="do not form a grid"):
        core.from_bezier(core.subdivide(dome())[::3])


@pytest.mark.parametrize(
    "edit",
    [
        core.reverse,
        core.swap_directions,
        core.clamp,
        core.to_nurbs,
        lambda shape: core.reverse(core.reparametrize(shape, (2, 7), "v"), "v"),
        lambda shape: core.reduce_degree(shape.elevate()).shape,
        lambda shape: core.simplify(shape.insert_knot(0.3)).shape,
    ],
)
def test_trims_stay_where_they_are(edit):
    shape = core.TrimmedSurface(dome(), holes=disc(0.3, 0.6, 0.2))
    rims = [s.evaluate(*s.holes[0][0].evaluate(np.linspace(0, 1, 9)).T) for s in (shape, edit(shape))]
    agree(shape, *rims)


@pytest.mark.parametrize("edit", [core.subdivide, core.to_bezier, core.to_triangles, core.close_seam, core.to_power])
def test_edits_that_would_cut_trims_decline(edit):
    with pytest.raises(core.GeometryError, match="untrim it first"):
        edit(core.TrimmedSurface(dome(), holes=disc(0.3, 0.6, 0.2)))
