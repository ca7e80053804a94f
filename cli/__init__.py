"""The command line. Converting between geometry formats needs numpy alone; all else needs bpy."""

import argparse
import importlib.util
import json
import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import core
from ..core.formats import files, registry

# What Blender reads or writes for us. The operators are those of its exporters, with their settings.
MESH_FORMATS: dict[str, tuple[str, dict[str, Any]]] = {
    ".glb": ("export_scene.gltf", {"export_format": "GLB"}),
    ".stl": ("wm.stl_export", {}),
    ".ply": ("wm.ply_export", {}),
    ".usdc": ("wm.usd_export", {}),
}
_BLENDERS = (".blend", ".png", *MESH_FORMATS)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    logging.basicConfig(format="warning: %(message)s", handlers=[_console()])
    try:
        if options.command == "demo":
            _need_bpy("the demo")
            from .demo import demo

            written = demo(options.output)
        else:
            written = [_convert(options)]
    except (core.GeometryError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    print(*(f"Wrote {path}" for path in written), sep="\n")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m cagd", description="Exact curves and surfaces, live in Blender.")
    commands = parser.add_subparsers(dest="command", required=True)
    demo = commands.add_parser("demo", help="make a scene of live shapes, move controls, save and render it")
    demo.add_argument("--output", type=Path, default=Path("out"), metavar="FOLDER", help="default: out")
    convert = commands.add_parser("convert", help="convert a geometry file")
    convert.add_argument("input", type=Path, help="a geometry file, or a .blend with live objects")
    convert.add_argument("output", type=Path, help=f"a geometry file, or one of {' '.join(_BLENDERS)}")
    convert.add_argument("--resolution", type=int, help="mesh segments for each knot span")
    convert.add_argument("--thickness", type=float, help="the diameter of curves; by default enough to be seen")
    for side in ("read", "write"):
        convert.add_argument(
            f"--{side}",
            type=_option,
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help=f"an option of core.{side}, such as format=geomdl; may be repeated",
        )
    return parser


def _option(text: str) -> tuple[str, Any]:
    """The name and value of a format's option. The value is a number or a flag where the option takes one."""
    name, _, value = text.partition("=")
    known = {o.name: o.default for entry in registry.formats() for o in (*entry.read_options, *entry.write_options)}
    known["format"] = ""
    if name not in known:
        raise argparse.ArgumentTypeError(f"there is no option {name!r}; there are {', '.join(sorted(known))}")
    try:
        return name, value if isinstance(known[name], str) else json.loads(value.lower())
    except ValueError:
        raise argparse.ArgumentTypeError(f"{name} needs a number, true or false, got {value!r}") from None


def _convert(options: argparse.Namespace) -> Path:
    source, target = options.input, options.output
    reading, writing = dict(options.read), dict(options.write)
    if source.resolve() == target.resolve():
        raise core.GeometryError(f"{target} is the input; name another file to write")
    exact = target.suffix.lower() not in _BLENDERS or "format" in writing
    if exact:
        try:
            files.writer(target, writing.get("format"))
        except core.GeometryError as error:
            raise core.GeometryError(f"{target.name}: {error}. Blender adds {' '.join(_BLENDERS)}") from None
    elif writing:
        raise core.GeometryError(f"{target.suffix} files have no options")
    if exact and source.suffix.lower() != ".blend":
        contents = core.read(source, **reading)
        for warning in (*contents.warnings, *core.write(target, contents.shapes, contents.names, **writing)):
            logging.getLogger(__name__).warning("%s", warning)
    else:
        _need_bpy(f"converting {source.suffix} to {target.suffix}")
        from .convert import convert

        convert(source, target, options.resolution, options.thickness, reading, writing if exact else None)
    return target


def _need_bpy(task: str) -> None:
    if importlib.util.find_spec("bpy") is None:
        raise core.GeometryError(
            f"{task} needs Blender as a module. Install this package with its extra [blender], on Python 3.11 or 3.13"
        )


def _console() -> logging.Handler:
    """Shows our warnings, and none of the messages of Blender's exporters."""
    handler = logging.StreamHandler()
    handler.addFilter(logging.Filter(__name__.partition(".")[0]))
    return handler
