"""Lofts, networks and sweeps hold the curves that they are made from."""

import inspect
from itertools import permutations
from math import pi, tau

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cagd import core
from cagd.core.construct.lofts import in_order
from cagd.core.construct.registry import CONSTRUCTIONS
from cagd.core.construct.sampling import marker
from cagd.core.construct.seams import with_seam
from support.geometry import CURVES, close, random_shape, spread

S = np.linspace(0, 1, 19)


def shares(curve, s=S):
    return curve.evaluate(np.interp(s, (0, 1), curve.domain))


def grid(surface, us=S, vs=S):
    return surface.evaluate_grid(*(np.interp(s, (0, 1), d) for s, d in zip((us, vs), surface.domain, strict=True)))


def raised(curve, z):
    return curve.transformed(core.translation((0, 0, z)))


def miss(surface, curves):
    return surface.closest(np.concatenate([shares(curve, S[::3]) for curve in curves])).distance.max()


def radii(points):
    return np.hypot(points[..., 0], points[..., 1])


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", CURVES)
def test_a_ruled_surface_joins_equal_shares_by_lines(kind, rational):
    a, b = random_shape(kind, 1, rational), random_shape("kinked curve", 2)
    points = grid(core.ruled(a, b))
    close(points[:, [0, -1]], np.stack([shares(a), shares(b)], axis=1), 1e-7 if "c-bezier" in kind else 1e-12)
    close(np.cross(points[:, 7] - points[:, 0], points[:, -1] - points[:, 0]), np.zeros((len(S), 3)))


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("degree", [1, 2, 3])
def test_unlike_sections_lie_on_their_loft(degree, periodic):
    sections = [raised(random_shape(kind, i, i % 2), 4 * i) for i, kind in enumerate(CURVES[:5])]
    surface = core.loft(sections, degree, periodic, "uniform", align=False)
    points = grid(surface, S, np.arange(5) / (4 + periodic))
    close(points, np.stack([shares(curve) for curve in sections], axis=1))
    assert surface.periodic[1] == periodic


def test_close_knots_keep_their_multiplicity():
    rng = np.random.default_rng(0)
    a = core.NurbsCurve(rng.normal(size=(7, 3)), 3, [0] * 4 + [0.744] * 3 + [1] * 4)
    b = core.NurbsCurve(rng.normal(size=(5, 3)), 3, [0] * 4 + [0.745] + [1] * 4)
    surface = core.loft([a, b])
    assert miss(surface, [a, b]) < 1e-9
    assert np.unique(surface.knots[0], return_counts=True)[1].tolist() == [4, 3, 1, 4]


def test_wild_weights_do_not_throw_a_loft_out_of_shape():
    arch = [(0, 0, 0), (1, 1, 0), (2, 0, 0)]
    sections = [raised(core.BezierCurve(arch, [1, w, 1]), z) for z, w in enumerate([0.1, 0.1, 60, 0.1, 0.1])]
    surface = core.loft(sections)
    assert miss(surface, sections) < 1e-9
    assert np.abs(grid(surface)[..., 1]).max() < 1.1


@pytest.mark.parametrize("kind", ["nurbs", "periodic", "c-bezier"])
def test_seams_and_directions_are_aligned(kind):
    angles = np.arange(12) * tau / 12
    ring = {
        "nurbs": core.circle(),
        "periodic": core.interpolate(np.stack([np.cos(angles), np.sin(angles), 0 * angles], 1), periodic=True),
        "c-bezier": core.motion_sweep((1, 0, 0)),
    }[kind]
    turned = [raised(ring.transformed(core.rotation(a)), z) for z, a in enumerate([0, 2.0, pi, 4.4])]
    sections = [turned[0], core.reverse(turned[1]), turned[2], core.reverse(turned[3])]
    surface = core.loft(sections)
    assert miss(surface, sections) < 1e-9
    assert np.abs(radii(grid(surface)) - 1).max() < 2e-3
    assert surface.periodic[0] == (kind == "periodic")


@pytest.mark.parametrize("rational", [False, True])
def test_a_moved_seam_keeps_the_curve_and_its_pace(rational):
    curve = random_shape("periodic curve", 3, rational)
    for closed in (curve, core.clamp(curve), curve.elevate()):
        for t in (*curve.knots, 0.3 * curve.domain[0] + 0.7 * curve.domain[1]):
            close(shares(with_seam(closed, t)), shares(curve, (S + np.interp(t, curve.domain, (0, 1))) % 1))


def test_a_closed_loft_round_a_ring_does_not_pinch():
    ring = core.circle(1, (4, 0, 0), normal=(0, 1, 0))
    sections = [(core.reverse(ring) if i % 2 else ring).transformed(core.rotation(i * tau / 4)) for i in range(4)]
    points = grid(core.loft(sections, periodic=True))
    assert np.abs(np.hypot(radii(points) - 4, points[..., 2]) - 1).max() < 0.15


