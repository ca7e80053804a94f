"""STEP and IGES through Open CASCADE, which is optional. Only the worker process ever loads it."""

import codecs
import os
import re
import tempfile
from functools import partial
from pathlib import Path

from ...checks import GeometryError
from ...shapes.record import to_record
from ..jobs import Reading, Writing
from ..registry import Format, Option, register
from ..text import plain
from .process import require, run

UNIFY_NORMALS = Option(
    "unify_normals", "Unify Normals", "Turn loose faces to agree with their neighbors, and to point outwards", True
)
SEW = Option("sew", "Sew", "Join faces that meet along their edges, and make solids of closed sets", True)


def _read(kind: str, job: Reading, unify_normals: bool = False) -> None:
    data = _step_bytes(job) if kind == "step" else _iges_bytes(job)
    with tempfile.TemporaryDirectory(prefix="cagd-") as folder:
        path = job.path.absolute()
        if data != path.read_bytes().replace(b"\r\n", b"\n"):
            path = Path(folder, f"model.{kind}")
            path.write_bytes(data)
        for name in re.findall(rb"DOCUMENT_FILE\s*\(\s*'([^']*\.ste?p)'", data, re.IGNORECASE):
            if not os.path.isfile(path.parent / (name := name.decode(errors="replace"))):
                job.warn(f"skipped the parts in {plain(name)}, which was not found beside this file")
        run(job, {"task": "read", "kind": kind, "path": str(path), "unify_normals": unify_normals})


def _write(kind: str, job: Writing, sew: bool) -> None:
    shapes = [(to_record(shape), name) for shape, name in zip(job.shapes, job.names, strict=True)]
    run(job, {"task": "write", "kind": kind, "path": str(job.path.absolute()), "shapes": shapes, "sew": sew})


def _step_bytes(job: Reading) -> bytes:
    """The file as Open CASCADE wants it. That would take what there is of one that was cut short."""
    if not _is_step(job):
        raise GeometryError("line 1: a STEP file starts with ISO-10303-21")
    if "END-ISO-10303-21" not in job.text:
        last = job.text.rstrip().count("\n") + 1
        raise GeometryError(f"line {last}: the file stops before END-ISO-10303-21, so it is incomplete")
    return job.text.encode()


def _iges_bytes(job: Reading) -> bytes:
    """The file as Open CASCADE wants it, if its sections are whole. That would misread any others."""
    data = job.path.read_bytes().removeprefix(codecs.BOM_UTF8)
    if b"\0" in data[:4]:
        data = job.text.encode("latin-1", "replace")
    lines = data.rstrip(b"\x1a\0 \r\n").splitlines()
    if len(lines) == 1:
        lines = re.findall(rb".{1,80}", lines[0])
    records: dict[bytes, list[bytes]] = {section: [] for section in (b"S", b"G", b"D", b"P", b"T")}
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if not (tag := re.fullmatch(rb"([SGDPT]) *(\d+)", line.rstrip()[-8:])) or len(line) < 80:
            raise GeometryError(f"line {number}: an IGES line has its section (S, G, D, P or T) in column 73")
        records[tag[1]].append(line.rstrip())
        # Entities point at each other by these numbers.
        if tag[1] in b"DP" and int(tag[2]) != (due := len(records[tag[1]])):
            raise GeometryError(
                f"line {number}: the IGES lines of section {tag[1].decode()} are misnumbered, with {int(tag[2])} "
                f"where {due} is due; export the file again"
            )
    if not records[b"T"]:
        raise GeometryError(f"line {len(lines)}: the file stops before its T section, so it is incomplete")
    return b"".join(line + b"\n" for section in records.values() for line in section)


def _is_step(job: Reading) -> bool:
    return "ISO-10303-21" in job.text[:4096]


def _is_iges(job: Reading) -> bool:
    return bool(re.match(r".{72}[SG][ 0]{6}1", job.text))


for _kind, _extensions, _recognize in ("step", (".step", ".stp"), _is_step), ("iges", (".iges", ".igs"), _is_iges):
    register(
        Format(
            _kind,
            _kind.upper(),
            _extensions,
            partial(_read, _kind),
            partial(_write, _kind),
            read_options=(UNIFY_NORMALS,) if _kind == "iges" else (),
            write_options=(SEW,),
            recognize=_recognize,
            metres=True,
            rank=10,
            require=require,
        )
    )
