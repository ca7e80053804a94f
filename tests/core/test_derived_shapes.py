"""Offsets, the live forms of other operations, and free-form deformation, against their definitions."""

from math import pi

import numpy as np
import pytest

from cagd import core
from cagd.core.construct.registry import CONSTRUCTIONS, named
from support.geometry import KINDS, close, random_shape, spread

WAVE = core.NurbsCurve([(0, 0, 0), (1, 1, 0), (2, -1, 0), (3, 1, 0), (4, 0, 0), (5, 1, 0)])
SQUARE = core.NurbsCurve([(0, 0), (2, 0), (2, 2), (0, 2)], 1, periodic=True)


def build(name, *sources, **parameters):
    return named(name).build([[shape] for shape in sources], **parameters)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize("periodic", [False, True])
def test_a_curve_offset_keeps_its_tolerance(periodic, tolerance):
    curve = core.NurbsCurve([(0, 0), (3, 0), (4, 2), (2, 1.5), (0, 3)], periodic=periodic)
    t = np.linspace(0, 1, 999)
    result = core.offset(curve, 0.2, tolerance=tolerance)
    assert np.linalg.norm(result.evaluate(t) - curve.evaluate(t) + 0.2 * curve.normal(t), axis=1).max() <= tolerance
    assert result.periodic == periodic


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_a_surface_offset_keeps_its_tolerance(tolerance):
    surface = core.translational(WAVE, core.BezierCurve([(0, 0, 0), (0, 1, 1), (0, 0, 2)]))
    grid = spread(surface, 61)
    error = core.offset(surface, -0.1, tolerance=tolerance).evaluate(*grid) - surface.evaluate(*grid)
    assert np.linalg.norm(error + 0.1 * surface.normal(*grid), axis=-1).max() <= tolerance


def test_round_shapes_offset_exactly():
    close(core.offset(core.circle(2), 1).points, core.circle(3).points)
    close(core.offset(core.motion_sweep((2, 0, 0)), -0.5).length(), 3 * pi)
    close(core.offset(build("sphere")[0], 1).area(), 16 * pi, 1e-10)
    close(core.offset(build("torus")[0], 0.25).area(), 2 * pi**2, 1e-10)


def test_corners_are_rounded_outside_and_trimmed_inside():
    close(core.offset(SQUARE, 0.5).length(), 8 + pi, 1e-10)
    close(core.offset(SQUARE, -0.5).length(), 4, 1e-10)
    close(core.offset(core.reverse(SQUARE), -0.5).length(), 8 + pi, 1e-10)
    drop = core.BezierCurve([(0, 0), (4, 0), (0, 4), (0, 0)])
    for distance in (0.1, -0.1):
        result = core.offset(drop, distance)
        close(drop.closest(result.evaluate(*spread(result))).distance, [0.1] * 23, 1e-4)
    with pytest.raises(core.GeometryError, match="smaller distance"):
        core.offset(SQUARE, -1.5)


def test_creases_triangles_and_trims_in_an_offset():
    box = core.extrude(SQUARE, (0, 0, 1))
    with pytest.raises(core.GeometryError, match=r"crease at u = 0\.25"):
        core.offset(box, 0.1)
    close([sheet.area() for sheet in build("offset", box)], [2] * 4)
    (triangle,) = core.curved_triangles(np.eye(3), [[0, 1, 2]], np.eye(3))
    result = core.offset(triangle, 0.1)
    close(triangle.closest(result.evaluate(*spread(result, 5))).distance, np.full((5, 5), 0.1), 2e-5)
    flat = core.extrude(core.line((0, 0, 0), (1, 0, 0)), (0, 1, 0))
    holed = core.TrimmedSurface(flat, holes=core.circle(0.25, (0.5, 0.5)))
    close(core.offset(holed, 1).area(), 1 - pi / 16, 1e-8)


@pytest.mark.parametrize("kind", KINDS)
def test_mirror_and_projection(kind):
    shape = random_shape(kind, rational=True)
    points = shape.evaluate(*spread(shape, 3)).reshape(-1, 3)
    original, image = build("mirror", shape, origin=(1, 0, 0), keep_original=True)
    assert original is shape
    close(image.closest(points * (-1, 1, 1) + (2, 0, 0)).distance, np.zeros(len(points)), 1e-7)
    (shadow,) = build("project", shape, rays="eye")
    close(shadow.evaluate(*spread(shape, 3)).reshape(-1, 3), points * (1, 1, 0) * 10 / (10 - points[:, 2:]))


