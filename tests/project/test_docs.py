"""Runs each example, the study, and the Python in the manual."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    return lambda *arguments: subprocess.check_output(
        [sys.executable, *arguments], text=True, timeout=300
    )


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.name
)
def test_examples(python, tmp_path, example):
    printed = python(example)
    assert printed or list(tmp_path.glob("*.png"))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```python" in p.read_text("utf-8")], ids=lambda path: path.name
)
def test_snippets_print_what_the_page_shows(python, tmp_path, page):
    """A page's snippets are one program, and its text blocks are that program's output."""
    code, shown = (
        "".join(re.findall(rf"```{kind}\n(.*?)```", page.read_text("utf-8"), re.S))
        for kind in ("python", "text")
    )
    (tmp_path / "page.py").write_text(code, "utf-8")
    assert python("page.py") == shown


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_the_study_draws_every_figure(python, tmp_path):
    printed = python(ROOT / "benchmarks/study.py", "--systems", "80", "--search", "2", "--out", ".")
    assert "Forced, 80 systems" in printed
    assert len(list(tmp_path.glob("*.png"))) == 5
