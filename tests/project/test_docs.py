"""The manual's commands and examples run, its links lead somewhere, and its table is current."""

import doctest
import re
import shlex
import shutil
from importlib import import_module

import pytest

from docs.update_ratings import PAGE, updated_page
from tests.support import ROOT

PAGES = sorted([ROOT / "README.md", *ROOT.glob("[a-z]*/*.md")])
WITH_EXAMPLES = [
    path for path in sorted(ROOT.glob("slm/**/*.py")) if ">>> " in path.read_text("utf-8")
]
_RUNNABLE = re.compile(
    r"^```(sh|python)\n(.*?)^```|^\|[^|\n]*\| `(slm [^`]*(?:\.wav|\.csv)[^`]*)`", re.M | re.S
)


def name_of(path):
    return path.relative_to(ROOT).as_posix()


@pytest.fixture
def samples(tmp_path, monkeypatch):
    for folder in ("recordings", "calibration", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.parametrize("path", PAGES, ids=name_of)
def test_the_commands_of_a_page_run(path, samples, cli, tmp_path):
    names = {}
    for language, block, in_table in _RUNNABLE.findall(path.read_text("utf-8")):
        if language == "python":
            exec(compile(block, str(path), "exec"), names)
            continue
        for line in (block or in_table).replace("\\\n", " ").splitlines():
            program, *words = shlex.split(line, comments=True) or [""]
            if program == "slm":
                saved = words[-1] if words[-2:-1] == [">"] else None
                ran = cli(*(words[:-2] if saved else words))
                assert ran.status == 0, f"{line}\n{ran.err}"
                if saved:
                    (tmp_path / saved).write_text(ran.out, "utf-8")


@pytest.mark.parametrize("path", WITH_EXAMPLES, ids=name_of)
def test_the_examples_in_docstrings_hold(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    module = import_module(
        name_of(path).removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    )
    assert not doctest.testmod(module, optionflags=doctest.NORMALIZE_WHITESPACE).failed


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{name_of(page)}: {target}"
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if name_of(page) not in readme] == []


def test_the_table_of_ratings_is_current():
    assert PAGE.read_text("utf-8") == updated_page(), "Run: make docs"
