"""What holds for every format."""

import codecs
import os

import pytest

from cagd import core
from cagd.core.formats import jobs
from support.files import read_text, records
from support.geometry import random_shape

PATCH = random_shape("bezier surface")
WRITTEN = {"json": "a.json", "geomdl": "a.json", "obj": "a.obj", "bv": "a.bv", "bpt": "a.bpt"}
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: codecs.BOM_UTF32_LE + text.encode("utf-32-le"),
    "code page": lambda text: text.encode("cp1252"),
    "dos": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \t\n\n")).encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("format", WRITTEN)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, format, saved):
    core.write(path := tmp_path / WRITTEN[format], PATCH, "Hülle", format=format)
    clean = core.read(path)
    other = read_text(tmp_path, f"a{path.suffix.upper()}", SAVED[saved](path.read_text(encoding="utf-8")))
    assert (records(other.shapes), other.names) == (records(clean.shapes), clean.names)


def test_a_guessed_code_page_is_told_and_can_be_set(tmp_path):
    core.write(tmp_path / "a.obj", PATCH, "Корпус")
    data = (tmp_path / "a.obj").read_text(encoding="utf-8").encode("cp1251")
    assert "set the encoding" in read_text(tmp_path, "a.obj", data).warnings[0]
    assert core.read(tmp_path / "a.obj", encoding="cp1251").names == ["Корпус"]
    with pytest.raises(core.GeometryError, match="not an encoding"):
        core.read(tmp_path / "a.obj", encoding="zip")


@pytest.mark.parametrize("name", ["a\nv 9 9 9\ncsh x", "ends\\", "#1 of 2", '"}, {', "a\u2028b\0\udc80", "off", "船体"])
@pytest.mark.parametrize("format", ["json", "geomdl", "obj", "bv"])
def test_a_name_stays_plain_text(tmp_path, format, name):
    core.write(path := tmp_path / WRITTEN[format], [PATCH, PATCH], [name, "next"], format=format)
    contents = core.read(path)
    assert [shape.points.tolist() for shape in contents.shapes] == [PATCH.points.tolist()] * 2
    assert contents.names[0].isprintable() and contents.names[1] == "next" and not contents.warnings
    if name.isprintable() and format != "bv" and "\\" not in name:
        assert contents.names[0] == name


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path):
    (path := tmp_path / "a.obj").write_text("old")
    with pytest.raises(core.GeometryError, match=r"a\.obj: Solid: this format cannot hold a BezierSimplex"):
        core.write(path, [PATCH, core.BezierSimplex(PATCH.points.reshape(-1, 3)[:4], 4)], ["Lid", "Solid"])
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_writing_follows_a_link_and_keeps_permissions(tmp_path):
    (real := tmp_path / "real").touch(0o640)
    (link := tmp_path / "a.json").symlink_to(real)
    core.write(link, PATCH)
    assert link.is_symlink() and real.stat().st_mode & 0o777 == 0o640 and core.read(real).format == "json"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda folder: core.read(folder / "missing.obj"), "missing.obj: cannot be read.*No such file"),
        (lambda folder: core.read(folder), "a folder"),
        (lambda folder: core.read(None), "expected the path"),
        (lambda folder: read_text(folder, "a.csv", ""), "empty"),
        (lambda folder: read_text(folder, "a.csv", b"PK\x03\x04\0" + b"x" * 99), "not a text file"),
        (lambda folder: read_text(folder, "a.svg", "<svg/>"), "known format"),
        (lambda folder: read_text(folder, "a.csv", "1,2", colums="1"), "no option 'colums'; it has use"),
        (lambda folder: read_text(folder, "a.csv", "1,2", progress=True), "progress must be a function"),
        (lambda folder: read_text(folder, "a.csv", "1,2", use="mesh"), "use must be one of through"),
        (lambda folder: read_text(folder, "a.csv", "1,2", format="dxf"), "format must be one of json"),
        (lambda folder: core.write(folder / "a.dxf", PATCH), r"use one of \.json"),
        (lambda folder: core.write(folder / "no" / "a.obj", PATCH), "cannot be written"),
        (lambda folder: core.write(folder / "a.obj", []), "no shapes"),
        (lambda folder: core.write(folder / "a.obj", PATCH, ["a", "b"]), "one for each"),
    ],
)
def test_refusals_name_the_cause(tmp_path, call, message):
    with pytest.raises(core.GeometryError, match=message):
        call(tmp_path)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "a.obj").open("wb") as file:
        file.truncate(jobs.MAX_BYTES + 1)
    with pytest.raises(core.GeometryError, match="may have 256 MB"):
        core.read(tmp_path / "a.obj")


@pytest.mark.parametrize("name", ["a.obj", "a.bpt", "a.bv", "a.csv"])
def test_too_many_lines_are_refused_before_they_are_parsed(tmp_path, name):
    with pytest.raises(core.GeometryError, match="may have 2,000,000 lines"):
        read_text(tmp_path, name, "x\n" * 2_000_001)


@pytest.mark.parametrize("limit", ["MAX_SHAPES", "MAX_POINTS"])
def test_limits_hold_for_a_whole_file_both_ways(tmp_path, monkeypatch, limit):
    core.write(tmp_path / "a.json", [PATCH] * 50)
    monkeypatch.setattr(jobs, limit, 49)
    with pytest.raises(core.GeometryError, match="may hold 49"):
        core.read(tmp_path / "a.json")
    with pytest.raises(core.GeometryError, match="may hold 49"):
        core.write(tmp_path / "a.json", [PATCH] * 50)


@pytest.mark.parametrize("format", WRITTEN)
def test_progress_rises_to_one(tmp_path, format):
    written, read = [], []
    core.write(tmp_path / WRITTEN[format], [PATCH] * 30, format=format, progress=written.append)
    core.read(tmp_path / WRITTEN[format], progress=read.append)
    for shares in (written, read):
        assert shares == sorted(set(shares)) and 10 < len(shares) <= 102 and shares[-1] == 1
