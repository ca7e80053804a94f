"""Build the extension zip with Blender's own builder, and validate it. This needs bpy: run it through dev.py."""

import argparse
import importlib.util
import json
import platform
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Blender's name for each platform, and the tag of the wheels that run there.
PLATFORMS = {
    "linux-x64": "manylinux_2_28_x86_64",
    "macos-arm64": "macosx_11_0_arm64",
    "macos-x64": "macosx_11_0_x86_64",
    "windows-x64": "win_amd64",
}
_SYSTEM = {"darwin": "macos", "win32": "windows"}.get(sys.platform, sys.platform)
THIS_PLATFORM = f"{_SYSTEM}-{'arm64' if platform.machine().lower() in ('arm64', 'aarch64') else 'x64'}"
THIS_PYTHON = "{}.{}".format(*sys.version_info)


def build(folder: Path, source: Path = ROOT, edition: str = "") -> Path:
    """Run the command-line tool for extensions that comes in the bpy wheel."""
    spec = importlib.util.find_spec("bpy")
    assert spec and spec.origin
    tool = next(Path(spec.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    manifest = tomllib.loads((source / "blender_manifest.toml").read_text(encoding="utf-8"))
    archive = folder.resolve() / f"{manifest['id']}-{manifest['version']}{edition}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    for task in (["build", f"--source-dir={source}", f"--output-filepath={archive}"], ["validate", str(archive)]):
        subprocess.run([sys.executable, tool, *task], check=True, stdout=subprocess.DEVNULL)
    return archive


def build_cad(folder: Path, target: str = THIS_PLATFORM, python: str = THIS_PYTHON) -> Path:
    """The CAD edition: the plain zip's files, and Open CASCADE's wheels for one platform and Python."""
    if target not in PLATFORMS:
        sys.exit(f"There is no CAD edition for {target}; choose with --platform.")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    with tempfile.TemporaryDirectory() as scratch:
        with zipfile.ZipFile(build(Path(scratch))) as archive:
            archive.extractall(source := Path(scratch, "source"))
        download = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check"]
        download += ["--only-binary=:all:", f"--python-version={python}", f"--platform={PLATFORMS[target]}"]
        if subprocess.call([*download, f"--dest={source / 'wheels'}", *project["optional-dependencies"]["cad"]]):
            sys.exit(f"Open CASCADE's wheels for {target} and Python {python} could not be downloaded.")
        wheels = sorted(f"./wheels/{wheel.name}" for wheel in (source / "wheels").iterdir())
        manifest = source / "blender_manifest.toml"
        entries = f"platforms = {json.dumps([target])}\nwheels = {json.dumps(wheels)}\n"
        manifest.write_text(entries + manifest.read_text(encoding="utf-8"), encoding="utf-8")
        return build(folder, source, f"-cad-{target}-py{python.replace('.', '')}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for the zip")
    cad = parser.add_argument_group("the CAD edition, with a zip for each platform and Python; by default these")
    cad.add_argument("--cad", action="store_true", help="bundle Open CASCADE, for STEP and IGES")
    cad.add_argument("--platform", nargs="+", choices=[*PLATFORMS, "all"], default=[])
    cad.add_argument("--python", nargs="+", default=[], help="3.11 for Blender 4.2 to 5.0, 3.13 from 5.1 on")
    options = parser.parse_args()
    if options.cad:
        for target in PLATFORMS if "all" in options.platform else options.platform or [THIS_PLATFORM]:
            for python in options.python or [THIS_PYTHON]:
                print(build_cad(options.output, target, python))
    elif options.platform or options.python:
        parser.error("--platform and --python go with --cad; the plain zip runs everywhere")
    else:
        print(build(options.output))