def test_open_sections_are_reversed_and_a_point_ends_a_loft():
    a, b = core.line((0, 0, 0), (1, 0, 0)), core.line((1, 1, 0), (0, 1, 0))
    close(core.loft([a, b]).area(), 1)
    close(core.loft([core.circle(3), marker(np.array([0, 0, 4.0]))]).area(), 15 * pi, 1e-10)
    assert in_order([raised(a, z) for z in (2, 0, 3, 1)]) == [1, 3, 0, 2]


def boundaries(rational):
    corners = np.array([(0, 0, 0), (9, 0, 1), (9, 9, 0), (0, 9, 2)], dtype=float)
    curves = []
    for i, kind in enumerate(["bezier curve", "kinked curve", "clamped curve", "bezier curve"]):
        curve = random_shape(kind, i, rational)
        points = np.linspace(corners[i], corners[(i + 1) % 4], len(curve.points))
        points[1:-1] += 0.3 * curve.points[1:-1]
        curves.append(curve.with_points(points))
    return corners, curves


@pytest.mark.parametrize("rational", [False, True])
def test_a_coons_patch_is_its_formula_in_any_order(rational):
    (p, q, r, s), (bottom, right, top, left) = boundaries(rational)
    u, v = S[:, None, None], S[:, None]
    expected = (1 - v) * shares(bottom)[:, None] + v * shares(top)[::-1, None] + (1 - u) * shares(left)[::-1]
    expected += u * shares(right) - (1 - u) * ((1 - v) * p + v * s) - u * ((1 - v) * q + v * r)
    for others in permutations([core.reverse(right), top, left]):
        close(grid(core.coons([bottom, *others])), expected)


def test_a_coons_patch_of_three_arcs_and_of_a_circle():
    x, y, z = np.eye(3)
    arcs = [core.BezierCurve([a, a + b, b], [1, 0.5**0.5, 1]) for a, b in ((x, y), (x, z), (z, y))]
    assert miss(core.coons(arcs), arcs) < 1e-9
    quarters = [core.motion_sweep(start, pi / 2) for start in (x, y, -x, -y)]
    close(core.coons(quarters).area(), pi, 1e-9)


def test_gaps_are_refused_or_bridged():
    _, curves = boundaries(False)
    curves[2] = raised(curves[2], 0.1)
    with pytest.raises(core.GeometryError, match=r"0\.1 apart"):
        core.coons(curves)
    assert miss(core.coons(curves, gap=0.2), curves) <= 0.05 + 1e-9


def network(surface, us, vs):
    return [core.iso_curve(surface, v, "v") for v in vs] + [core.iso_curve(surface, u, "u") for u in us]


def sheet():
    heights = np.random.default_rng(0).normal(size=(4, 4, 1)) / 2
    return core.BezierSurface(np.concatenate([np.stack(np.mgrid[:4, :4], axis=-1), heights], axis=-1))


def test_gordon_reproduces_a_bicubic_patch_from_its_network():
    curves = network(sheet(), [0, 0.7, 0.2, 1], [0.4, 0, 1, 0.8])
    shuffled = [curves[0], *(core.reverse(curves[i]) if i % 2 else curves[i] for i in (5, 2, 7, 1, 4, 3, 6))]
    surface = core.gordon(shuffled)
    points = grid(surface)
    close(points if points[0, 0, 1] < 1 else points[:, ::-1], grid(sheet()), 1e-11)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-7])
def test_gordon_with_unlike_paces_keeps_its_tolerance(tolerance):
    curves = network(sheet(), [0, 0.5, 1], [0, 0.3, 0.6, 1])
    curves = [core.reparametrize(curve, bias=1 + i / 2) for i, curve in enumerate(curves)]
    assert miss(core.gordon(curves, tolerance=tolerance), curves) <= tolerance


@pytest.mark.parametrize("meridians", [[0.1, 0.6], [0.05, 0.3, 0.55, 0.8]])
def test_gordon_with_closed_sections_and_poles(meridians):
    curves = network(core.revolve(core.arc(1, 0, pi, normal=(0, 1, 0), x_axis=(0, 0, 1))), [0.3, 0.5, 0.8], meridians)
    curves[-2] = core.reverse(curves[-2])
    surface = core.gordon(curves)
    assert miss(surface, curves) < 1e-4
    assert np.abs(np.linalg.norm(grid(surface), axis=-1) - 1).max() < 0.1


def test_gordon_leaves_out_overhangs_and_names_a_miss():
    lines = [core.line((-1, y, 0), (3, y, 0)) for y in (0, 1)] + [core.line((x, -2, 0), (x, 2, 0)) for x in (0, 2)]
    close(core.gordon(lines).area(), 2)
    with pytest.raises(core.GeometryError, match=r"nearest miss is 0\.25"):
        core.gordon([*lines[:3], raised(lines[3], 0.25)])


