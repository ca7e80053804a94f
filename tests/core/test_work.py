"""How much work and memory the core takes, counted and never timed; and that its short cuts change no result."""

import gc
import tracemalloc

import numpy as np
import pytest
from scipy.interpolate import BSpline

from cagd import core
from cagd.core.bases.band import Band
from cagd.core.mesh import mesher
from cagd.core.mesh.grid import Grid
from cagd.core.mesh.layout import Layout
from cagd.core.mesh.mesher import Mesher, Quality
from support.geometry import BASES, KINDS, close, random_shape
from support.work import counted, nudged, patches


def peak(work):
    """The result of `work`, and the most memory that it held at once."""
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def spline(*counts, rational=False, **keywords):
    rng = np.random.default_rng(0)
    kind = core.NurbsCurve if len(counts) == 1 else core.NurbsSurface
    return kind(rng.normal(size=(*counts, 3)), weights=rng.uniform(1, 2, counts) if rational else None, **keywords)


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", ["bezier curve", "periodic curve", "c-bezier curve", "clamped surface", "triangle"])
def test_scattered_evaluation_needs_at_most_three_times_its_result(kind, rational):
    shape, rng = random_shape(kind, rational=rational), np.random.default_rng(0)
    if kind == "triangle":
        parameters = [rng.dirichlet(np.ones(3), 200_000)]
    else:
        parameters = [rng.uniform(*basis.domain, 200_000) for basis in shape.bases]
    points, memory = peak(lambda: shape.evaluate(*parameters))
    assert memory <= 3 * points.nbytes


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize(
    ("net", "grid"),
    [((16, 16), (256, 256)), ((2000, 4), (500, 500)), ((200, 8), (1, 200_000)), ((8, 200), (200_000, 2))],
)
def test_a_grid_needs_at_most_three_times_its_result(net, grid, rational):
    surface, (us, vs) = spline(*net, rational=rational), map(np.random.default_rng(0).random, grid)
    points, memory = peak(lambda: surface.evaluate_grid(us, vs))
    assert memory <= 3 * points.nbytes
    i, j = (np.random.default_rng(1).integers(count, size=50) for count in grid)
    close(points[i, j], surface.evaluate(us[i], vs[j]))


@pytest.mark.parametrize(
    "job",
    [
        lambda size: (lambda c: lambda: c.evaluate(np.linspace(0, 1, 4000 * size)))(spline(1000 * size)),
        lambda size: (lambda c: lambda: core.tessellate(c, 4))(spline(1000 * size)),
        lambda size: (lambda c: lambda: core.tessellate(c, tolerance=0.1))(spline(300 * size)),
        lambda size: (lambda s: lambda: core.tessellate(s, 2).normals)(spline(200 * size, 6, rational=True)),
        lambda size: (lambda s: lambda: core.tessellate(s, 8))(patches(2 * size, 4)),
    ],
    ids=["points", "wire", "tolerance", "strip", "patches"],
)
def test_memory_grows_no_faster_than_the_job(job):
    assert peak(job(10))[1] <= 11 * peak(job(1))[1]


@pytest.mark.parametrize("across", [1, 3, 5000])
@pytest.mark.parametrize("order", ["sorted", "scattered"])
@pytest.mark.parametrize(("count", "size"), [(0, 50), (1, 50), (7, 300), (301, 9), (301, 50)])
def test_a_band_multiplies_as_its_dense_matrix_does(count, size, order, across):
    rng = np.random.default_rng(0)
    first, net = rng.integers(size, size=count), rng.normal(size=(size, across))  # the last rows wrap round
    band = Band(np.sort(first) if order == "sorted" else first, rng.normal(size=(count, 4)), size)
    expected = sum(band.values[:, k, None] * net[(band.first + k) % size] for k in range(4))
    close(band.apply(net), expected)
    close(band.apply(net.T, 1, np.float32), expected.T, 1e-6)


