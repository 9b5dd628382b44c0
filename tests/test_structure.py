"""The rules that hold across the package. The cache's keys rely on the first."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pinkfoot
from pinkfoot.cli import main
from pinkfoot.core.cache import LAYERS

PACKAGE = Path(pinkfoot.__file__).parent
ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
ORDER = (*LAYERS, "cli")


def imported_layers(path):
    names = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    return {name.split(".")[1] for name in names if name.startswith("pinkfoot.")} & set(ORDER)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    later = set(ORDER[ORDER.index(layer) + 1 :])
    files = list((PACKAGE / layer).rglob("*.py"))
    assert files
    assert not [path.name for path in files if imported_layers(path) & later]


@pytest.mark.parametrize("layer", ["decisions", "rendering"])
def test_a_general_layer_knows_nothing_of_geese(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        assert imported_layers(path) <= {layer}, path.name
        words = r"(?i)goose|geese|thaw|svalbard|quota|\bbirds?\b|\bipm\b|norway|denmark"
        assert not re.findall(words, path.read_text("utf-8")), path.name


def test_help_needs_no_heavy_library():
    code = "import sys, pinkfoot.cli; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "click" in loaded
    assert not {"numpy", "pandas", "scipy", "matplotlib", "pydantic"} & set(loaded)


@pytest.mark.parametrize("name", pinkfoot.__all__)
def test_each_public_name_is_documented(name):
    assert getattr(pinkfoot, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def test_each_command_is_documented():
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    shown = [name for name, command in main.commands.items() if not command.hidden]
    assert not [name for name in shown if f"| `{name}" not in page]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*\.md|)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = (page.parent / file if file else page).read_text("utf-8")
        headings = re.findall(r"^#+ (.*)", target, re.MULTILINE)
        anchors = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
        assert not anchor or anchor in anchors, (file, anchor)