def test_a_mirrored_sphere_still_faces_outwards():
    (image,) = build("mirror", build("sphere")[0])
    close(image.normal(0.3, 0.4), image.evaluate(0.3, 0.4))


def test_iso_curves_hodographs_and_polars_take_shares_of_the_domain():
    surface = random_shape("unclamped surface")
    (low, high), v = surface.domain[0], np.mean(surface.domain[1])
    curves = build("iso_curve", surface, count=2)
    close([c.evaluate(v) for c in curves], surface.evaluate(low + (high - low) * np.array([0.25, 0.75]), v))
    close(
        build("hodograph", surface, direction="v", scale=2)[0].evaluate(low, v), 2 * surface.derivative(low, v, (0, 1))
    )
    close(build("polar", surface, position=1)[0].evaluate(high, v), surface.evaluate(high, v))
    chain = random_shape("c-bezier curve")
    close(build("hodograph", chain)[1].evaluate(0.1), chain.derivative(chain.alpha[0] + 0.1))


def test_markers_at_intersections():
    parabola = core.BezierCurve([(-1, 1, 0), (0, -1, 0), (1, 1, 0)])
    markers = build("intersections", parabola, core.line((-2, 0.25, 0), (2, 0.25, 0)))
    close([m.evaluate(0.5) for m in markers], [(-0.5, 0.25, 0), (0.5, 0.25, 0)], 1e-9)
    assert build("intersections", parabola, core.line((-2, -1, 0), (2, -1, 0))) == []
    assert len(build("intersections", build("sphere")[0], core.line((-2, 0.1, 0.2), (2, 0, 0)))) == 2
    assert len(build("intersections", core.BezierCurve([(0, 0, 0), (3, 2, 0), (-2, 2, 0), (1, 0, 0)]))) == 1


@pytest.mark.parametrize("name", [name for name, entry in CONSTRUCTIONS.items() if entry.takes])
def test_any_sources_give_shapes_or_a_reason(name):
    entry, point = named(name), core.BezierCurve([(1, 2, 3)] * 2)
    flat = core.extrude(WAVE, (0, 0, 1))
    for shape in (point, SQUARE, flat, flat.with_points(0 * flat.points), core.box_cage(np.eye(3))):
        for count in (0, 1, 2, 4):
            try:
                shapes = entry.build([[shape]] * count)
            except core.GeometryError as error:
                assert str(error)
            else:
                assert all(np.isfinite(result.points).all() for result in shapes)


CLOUD = np.random.default_rng(0).uniform(-1, 2, (200, 3))


@pytest.mark.parametrize(
    "rest", [core.box_cage(CLOUD), core.box_cage(CLOUD, (2, 7, 5), 2), core.tetrahedron_cage(CLOUD)]
)
def test_a_cage_at_rest_changes_nothing_and_an_affine_one_is_affine(rest):
    close(core.deform(5 * CLOUD, rest, rest), 5 * CLOUD)
    matrix = core.rotation(1, (1, 2, 3), (4, 5, 6)) @ core.scaling((1, 2, 3))
    close(core.deform(CLOUD, rest, rest.transformed(matrix)), core.transform_points(CLOUD, matrix))


def test_one_control_moves_points_by_its_bernstein_polynomial():
    rest = core.box_cage([(0, 0, 0), (1, 1, 1)], 3)
    points = rest.points.copy()
    points[1, 1, 2, 2] += 4
    moved = core.deform([(0.5, 0.5, 0.5), (0.5, 0.5, 1), (0.5, 0.5, 3)], rest, cage := rest.with_points(points))
    close(moved[:, 2], [0.75, 2, 4])
    with pytest.raises(core.GeometryError, match="evenly filled"):
        core.deform(CLOUD, cage, rest)


@pytest.mark.parametrize(
    "use", [lambda c: core.offset(c, 0.1), lambda c: core.sweep(WAVE, c), lambda c: core.curve_sum(c, WAVE)]
)
def test_a_knot_of_full_multiplicity_is_refused_only_where_the_curve_comes_apart(use):
    pieces = core.NurbsCurve([(0, 0, 0), (1, 0, 0), (1, 0, 0), (1, 1, 0)], 1, [0, 0, 0.5, 0.5, 1, 1])
    close(use(pieces).points, use(core.NurbsCurve([(0, 0, 0), (1, 0, 0), (1, 1, 0)], 1)).points)
    with pytest.raises(core.GeometryError, match=r"comes apart at t = 0\.5"):
        use(pieces.with_points([(0, 0, 0), (1, 0, 0), (2, 0, 0), (1, 1, 0)]))
