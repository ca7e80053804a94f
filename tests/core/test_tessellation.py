from collections import Counter

import numpy as np
import pytest

from cagd import core
from cagd.core.frames import minimal_frames
from cagd.core.mesh.mesher import Mesher, Quality
from support.geometry import CURVES, KINDS, SURFACES, close, random_shape, spread

R = np.sqrt(0.5)
RING = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)], dtype=float)
RING_WEIGHTS = np.array([1, R] * 4 + [1])
RING_KNOTS = np.repeat([0, 1, 2, 3, 4], [3, 2, 2, 2, 3])


def sphere(scale=1.0):
    profile = RING[[6, 7, 0, 1, 2]]
    points = [[(r * x, r * y, z) for r, z in profile] for x, y in RING]
    weights = np.outer(RING_WEIGHTS, RING_WEIGHTS[:5])
    return core.NurbsSurface(scale * np.array(points), 2, (RING_KNOTS, [0, 0, 0, 1, 1, 2, 2, 2]), weights)


def half_edges(mesh):
    return Counter((a, b) for face in mesh.faces for a, b in zip(face, face[1:] + face[:1], strict=True))


def rim(mesh):
    edges = half_edges(mesh)
    assert max(edges.values()) == 1, "faces wind inconsistently"
    return [edge for edge in edges if edge[::-1] not in edges]


def volume(mesh):
    fans = [(face[0], face[i], face[i + 1]) for face in mesh.faces for i in range(1, len(face) - 1)]
    return np.linalg.det(mesh.vertices[np.array(fans)]).sum() / 6


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_vertices_lie_at_their_uvs(kind, rational):
    shape = random_shape(kind, rational=rational)
    mesh = core.tessellate(shape, resolution=5)
    if kind == "triangle":
        arguments = [np.column_stack([mesh.uvs, 1 - mesh.uvs.sum(axis=1)])]
    else:
        arguments = [b.domain[0] + np.ptp(b.domain) * t for b, t in zip(shape.bases, mesh.uvs.T, strict=False)]
    close(mesh.vertices, shape.evaluate(*arguments))
    if kind in ("triangle", "bezier surface", "unclamped surface"):
        close(mesh.normals, shape.normal(*arguments), 1e-9)


def test_resolution_counts_segments_per_span():
    assert len(core.tessellate(random_shape("clamped curve"), resolution=7).edges) == 4 * 7
    assert len(core.tessellate(random_shape("periodic curve"), resolution=7).vertices) == 6 * 7
    assert len(core.tessellate(random_shape("kinked surface"), resolution=3).faces) == 9 * 12
    assert [len(face) for face in core.tessellate(random_shape("triangle"), resolution=6).faces] == [3] * 36


def test_only_the_domain_is_meshed():
    curve = core.NurbsCurve([(0, 0), (1, 0), (1, 1), (0, 1)], 3, range(8))
    close(core.tessellate(curve).vertices[[0, -1]], [(5 / 6, 1 / 6, 0), (5 / 6, 5 / 6, 0)])


def test_a_long_spline_is_meshed_in_blocks():
    curve = core.NurbsCurve(np.random.default_rng(0).normal(size=(500, 3)), periodic=True)
    close(core.tessellate(curve, resolution=3).vertices, curve.evaluate(np.arange(1500) / 1500))


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_sphere_is_closed_smooth_and_faces_out(scale):
    mesh = core.tessellate(sphere(scale), resolution=8)
    assert len(mesh.vertices) == 32 * 15 + 2
    assert not rim(mesh) and not len(mesh.sharp_edges)
    assert Counter(map(len, mesh.faces)) == {4: 32 * 14, 3: 64}
    close(mesh.normals, mesh.vertices / scale, 1e-9)
    assert volume(mesh) / scale**3 == pytest.approx(4 / 3 * np.pi, rel=0.02)
    assert np.ptp(mesh.corner_uvs, axis=0).tolist() == [1, 1]


def test_a_triangle_and_a_patch_share_their_edge():
    patch = core.BezierSurface([[(0, 0, 0), (0, 1, 0)], [(1, 0, 0), (1, 1, 0)]])
    for height, sharp in ((0, 0), (1, 4)):
        mesh = core.tessellate([patch, core.BezierTriangle([(1, 0, 0), (2, 0, height), (1, 1, 0)])], resolution=4)
        assert (len(mesh.vertices), len(rim(mesh)), len(mesh.sharp_edges)) == (25 + 15 - 5, 20, sharp)


def test_a_kink_has_a_vertex_and_a_sharp_edge():
    roof = core.NurbsSurface([[(x, y, z) for y in (0, 1)] for x, z in ((0, 0), (0.3, 1), (1, 0))], 1)
    mesh = core.tessellate(roof, resolution=3)
    assert len(mesh.vertices) == 7 * 4
    close(mesh.vertices[mesh.sharp_edges][..., ::2], np.tile([0.3, 1], (3, 2, 1)))
    assert len(np.unique(mesh.corner_normals.round(9), axis=0)) == 2


def test_a_gap_in_a_curve_stays_open():
    curve = core.NurbsCurve([(0, 0), (1, 0), (2, 1), (3, 1)], 1, [0, 0, 1, 1, 2, 2])
    assert core.tessellate(curve, resolution=1).edges.tolist() == [[0, 1], [2, 3]]


@pytest.mark.parametrize("kind", CURVES)
def test_a_tube_is_watertight(kind):
    curve = random_shape(kind)
    mesh = core.tessellate(curve, resolution=32, thickness=0.002)
    assert not rim(mesh)
    assert volume(mesh) == pytest.approx(3 * 0.001**2 * curve.length(), rel=0.02)  # a 12-gon has area 3r²