@pytest.mark.parametrize("name", BASES)
def test_many_parameters_give_what_few_do_on_and_beside_every_knot(name):
    curve = random_shape(f"{name} curve", rational=True)
    breaks = curve.bases[0].breaks
    t = np.concatenate([breaks, np.nextafter(breaks[1:], -np.inf), np.nextafter(breaks[:-1], np.inf)])
    close(curve.derivative(np.tile(t, 3000), 3)[-len(t) :], curve.derivative(t, 3))


def test_many_parameters_find_their_spans_among_crowded_knots():
    knots = np.pad(np.append(0, np.geomspace(1e-9, 1, 60)), 3, mode="edge")
    curve, t = spline(63, knots=knots), np.random.default_rng(0).permutation(np.geomspace(1e-10, 1, 20_000))
    close(curve.evaluate(t), BSpline(knots, curve.points, 3)(t), 1e-14)


@pytest.mark.parametrize("quality", [Quality(8), Quality(None, 1.0), Quality(8, None, 0.1)], ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_drag_builds_no_basis(kind, quality, monkeypatch):
    rest, kept = [random_shape(kind, rational=True)], Mesher()
    for step in (1, 2):
        assert np.isfinite(kept.update([nudged(rest[0], step * 1e-9)], quality, rest).normals).all()
    builds = [
        counted(monkeypatch, c, "_band") for c in (core.SplineBasis, core.BernsteinBasis, core.TrigonometricBasis)
    ]
    layouts = counted(monkeypatch, Layout, "__init__")
    assert np.isfinite(kept.update([nudged(rest[0], 3e-9)], quality, rest).normals).all()
    assert not any([*builds, layouts])


@pytest.mark.parametrize("rows", [2, 20])
def test_a_drag_redoes_one_patch_of_many(rows, monkeypatch):
    rest, kept = patches(rows, 4), Mesher()
    smooth = kept.update(rest, Quality(4), rest).normals
    points, normals = counted(monkeypatch, Grid, "points"), counted(monkeypatch, Grid, "normals")
    shapes = [*rest[:5], nudged(rest[5], 0.5, (1, 1)), *rest[6:]]
    mesh = kept.update(shapes, Quality(4), rest)
    assert np.abs(mesh.normals - smooth).max() > 0.1
    assert (len(points), len(normals)) == (1, 1)
    fresh = core.tessellate(shapes, 4)
    assert len(mesh.sharp_edges) > 0
    for name in ("vertices", "normals", "sharp_edges"):
        close(getattr(mesh, name), getattr(fresh, name))


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("counts", [(30, 12), (3000,)])
def test_a_large_mesh_redoes_only_the_rows_that_a_point_reaches(counts, periodic, monkeypatch):
    shape = spline(*counts, periodic=periodic)
    rest, kept, quality = [shape], Mesher(), Quality(10)
    kept.update(rest, quality, rest)
    grids = counted(monkeypatch, type(shape), "_on_grid")
    for row in (0, counts[0] - 1, 1, 15, 16):
        index = (row, 3)[: len(counts)]
        weights = shape.weights.copy()
        weights[index] += row == 16
        shape = shape.with_points(shape.points, weights) if row == 16 else nudged(shape, 0.5, index)
        vertices = kept.update([shape], quality, rest).vertices
        if row >= 15 and row != counts[0] - 1:
            assert len(grids[-1][1][0].first) <= 41
        close(vertices, core.tessellate(shape, 10).vertices)


def test_like_shapes_share_one_layout_which_goes_with_the_last_of_them(monkeypatch):
    gc.collect()
    before, layouts = (len(mesher._LAYOUTS), len(mesher._TOPOLOGIES)), counted(monkeypatch, Grid, "_outer")
    meshes = [core.tessellate(nudged(spline(5, 7), k), 13) for k in range(20)]
    assert len(layouts) == len({id(mesh._topology) for mesh in meshes}) == 1
    meshes.clear(), layouts.clear()
    gc.collect()
    assert (len(mesher._LAYOUTS), len(mesher._TOPOLOGIES)) == before
