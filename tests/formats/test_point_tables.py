import numpy as np
import pytest

from cagd import core
from support.files import read_text
from support.geometry import close, sample

POINTS = [[0.5, -1.25, 3], [1200.5, 2, -0.125], [7, 8.5, 9], [-3, 0.75, 1]]


def table(separator, head="", row="{}", decimal="."):
    return head + "".join(row.format(separator.join(map(str, p)).replace(".", decimal)) + "\n" for p in POINTS)


TABLES = {
    "commas": table(","),
    "blanks": table("   ", row="  {}"),
    "tabs and decimal commas": table("\t", decimal=","),
    "blanks and decimal commas": table(" ", decimal=","),
    "semicolons": table(";", "sep=;\nX [mm];Y [mm];Z [mm]\n", decimal=","),
    "quoted decimal commas": table('","', row='"{}"', decimal=","),
    "thousands": table(";", decimal=",").replace("1200", "1.200"),
    "quoted thousands": table(",").replace("1200.5", '"1,200.5"'),
    "title, units and empty rows": table(",", "Survey of 2024,,\n\nx,y,z\nm,m,m\n", "{},\n,,\n"),
    "labels": table(",", "name,x,y,z\n", "Point A,{}"),
    "count": table(" ", "4\n"),
    "other order": "z,x,y\n" + "".join(f"{z},{x},{y}\n" for x, y, z in POINTS),
    "numbered": "".join(f"{i} {x} {y} {z}\n" for i, (x, y, z) in enumerate(POINTS, 1)),
    "colours": table(" ", row="{} 255 0 0"),
    "brackets": table(", ", row="({})"),
    "notes": table(",", "# x,y,z\n", "{} # measured") + "End of data\n",
    "units below other names": "x_m,y_m,width_m,z_m\nm,m,m,m\n" + "".join(f"{x},{y},7,{z}\n" for x, y, z in POINTS),
    "pandas": ",0,1,2\n" + "".join(f"{i},{x},{y},{z}\n" for i, (x, y, z) in enumerate(POINTS)),
    "full width": table(",").replace("-1.", "－１．"),
    "typeset minus": table(",").replace("-", "−"),
}


@pytest.mark.parametrize("layout", TABLES)
@pytest.mark.parametrize("name", ["a.csv", "a.TXT"])
def test_layouts_give_the_same_points(tmp_path, layout, name):
    assert read_text(tmp_path, name, TABLES[layout], use="controls").shapes[0].points.tolist() == POINTS


@pytest.mark.parametrize(
    ("layout", "warning"),
    [("numbered", "columns 2, 3, 4 were read as x, y, z, and 1 skipped (1)"), ("notes", "text below the table: 1")],
)
def test_assumptions_are_told(tmp_path, layout, warning):
    (told,) = read_text(tmp_path, "a.csv", TABLES[layout]).warnings
    assert warning in told


def test_a_comma_that_may_group_thousands_is_told(tmp_path):
    text = "1,000\t2\n3\t4,500\n"
    contents = read_text(tmp_path, "a.tsv", text, use="controls")
    assert contents.shapes[0].points.tolist() == [[1, 2], [3, 4.5]] and "decimal mark" in contents.warnings[0]
    assert read_text(tmp_path, "a.tsv", text, use="controls", decimal="point").shapes[0].points.max() == 4500


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("7,8.5", "line 3: expected 3 columns, got 2"),
        ("7,8,5,9", "line 3: expected 3 columns, got 4"),
        ("7,,9", "line 3: expected a number, got an empty cell"),
        ("7,8.S,9", "line 3: expected a number, got '8.S'"),
        ("#N/A,8.5,9", "line 3: expected a number, got '#N/A'"),
        ("7,NaN,9", "line 3: numbers must be finite"),
    ],
)
def test_broken_rows_name_the_line(tmp_path, row, message):
    with pytest.raises(core.GeometryError, match=message):
        read_text(tmp_path, "a.csv", table(",").replace("7,8.5,9", row))


