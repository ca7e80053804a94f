"""What the analysis overlays show, without a window."""

import pickle

import numpy as np
import pytest

from cagd import core
from cagd.core.mesh.mesher import Mesher, Quality
from cagd.core.query import fields, guides
from cagd.core.query.stretch import stretch_of
from support.geometry import KINDS, close, random_shape
from support.queries import graph, helix, sphere, torus
from support.trims import disc, dome, sheet, tube


def test_curvature_at_the_vertices_of_a_torus():
    mesh = core.tessellate(torus(), 5)
    found, cosine = core.mesh_curvature(mesh), (np.hypot(*mesh.vertices.T[:2]) - 2) / 0.5
    close(found.gaussian, cosine / (0.5 * (2 + 0.5 * cosine)))
    close(found.mean, -(2 + cosine) / (2 + 0.5 * cosine))
    assert not found.curvature.any()


def test_poles_and_cusps_are_finite():
    mesh = core.tessellate(sphere(), 4)
    close(core.mesh_curvature(mesh).gaussian, np.ones(len(mesh.vertices)), 1e-7)
    close(fields.sample_fields(mesh)[:3].T, mesh.vertices[mesh._topology.sample_vertices], 1e-3)
    shapes = [core.BezierCurve([(1, 0), (-1, 1), (1, 1), (-1, 0)]), core.BezierCurve([(1, 1)] * 2), sheet(0, 1)]
    assert np.isfinite(fields.sample_fields(core.tessellate(shapes, 4))).all()


@pytest.mark.parametrize("kind", KINDS)
def test_fields_agree_with_the_shapes_own_curvature(kind):
    shape = random_shape(kind, rational=True)
    mesh = core.tessellate(shape, 3)
    found, parameters = fields.sample_fields(mesh), mesh._topology.layouts[0].parameters
    if "curve" in kind:
        close(found[3], shape.curvature(parameters[:, 0]), 1e-10)
    else:
        expected = shape._curvatures(parameters, (-1,))
        close(found[4:], [expected.gaussian, expected.mean], 1e-9)


def test_a_tube_has_its_curves_curvature_and_no_patches():
    mesh = core.tessellate(helix(), 4, thickness=0.1)
    close(core.mesh_curvature(mesh).curvature, np.full(len(mesh.vertices), 16 / 17))
    assert fields.patch_triangles(mesh._topology).shape == (0, 3)


def test_a_stretch_changes_curvature_as_a_transformation_does():
    shape = core.TrimmedSurface(dome(), disc(0.5, 0.5, 0.4))
    mesh = core.tessellate(shape, 6)
    x, y, _ = mesh.vertices[mesh._topology.sample_vertices].T
    close(fields.sample_fields(mesh, ((1, 0, 0), (0, 1, 0), (0, 0, 2)))[4], 16 / (1 + 16 * (x * x + y * y)) ** 2)
    points, normals = guides.normal_lines(shape, 5, ((1, 0, 0), (0, 1, 0), (0, 0, 2)))
    expected = points * (-4, -4, 0) + (0, 0, 1)
    close(normals * (1, 1, 2), expected / np.linalg.norm(expected, axis=1, keepdims=True))
    assert np.hypot(*points.T[:2]).max() < 0.801


def test_the_color_range_ignores_outliers_and_noise():
    close(fields.typical_radius(np.append(np.full(99, -0.25), 1e9), 2, 1.0), 2)
    close(fields.typical_radius(np.full(100, 1e-13), 1, 3.0), 300)
    close(fields.typical_radius(np.append(np.zeros(99), 4), 1, 3.0), 0.25)


def total(segments):
    return np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum()


def test_knots_and_iso_lines():
    close(guides.knot_points(graph(0, 0, 1).insert_knot(0.75)), [(-1, 1, 0), (0.5, 0.25, 0), (1, 1, 0)])
    plate, triangle = sheet(2, 1).insert_knot(0.3), core.BezierTriangle([(0, 0), (1, 0), (0, 1)])
    close([total(guides.knot_lines(plate, 4)), total(guides.iso_lines(plate, 3, 4))], [7, 19])
    close(total(guides.knot_lines(tube(), 64)), 5 + 4 * np.pi, 1e-4)
    close(total(guides.iso_lines(triangle, 1, 4)), 1.5 * (2 + 2**0.5))
    close(total(guides.iso_lines(core.TrimmedSurface(sheet(), holes=disc(0.5, 0.5, 0.3)), 1, 16)), 4.8, 1e-4)


def test_the_osculating_circle_as_lines():
    ring, radius = guides.circle_lines(graph(0, 0, 1), 0.5)
    close(radius, [(0, 0.5, 0), (0, 0, 0)])
    close(np.linalg.norm(ring - radius[0], axis=-1), np.full(ring.shape[:2], 0.5))
    close(total(ring), np.pi, 1e-3)


def test_a_stretch_is_what_changes_lengths():
    turn = core.rotation(0.7, (1, 2, 3))[:3, :3]
    assert stretch_of(turn.astype(np.float32)) is None
    assert stretch_of(turn @ np.diag([1, 2, 3])) == stretch_of(np.diag([1, -2, 3])) == ((1, 0, 0), (0, 2, 0), (0, 0, 3))
    assert np.linalg.det(stretch_of(np.diag([1, 0, 1]))) > 0


def test_only_changed_shapes_are_looked_at_again(monkeypatch):
    mesher, shapes, calls = Mesher(), [dome(), sheet()], []
    fields.sample_fields(mesher.update(shapes, Quality(4)))
    real = fields.normal_and_curvatures
    monkeypatch.setattr(fields, "normal_and_curvatures", lambda *partials: calls.append(1) or real(*partials))
    fields.sample_fields(mesher.update([shapes[0], sheet(2)], Quality(4)))
    assert len(calls) == 1
    close(pickle.loads(pickle.dumps(shapes[0])).points, shapes[0].points)
