import numpy as np
import pytest

from cagd import core
from cagd.core.theory.places import Place, pick, snapped
from cagd.core.theory.plots import basis_plots, cut_segments
from support.geometry import KINDS, close, random_shape

# From (0, 0, 10) down Z, 100 pixels to the unit at z = 0; depth grows away from the eye.
PERSPECTIVE = np.array([[1000.0, 0, 0, 0], [0, 1000, 0, 0], [0, 0, -1, 9], [0, 0, -1, 10]])
TOP = np.diag([100.0, 100, -1, 1])


def pixel(point, view=PERSPECTIVE):
    return core.transform_points(point, view)[:2]


def square(z):
    return core.BezierSurface([[[0, 0, z], [0, 1, z]], [[1, 0, z], [1, 1, z]]])


def test_a_place_is_a_share_of_the_domain():
    curve = core.NurbsCurve([[0, 0], [1, 2], [3, 2], [4, 0]], 2, [10, 10, 10, 20, 40, 40, 40])
    place = Place.at([curve], 7, [1 / 3, 0.9, 0.9])
    close(place.point, [5 / 3, 2, 0])
    assert (place.index, str(place)) == (0, "t = 20")
    assert str(Place.at([random_shape("triangle")], 0, [0.9, 0.6])) == "u, v, w = 0.6, 0.4, 0"


@pytest.mark.parametrize("kind", KINDS)
def test_picking_finds_the_place_under_the_pixel_or_one_before_it(kind):
    shape = random_shape(kind, rational=True)
    place = Place.at([shape], 0, [0.37, 0.21])
    found = pick([shape], PERSPECTIVE, pixel(place.point), reach=5)
    assert np.linalg.norm(pixel(found.point) - pixel(place.point)) < (4 if "curve" in kind else 0.02)
    assert found.point[2] >= place.point[2] - 1e-3
    close(pick([shape], PERSPECTIVE, pixel(place.point), last=place).shares, place.shares, 1e-4)


def test_picking_takes_the_front_surface_and_looks_through_holes():
    hole = core.NurbsCurve([[0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7]], 1, periodic=True)
    shapes = [square(0), core.TrimmedSurface(square(1), holes=hole), square(20)]
    assert pick(shapes, PERSPECTIVE, np.array([10.0, 10])).index == 1
    assert pick(shapes, PERSPECTIVE, np.array([50.0, 50])).index == 0


def test_beside_a_shape_picking_finds_its_edge_within_reach():
    triangle = core.BezierTriangle([[0, 0, 0], [1, 0, 0], [0, 1, 0]])
    close(pick([triangle], TOP, np.array([83.0, 57])).point, [0.63, 0.37, 0], 1e-3)
    close(pick([square(0)], TOP, np.array([110.0, 33]), reach=11).parameter, [1, 0.33], 1e-3)
    assert pick([square(0)], TOP, np.array([110.0, 33]), reach=9) is None


def test_a_drag_keeps_to_its_branch_at_a_crossing():
    loop = core.BezierCurve([[0, 0], [3, 2], [-2, 2], [1, 0]])
    for side in (0.1, 0.9):
        found = pick([loop], TOP, np.array([50.0, 37.5]), last=Place.at([loop], 0, [side]))
        assert abs(found.parameter[0] - side) < 0.1


@pytest.mark.parametrize("kind", KINDS)
def test_plots_show_the_basis_through_the_place(kind):
    place = Place.at([random_shape(kind, rational=True)], 0, [0.37, 0.21])
    values = core.basis_values(place.shape, *place.arguments).ravel()
    for plot in basis_plots(place):
        totals = np.bincount(plot.owners, values)
        close(plot.values, totals[plot.acting])
        for function in plot.acting:
            x, y = plot.lines[plot.functions == function].reshape(-1, 2).T
            assert np.interp(plot.t, x, y) == pytest.approx(totals[function], abs=0.01)


def test_a_long_curve_is_plotted_round_the_parameter():
    curve = core.NurbsCurve(np.random.default_rng(0).normal(size=(5000, 2)))
    (plot,) = basis_plots(Place.at([curve], 0, [1]))
    assert len(plot.knots) == 17
    assert plot.multiplicities[-2:].tolist() == [1, 4]


def test_a_place_snaps_to_knots_and_to_the_edges_of_a_triangle():
    line = core.NurbsCurve([[0, 0], [1, 0], [2, 0]], 1)
    assert [snapped(Place.at([line], 0, [t]), TOP, 6).parameter[0] for t in (0.52, 0.54)] == [0.5, 0.54]
    triangle = core.BezierTriangle([[0, 0, 0], [1, 0, 0], [0, 1, 0]])
    close(snapped(Place.at([triangle], 0, [0.49, 0.49]), TOP, 6).parameter, [0.5, 0.5])


def test_a_cut_runs_along_the_iso_curve():
    segments = cut_segments(Place.at([square(0)], 0, [0.3, 0.6]), [1])
    close([segments[0, 0], segments[-1, 1]], [[0, 0.6, 0], [1, 0.6, 0]])
