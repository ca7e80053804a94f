"""Measuring continuity, finding joints, matching and joining."""

from math import pi

import numpy as np
import pytest
from scipy.interpolate import BSpline
from splipy import BSplineBasis
from splipy import Curve as SplipyCurve

from cagd import core
from support.geometry import close, random_shape, sample

OPEN = ["bezier", "clamped", "kinked", "unclamped", "c-bezier"]
T = np.linspace(0, 1, 11)


def sheet(function, us, vs):
    u, v = np.meshgrid(us, vs, indexing="ij")
    return core.interpolate(np.stack([u, v, function(u, v)], axis=-1), parameters=(us, vs))


def moved(shape, offset):
    return shape.with_points(shape.points + offset)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize(
    ("points", "label"),
    [
        ([(3, 0), (4, -1), (5, -3), (6, -6)], "C3"),
        ([(3, 0), (4, -1), (5, -3), (6, 0)], "C2"),
        ([(3, 0), (4, -1), (6, -4), (6, 0)], "C1 G2"),
        ([(3, 0), (4, -1), (5, 0), (6, 0)], "C1"),
        ([(3, 0), (5, -2), (7, -8), (9, 0)], "G2"),
        ([(3, 0), (5, -2), (7, 0), (9, 0)], "G1"),
        ([(3, 0), (4, 0), (5, 1), (6, 0)], "C0"),
        ([(3, 0), (2, 1), (1, 1), (5, 5)], "C0"),
        ([(3, 0.01), (4, -1), (5, -3), (6, -6)], "Gap"),
    ],
)
def test_each_order_at_a_curve_joint(points, label, scale):
    a = core.BezierCurve(scale * np.array([(0, 0), (1, 1), (2, 1), (3, 0)]))
    b = core.BezierCurve(scale * np.array(points))
    for first, second in ((a, b), (b, a), (core.reverse(a), b), (a, core.reverse(b))):
        assert core.continuity(first, second).label == label


def test_the_gaps_have_their_exact_values():
    joint = core.continuity(core.arc(2, -1, 0), core.line((2.5, 0), (1.5, 1)))
    assert joint.sides == ("end", "start")
    close([joint.gap, joint.angle, joint.curvature], [0.5, pi / 4, 0.5])
    s_bend = core.continuity(core.arc(2, -1, 0), core.arc(4, pi, 2, (6, 0, 0)))
    assert s_bend.label == "G1"
    close(s_bend.curvature, 1 / 2 + 1 / 4)


def test_unequal_parameter_lengths():
    left, right = random_shape("bezier curve", 2, rational=True).split(0.2)
    assert core.continuity(left, right).label == "G2"
    assert core.continuity(left, right, ratio=4).label == "C3"


def test_a_handle_of_no_length_has_its_limit_tangent():
    still, onward = core.BezierCurve([(0, 0), (1, 1), (2, 1), (2, 1)]), core.line((2, 1), (3, 1))
    joint = core.continuity(still, onward)
    assert joint.label == "G1" and joint.curvature == np.inf
    assert core.continuity(still, core.match(core.line((2, 2), (4, 0)), still), ("end", "start")).label == "G1"
    assert core.continuity(core.match(still, core.line((2, 1), (3, 3))), core.line((2, 1), (3, 3))).geometric == 1
    with pytest.raises(core.GeometryError, match="infinite"):
        core.match(onward, still, "G2")
    wall, flat = (core.extrude(curve.transformed(np.eye(4)), (0, 0, 1)) for curve in (still, onward))
    assert core.continuity(wall, flat).label == "G1"
    with pytest.raises(core.GeometryError, match="stands still"):
        core.match(flat, wall)


def test_tubes_whose_seams_are_apart():
    lower, upper = (
        core.extrude(core.circle(), (0, 0, 1)),
        core.extrude(core.circle(1, (0, 0, 1), None, (0, 1, 0)), (0, 0, 1)),
    )
    assert core.continuity(lower, upper).label == "C3"


@pytest.mark.parametrize(("power", "label"), [(1, "C0"), (2, "C1"), (3, "C2")])
def test_each_order_across_an_edge(power, label):
    a = sheet(lambda u, v: v * v, T - 1, T)
    b = sheet(lambda u, v: v * v + u**power, T, T)
    for other in (b, core.reverse(b, "v"), core.reverse(core.swap_directions(b)), b.segment(0.2, 0.7, "v")):
        assert core.continuity(a, other).label == label
    assert core.continuity(a, core.reparametrize(b, bias=2, direction="v")).label == ("C0", "G1", "G2")[power - 1]


