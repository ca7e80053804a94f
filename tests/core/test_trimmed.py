"""Trimmed surfaces as shapes: areas, membership, edits and records."""

import json

import numpy as np
import pytest

from cagd import core
from cagd.core.shapes.record import from_record, to_record
from support.geometry import SURFACES, close, random_shape
from support.trims import disc, dome, dome_area, polygon, sheet


def ring():
    return core.TrimmedSurface(dome(), disc(0.5, 0.5, 0.5), disc(0.5, 0.5, 0.2))


@pytest.mark.parametrize("sense", [1, -1])
def test_area_is_exact_whichever_way_the_loops_run(sense):
    shape = core.TrimmedSurface(dome().insert_knot([0.3, 0.6]), disc(0.5, 0.5, 0.5, sense), disc(0.5, 0.5, 0.2))
    close(shape.area(), dome_area(1) - dome_area(0.4), 1e-9)


@pytest.mark.parametrize("kind", SURFACES)
def test_a_hole_and_its_plug_make_the_whole(kind):
    surface = random_shape(kind)
    grid = np.stack(np.meshgrid(*map(np.arange, surface.weights.shape), indexing="ij"), axis=-1)
    surface = surface.with_points(0.1 * surface.points + np.pad(grid, ((0, 0), (0, 0), (0, 1))))
    (u0, u1), (v0, v1) = surface.domain
    loop = disc(0.5, 0.45, 0.3).transformed([[u1 - u0, 0, u0], [0, v1 - v0, v0], [0, 0, 1]])
    parts = core.TrimmedSurface(surface, loop), core.TrimmedSurface(surface, holes=loop)
    close(sum(part.area() for part in parts), surface.area(), 1e-7)


def test_islands_and_chains():
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    chain = [core.BezierCurve(corners[i : i + 2]) for i in range(4)]
    close(core.TrimmedSurface(sheet(2, 3), chain).area(), 6)
    shape = core.TrimmedSurface(sheet(), [chain, disc(0.5, 0.5, 0.1)], [disc(0.5, 0.5, 0.3)])
    close(shape.area(), 1 - np.pi * 0.08, 1e-10)
    assert shape.contains([0, 0.1, 0.3, 0.5, 0.7999, 0.8001, 1], 0.5).tolist() == [1, 1, 0, 1, 0, 1, 1]
    assert [len(holes) for _, holes in shape._regions()] == [1, 0]


def test_edits_keep_the_trims_or_decline():
    shape = ring()
    for edited in shape.elevate(), shape.insert_knot(0.4, direction="v"), shape.with_points(shape.points + 1):
        close(edited.area(), shape.area(), 1e-9)
    assert shape.insert_knot(0.4).remove_knot(0.4).holes == shape.holes
    moved = shape.transformed(np.diag([2, 2, 2, 1]))
    close(moved.evaluate(0.2, 0.4), 2 * dome().evaluate(0.2, 0.4))
    close(moved.normal(0.5, 0.5), [0, 0, 1])
    assert moved._form == shape._form != core.TrimmedSurface(dome())._form
    for edit in lambda: shape.split(0.5), lambda: shape.segment(0, 0.5):
        with pytest.raises(core.GeometryError, match="untrim"):
            edit()


def test_record_is_lossless():
    record = json.loads(json.dumps(to_record(ring())))
    assert from_record(record)._form == ring()._form
    assert to_record(from_record(record)) == record
    with pytest.raises(core.GeometryError, match="made of curves"):
        from_record({**record, "holes": [[record]]})


@pytest.mark.parametrize(
    ("outer", "holes", "message"),
    [
        (core.BezierCurve([(0, 0), (1, 0), (1, 1)]), (), "outer loop 0 is open"),
        (disc(0.5, 0.5, 0.6), (), "leaves the surface's domain"),
        (polygon((0, 0), (1, 1)), (), "encloses no area"),
        (disc(0.2, 0.2, 0.1), disc(0.7, 0.7, 0.1), "hole 0 lies inside no outer loop"),
        (None, [disc(0.5, 0.5, 0.3), disc(0.5, 0.5, 0.1)], "hole 1 lies inside hole 0"),
        (core.BezierCurve(np.eye(3)), (), "two coordinates"),
        (None, [disc(0.4, 0.5, 0.2), disc(0.6, 0.5, 0.2)], "overlap near"),
        (polygon((0, 0), (1, 1), (1, 0), (0, 0.5)), (), "overlap near"),
        ([], (), "needs an outer loop"),
        ("loop", (), "made of curves"),
    ],
)
def test_bad_loops_are_refused(outer, holes, message):
    with pytest.raises(core.GeometryError, match=message):
        core.TrimmedSurface(sheet(), outer, holes)