def test_a_mitred_frame_has_its_exact_volume():
    square = core.NurbsCurve([(0, 0), (1, 0), (1, 1), (0, 1)], 1, periodic=True)
    mesh = core.tessellate(square, resolution=2, thickness=0.2)
    close(volume(mesh), 3 * 0.1**2 * 4)
    assert len(mesh.sharp_edges) == 4 * 12


def test_a_point_is_a_vertex_or_a_ball():
    point = core.BezierCurve([(1, 2, 3)] * 2)
    assert core.tessellate(point).vertices.tolist() == [[1, 2, 3]]
    ball = core.tessellate(point, thickness=1)
    close(np.linalg.norm(ball.vertices - (1, 2, 3), axis=1), 0.5)
    assert not rim(ball) and volume(ball) > 0.4


def test_a_volume_shows_its_twelve_edges():
    cube = core.Volume([core.BernsteinBasis(1)] * 3, np.moveaxis(np.indices((2, 2, 2)), 0, -1))
    mesh = core.tessellate(cube, resolution=2)
    assert (len(mesh.vertices), len(mesh.edges)) == (8 + 12, 24)


def test_frames_on_a_helix_lag_behind_frenet_by_the_torsion():
    t = np.linspace(0, 9, 400)
    points = np.column_stack([np.cos(t), np.sin(t), t])
    tangents = R * np.column_stack([-np.sin(t), np.cos(t), np.ones_like(t)])
    inward = -points * (1, 1, 0)
    frames = minimal_frames(points, tangents)
    angles = np.unwrap(np.arctan2((frames * np.cross(tangents, inward)).sum(axis=1), (frames * inward).sum(axis=1)))
    close(angles - angles[0], -R * t, 1e-8)


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", [*CURVES, *SURFACES[:3], "triangle"])
def test_a_tolerance_is_kept(kind, rational):
    shape = random_shape(kind, rational=rational)
    mesh = core.tessellate(shape, tolerance=0.02)
    if kind.endswith("curve"):
        starts, steps = mesh.vertices[mesh.edges[:, 0]], np.diff(mesh.vertices[mesh.edges], axis=1)[:, 0]
        offsets = shape.evaluate(*spread(shape, 500))[:, None] - starts
        along = ((offsets * steps).sum(axis=-1) / (steps**2).sum(axis=-1)).clip(0, 1)
        errors = np.linalg.norm(offsets - along[..., None] * steps, axis=-1).min(axis=1)
    else:
        corners = len(mesh.faces[0])
        uv = mesh.corner_uvs.reshape(-1, corners, 2)[:, [0, 2]].mean(axis=1)
        if kind == "triangle":
            exact = shape.evaluate(np.column_stack([uv, 1 - uv.sum(axis=1)]))
        else:
            exact = shape.evaluate(*(a + (b - a) * t for (a, b), t in zip(shape.domain, uv.T, strict=True)))
        errors = np.linalg.norm(exact - mesh.vertices[np.array(mesh.faces)[:, [0, 2]]].mean(axis=1), axis=1)
    assert 0.002 < errors.max() <= 0.02


def test_a_tolerance_opens_no_crack_between_a_flat_patch_and_a_bent_one():
    grid = np.dstack([*np.mgrid[0:4, 0:4], np.zeros((4, 4))])
    bent = np.add(grid, (3, 0, 0))
    bent[2:, 1:3, 2] = 5
    mesh = core.tessellate([core.BezierSurface(grid), core.BezierSurface(bent)], tolerance=0.01)
    middles = mesh.vertices[np.array(rim(mesh))].mean(axis=1)
    assert not np.isclose(middles[:, 0], 3).any()


def test_a_mesher_keeps_its_topology_under_a_tolerance_while_a_point_swings():
    mesher, shape, sizes = Mesher(), random_shape("bezier surface"), []
    for swing in np.sin(np.linspace(0, 4 * np.pi, 41)):
        points = shape.points.copy()
        points[1, 1, 2] += 20 * swing
        sizes.append(len(mesher.update([shape.with_points(points)], Quality(tolerance=0.05)).vertices))
    assert sizes == sorted(sizes) and len(set(sizes[20:])) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"resolution": 0}, "resolution must be from 1 to 1,024"),
        ({"resolution": 2.5}, "whole number"),
        ({"resolution": 1024}, "limit is 5,000,000"),
        ({"tolerance": 1e-12}, "raise the tolerance"),
        ({"resolution": 4, "tolerance": 1}, "not both"),
        ({"thickness": -1}, "negative"),
    ],
)
def test_bad_quality_is_refused(arguments, message):
    with pytest.raises(core.GeometryError, match=message):
        core.tessellate(random_shape("clamped surface"), **arguments)


@pytest.mark.parametrize("end", [(1, 2, 3), (-1, 0.5, -2), (0, 0, 1), (1e-5, 0, -1), (3, 0, 0)])
@pytest.mark.parametrize("weights", [None, (1, 3)])
def test_a_line_gets_the_tube_of_any_straight_curve(end, weights):
    line = core.BezierCurve(np.array([(0, 0, 0), end]) + 0.5, weights)
    rod, tube = (core.tessellate(curve, resolution=3, thickness=0.1) for curve in (line, line.elevate()))
    close(rod.vertices, tube.vertices, 1e-9)
    close(rod.normals, tube.normals, 1e-9)
    assert rod.faces == tube.faces
