import json

import numpy as np
import pytest
from geomdl import exchange

from cagd import core
from cagd.core.formats import native
from support.files import pierced, read_text, records, same_geometry
from support.geometry import CURVES, DATA, KINDS, SURFACES, close, random_shape, sample


def volume():
    bases = [core.BernsteinBasis(degree) for degree in (1, 2, 3)]
    return core.Volume(bases, np.random.default_rng(0).normal(size=(2, 3, 4, 3)))


def test_our_json_keeps_every_kind_to_the_last_bit(tmp_path):
    shapes = [random_shape(kind, rational=rational) for kind in KINDS for rational in (False, True)]
    shapes += [pierced(), volume(), core.BezierSimplex(np.eye(4), 4), core.BezierCurve([(1e-300,), (1e29,)])]
    assert core.write(tmp_path / "a.json", shapes) == []
    back = core.read(tmp_path / "a.json").shapes
    assert records(back) == records(shapes)
    assert list(map(type, back)) == list(map(type, shapes))


def test_version_1_opens_whole():
    """The fixture stands for files that users have stored: it is never rewritten."""
    shapes = {name: shape for name, (shape,) in core.read(DATA / "version-1.json").objects.items()}
    assert [type(shape).__name__ for shape in shapes.values()] == [name.split()[0] for name in shapes]
    lengths = {"BezierCurve": np.pi / 2, "NurbsCurve": 7, "NurbsCurve periodic": 4, "CBezierCurve": np.pi, "Curve": 4}
    areas = {"BezierSurface": 6, "NurbsSurface": 8, "Surface": np.pi, "BezierTriangle": 2}
    areas["TrimmedSurface"] = 6 * (1 - np.pi / 16)
    close([shapes.pop(name).length() for name in lengths], list(lengths.values()), 1e-9)
    close([shapes.pop(name).area() for name in areas], list(areas.values()), 1e-9)
    close(shapes.pop("Volume").evaluate(0.5, 0.25, 1), [0.5, 0.25, 1])
    close(shapes.pop("BezierSimplex").evaluate([0.1, 0.2, 0.3, 0.4]), [0.1, 0.2, 0.3])
    assert not shapes


def test_migrations_run_in_order_from_the_files_version(tmp_path, monkeypatch):
    def step(suffix):
        return lambda old: old | {"shapes": [shape | {"name": shape["name"] + suffix} for shape in old["shapes"]]}

    core.write(tmp_path / "1.json", core.circle(), "a")
    monkeypatch.setattr(native, "MIGRATIONS", [step("2")])
    core.write(tmp_path / "2.json", core.circle(), "b")
    native.MIGRATIONS.append(step("3"))
    assert [core.read(tmp_path / name).names for name in ("1.json", "2.json")] == [["a23"], ["b3"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "cagd", "version": 2, "shapes": []}', "format version 2.*update CAGD"),
        ('{"format": "cagd", "version": 1, "shapes": []}', "holds no curve or surface"),
        ('{"format": "cagd", "version": 1, "shapes": [{"type": "curve"}]}', "shape 1: .*'bases'"),
        ('{"format": "cagd",\n"version": 1, "shapes": [', "line 2: not valid JSON"),
        ("[" * 100_000, "nested too deeply"),
        ('{"asset": {}}', "neither CAGD's"),
        ('{"shape": {"type": "curve", "data": [{"control_points": {"points": [[0], [1]]}}]}}', 'curve 1: .*"degree"'),
    ],
    ids=lambda value: value[:20],
)
def test_broken_json_is_refused(tmp_path, text, message):
    with pytest.raises(core.GeometryError, match=message):
        read_text(tmp_path, "a.json", text)


def geomdl_agrees(theirs, ours):
    """geomdl scales the knots to [0, 1], so parameters are compared as shares of the domain."""
    domains = np.reshape(theirs.domain, (-1, 2))
    for shares in np.random.default_rng(2).uniform(size=(5, len(domains))):
        there = (domains[:, 0] + shares * np.ptp(domains, axis=1)).tolist()
        here = [basis.domain[0] + share * np.ptp(basis.domain) for basis, share in zip(ours.bases, shares, strict=True)]
        close(theirs.evaluate_single(there if len(there) > 1 else there[0]), ours.evaluate(*here), 1e-10)


@pytest.mark.parametrize("name", ["geomdl_cylinder.json", "geomdl_circle2d_GENERATED.json"])
def test_real_geomdl_files_mean_what_they_do_to_geomdl(name):
    (shape,) = core.read(sample(f"json/{name}")).shapes
    geomdl_agrees(exchange.import_json(sample(f"json/{name}"))[0], shape)


@pytest.mark.parametrize("kind", [kind for kind in CURVES + SURFACES if "c-bezier" not in kind] + ["volume"])
def test_geomdl_reads_our_shapes_and_so_do_we(tmp_path, kind):
    shape = volume() if kind == "volume" else random_shape(kind, rational=True)
    core.write(tmp_path / "a.json", shape, "Hull", format="geomdl")
    (theirs,) = exchange.import_json(tmp_path / "a.json")
    geomdl_agrees(theirs, shape)
    contents = core.read(tmp_path / "a.json")
    same_geometry(contents.shapes[0], shape)
    assert (contents.format, contents.names, contents.shapes[0].periodic) == ("geomdl", [theirs.name], shape.periodic)


def test_trims_pass_through_geomdl(tmp_path):
    shape = core.reparametrize(pierced(), (2, 5))
    core.write(tmp_path / "a.json", shape, format="geomdl")
    exchange.export_json(exchange.import_json(tmp_path / "a.json")[0], tmp_path / "b.json")
    assert core.read(tmp_path / "b.json").shapes[0].area() == pytest.approx(shape.area(), rel=1e-9)


def test_a_plain_geomdl_trim_is_a_hole(tmp_path):
    document = json.loads(sample("json/geomdl_cylinder.json").read_text())
    square = [(0, 0.25), (1, 0.25), (1, 0.5), (0, 0.5), (0, 0.25)] * np.array([0.5, 1]) + (0.25, 0)
    document["shape"]["data"][0]["trims"] = {"data": [{"type": "freeform", "points": square.tolist()}]}
    (shape,) = read_text(tmp_path, "a.json", json.dumps(document)).shapes
    assert shape.area() == pytest.approx(2 * np.pi * 7 / 8, rel=1e-4)


def test_geomdl_holds_one_kind_of_shape(tmp_path):
    with pytest.raises(core.GeometryError, match="write the curves and the surfaces separately"):
        core.write(tmp_path / "a.json", [core.circle(), pierced()], format="geomdl")
