import numpy as np
import pytest

from cagd import core
from support.files import pierced, read_text, same_geometry
from support.geometry import CURVES, SURFACES, close, random_shape, sample

ARCH = "v 0 0 0\nv 1 2 0\nv 2 0 0\ncstype bspline\ndeg 2\ncurv 0 1 1 2 3\nparm u 0 0 0 1 1 1\nend\n"


@pytest.mark.parametrize(
    ("name", "periodic"),
    [
        ("tinynurbs_curve", [False]),
        ("rhino_deg4_rational", [False]),
        ("rhino_periodic_deg7", [True]),
        ("blender45_curves", [False, False, True, False, False]),
        ("blender256_cyclic", [True]),
    ],
)
def test_real_curves(name, periodic):
    contents = core.read(sample(f"obj/{name}.obj"))
    assert [curve.periodic for curve in contents.shapes] == periodic
    assert len(contents.objects) == len(periodic)
    assert len(contents.warnings) == (name == "blender256_cyclic")


def test_the_specifications_two_regions_with_holes():
    (surface,) = core.read(sample("obj/spec_trim_holes_EDITED.obj")).shapes
    assert (len(surface.outer), len(surface.holes)) == (2, 2)
    assert surface.area() == pytest.approx(2 * (0.8**2 - 0.4**2) / 4)


def test_a_real_file_with_too_few_knots_is_refused():
    with pytest.raises(core.GeometryError, match="line 19: 5 points of degree 3 need 9 knots, got 6"):
        core.read(sample("obj/blender_handwritten_continuations.obj"))


@pytest.mark.parametrize("rational", [False, True])
@pytest.mark.parametrize("kind", CURVES + SURFACES)
def test_round_trip(tmp_path, kind, rational):
    shape = random_shape(kind, rational=rational)
    warnings = core.write(tmp_path / "a.obj", shape)
    (back,) = core.read(tmp_path / "a.obj").shapes
    assert bool(warnings) == kind.startswith("c-bezier")
    same_geometry(back, shape, 1e-7 if warnings else 1e-14)
    if not warnings:
        assert np.array_equal(back.points, shape.points) and back.periodic == shape.periodic


def test_c_bezier_curves_keep_the_tolerance_asked_for(tmp_path):
    curve = random_shape("c-bezier curve")
    core.write(tmp_path / "a.obj", curve, tolerance=1e-12)
    same_geometry(core.read(tmp_path / "a.obj").shapes[0], curve)


def test_trims_come_back_from_among_other_shapes(tmp_path):
    core.write(tmp_path / "a.obj", [pierced(), core.circle(), pierced()])
    first, _, last = core.read(tmp_path / "a.obj").shapes
    close([first.area(), last.area()], [pierced().area()] * 2)
    assert [len(loop) for loop in (*last.outer, *last.holes)] == [4, 1, 1]


def test_points_at_infinity_are_written_as_finite_ones(tmp_path):
    half = core.BezierCurve([(1, 0, 0), (0, 1, 0), (-1, 0, 0)], [1, 0, 1])
    core.write(tmp_path / "a.obj", half)
    (back,) = core.read(tmp_path / "a.obj").shapes
    assert back.weights.min() > 0
    same_geometry(back, half)


def test_points_run_along_u_first_and_may_come_later(tmp_path):
    text = "cstype bezier\ndeg 2 1\nsurf 0 1 0 1 1/1/1 2//2 3 \\  \n 4 5 6\nparm u 0 1\nparm v 0 1\nend\n"
    text += "".join(f"v {i} {j} 0\n" for j in range(2) for i in range(3))
    close(read_text(tmp_path, "a.obj", text).shapes[0].evaluate(0.25, 1), [0.5, 1, 0])


def test_bezier_chains_keep_their_parameters(tmp_path):
    text = "".join(f"v {i} {i % 2} 0 {1 + i % 2}\n" for i in range(5))
    text += "cstype rat bezier\ndeg 2\ncurv 0 3 -5 -4 -3 -2 -1\nparm u 0 1 3\nend"
    close(read_text(tmp_path, "a.obj", text).shapes[0].evaluate([1, 2]), [(2, 0, 0), (3, 2 / 3, 0)])


@pytest.mark.parametrize(("bounds", "ends"), [("0.25 1", [0.5, 2]), ("1 0.5", [2, 1]), ("-1 2", [0, 2])])
def test_a_range_cuts_or_reverses(tmp_path, bounds, ends):
    (curve,) = read_text(tmp_path, "a.obj", ARCH.replace("curv 0 1", f"curv {bounds}")).shapes
    close(curve.evaluate(curve.domain)[:, 0], ends)


def test_a_hole_alone_is_cut_from_the_range_and_may_join_stretches(tmp_path):
    text = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nvp .1 .1\nvp .3 .1\nvp .1 .3\ncstype bezier\ndeg 1 1\n"
    text += "curv2 1 2 3\nparm u 0 1 2\nend\ncurv2 1 3\nparm u 0 1\nend\n"
    text += "surf 0 0.5 0 1 1 2 3 4\nparm u 0 1\nparm v 0 1\nhole 0 2 -2 1 0 -1\nend\n"
    assert read_text(tmp_path, "a.obj", text).shapes[0].area() == pytest.approx(0.48)


def test_axes_and_scale(tmp_path):
    axes = {"forward_axis": "NEGATIVE_Z", "up_axis": "Y"}
    (curve,) = read_text(tmp_path, "a.obj", ARCH, global_scale=2, **axes).shapes
    assert curve.points[1].tolist() == [2, 0, 4]
    core.write(tmp_path / "b.obj", curve, global_scale=0.5, **axes)
    assert "v 1 2 0\n" in (tmp_path / "b.obj").read_text()
    with pytest.raises(core.GeometryError, match="must differ"):
        core.read(tmp_path / "a.obj", forward_axis="-Z")


def test_what_is_skipped_is_counted(tmp_path):
    text = ARCH + "f 1 2 3\nf 3 2 1\ncsh echo\nxyz\ncstype taylor\ncurv 0 1 1 2 3\nend\n"
    assert read_text(tmp_path, "a.obj", text).warnings == [
        "skipped polygon faces: 2",
        "skipped shell commands: 1",
        "skipped unknown statements: 1",
        "skipped shapes of cstype taylor: 1",
    ]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 2 3\n", "1 2 4\n", "line 6: index 4 names nothing"),
        ("1 2 3\n", "1 2 -4\n", "line 6: index -4 names nothing"),
        ("1 2 3\n", "0 1 2\n", "line 6: index 0 names nothing"),
        ("v 1 2 0", "v 1 2", "line 2: v needs 3 coordinates"),
        ("v 1 2 0", "v 1 inf 0", "line 2: numbers must be finite"),
        ("deg 2", "deg 9999", "line 5: a degree must be"),
        ("deg 2\n", "", "line 5: a deg statement"),
        ("0 0 0 1 1 1", "0 0 1 0 1 1", "line 6: knots must not decrease"),
        ("end\n", "", "line 6: the file stops before the 'end'"),
        ("curv 0 1", "curv 2 3", "line 6: the range 2 to 3 leaves nothing"),
        ("end", "trim 0 1 1", "line 8: trim must stand between a surf"),
        ("curv 0 1", "f", "polygon mesh"),
    ],
)
def test_broken_files_name_the_line(tmp_path, old, new, message):
    with pytest.raises(core.GeometryError, match=message):
        read_text(tmp_path, "a.obj", ARCH.replace(old, new))
