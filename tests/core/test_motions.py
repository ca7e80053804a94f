"""Extrusions, revolutions, motion sweeps and the gallery, against their formulas."""

from collections import Counter
from math import pi, tau

import numpy as np
import pytest
from numpy import cos, exp, sin
from scipy.spatial.transform import Rotation

from cagd import core
from cagd.core.construct.registry import CONSTRUCTIONS, named
from support.geometry import CURVES, close, random_shape, spread

GALLERY = [name for name, entry in CONSTRUCTIONS.items() if entry.group.startswith("Gallery") and not entry.own]


def made(name, **parameters):
    (shape,) = named(name).build([], **parameters)
    return shape


def xyz(*coordinates):
    return np.stack(np.broadcast_arrays(*coordinates), axis=-1)


def turned(v, x, y, z):
    return xyz(x * cos(v) - y * sin(v), x * sin(v) + y * cos(v), z)


def shares(curve, s):
    return curve.evaluate(np.interp(s, (0, 1), curve.domain))


def even_angle(t, basis):
    """The angle that a rational curve on chords of the circle has reached at t: it is even only at the knots."""
    step = basis.breaks[1]
    middle = (np.minimum(t // step, len(basis.breaks) - 2) + 0.5) * step
    return middle + 2 * np.arctan(2 * (t - middle) / step * np.tan(step / 4))


EXACT = {
    "trochoid": ({"radius": 2, "reach": 3}, lambda t: xyz(2 * t - 3 * sin(t), 2 - 3 * cos(t), 0)),
    "cycloid": ({"radius": 2}, lambda t: xyz(2 * t - 2 * sin(t), 2 - 2 * cos(t), 0)),
    "cardioid": ({"radius": 1}, lambda t: xyz(2 * cos(t) + cos(2 * t), 2 * sin(t) + sin(2 * t), 0)),
    "helix": ({"radius": 2, "rise": 0.3}, lambda t: turned(t, 2, 0, 0.3 * t)),
    "conical_helix": ({"spread": 2, "rise": 3, "angle": 11}, lambda t: turned(t, 2 * t, 0, 3 * t)),
    "saddle": ({"height": 1}, lambda u, v: xyz(2 * u - 1, 2 * v - 1, (2 * u - 1) ** 2 - (2 * v - 1) ** 2)),
    "helicoid": ({"radius": 1}, lambda u, v: turned(v, u, 0, v)),
    "saint_gilles_screw": ({}, lambda u, v: turned(v, 0, 5 + 3 * cos(u), 5 + 3 * sin(u) + 3 * v)),
    "snail": ({}, lambda u, v: turned(v, v * (1 + sin(u)), 0, v * cos(u))),
    "shell": ({}, lambda u, v: turned(v, v * sin(u), 0, v + 3 * cos(u))),
    "mobius_band": (
        {"width": 1, "half_twists": 2},
        lambda u, v: turned(v, 0, 1 + (u - 0.5) * cos(v), (u - 0.5) * sin(v)),
    ),
}


@pytest.mark.parametrize("name", EXACT)
def test_gallery_is_exact_in_its_natural_parameters(name):
    parameters, formula = EXACT[name]
    shape = made(name, **parameters)
    close(shape.evaluate(*spread(shape, 41)), formula(*spread(shape, 41)), 1e-13)


@pytest.mark.parametrize(("name", "sign"), [("epitrochoid", 1), ("hypotrochoid", -1)])
@pytest.mark.parametrize("n", [3, 4, 7])
def test_wheels_are_exact_rational_curves(name, sign, n):
    curve = made(name, distance=3, reach=1, ratio=n)
    (s,) = spread(curve, 101)
    t = even_angle(s, curve.bases[0])
    if (name, n) == ("hypotrochoid", 3):  # frequencies 1 and 2 fit the harmonic space
        t = s
    close(curve.evaluate(s), xyz(3 * cos(t) + cos((n + sign) * t), 3 * sin(t) + sign * sin((n + sign) * t), 0))


def test_a_wheel_closes_after_the_denominator_of_its_ratio():
    curve = made("epitrochoid", ratio=np.float32(7 / 3))
    close(curve.domain, (0, 3 * tau))
    close(*curve.evaluate(curve.domain))


def test_the_astroidal_torus_has_its_equation():
    surface = made("astroidal_torus")
    x, y, z = np.moveaxis(surface.evaluate(*spread(surface, 14)), -1, 0)
    a, b = (np.hypot(x, y) - 6) / 4, z / 4
    close((a * a + b * b - 1) ** 3 + 27 * a * a * b * b, 0 * x)


@pytest.mark.parametrize("k", [1, 3, -5])
def test_twisted_bands_are_exact(k):
    band = made("mobius_band", radius=2, width=1, half_twists=k)
    u, s = spread(band)
    half = core.SplineBasis(1, np.pad(band.bases[1].breaks / 2, 1, mode="edge"))
    v = 2 * even_angle(s / 2, half)
    close(band.evaluate(u, s), turned(v, 0, 2 + (u - 0.5) * cos(k * v / 2), (u - 0.5) * sin(k * v / 2)))


def _exponential_horn(u, v):
    g = exp(0.1 * v) - 1
    return turned(v, 3 * g * (1 + cos(u)), 0, 5 * g * (sin(u) - v / 3) + 20)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-9])
