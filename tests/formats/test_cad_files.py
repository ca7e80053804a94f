"""STEP and IGES, against real files and against what Open CASCADE itself makes and measures."""

import json
import sys

import numpy as np
import pytest

from cagd import core
from cagd.core.formats.cad import process
from support.geometry import KINDS, close, random_shape, sample, spread
from support.trims import ball, can, disc, dome, mesh_area, mesh_volume, open_edges, polygon, sheet, tube

pytest.importorskip("OCP")
from support import occ

FORMATS = ["step", "iges"]
CLOSED = ["iges/euclid_hammer.iges", "iges/inventor_cube_brep.igs", "iges/rounded_cube_mixed.iges"]
CLOSED += ["step/catia_v5_mainbody.stp", "step/rhino8_sphere.stp"]
OPEN = ["iges/sample_surf128_transforms.igs", "iges/occt_arc_conic.iges", "step/freecad_surface.step"]


def round_trip(tmp_path, kind, shapes, names=None, **options):
    core.write(tmp_path / f"model.{kind}", shapes, names, **options)
    contents = core.read(tmp_path / f"model.{kind}")
    assert contents.warnings == []
    return contents


@pytest.mark.parametrize("name", CLOSED + OPEN)
def test_samples(name):
    expected, contents = json.loads(sample("expected.json").read_text())[name], core.read(sample(name))
    faces = [shape for shape in contents.shapes if not isinstance(shape, core.Curve)]
    assert (len(faces), len(contents.shapes) - len(faces)) == (expected["faces"], expected["free_edges"])
    assert contents.warnings == []
    assert 1e6 * sum(face.area() for face in faces) == pytest.approx(expected["area_mm2"], rel=2e-5)
    mesh = core.tessellate(contents.shapes, tolerance=1e-6 * max(expected["size_mm"]))
    close(1e3 * np.ptp(mesh.vertices, axis=0), expected["size_mm"], 3e-3)
    if name in CLOSED:
        assert not open_edges(mesh)
        assert mesh_volume(mesh) > 0
        assert 1e6 * mesh_area(mesh) == pytest.approx(expected["area_mm2"], rel=3e-3)


@pytest.mark.parametrize("name", occ.SOLIDS)
def test_analytic_solids_come_in_watertight_and_go_out_as_solids(tmp_path, name):
    solid = occ.SOLIDS[name]()
    occ.save(solid, tmp_path / "solid.step")
    contents = core.read(tmp_path / "solid.step")
    assert contents.warnings == []
    # For the prism's wall Open CASCADE's quadrature gives more than the undrilled wall has; its mesh is right.
    area, accuracy = (occ.mesh_area(solid), 2e-4) if name == "drilled prism" else (occ.area(solid), 1e-6)
    assert 1e6 * sum(face.area() for face in contents.shapes) == pytest.approx(area, rel=accuracy)
    mesh = core.tessellate(contents.shapes, tolerance=2e-5)
    assert not open_edges(mesh)
    assert 1e9 * mesh_volume(mesh) == pytest.approx(occ.volume(solid), rel=1e-2)
    core.write(tmp_path / "again.step", contents.shapes)
    again = occ.load(tmp_path / "again.step")
    assert occ.is_valid_solid(again)
    assert occ.volume(again) == pytest.approx(occ.volume(solid), rel=1e-4)


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("rational", [False, True])
def test_every_kind_of_shape_comes_back(tmp_path, kind, rational):
    shapes = [random_shape(name, rational=rational) for name in KINDS]
    for shape, back in zip(shapes, round_trip(tmp_path, kind, shapes, KINDS).shapes, strict=True):
        shape = core.to_surface(shape) if isinstance(shape, core.BezierTriangle) else shape
        close(back.evaluate(*spread(back)), shape.evaluate(*spread(shape)), 1e-9 if kind == "step" else 1e-7)


@pytest.mark.parametrize("kind", FORMATS)
def test_trims_come_back(tmp_path, kind):
    holes = [disc(0.5, 0.5, 0.1), polygon((0.2, 0.4), (0.3, 0.5), (0.2, 0.6))]
    shapes = [core.TrimmedSurface(dome(), disc(0.5, 0.5, 0.45, -1), holes), core.TrimmedSurface(tube(3), holes=holes)]
    shapes.append(core.TrimmedSurface(ball(), holes=holes).transformed(np.diag([2, 2, 2, 1])))
    for shape, back in zip(shapes, round_trip(tmp_path, kind, shapes).shapes, strict=True):
        close(back.points, shape.points, 1e-9)
        close(back.area(), shape.area(), 1e-9 if kind == "step" else 1e-7)
        assert len(back.holes) == 2


def test_a_ball_with_a_hole_across_its_seam_comes_back(tmp_path):
    notches = [(0, 0), (1, 0), (1, 0.4), (0.9, 0.5), (1, 0.6), (1, 1), (0, 1), (0, 0.6), (0.1, 0.5), (0, 0.4)]
    shape = core.TrimmedSurface(ball(), polygon(*notches), disc(0.5, 0.5, 0.1))
    (back,) = round_trip(tmp_path, "step", shape).shapes
    close(back.area(), shape.area(), 1e-9)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_closed_set_is_a_solid_and_comes_back_as_it_was(tmp_path, kind):
    wall, *lids = can()
    shapes = [lids[0], core.BezierCurve([(0, 0, 5), (1, 1, 5)]), core.reverse(wall), lids[1]]
    contents = round_trip(tmp_path, kind, shapes, "Can")
    solid = occ.load(tmp_path / f"model.{kind}")
    assert occ.is_valid_solid(solid)
    assert occ.volume(solid) == pytest.approx(np.pi * 1e9, rel=1e-5)
    assert contents.names == ["Can"] * 4
    if kind == "step":
        for shape, back in zip(shapes, contents.shapes, strict=True):
            close(back.points, shape.points, 1e-9)
    else:
        assert mesh_volume(core.tessellate(contents.shapes)) == pytest.approx(np.pi, rel=1e-3)


