"""The rules that hold across the package. The cache's keys rely on the first."""

import ast
import graphlib
import re
import subprocess
import sys
from collections import Counter
from functools import cache
from pathlib import Path

import pytest

import pinkfoot
from pinkfoot.cli import main
from pinkfoot.core.cache import LAYERS

PACKAGE = Path(pinkfoot.__file__).parent
ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
ORDER = (*LAYERS, "api", "cli")
GENERAL = ("core", "spreadsheets", "decisions", "sampling", "rendering")
# The layers that know nothing of geese, with those that each may import.
WITHOUT_GEESE = dict.fromkeys(GENERAL, ("core",))
WITHOUT_GEESE |= {"issuing": GENERAL, "populations": (*GENERAL, "issuing")}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if "_bundled" not in path.parts
}


@cache
def nodes(module):
    return list(ast.walk(ast.parse(MODULES[module].read_bytes())))


def imports(module):
    """Return the modules that one imports anywhere: also inside functions, or only for types."""
    found = set()
    for node in nodes(module):
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in inner}
        elif isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
    return found & MODULES.keys()


def modules_in(layer):
    found = [name for name in MODULES if name.startswith(f"pinkfoot.{layer}.")]
    assert found
    return found


def layers_under(module):
    # The package itself leads to every layer, so it counts as the last.
    return {[*name.split("."), ORDER[-1]][1] for name in imports(module)}


def test_every_module_is_in_a_layer():
    outside = MODULES.keys() - {name for layer in ORDER for name in modules_in(layer)}
    assert outside == {"pinkfoot", "pinkfoot.__main__", *(f"pinkfoot.{each}" for each in ORDER)}


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_from_those_before_it(layer):
    later = set(ORDER[ORDER.index(layer) + 1 :])
    assert not [name for name in modules_in(layer) if layers_under(name) & later]


@pytest.mark.parametrize("layer", WITHOUT_GEESE)
def test_a_general_layer_knows_nothing_of_geese(layer):
    words = r"(?i)goose|geese|thaw|svalbard|\bbirds?\b|\bipm\b|norway|denmark|may_count|november"
    # The JSON of a caution has the key quota_without, and every population has the command `quota`.
    words += "|quota(?!tion)" * (layer not in ("core", "populations"))
    for name in modules_in(layer):
        assert layers_under(name) <= {*WITHOUT_GEESE[layer], layer}, name
        assert not re.findall(words, MODULES[name].read_text("utf-8")), name


def test_the_geese_import_nothing_of_other_populations():
    of_geese = [
        name for layer in LAYERS if layer not in WITHOUT_GEESE for name in modules_in(layer)
    ]
    assert not [name for name in of_geese if "populations" in layers_under(name)]


def test_there_is_no_import_cycle():
    graphlib.TopologicalSorter({name: imports(name) for name in MODULES}).prepare()


def test_no_class_name_has_two_meanings():
    classes = [n.name for name in MODULES for n in nodes(name) if isinstance(n, ast.ClassDef)]
    assert [name for name, times in Counter(classes).items() if times > 1] == []


def test_only_the_project_reads_the_working_folder_and_the_users_choices():
    """The others read what belongs to a program: the cache's place, or Quarto's."""
    surroundings = r"os\.environ|getenv|Path\.cwd|getcwd|chdir|\bPath\(\)"
    readers = {n for n, path in MODULES.items() if re.search(surroundings, path.read_text("utf-8"))}
    assert {name.removeprefix("pinkfoot.") for name in readers} == {
        *("core.project", "core.cache", "cli", "cli.commands"),
        *("rendering.checks", "rendering.invocation", "rendering.renderers"),
        *("core.workers", "rendering.quarto_guards", "issuing.quarto_steps"),
    }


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
