"""Imports point one way, and the core needs numpy alone."""

import ast
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BLENDER = {"blf", "bmesh", "bpy", "bpy_extras", "gpu", "gpu_extras", "mathutils"}
INTERFACE = {"cagd_addon.operators", "cagd_addon.overlays", "cagd_addon.ui"}
SCENE = {"core", "cagd_addon.compat", "cagd_addon.scene", *BLENDER}
# What each part may import besides numpy and the standard library. The longest prefix counts.
ALLOWED = {
    "core": {"core"},
    "core.formats.cad": {"core", "OCP"},
    "cagd_addon": SCENE | INTERFACE,
    "cagd_addon.compat": {"core", *BLENDER},
    "cagd_addon.scene": SCENE,
    "api": SCENE | {"cagd_addon"},
}


def within(name, part):
    return f"{name}.".startswith(f"{part}.")


def imports(path):
    package = ".".join(("cagd", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield f"{module}.{alias.name}".removeprefix("cagd.") if node.level else module


@pytest.mark.parametrize("folder", ["core", "cagd_addon", "api.py"])
def test_imports_point_one_way(folder):
    paths = sorted((ROOT / folder).rglob("*.py")) or [ROOT / folder]
    for path in paths:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        allowed = ALLOWED[max((part for part in ALLOWED if within(module, part)), key=len)]
        for name in imports(path):
            assert any(within(name, part) for part in (*allowed, "numpy", *sys.stdlib_module_names)), (module, name)