@pytest.mark.parametrize("kind", FORMATS)
def test_names_stay_plain_text(tmp_path, kind):
    names = ["Hull", "Hull", "it's #1=A('b');\\X2\\", "A long name, with 3Habc; inside", "12", "Kühler"]
    names += ["曲面 🙂"] if kind == "step" else []
    shapes = [sheet().with_points(sheet().points + 2 * i) for i in range(len(names))]
    assert round_trip(tmp_path, kind, shapes, names).names == names


def test_weights_of_zero_and_small_and_large_models(tmp_path):
    for radius in 1e-5, 1, 1e4:
        arc = core.BezierCurve(radius * np.array([(1, 0), (0, 1), (-1, 0)]), [1, 0, 1])
        (back,) = round_trip(tmp_path, "step", arc).shapes
        close(back.evaluate(*spread(back))[:, :2] / radius, arc.evaluate(*spread(arc)) / radius, 1e-9)


def test_assemblies_are_placed_named_and_in_metres(tmp_path):
    occ.save_assembly(tmp_path / "pair.step")
    objects = core.read(tmp_path / "pair.step").objects
    assert list(objects) == ["Block", "Block.001"]
    boxes = [core.tessellate(shapes, resolution=1).vertices for shapes in objects.values()]
    close([(box.min(axis=0), box.max(axis=0)) for box in boxes], np.array(occ.ASSEMBLY_BOXES) / 1000, 1e-9)


def test_parts_in_other_files_are_read_or_missed_aloud(tmp_path):
    occ.save_assembly(tmp_path / "pair.step", "part_")
    assert len(core.read(tmp_path / "pair.step").shapes) == 12
    next(tmp_path.glob("part_*")).unlink()
    with pytest.raises(core.GeometryError, match=r"skipped the parts in part_.*not found"):
        core.read(tmp_path / "pair.step")


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_resaved_file_reads_the_same_and_nothing_is_printed(tmp_path, capfd, kind, encoding):
    (clean,) = round_trip(tmp_path, kind, dome()).shapes
    path = tmp_path / f"Kühler.{kind.upper()}"
    path.write_text((tmp_path / f"model.{kind}").read_text(), encoding=encoding, newline="\r\n")
    close(core.read(path).shapes[0].points, clean.points)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("kind", "damage", "message"),
    [
        ("step", lambda text: text[: len(text) // 2], r"line \d+: the file stops before"),
        ("step", lambda text: "solid cube", "line 1: a STEP file starts with"),
        ("step", lambda text: text.replace("DATA;\n#1 =", "DATA;\n#1 = = (("), "line 10: this is not STEP syntax"),
        ("iges", lambda text: text[: 81 * 7], "line 7: the file stops before"),
        ("iges", lambda text: text[:200], "line 3: an IGES line has its section"),
    ],
)
def test_broken_files_are_refused_with_line_and_cause(tmp_path, kind, damage, message):
    core.write(path := tmp_path / f"model.{kind}", dome())
    path.write_text(damage(path.read_text()))
    with pytest.raises(core.GeometryError, match=message):
        core.read(path)


def test_the_malformed_sample_is_refused():
    with pytest.raises(core.GeometryError, match=r"line 5: .* misnumbered"):
        core.read(sample("iges/gpucast_teapot_nonconforming.igs"))


def test_a_face_that_is_lost_is_reported(tmp_path):
    core.write(path := tmp_path / "model.step", [dome(), tube()], ["a", "b"])
    path.write_text(path.read_text().replace("B_SPLINE_SURFACE_WITH_KNOTS(''", "NO_SURFACE(''", 1))
    contents = core.read(path)
    assert contents.names == ["b"]
    assert "parts may be missing" in contents.warnings[0]


def test_what_cannot_be_written_is_refused_and_the_old_file_stays(tmp_path):
    (path := tmp_path / "model.step").write_text("old")
    with pytest.raises(core.GeometryError, match="shape 1: Open CASCADE takes degrees up to 25, got 30"):
        core.write(path, [dome(), core.BezierCurve(np.arange(62).reshape(31, 2))])
    assert path.read_text() == "old"


def test_without_open_cascade_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "OCP", None)
    with pytest.raises(core.GeometryError, match=r"CAD edition.*cagd\[cad\]"):
        core.write(tmp_path / "model.step", dome())


def test_a_worker_that_gets_stuck_is_a_refusal_and_the_next_one_works(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(process, "PATIENCE", 1e-5)
        with pytest.raises(core.GeometryError, match="crashed or got stuck"):
            core.write(tmp_path / "model.step", can())
    assert len(round_trip(tmp_path, "step", dome()).shapes) == 1


def test_without_open_cascade_the_refusal_tells_how_to_get_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "OCP", None)
    (path := tmp_path / "a.step").write_text("kept")
    for use in (core.read, lambda path: core.write(path, core.circle())):
        with pytest.raises(core.GeometryError, match=r"CAD edition.*cagd\[cad\]"):
            use(path)
    assert path.read_text() == "kept"
