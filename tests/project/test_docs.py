"""Every block of Python in the manual runs, every link leads somewhere, and the reference is current."""

import re
import runpy
from pathlib import Path

import bpy
import pytest

import cagd
import cagd.api

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", re.sub(r"```.*?```|`.*?`", "", text, flags=re.S)):
        assert (page.parent / target).exists(), target
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PWD", str(tmp_path))  # where Blender puts a file whose path is relative
    bpy.ops.wm.read_homefile(use_empty=True)
    cagd.register()
    for name in re.findall(r"`(?:bpy\.ops\.)?cagd\.([a-z]+_[a-z_]+)[`(]", text):
        assert name in dir(bpy.ops.cagd), name
    for module, name in re.findall(r"`(core|api)\.(\w+)[`(]", text):
        assert name in {*getattr(cagd, module).__all__, "__all__", "py"}, name
    script = tmp_path / "page.py"
    script.write_text("\n".join(re.findall(r"```python\n(.*?)```", text, flags=re.S)), encoding="utf-8")
    runpy.run_path(str(script))


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_reference_is_current():
    reference = runpy.run_path(str(ROOT / "tools" / "reference.py"))["reference"]()
    assert (ROOT / "docs" / "reference.md").read_text(encoding="utf-8") == reference, "run tools/dev.py reference"