def test_a_sweep_along_a_circle_or_a_line_is_exact():
    close(core.sweep(core.circle(0.5), core.circle(3)).area(), 6 * pi**2, 1e-10)
    close(core.sweep(core.circle(3), core.line((1, 1, 1), (1, 5, 1)), scale=0).area(), 15 * pi, 1e-10)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-7])
def test_a_sweep_follows_the_equation_of_the_frame(tolerance):
    rail = core.BezierCurve([(0, 0, 0), (2, 0, 0), (2, 3, 1), (0, 2, 4)])
    surface = core.sweep(core.line((0, 0, 0), (0, 1, 0)), rail, 2.0, 1.5, align=False, tolerance=tolerance)

    def transport(t, state):
        first, second = rail.derivative(t), rail.derivative(t, 2)
        return [*(-(state[:3] @ second) * first / (first @ first)), np.linalg.norm(first)]

    states = solve_ivp(transport, (0, 1), [0, 1, 0, 0], "DOP853", S, rtol=1e-11, atol=1e-12).y.T
    normals, share = states[:, :3], states[:, 3:] / states[-1, 3]
    spokes = np.cos(1.5 * share) * normals + np.sin(1.5 * share) * np.cross(rail.tangent(S), normals)
    assert np.linalg.norm(surface.evaluate(1, S) - rail.evaluate(S) - (1 + share) * spokes, axis=1).max() <= tolerance


@pytest.mark.parametrize("kind", CURVES)
def test_a_tube_keeps_its_radius_and_closes(kind):
    rail = random_shape(kind, 4, True)
    surface = core.sweep(core.circle(0.1), rail)
    u, v = spread(surface)
    distances = np.linalg.norm(surface.evaluate(u, v) - rail.evaluate(v), axis=-1)
    assert distances.min() > 0.1 - 1e-4
    assert "kinked" in kind or "c-bezier" in kind or distances.max() < 0.1 + 1e-4
    if rail.periodic:
        close(grid(surface)[:, 0], grid(surface)[:, -1])


def test_corners_are_mitred():
    frame = core.NurbsCurve([(0, 0, 0), (4, 0, 0), (4, 3, 0)], 1, periodic=True)
    surface = core.sweep(core.circle(0.2), frame)
    close(surface.area(), 12 * 0.4 * pi, 1e-9)
    close(grid(surface)[:, 0], grid(surface)[:, -1])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda c: core.loft([c]), "at least 2"),
        (lambda c: core.loft([c, raised(c, 1)], periodic=True), "at least 3"),
        (lambda c: core.loft([raised(c, 1), c, c]), "curves 2 and 3 are the same"),
        (lambda c: core.coons([c, c]), "3 or 4"),
        (lambda c: core.gordon([raised(c, z) for z in range(4)]), "no network"),
        (lambda c: core.sweep(c, marker(np.ones(3))), "rail is a single point"),
        (lambda c: core.sweep(c, core.NurbsCurve([(0, 0, 0), (1, 0, 0), (0.5, 0, 0)], 1)), "cusp"),
        (lambda c: core.curved_triangles(np.eye(3), [[0, 1, 3]]), "indices from 0 to 2"),
        (lambda c: core.curved_triangles(np.eye(3), []), "no faces"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(core.GeometryError, match=cause):
        call(core.circle())


@pytest.mark.parametrize("sharp", [False, True])
def test_curved_triangles_meet_their_corners_and_each_other(sharp):
    points = np.vstack([np.eye(3), -np.eye(3)])
    faces = np.array([(0, 1, 2), (1, 3, 2), (3, 4, 2), (4, 0, 2), (1, 0, 5), (3, 1, 5), (4, 3, 5), (0, 4, 5)])
    normals = points[faces] + sharp * np.random.default_rng(0).normal(size=(8, 3, 3)) / 5
    patches = core.curved_triangles(points, faces, normals if sharp else None)
    close([patch.evaluate(np.eye(3)) for patch in patches], points[faces])
    assert len(np.unique(np.concatenate([patch.points for patch in patches]), axis=0)) == 6 + 2 * 12 + 8
    if not sharp:
        close([patch.normal(np.eye(3)) for patch in patches], normals)


def test_a_periodic_loft_may_repeat_its_first_section():
    rings = [core.circle(1, (3, 0, 0), (0, 1, 0)).transformed(core.rotation(k * tau / 4, (0, 0, 1))) for k in range(5)]
    close(core.loft(rings, periodic=True).points, core.loft(rings[:4], periodic=True).points)


@pytest.mark.parametrize("name", [name for name in core.construct.__all__ if name in CONSTRUCTIONS])
def test_a_construction_has_the_parameters_of_its_function(name):
    recipe, arguments = CONSTRUCTIONS[name], inspect.signature(getattr(core, name)).parameters
    optional = {key: a.default for key, a in arguments.items() if a.default is not a.empty}
    assert set(optional) <= set(recipe.settings()) <= set(arguments)
    assert recipe.settings(**optional) == recipe.settings()