def test_a_plane_meets_a_cylinder():
    cylinder = core.extrude(core.arc(2, 0, 1), (0, 0, 1))
    plane = core.BezierTriangle([(2, 0, 0), (2, 0, 1), (2, -3, 7)])
    joint = core.continuity(cylinder, plane)
    assert (joint.geometric, joint.sides) == (1, ("u0", "v0"))
    close(joint.curvature, 0.5)
    close(core.continuity(cylinder, core.BezierTriangle([(2, 0, 0), (2, 0, 1), (3, -1, 0)])).angle, pi / 4)


@pytest.mark.parametrize("rational", [False, True])
def test_the_parts_of_a_triangle_are_c3(rational):
    joints = core.find_joints(core.subdivide(random_shape("triangle", 1, rational), (0.2, 0.3, 0.5)))
    assert [(joint.indices, joint.label) for joint in joints] == [((0, 1), "C3"), ((0, 2), "C3"), ((1, 2), "C3")]


def test_a_triangle_folded_onto_another_is_only_c0():
    triangle = random_shape("triangle")
    assert core.continuity(triangle, triangle.elevate(), ("u0", "u0")).label == "C0"


def test_finding_joints_near_misses_seams_and_knots():
    a, b, c = core.line((0, 0), (1, 0)), core.line((2, 0), (1, 0)), core.line((2, 0.01), (2, 1))
    found = core.find_joints([a, b, c, core.line((5, 5), (6, 6)), core.circle(1, (9, 9, 9))])
    assert [(j.indices, j.sides, j.label) for j in found] == [
        ((0, 1), ("end", "end"), "C3"),
        ((1, 2), ("start", "start"), "Gap"),
        ((4, 4), ("start", "end"), "C1 G2"),
        *[((4, 4), ("knot", "knot"), "C1 G2")] * 3,
    ]
    assert len(core.find_joints([a, b, c], reach=1e-3)) == 1
    assert core.find_joints([]) == []


def test_finding_t_junctions_and_trimmed_edges():
    left, right = sheet(lambda u, v: np.sin(3 * u) * v, T, T).split(0.5)
    lower, upper = right.split(0.3, "v")
    assert [(j.indices, j.label) for j in core.find_joints([left, lower, upper])] == [
        (pair, "C2" if pair[0] == 0 else "C3") for pair in [(0, 1), (0, 2), (1, 2)]
    ]
    loop = core.circle(0.2, (0.25, 0.5))
    plug, rest = core.TrimmedSurface(left, loop), core.TrimmedSurface(left, None, core.reverse(loop))
    assert [joint.label for joint in core.find_joints([plug, rest])] == ["G2"]


def test_the_teapot_is_smooth_along_its_shared_edges():
    patches = core.read(sample("bpt/teapot.bpt")).shapes
    rows = [tuple(map(tuple, edge.points)) for patch in patches for edge in core.boundary_curves(patch)]
    rows = [min(row, row[::-1]) for row in rows if len(set(row)) > 1]
    shut = [joint for joint in core.find_joints(patches) if joint.geometric >= 0]
    assert len(shut) == len(rows) - len(set(rows))
    assert max(joint.angle for joint in shut) < 1e-3


@pytest.mark.parametrize("kind", OPEN)
@pytest.mark.parametrize("continuity", ["C0", "G1", "C1", "G2", "C2", "C3"])
@pytest.mark.parametrize("rational", [False, True])
def test_matching_curves(kind, continuity, rational):
    order = int(continuity[1])
    shape, target = random_shape(f"{kind} curve", 3, rational), random_shape("unclamped curve", 4, rational)
    if kind == "c-bezier" and order > 1:
        with pytest.raises(core.GeometryError, match="NURBS"):
            core.match(shape, target, continuity)
        return
    for end, sign in ((0, 1), (1, -1)):
        result = core.match(shape, target, continuity, (("start", "end")[end], "end"))
        s, t = result.domain[end], target.domain[1]
        close(result.evaluate(result.domain[1 - end]), shape.evaluate(shape.domain[1 - end]))
        for k in range(order + 1 if continuity[0] == "C" else 1):
            close(result.derivative(s, k) * sign**k, target.derivative(t, k), 1e-9)
        if order:
            close(sign * result.tangent(s), target.tangent(t), 1e-10)
        if order > 1:
            close(result.curvature(s) * result.normal(s), target.curvature(t) * target.normal(t), 1e-9)


