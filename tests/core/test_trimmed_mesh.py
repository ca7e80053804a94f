"""Meshes of trimmed surfaces, and the stitches between patches."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from cagd import core
from cagd.core.mesh.mesher import Mesher, Quality
from cagd.core.mesh.trimmed_delaunay import constrained_delaunay
from support.geometry import close
from support.trims import area_vectors, can, disc, dome, mesh_area, mesh_volume, open_edges, polygon, sheet


def test_triangulation_is_delaunay():
    points = np.random.default_rng(0).integers(0, 10**6, (200, 2))
    points = np.vstack([points, np.array([(-1, -1), (2, -1), (2, 2), (-1, 2)]) * 10**6])
    ours = constrained_delaunay(points, np.array([(200, 201), (201, 202), (202, 203), (203, 200)]))
    assert set(map(frozenset, ours.tolist())) == set(map(frozenset, Delaunay(points).simplices.tolist()))


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.integers(1, 8), min_size=5, max_size=14), st.integers(1, 12), st.booleans())
def test_any_star_is_covered_exactly(radii, resolution, hole):
    angles = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    star = polygon(*(0.5 + np.array(radii)[:, None] / 17 * np.stack([np.cos(angles), np.sin(angles)], axis=1)))
    surface = sheet().insert_knot(0.5).insert_knot([0.25, 0.5], direction="v")
    shape = core.TrimmedSurface(surface, holes=star) if hole else core.TrimmedSurface(surface, star)
    mesh = core.tessellate(shape, resolution=resolution)
    areas = area_vectors(mesh)[:, 2]
    assert areas.min() > 0
    close(areas.sum(), shape.area(), 1e-5)
    length = sum(np.linalg.norm(mesh.vertices[a] - mesh.vertices[b]) for a, b in open_edges(mesh))
    close(length, star.length() + 4 * hole, 1e-5)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3])
def test_the_mesh_keeps_its_tolerance_inside_and_along_the_loops(tolerance):
    mesh = core.tessellate(core.TrimmedSurface(dome(), disc(0.5, 0.5, 0.5), disc(0.5, 0.5, 0.2)), tolerance=tolerance)
    ends = mesh.vertices[np.array(open_edges(mesh))]
    for points, allowed in (ends[:, 0], 1e-12), (ends.mean(axis=1), tolerance):
        assert np.abs(np.hypot(*points.T[:2])[:, None] - [0.4, 1]).min(axis=1).max() < allowed
    x, y, z = np.array([mesh.vertices[list(face)].mean(axis=0) for face in mesh.faces]).T
    assert np.abs(z - x * x - y * y).max() < tolerance
    assert any(len(face) == 4 for face in mesh.faces)


def test_a_hole_smaller_than_a_cell_is_kept():
    mesh = core.tessellate(core.TrimmedSurface(sheet(), holes=disc(0.4, 0.4, 0.001)), resolution=4)
    assert 1 - mesh_area(mesh) == pytest.approx(np.pi * 1e-6, rel=0.02)


def test_a_crease_stays_sharp():
    roof = core.NurbsSurface([[(x, y, 1 - abs(x)) for y in (0, 1)] for x in (-1, 0, 1)], 1)
    mesh = core.tessellate(core.TrimmedSurface(roof, disc(0.45, 0.5, 0.3)), resolution=5)
    close(np.abs(mesh.corner_normals), np.tile([0.5**0.5, 0, 0.5**0.5], (len(mesh.corner_normals), 1)))
    close(np.ptp(mesh.vertices[mesh.sharp_edges][..., 1]), 2 * (0.3**2 - 0.05**2) ** 0.5, 1e-9)


@pytest.mark.parametrize("quality", [{"resolution": 2}, {"resolution": 7}, {}, {"tolerance": 1e-3}], ids=str)
def test_neighbours_are_stitched_watertight(quality):
    mesh = core.tessellate(can(), **quality)
    assert not open_edges(mesh)
    assert mesh_volume(mesh) == pytest.approx(np.pi, rel=0.1 if quality.get("resolution") == 2 else 0.01)


def test_stitches_part_when_faces_are_moved_apart_and_close_again():
    mesher, rest, quality = Mesher(), can(), Quality(resolution=6)
    assert not open_edges(mesher.update(rest, quality, rest))
    lifted = [rest[0], rest[1].with_points(rest[1].points + np.array([0, 0, 1])), rest[2]]
    mesh = mesher.update(lifted, quality, rest)
    assert set(mesh.vertices[np.array(open_edges(mesh)), 2].round(9).ravel()) == {1, 2}
    assert mesh_area(mesh) == pytest.approx(4 * np.pi, rel=0.01)
    assert not open_edges(mesher.update(rest, quality, rest))


def test_blenders_triangulation_gives_the_same_cover():
    pytest.importorskip("bpy")
    from mathutils.geometry import delaunay_2d_cdt

    ours, blenders = (Mesher(delaunay=d).update(can(), Quality(resolution=9)) for d in (None, delaunay_2d_cdt))
    assert not open_edges(blenders)
    close(blenders.vertices, ours.vertices)
    close(mesh_area(blenders), mesh_area(ours))
