import numpy as np
import pytest

from cagd import core
from support.files import read_text, records, same_geometry
from support.geometry import close, random_shape, sample


@pytest.mark.parametrize(
    ("name", "patches", "points", "area"),
    [
        ("newell_teapot.txt", 32, 290, 52.8833),
        ("newell_teacup.txt", 26, 251, 9.9817),
        ("teapot.bpt", 32, 290, 52.8833),
        ("teapotCGA_comments.bpt", 32, 290, 52.8833),
    ],
)
def test_real_patch_files(name, patches, points, area):
    contents = core.read(sample(f"bpt/{name}"))
    assert (len(contents.shapes), len(contents.objects), contents.warnings) == (patches, 1, [])
    assert len(np.unique(np.reshape([shape.points for shape in contents.shapes], (-1, 3)), axis=0)) == points
    assert sum(shape.area() for shape in contents.shapes) == pytest.approx(area, abs=1e-4)


NETS = np.random.default_rng(3).normal(size=(2, 4, 4, 3)).round(4)


def listed(header, per_line=1, separator=" ", count="2\n"):
    rows = NETS.reshape(2, -1, 3 * per_line).tolist()
    return count + "".join(header + "".join(separator.join(map(str, row)) + "\n" for row in net) for net in rows)


def indexed(first):
    patches = [",".join(map(str, row)) for row in np.arange(32).reshape(2, 16) + first]
    return "\n".join(["2", *patches, "32", *(",".join(map(str, point)) for point in NETS.reshape(-1, 3))])


DIALECTS = {
    "degrees": listed("3 3\n"),
    "orders": listed("4 4\n"),
    "one degree": listed("3\n"),
    "no header": listed(""),
    "no count": listed("3 3\n", count=""),
    "four points a line": listed("\n", 4),
    "a patch a line": listed("3 3\n", 16),
    "commas": listed("3, 3\n", 1, ", "),
    "decimal commas": listed("3 3\n").replace(".", ","),
    "semicolons": listed("3;3\n", 1, ";").replace(".", ","),
    "comments": listed("# a patch\n3 3 // bicubic\n"),
    "indexed": indexed(1),
    "indexed from 0": indexed(0),
}


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("name", ["a.bpt", "a.txt", "a"])
def test_dialects_give_the_same_patches(tmp_path, dialect, name):
    assert np.array_equal([shape.points for shape in read_text(tmp_path, name, DIALECTS[dialect]).shapes], NETS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (listed("3 3\n", count="3\n"), "line 35: the file announces 3 patches, but has 2"),
        ("\n".join(listed("3 3\n").split("\n")[:28]), "line 19: a patch of degree 3 × 3 needs 16 points, got 9"),
        ("\n".join(listed("").split("\n")[:28]), "line 28: without headers each patch needs 16 points"),
        ("1\n1 1\n0 0 0\n0 1 0\n1 0 nan\n1 1 0", "line 5: numbers must be finite"),
        ("1\n1 1\n0 0 0\n0 1 0\n1 O 0\n1 1 0", "line 5: expected a number, got 'O'"),
        ("1\n1 1\n0 0 0\n0.5 1\n1 0 0\n1 1 0", "line 4: expected two degrees or points of 3 numbers"),
        ("99999999999\n3 3\n", "line 1: the number of patches must be"),
        ("1\n90000 90000\n0 0 0", "line 2: a degree must be"),
        (indexed(2), "line 3: an index must be a whole number from 1 to 32, got 33"),
        (indexed(1).rpartition("\n")[0], "line 4: the file announces 32 points, but has 31"),
    ],
)
def test_broken_patch_files_name_the_line(tmp_path, text, message):
    with pytest.raises(core.GeometryError, match=f"a.bpt: {message}"):
        read_text(tmp_path, "a.bpt", text)


@pytest.mark.parametrize(("name", "rational"), [("a.bpt", False), ("a.bv", False), ("a.bv", True)])
def test_surfaces_are_written_as_their_bezier_pieces(tmp_path, name, rational):
    for kind in ("bezier surface", "periodic surface"):
        shape = random_shape(kind, rational=rational)
        assert core.write(tmp_path / name, shape) == []
        for actual, expected in zip(core.read(tmp_path / name).shapes, core.to_bezier(shape), strict=True):
            same_geometry(actual, expected)


@pytest.mark.parametrize(
    ("shape", "message"),
    [
        (random_shape("bezier surface", rational=True), "cannot hold weights"),
        (core.circle(), "only untrimmed surfaces"),
    ],
)
def test_bpt_refuses_what_it_cannot_hold(tmp_path, shape, message):
    with pytest.raises(core.GeometryError, match=message):
        core.write(tmp_path / "a.bpt", shape)
    assert not list(tmp_path.iterdir())


BEZIERVIEW = """Group 1 lid #3
3
1
0 0 0  2 0 0  0 2 0
1 3 1   0 0 0  1 0 0  0 1 0   3 0 1 2
group 2 wall
8
2 1
1 0 0 1   1 0 1 1
1 1 0 1   1 1 1 1
0 2 0 2   0 2 2 2
4 1  0 0 0  0 3 0  1 0 0  1 3 0
9 1 0  0 0 0  1 0 0  0 1 0  0 0 1
"""


def test_bezierview_has_groups_triangles_and_homogeneous_points(tmp_path):
    contents = read_text(tmp_path, "a.bv", BEZIERVIEW)
    assert contents.names == ["lid", "wall", "wall", "wall"]
    close([shape.area() for shape in contents.shapes], [2, np.pi / 2, 3, 0.5], 1e-10)
    close(contents.shapes[0].normal([1 / 3] * 3), [0, 0, 1])
    assert contents.warnings == ["skipped polyhedra: 1", "skipped shading normals of PN patches: 1"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("8\n", "7\n", "line 7: expected a patch type"),
        ("1 3 1 ", "1 2000000 1 ", "line 5: the polyhedron needs 6,000,000 more numbers"),
        ("  0 0 1\n", "", "line 13: the patch needs 3 more numbers"),
    ],
)
def test_broken_bezierview_files_name_the_line(tmp_path, old, new, message):
    with pytest.raises(core.GeometryError, match=message):
        read_text(tmp_path, "a.bv", BEZIERVIEW.replace(old, new))


def test_bezierview_keeps_triangles_and_turns_rational_ones_into_patches(tmp_path):
    plain, rational = random_shape("triangle"), random_shape("triangle", rational=True)
    assert "triangles" in core.write(tmp_path / "a.bv", [plain, rational], ["a b", "c"])[0]
    contents = core.read(tmp_path / "a.bv")
    assert contents.names == ["a_b", "c"]
    assert records(contents.shapes[:1]) == records([plain])
    close(contents.shapes[1].evaluate(0.5, 0.2), rational.evaluate([0.4, 0.2, 0.4]))