@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("horn", lambda u, v: v[..., None] * turned(v, 0, 3 + 2 * cos(u), 2 * sin(u) + 2 * v / 3)),
        ("exponential_horn", _exponential_horn),
    ],
)
def test_horns_keep_their_tolerance(name, formula, tolerance):
    horn = made(name, tolerance=tolerance)
    grid = spread(horn, 90)
    assert np.linalg.norm(horn.evaluate(*grid) - formula(*grid), axis=-1).max() <= tolerance


@pytest.mark.parametrize(
    ("name", "parameters", "area"),
    [
        ("sphere", {"radius": 2}, 16 * pi),
        ("sphere", {"angle": 1}, 2),
        ("torus", {"major_radius": 3, "minor_radius": 0.5}, 6 * pi**2),
        ("cylinder", {"radius": 2, "depth": 3}, 12 * pi),
        ("cone", {"radius": 3, "depth": 4}, 15 * pi),
        ("ellipsoid", {"radii": (3, 3, 5)}, 18 * pi * (1 + 25 / 12 * np.arcsin(0.8))),
    ],
)
def test_areas(name, parameters, area):
    close(made(name, **parameters).area(), area, 1e-10)


@pytest.mark.parametrize(
    ("name", "parameters", "euler", "rims"),
    [
        ("sphere", {}, 2, 0),
        ("sphere", {"angle": np.float32(tau)}, 2, 0),
        ("ellipsoid", {}, 2, 0),
        ("torus", {}, 0, 0),
        ("astroidal_torus", {}, 0, 0),
        ("mobius_band", {}, 0, 1),
        ("mobius_band", {"half_twists": 2}, 0, 2),
        ("mobius_band", {"half_twists": 31}, 0, 1),
    ],
)
def test_closed_shapes_are_welded(name, parameters, euler, rims):
    from scipy.sparse import coo_array, csgraph

    mesh = core.tessellate(made(name, **parameters), resolution=3)
    edges = Counter(frozenset(e) for f in map(list, mesh.faces) for e in zip(f, [*f[1:], f[0]], strict=True))
    count = len(mesh.vertices)
    assert count - len(edges) + len(mesh.faces) == euler
    rim = np.array([list(edge) for edge, uses in edges.items() if uses == 1], dtype=int).reshape(-1, 2)
    _, labels = csgraph.connected_components(coo_array((np.ones(len(rim)), rim.T), (count, count)), directed=False)
    assert len(set(labels[rim.ravel()])) == rims


@pytest.mark.parametrize("name", ["sphere", "ellipsoid", "torus", "astroidal_torus", "cylinder", "cone"])
def test_solids_face_outwards(name):
    surface = made(name)
    grid = [t[1:-1, 1:-1] for t in spread(surface, 20)]
    points, normals = surface.evaluate(*grid).reshape(-1, 3), surface.normal(*grid).reshape(-1, 3)
    outermost = np.hypot(points[:, 0], points[:, 1]).argmax()
    assert normals[outermost, :2] @ points[outermost, :2] > 0


@pytest.mark.parametrize("name", GALLERY)
def test_extreme_parameters_give_a_shape_or_a_reason(name):
    for parameter in named(name).parameters:
        for value in (0, -1, 1e-12, 1e20):
            try:
                shape = made(name, **{parameter.name: (value,) * 3 if np.ndim(parameter.default) else value})
            except core.GeometryError as error:
                assert str(error)
            else:
                assert np.isfinite(shape.points).all()


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", CURVES)
def test_slides_and_turns_of_any_curve(kind, rational):
    curve, path = random_shape(kind, 1, rational), random_shape("c-bezier curve", 2, rational)
    u, v = spread(surface := core.extrude(curve, (1, 2, 3)))
    close(surface.evaluate(u, v), curve.evaluate(u) + v[..., None] * (1, 2, 3))
    u, v = spread(surface := core.translational(curve, path, relative=True))
    close(surface.evaluate(u, v), curve.evaluate(u) + path.evaluate(v) - path.evaluate(0))

    axis, origin = np.array([2, -1, 2]) / 3, np.array([1, 2, 3])
    for angle in (0.3, -4.0, 9.0):
        u, v = spread(surface := core.revolve(curve, 5 * axis, origin, angle))
        arcs = core.SplineBasis(1, np.pad(surface.bases[1].breaks * abs(angle), 1, mode="edge"))
        turns = Rotation.from_rotvec(np.sign(angle) * even_angle(v.ravel() * abs(angle), arcs)[:, None] * axis)
        close(surface.evaluate(u, v).reshape(-1, 3), origin + turns.apply(curve.evaluate(u.ravel()) - origin))


