"""Build the extension zip with Blender's own builder, and validate it. This needs bpy: run it through dev.py."""

import argparse
import importlib.util
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def builder(*arguments: str | Path) -> None:
    """Run the command-line tool for extensions that comes in the bpy wheel."""
    spec = importlib.util.find_spec("bpy")
    assert spec and spec.origin
    tool = next(Path(spec.origin).parent.glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"))
    subprocess.run([sys.executable, tool, *arguments], check=True, stdout=subprocess.DEVNULL)


def build(folder: Path) -> Path:
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    archive = folder.resolve() / f"{manifest['id']}-{manifest['version']}.zip"
    folder.mkdir(parents=True, exist_ok=True)
    builder("build", "--source-dir", ROOT, "--output-filepath", archive)
    builder("validate", archive)
    return archive


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="the folder for the zip")
    parser.add_argument("--cad", action="store_true", help="bundle Open CASCADE, for STEP and IGES")
    options, rest = parser.parse_known_args()
    if options.cad:
        sys.exit(subprocess.call([sys.executable, ROOT / "tools" / "cad_zip.py", *rest]))
    print(build(options.output))
