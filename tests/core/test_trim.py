"""Trimming by projected curves, against areas that are known exactly."""

import numpy as np
import pytest

from cagd import core
from support.geometry import close, random_shape
from support.trims import ball, disc, dome, dome_area, mesh_area, polygon, sheet, tube

ALONG_X = [[0, 0, 5], [1, 0, 0], [0, 1, 0], [0, 0, 1]]  # stands a plane curve up at x = 5


def cap(radius):
    """The area that a cylinder through its centre cuts from one side of the unit sphere."""
    return 2 * np.pi * (1 - np.sqrt(1 - radius**2))


UNEVEN = core.reparametrize(dome(), bias=1.5)  # whose loops have to be fitted
CASES = {
    "hole in a plane": (sheet(2, 3), disc(1, 1, 0.5), np.pi / 4),
    "notch in a corner": (sheet(2, 3), disc(0, 0, 1), np.pi / 4),
    "inscribed": (sheet(2, 2), disc(1, 1, 1), np.pi),
    "along an edge": (sheet(), polygon((0, 0.2), (0.5, 0.2), (0.5, 0.6), (0, 0.6)), 0.2),
    "cut in two": (sheet(), polygon((0.4, -1), (0.6, -1), (0.6, 2), (0.4, 2)), 0.2),
    "curved": (UNEVEN, disc(0, 0, 0.7, -1), dome_area(0.7)),
    "curved and inscribed": (UNEVEN, disc(0, 0, 1), dome_area(1)),
    "curved, along edges": (UNEVEN, polygon((0, 0), (1, 0), (1, 1), (0, 1)), dome().area() / 4),
    "tiny": (UNEVEN, disc(0, 0, 0.004), dome_area(0.004)),
    "ring": (UNEVEN, [disc(0, 0, 0.3), disc(0, 0, 0.8)], dome_area(0.8) - dome_area(0.3)),
    "round both poles": (ball(), disc(0, 0, 0.6), 2 * cap(0.6)),
    "across the seam": (ball(), disc(0, 0, 0.6).transformed(ALONG_X), 2 * cap(0.6)),
    "over the outline": (ball(), polygon((0.5, -2), (3, -2), (3, 2), (0.5, 2)), np.pi),
    "through the poles": (ball(), polygon((-3, -3), (3, 3), (-3, 3)), 2 * np.pi),
    "parallel to a wall": (tube(), polygon((0.5, -2), (3, -2), (3, 2), (0.5, 2)), 2 * np.pi / 3),
    "over a hole": (
        core.TrimmedSurface(sheet(), holes=disc(0.5, 0.5, 0.2)),
        polygon((0.5, -1), (2, 0.5), (0.5, 2)),
        0.5 - 0.02 * np.pi,
    ),
}
BOTH_SIDES = ["notch in a corner", "inscribed", "along an edge", "cut in two", "over the outline", "over a hole"]


@pytest.mark.parametrize("name", CASES)
def test_what_is_left_has_the_exact_area(name):
    surface, curve, area = CASES[name]
    close((inside := core.trim(surface, curve, keep="inside")).area(), area, 1e-5)
    if name in BOTH_SIDES:
        close(core.trim(surface, curve).area(), surface.area() - area, 1e-5)
    assert mesh_area(core.tessellate(inside, resolution=24)) == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-9])
def test_a_slanted_cut_keeps_its_tolerance(tolerance):
    shape = core.trim(dome(), disc(-0.1, 0, 0.4), (0.3, 0, 1), tolerance=tolerance)
    for curve in shape.holes[0]:
        x, y, z = shape.evaluate(*curve.evaluate(np.linspace(*curve.domain, 200)).T).T
        close(np.hypot(x - 0.3 * z + 0.1, y), np.full(200, 0.4), tolerance)


def test_a_folded_surface_is_cut_wherever_the_shadow_falls():
    surface = random_shape("bezier surface", 3)
    shape = core.trim(surface, disc(0, 0, 0.4))
    u, v = np.random.default_rng(0).random((2, 2000))
    assert (shape.contains(u, v) == (np.hypot(*surface.evaluate(u, v).T[:2]) > 0.4)).all()


def test_of_several_shapes_only_those_that_are_hit_change():
    far, small, wire = sheet().with_points(sheet().points + 5), sheet(0.1, 0.1), disc(0, 0, 1)
    triangle = core.BezierTriangle([(0, 0, 0), (2, 0, 0), (0, 2, 0)])
    result = core.trim([far, small, wire, triangle], disc(0, 0, 0.5))
    assert result[:2] == [far, wire]
    close([shape.area() for shape in result[2:]], [2 - np.pi / 16], 1e-5)


@pytest.mark.parametrize(
    ("curve", "options", "message"),
    [
        (core.BezierCurve([(0, 0), (1, 0), (1, 1)]), {}, r"must be closed, but it ends at \(0, 0, 0\)"),
        (disc(5, 5, 1), {}, "cuts nothing off"),
        (disc(0, 0, 5), {}, "nothing of the surface would be left"),
        (disc(0, 0, 0.5), {"direction": (1, 0, 0)}, "encloses nothing"),
        (disc(0, 0, 0.5), {"direction": (0, 0, 0)}, "length 0"),
        (disc(0, 0, 0.5), {"keep": "both"}, "keep must be"),
        (polygon((-0.5, -0.5), (0.5, 0.6), (0.5, -0.5), (-0.5, 0.3)), {}, "cross"),
        ([disc(-0.2, 0, 0.4), disc(0.2, 0, 0.4)], {}, "cross"),
        (dome(), {}, "by a closed curve"),
    ],
)
def test_refusals(curve, options, message):
    with pytest.raises(core.GeometryError, match=message):
        core.trim(dome(), curve, **options)