def test_a_match_moves_as_little_as_it_can():
    target = core.BezierCurve([(-2, 1), (-1, 0), (0, 0)])
    shape = core.BezierCurve([(0, 0), (0, 2), (3, 3), (5, 3), (6, 0)], [1, 2, 1, 3, 1])
    tangent = core.match(shape, target)
    close(tangent.points, [(0, 0), (2, 0), (3, 3), (5, 3), (6, 0)])
    curved = core.match(tangent, target, "G2")
    close(curved.points[:, 0], tangent.points[:, 0])
    close(curved.weights, shape.weights)
    close(core.match(curved, target, "G2").points, curved.points)


def test_a_spline_match_by_scipy():
    shape, target = random_shape("clamped curve", 1), random_shape("clamped curve", 2)
    result = core.match(shape, target, "C2", ("start", "end"), ratio=2)
    ours, theirs = (BSpline(np.array(c.knots), np.array(c.points), 3) for c in (result, target))
    for k in range(3):
        close(ours(result.domain[0], k), 2**k * theirs(target.domain[1], k))


@pytest.mark.parametrize("continuity", ["G1", "G2"])
def test_a_match_makes_no_corner_inside(continuity):
    result = core.match(core.arc(1, 0, 3), core.BezierCurve([(3, -2, 1), (2, -1, 0), (1.2, 0, 0)]), continuity)
    assert [joint.geometric for joint in core.find_joints(result)] == [1]


def test_c_bezier_segments_of_different_angles():
    def k(alpha):
        return (alpha - np.sin(alpha)) / (1 - np.cos(alpha))

    a = core.CBezierCurve([(0, 0), (1, 1), (2, 1), (3, 0)], 0.5)
    b = core.match(core.CBezierCurve([(3, 1), (4, 1), (5, 1), (6, 0)], 3), a, "C1")
    close((b.points[1] - b.points[0]) / k(3), (a.points[3] - a.points[2]) / k(0.5))
    chain = core.join([a, b])
    assert chain.alpha.tolist() == [0.5, 3] and core.find_joints(chain)[0].label == "C1"


@pytest.mark.parametrize("continuity", ["C0", "G1", "C1", "G2", "C2", "C3"])
@pytest.mark.parametrize("turn", [lambda s: s, core.swap_directions, lambda s: core.reverse(core.reverse(s), "v")])
def test_matching_patches_of_unlike_bases(continuity, turn):
    rings = [core.arc(radius, 0, 2, (0, 0, z)) for radius, z in ((2, -2), (1, -1), (1.5, 0))]
    weights = np.outer([1, 1.2, 1], rings[0].weights)
    target = core.NurbsSurface([ring.points for ring in rings], 2, (None, rings[0].knots), weights)
    wall = [[(1.5 * np.cos(a), 1.5 * np.sin(a), z) for a in np.linspace(0, 2, 5)] for z in np.linspace(0.1, 3, 5)]
    shape = turn(core.NurbsSurface(wall, (2, 3)))
    result = core.match(shape, target, continuity)
    joint = core.continuity(result, target)
    assert (joint.parametric if continuity[0] == "C" else joint.geometric) >= int(continuity[1])
    assert joint.gap < 1e-13 and result.domain == shape.domain
    if continuity != "C0":
        here, there = result.closest(joint.points).parameter.T, target.closest(joint.points).parameter.T
        close(np.abs((result.normal(*here) * target.normal(*there)).sum(axis=1)), 1)
    if continuity[1] > "1":
        close(result.curvature(*here).gaussian, target.curvature(*there).gaussian, 1e-6)


@pytest.mark.parametrize("edge", ["u0", "v0", "w0"])
def test_a_surface_is_matched_to_a_triangle(edge):
    triangle = random_shape("triangle", 5)
    result = core.match(random_shape("clamped surface"), triangle, "G2", ("u1", edge))
    assert core.continuity(result, triangle, ("u1", edge)).label == "G2"


@pytest.mark.parametrize("corners", [2, 3, 4, 5])
@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("rational", [False, True])
def test_matching_simplices(corners, order, rational):
    rng = np.random.default_rng(corners)
    linear = core.BezierSimplex(np.eye(corners)[np.roll(np.arange(corners), 1)], corners)
    flat, vertex = linear.elevate(2), np.append(-0.8, np.full(corners - 1, 1.8 / (corners - 1)))
    beside = core.sub_simplex(flat, np.roll(np.vstack([vertex, np.eye(corners)[1:]]), 1, axis=0))
    weights = rng.uniform(0.9, 1.1, len(flat.points)) if rational else None
    target, shape = (s.with_points(s.points + 0.02 * rng.normal(size=s.points.shape), weights) for s in (flat, beside))
    result = core.match(shape, target, f"C{order}", vertex=vertex)
    place = np.append(0, rng.dirichlet(np.ones(corners - 1)))
    inward = np.roll(np.eye(corners)[0] - place, 1)
    for k in range(order + 1):
        close(result.derivative(np.roll(place, 1), inward, k), target.derivative(place, vertex - place, k), 1e-11)
    assert core.continuity(result, target).parametric == order
    close(core.match(result, target, f"C{order}").points, result.points, 1e-9)
    assert core.continuity(target, core.match(shape, target, f"C{order}")).parametric == order