@pytest.mark.parametrize("cell", ["n/a", "", "#DIV/0!", "about 1", "1-"])
@pytest.mark.parametrize(("number", "line"), [("0.5,-", 2), ("-3,0", 5)])
def test_a_broken_first_or_last_row_is_no_title(tmp_path, cell, number, line):
    with pytest.raises(core.GeometryError, match=f"line {line}: expected a number"):
        read_text(tmp_path, "a.csv", table(",", "x,y,z\n").replace(number, f"{cell},{number[-1]}"))


def test_steps_whose_squares_underflow_are_no_fault(tmp_path):
    (curve,) = read_text(tmp_path, "a.csv", "0,0\n1e-200,0\n1,1\n2,0\n3,1\n").shapes
    close(curve.evaluate(curve.domain), [(0, 0), (3, 1)])


def test_columns_and_weights(tmp_path):
    text = "a,b,c,w\n1,0,0,1\n1,1,0,1\n0,1,0,2\n"
    (curve,) = read_text(tmp_path, "a.csv", text, use="controls", columns="b, a, 3, w").shapes
    close(curve.evaluate(0.5), [0.8, 0.6, 0])
    with pytest.raises(core.GeometryError, match="no column 'q'; those with numbers are 'a', 'b'"):
        core.read(tmp_path / "a.csv", columns="a, q")


@pytest.mark.parametrize("use", ["through", "controls", "fit"])
def test_a_grid_gives_a_surface(tmp_path, use):
    text = "".join(f"{i},{j},0\n" for i in range(5) for j in range(3))
    assert read_text(tmp_path, "a.csv", text, use=use, row_length=3).shapes[0].area() == pytest.approx(8)


@pytest.mark.parametrize(
    ("name", "title", "thickness"),
    [("e205_selig.dat", "E205 (10.48%)", 0.1048), ("clarky_lednicer.dat", "CLARK Y AIRFOIL", 0.117)],
)
def test_airfoils_run_round_the_nose_and_keep_a_sharp_tail(name, title, thickness):
    contents = core.read(sample(f"points/{name}"))
    (curve,) = contents.shapes
    assert (contents.names, contents.warnings, curve.periodic) == ([title], [], False)
    x, y = curve.evaluate(np.linspace(0, 1, 2000)).T
    nose = x.argmin()
    assert x[0] == x[-1] == 1 and (np.diff(x[:nose]) < 0).all() and (np.diff(x[nose:]) > 0).all()
    assert (y[:nose] - np.interp(x[:nose], x[nose:], y[nose:])).max() == pytest.approx(thickness, abs=5e-4)


def test_an_airfoil_that_has_lost_points_is_refused(tmp_path):
    with pytest.raises(core.GeometryError, match=r"line 2: the file announces 3 \+ 3 points, but has 5"):
        read_text(tmp_path, "a.dat", "NACA 0012\n3. 3.\n\n0 0\n.5 .1\n1 0\n\n0 0\n.5 -.1\n")


def test_a_tracks_widths_are_not_heights_and_a_fit_keeps_its_tolerance():
    path = sample("points/norisring_track.csv")
    contents = core.read(path, use="fit", tolerance=0.5, periodic=True)
    (curve,), points = contents.shapes, np.loadtxt(path, delimiter=",")[:, :2]
    assert curve.dimension == 2 and curve.periodic and len(curve.points) < len(points) / 3
    assert curve.closest(points).distance.max() <= 0.5
    assert "2 skipped ('w_tr_right_m', 'w_tr_left_m')" in contents.warnings[0]
    assert "set periodic" in core.read(path).warnings[1]


def test_a_curve_passes_through_its_points_and_closes_where_they_do():
    path = sample("points/curve3d_points.csv")
    (curve,) = core.read(path).shapes
    assert curve.periodic
    assert curve.closest(np.loadtxt(path, delimiter=",", skiprows=1)).distance.max() < 1e-9
