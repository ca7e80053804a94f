"""Write docs/reference.md from the docstrings, and add what is new to the record of the public surface.

The record only grows: tests/project/test_public_surface.py fails when anything in it is gone or has changed.
"""

import argparse
import inspect
import json
from collections.abc import Iterator
from functools import cached_property
from math import pi, tau
from pathlib import Path
from typing import Any

import bpy

import cagd
from cagd import api, cli, core
from cagd.core.construct.registry import CONSTRUCTIONS
from cagd.core.formats.registry import formats

ROOT = Path(__file__).resolve().parents[1]
RECORD = ROOT / "tests" / "data" / "public-surface.json"
SECTIONS = {
    "shapes": "Shapes",
    "bases": "Bases",
    "mesh": "Meshes",
    "make": "Making curves",
    "edit": "Changing the form",
    "joints": "Joints",
    "query": "Queries",
    "construct": "Constructions",
    "transform": "Transforms",
    "theory": "Algorithms",
    "formats": "Files",
    "checks": "Errors",
}


def arguments(function: Any) -> list[str]:
    """The parameters as they are written, with defaults and without annotations."""
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    words = [str(p) for p in bare]
    named = [i for i, p in enumerate(bare) if p.kind == p.KEYWORD_ONLY]
    if named and not any(p.kind == p.VAR_POSITIONAL for p in bare):
        words.insert(named[0], "*")
    return [word.replace(str(tau), "tau").replace(str(pi / 2), "pi/2") for word in words]


def members(cls: type) -> Iterator[tuple[str, Any]]:
    """The public methods, properties and fields that a class has from this package. A field is None."""
    for name in getattr(cls, "__dataclass_fields__", ()):
        if not name.startswith("_"):
            yield name, None
    for name, member in inspect.getmembers(cls):
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property | cached_property)):
            yield name, member


def is_made_by_users(cls: type) -> bool:
    return issubclass(cls, core.Shape | core.Basis) and not inspect.isabstract(cls)


def operators() -> dict[str, Any]:
    cagd.register()
    return {name: getattr(bpy.ops.cagd, name).get_rna_type() for name in dir(bpy.ops.cagd)}


def properties(struct: Any) -> list[Any]:
    return [p for p in struct.properties if p.identifier not in ("rna_type", "name", "filter_glob")]


def surface() -> dict[str, list[str]]:
    """Every public name, with what callers rely on: its arguments in order, or its type and choices."""
    found: dict[str, list[str]] = {"cagd.register": [], "cagd.unregister": []}
    for prefix, module in (("core", core), ("api", api)):
        for name in module.__all__:
            value = getattr(module, name)
            is_class = inspect.isclass(value)
            found[f"{prefix}.{name}"] = arguments(value) if not is_class or is_made_by_users(value) else []
            for key, member in members(value) if is_class else ():
                found[f"{prefix}.{name}.{key}"] = arguments(member) if inspect.isfunction(member) else []
    structs = {f"bpy.ops.cagd.{name}": struct for name, struct in operators().items()}
    for group in bpy.types.Object.bl_rna.properties:
        if group.identifier.startswith("cagd") and group.type == "POINTER":
            structs[f"Object.{group.identifier}"] = group.fixed_type
    for name, struct in structs.items():
        found[name] = []
        for p in properties(struct):
            found[f"{name}.{p.identifier}"] = [p.type, *(item.identifier for item in getattr(p, "enum_items", ()))]
    for name, construction in CONSTRUCTIONS.items():
        found[f"construction {name}"] = []
        for p in construction.parameters:
            found[f"construction {name}.{p.name}"] = [p.kind, repr(p.default), *p.choices]
    for entry in formats():
        for side, options in (("read", entry.read_options), ("write", entry.write_options)):
            for option in options:
                found[f"format {entry.name}.{side}.{option.name}"] = [repr(option.default), *(option.choices or ())]
        found[f"format {entry.name}"] = list(entry.extensions)
    commands = next(a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        found.update({f"cagd {command} {(a.option_strings or [a.dest])[-1]}": [] for a in parser._actions})
    return found


def summary(value: Any) -> str:
    return " ".join((inspect.getdoc(value) or "").split("\n\n")[0].split()).replace("|", "\\|")


def entry(name: str, value: Any) -> str:
    if not inspect.isclass(value):
        return f"- `{name}({', '.join(arguments(value))})`: {summary(value)}"
    head = f"{name}({', '.join(arguments(value))})" if is_made_by_users(value) else name
    parents = [base for base in value.__mro__[1:] if base.__name__ in core.__all__]
    inherited = {key for base in parents for key, _ in members(base)}
    own = [
        f"`{key}({', '.join(arguments(member))})`" if inspect.isfunction(member) else f"`{key}`"
        for key, member in members(value)
        if key not in inherited
    ]
    kind = f" A `{parents[0].__name__}`." if parents else ""
    return f"- **`{head}`**: {summary(value)}{kind}" + (f"\n  Has {', '.join(own)}." if own else "")


def reference() -> str:
    lines = [
        "# Reference",
        "",
        "Every public name, with the first lines of its docstring; `help()` shows the rest.",
        "`python3 tools/dev.py reference` writes this page.",
        "",
        "## api",
        "",
        *(entry(name, getattr(api, name)) for name in api.__all__),
    ]
    for folder, title in SECTIONS.items():
        names = [name for name in sorted(core.__all__) if getattr(core, name).__module__.split(".")[2] == folder]
        lines += ["", f"## core: {title}", "", *(entry(name, getattr(core, name)) for name in names)]
    lines += ["", "## Names for api.derive", "", "| Name | Sources | Parameters |", "|---|---|---|"]
    for name, construction in sorted(CONSTRUCTIONS.items()):
        sources = ", then ".join(source.wanted for source in construction.takes)
        lines.append(f"| `{name}` | {sources} | {', '.join(p.name for p in construction.parameters)} |")
    lines += ["", "## Operators", "", "| `bpy.ops.cagd.` | Label | Properties |", "|---|---|---|"]
    for name, struct in operators().items():
        lines.append(f"| `{name}` | {struct.name} | {', '.join(p.identifier for p in properties(struct))} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (ROOT / "docs" / "reference.md").write_text(reference(), encoding="utf-8")
    recorded = json.loads(RECORD.read_text(encoding="utf-8")) if RECORD.exists() else {}
    for name, now in surface().items():
        before = recorded.get(name, [])
        recorded[name] = now if now[: len(before)] == before else before
    rows = (f"{json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}" for name, value in sorted(recorded.items()))
    RECORD.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")