def test_c1_triangles_over_a_parallelogram():
    flat = core.BezierTriangle([(0, 0, 0), (1, 0, 0), (0, 1, 0)]).elevate(2)
    target = flat.with_points(flat.points + np.outer([0, 0.1, 0.3, 0, 0.2, 0.5, -0.1, 0.1, 0.4, 0], [0, 0, 1]))
    shape = core.BezierTriangle([(1, 1, 0), (0, 1, 0), (1, 0, 0)])
    result = core.match(shape, target, "C1")
    close(result.points[:, :2], shape.elevate(2).points[:, :2])
    assert core.continuity(result, target).label == "C1"


def test_joining_agrees_with_splipy():
    a, b = random_shape("clamped curve", 1), random_shape("kinked curve", 2)
    b = moved(b, a.points[-1] - b.points[0])
    first, second = (SplipyCurve(BSplineBasis(c.degree + 1, np.array(c.knots)), np.array(c.points)) for c in (a, b))
    theirs, ours = first.append(second), core.join([a, b])
    t = np.linspace(*ours.domain, 50)
    close(ours.evaluate(t), theirs(t))


def test_joining_in_any_order_and_direction():
    half = core.BezierCurve([(1, 0, 0), (0, 1, 0), (-1, 0, 0)], [3, 0, 3])
    half = half.with_points(half.points * [[1], [3], [1]])
    pieces = [core.line((-1, -2), (1, -2)), half, core.line((1, 0), (1, -2 + 1e-9)), core.line((-1, -2), (-1, 0))]
    loop = core.join(pieces)
    close(loop.length(), 6 + pi, 1e-9)
    assert loop.points[0].tolist() == loop.points[-1].tolist()
    backwards = core.join([core.line((0, 0), (1, 0)), core.line((0, 0), (0, 1))])
    assert backwards.points.tolist() == [[0, 1], [0, 0], [1, 0]]


def test_joining_a_c_bezier_curve_to_a_line():
    curve = core.CBezierCurve([(1, 0), (1, pi / 2), (-1, pi / 2), (-1, 0)], pi)
    joined = core.join([curve, core.line((-1, 0), (1, 0))], 1e-8)
    close(np.linalg.norm(joined.evaluate(pi * T), axis=1), 1, 1e-8)


LINE, PATCH, TRIANGLE = core.line((0, 0, 0), (1, 0, 0)), random_shape("bezier surface"), random_shape("triangle")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: core.continuity(LINE, PATCH), "only meet a curve"),
        (lambda: core.continuity(LINE, random_shape("periodic curve")), "periodic"),
        (lambda: core.continuity(LINE, 3), "expected a shape"),
        (lambda: core.continuity(LINE, LINE, ("u0", None)), "start, end"),
        (lambda: core.continuity(LINE, LINE, "end"), "pair"),
        (lambda: core.continuity(LINE, LINE, ("end", "end")), "itself"),
        (lambda: core.match(LINE, moved(LINE, 1), "G3"), "G1, G2"),
        (lambda: core.match(LINE, moved(LINE, 1), ratio=0), "ratio"),
        (lambda: core.match(TRIANGLE, PATCH), "only be matched to a triangle"),
        (lambda: core.match(PATCH, TRIANGLE, "C1"), "G1 or G2"),
        (lambda: core.match(core.TrimmedSurface(PATCH), PATCH), "trimmed"),
        (lambda: core.match(PATCH, core.TrimmedSurface(PATCH)), "trimmed"),
        (lambda: core.match(TRIANGLE, moved(TRIANGLE, 1), vertex=(0.2, 0.3, 0.5)), "beyond"),
        (lambda: core.join([LINE, moved(LINE, (3, 0, 0))]), "curve 1 is 2 from"),
        (lambda: core.join([LINE, PATCH]), "only curves"),
        (lambda: core.join([]), "only curves"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(core.GeometryError, match=cause):
        call()
