"""Set up an environment and run the project's tasks: python3 tools/dev.py TASK."""

import argparse
import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The versions of Blender that the tests run on: the Python of their wheels, and what to install.
BLENDERS = {
    "4.2": ((3, 11), ["bpy==4.2.*", "numpy==1.24.*"]),
    "4.5": ((3, 11), ["bpy==4.5.*", "numpy==1.26.*"]),
    "newest": ((3, 13), ["bpy>=5.1"]),
}
BLENDER_WHEELS = "https://download.blender.org/pypi/"
LINTERS = ["ruff==0.17.*", "mypy==2.5.*", "fake-bpy-module-4.2", "numpy==2.3.*", "pillow"]


def run(*command: str | Path, cwd: Path = ROOT) -> None:
    if status := subprocess.call(command, cwd=cwd):
        sys.exit(status)


def environment(name: str, packages: list[str]) -> Path:
    """The Python of the environment .venv-NAME, which is made or brought up to date first."""
    folder = ROOT / f".venv-{name}"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = hashlib.sha256(repr((packages, ROOT, (ROOT / "pyproject.toml").read_bytes())).encode()).hexdigest()
    done = folder / "installed"
    if not done.exists() or done.read_text() != wanted:
        print(f"Setting up {folder.name}. This takes a minute or two, once.", flush=True)
        run(sys.executable, "-m", "venv", folder)
        install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", *packages]
        # PyPI drops the wheels of older Blenders, which blender.org keeps.
        if subprocess.call(install, cwd=ROOT):
            run(*install, "--extra-index-url", BLENDER_WHEELS)
        done.write_text(wanted)
    return python


def blender(version: str | None) -> Path:
    """The Python of an environment with bpy and this project."""
    python = sys.version_info[:2]
    version = version or {(3, 11): "4.5", (3, 13): "newest"}.get(python)
    if version is None or BLENDERS[version][0] != python:
        needs = "3.11 or 3.13" if version is None else "{}.{}".format(*BLENDERS[version][0])
        sys.exit(f"Blender has no such bpy wheel for Python {python[0]}.{python[1]}. Run this with Python {needs}.")
    return environment(version, [*BLENDERS[version][1], "--editable", ".[test]"])


def lint() -> None:
    python = environment("lint", LINTERS)
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", "--quiet", ".")
    with tempfile.TemporaryDirectory() as scratch:  # mypy needs the package's folder to have the package's name
        Path(scratch, "cagd").symlink_to(ROOT, target_is_directory=True)
        mypy = python, "-m", "mypy", "--config-file", ROOT / "pyproject.toml"
        run(*mypy, "-p", "cagd", cwd=Path(scratch))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other arguments go to the task: pytest's to test.")
    parser.add_argument("task", choices=["demo", "test", "build", "lint", "bench", "pictures", "reference"])
    parser.add_argument("--blender", choices=BLENDERS, help="the bpy to use; by default 4.5, or the newest on 3.13")
    options, rest = parser.parse_known_args()
    if options.task == "lint":
        return lint()
    commands = {
        "demo": ["-m", "cagd", "demo"],
        "test": ["-m", "pytest", "-q", "-n", str(min(os.cpu_count() or 1, 4))],
        "build": ["tools/build.py"],
        "bench": ["benchmarks/run.py"],
        "pictures": ["tools/pictures.py"],
        "reference": ["tools/reference.py"],
    }
    run(blender(options.blender), *commands[options.task], *rest)


if __name__ == "__main__":
    main()