def test_directions_in_a_net_are_carried_as_directions():
    half = core.BezierCurve([(0, 0, 1), (1, 0, 0), (0, 0, -1)], [1, 0, 1])
    close(core.revolve(half).area(), 4 * pi, 1e-10)
    close(core.extrude(half, (0, 2, 0)).area(), tau, 1e-10)


def test_the_pole_of_a_revolved_arc():
    dome = core.revolve(core.BezierCurve([(1, 0, 0), (1, 0, 1), (0, 0, 1)], [1, 0.5**0.5, 1]))
    close(np.abs(dome.normal(1, 0.3)), (0, 0, 1))
    close(dome.curvature(1, 0.3).gaussian, 1, 1e-6)
    assert np.isclose(core.tessellate(dome, resolution=4).vertices[:, 2], 1).sum() == 1


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_general_motion(scale):
    profile = core.circle(scale, (4 * scale, 0, 0), normal=(0, 1, 0))
    motion = {"start_scale": (1, 2, 3), "end_scale": (2, 2, 1), "rate": 0.3, "twist": 1.0}
    surface = core.motion_sweep(profile, 5.0, slide=2 * scale, tolerance=1e-7 * scale, **motion)
    u, v = (t.ravel() for t in spread(surface))
    twisted = Rotation.from_rotvec(np.outer(v / 5, (0, 1, 0))).apply(profile.evaluate(u) / scale - (4, 0, 0))
    moved = turned(v, twisted[:, 0] + 4, twisted[:, 1], twisted[:, 2] + 2 * v / 5)
    factors = np.array([1, 2, 3]) + np.outer(np.expm1(0.3 * v) / np.expm1(1.5), (1, 0, -2))
    assert np.linalg.norm(surface.evaluate(u, v) / scale - factors * moved, axis=1).max() < 1e-7


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", CURVES)
def test_the_sum_of_two_curves(kind, rational):
    a, b, s = random_shape(kind, 1, rational), random_shape("kinked curve", 2, rational), np.linspace(0, 1, 99)
    exact = "c-bezier" not in kind
    close(shares(core.curve_sum(a, b, 1e-6), s), shares(a, s) + shares(b, s), 1e-12 if exact else 1e-6)


def test_a_circle_plus_a_line_is_an_exact_helix():
    helix = core.curve_sum(core.motion_sweep((1, 0, 0)), core.line((0, 0, 0), (0, 0, tau)))
    (t,) = spread(helix)
    close(helix.evaluate(t), turned(t, 1, 0, t))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda c: core.extrude(c, (0, 0, 0)), "vector is zero"),
        (lambda c: core.extrude(core.extrude(c, (1, 0, 0)), (0, 1, 0)), "expected a curve"),
        (lambda c: core.revolve(c), "lies on the axis"),
        (lambda c: core.revolve(c, axis=(0, 0, 0)), "axis"),
        (lambda c: core.revolve(c, axis=(1, 0, 0), angle=0), "angle is 0"),
        (lambda c: core.revolve(c, axis=(1, 0, 0), angle=1e9), "at most 200 turns"),
        (lambda c: core.motion_sweep(c), "leaves the profile"),
        (lambda c: core.motion_sweep(c, end_scale=2, rate=100), "lower the rate"),
        (lambda c: named("revolve").build([[c]], angel=1), "no parameter 'angel'"),
        (lambda c: named("revolve").build([[c]], angle="1"), "real numbers"),
        (lambda c: named("revolve").build([[c], [c]]), "needs a profile curve; its sources are: BezierCurve, Bez"),
        (lambda c: named("loft").build([[c], [c]], parameters="far"), "must be one of"),
        (lambda c: named("sphere").build([], radius=-1), "at least"),
        (lambda c: named("spin"), "no construction 'spin'"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(core.GeometryError, match=cause):
        call(core.line((0, 0, 0), (0, 0, 1)))
