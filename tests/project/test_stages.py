"""Includes and imports run only toward earlier stages, and never in a circle."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

CPP_STAGES = [
    "include/oinf",
    "src/numeric",
    "src/proof",
    "src/kernels",
    "src/core/base",
    "src/core/lp",
    "src/core/certificate",
    "src/core/model",
    "src/core/search",
    "src/core/ladder",
    "src/core/sets",
    "src/core/series",
    "src/core/online",
    "src/analysis/base",
    "src/analysis/lp",
    "src/analysis/oneshot",
    "src/analysis/lyapunov",
    "src/analysis/geometry",
    "src/analysis/hull",
    "src/analysis/simplify",
    "src/analysis/invariant",
    "src/analysis/batch",
    "bindings",
]
PYTHON_STAGES = [
    "_core",
    "_base",
    "_drawing",
    "_geometry",
    "_problems",
    "_sets",
    "_bounds",
    "_online",
    "_invariant",
    "_files",
    "_export",
    "batch",
    "plot",
    "pure",
    "_verification",
    "_command",
    "__init__",
    "__main__",
]
# The proofs check the searches, so they share no code with them, or with the model.
ONLY = {
    "src/proof": {"src/numeric"},
    "src/core/certificate": {
        "include/oinf",
        "src/numeric",
        "src/proof",
        "src/kernels",
        "src/core/base",
        "src/core/lp",
    },
}
# The LPs know no plant. Nothing that they include, at any depth, may be one of these.
LP_STAGES = ("src/core/lp/", "src/analysis/lp/")
PLANT_FILES = {
    "include/oinf/problem.hpp",
    "src/core/base/problem.hpp",
    "src/core/base/tolerances.hpp",
}


def includes(root):
    """The project's files that each C++ file includes."""
    root, graph = root.resolve(), {}
    for folder in ("include", "src", "bindings"):
        for path in (root / folder).rglob("*.[ch]*"):
            names = re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', path.read_text("utf-8"), re.M)
            places = [
                (base / name).resolve()
                for name in names
                for base in (path.parent, root / "src", root / "include")
            ]
            graph[path.relative_to(root).as_posix()] = {
                place.relative_to(root).as_posix() for place in places if place.is_file()
            }
    return graph


def imports(root):
    """The package's files that each of its files imports, at any depth. Stubs never run."""

    def file_of(parts):
        for ending in (".py", ".pyi", "/__init__.py", "/__init__.pyi"):
            name = ("/".join(parts) + ending).lstrip("/")
            if (root / name).is_file():
                return name
        return None

    graph = {}
    for path in root.rglob("*.py"):
        here = ["oinf", *path.relative_to(root).parts[:-1]]
        found = graph[path.relative_to(root).as_posix()] = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                wanted = [alias.name.split(".") for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                start = here[: len(here) + 1 - node.level] if node.level else []
                start += node.module.split(".") if node.module else []
                wanted = [[*start, alias.name] for alias in node.names]
            else:
                continue
            found |= {
                file_of(parts[1:]) or file_of(parts[1:-1]) for parts in wanted if parts[0] == "oinf"
            }
    return graph


def python_imports(root):
    """The C++ files that import a Python module, or run Python source that could."""
    calls = r"module_?\s*::\s*import\b|\bPyImport_|\bPyRun_|\bpy\s*::\s*(exec|eval)|__import__"
    files = sorted(root.rglob("*.[ch]*"))
    return [path.name for path in files if re.search(calls, path.read_text("utf-8"))]


def faults(graph, stages):
    def stage_of(name):
        return next((stage for stage in stages if re.match(f"{stage}[/.]", name)), None)

    if strays := sorted(name for name in graph if stage_of(name) is None):
        return [f"{name} is in no stage" for name in strays]
    found = []
    for name, used in sorted(graph.items()):
        own = stage_of(name)
        allowed = {own, *ONLY.get(own, stages[: stages.index(own)])}
        found += [
            f"{name} uses {other}" for other in sorted(used) if stage_of(other) not in allowed
        ]
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        found.append(f"a circle: {' '.join(sorted(set(error.args[1])))}")
    return found


def test_the_includes():
    graph = includes(ROOT / "cpp")
    assert "src/kernels/kernels.hpp" in graph["src/kernels/dispatch.cpp"]
    assert faults(graph, CPP_STAGES) == []


def reached(graph, folders):
    """The files in these folders, and all that they include at any depth."""
    found, pending = set(), [name for name in graph if name.startswith(folders)]
    while pending:
        found.add(name := pending.pop())
        pending += graph[name] - found
    return found


def test_the_lps_know_no_plant():
    graph = includes(ROOT / "cpp")
    assert "src/numeric/compiler.hpp" in reached(graph, LP_STAGES)
    assert not reached(graph, LP_STAGES) & PLANT_FILES
    assert reached(graph, ("src/core/search/",)) >= PLANT_FILES


def test_only_the_lp_touches_the_simplex():
    users = {
        path.parent.relative_to(ROOT / "cpp").as_posix()
        for folder in ("src", "bindings")
        for path in (ROOT / "cpp" / folder).rglob("*.[ch]pp")
        if re.search(r"\b(Precise)?Simplex\b", path.read_text("utf-8"))
    }
    assert users == {"src/kernels", "src/core/lp"}


def test_the_imports():
    graph = imports(ROOT / "python/oinf")
    assert "_base/errors.py" in graph["_files/_disk.py"]
    assert faults(graph, PYTHON_STAGES) == []


def test_the_bindings_import_no_python_module():
    assert (ROOT / "cpp/bindings/module.cpp").is_file()
    assert python_imports(ROOT / "cpp/bindings") == []


def planted(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


@pytest.mark.parametrize(
    ("name", "included", "fault"),
    [
        ("src/core/base/b.hpp", '"core/lp/a.hpp"', "src/core/base/b.hpp uses src/core/lp/a.hpp"),
        ("src/core/base/b.hpp", '"../lp/a.hpp"', "src/core/base/b.hpp uses src/core/lp/a.hpp"),
        ("src/proof/b.cpp", "<core/lp/a.hpp>", "b.cpp uses src/core/lp/a.hpp"),
        ("src/core/lp/c.hpp", '"a.hpp"', "a circle: src/core/lp/a.hpp src/core/lp/c.hpp"),
        ("src/core/b.hpp", "<cmath>", "src/core/b.hpp is in no stage"),
    ],
)
def test_a_wrong_include_is_found(tmp_path, name, included, fault):
    files = {"src/core/lp/a.hpp": '#include "core/lp/c.hpp"', name: f"#include {included}"}
    (found,) = faults(includes(planted(tmp_path, files)), CPP_STAGES)
    assert found.endswith(fault)


@pytest.mark.parametrize(
    ("code", "fault"),
    [
        ("from ..plot import draw", "_sets/b.py uses plot/__init__.py"),
        ("def late():\n from .. import plot", "_sets/b.py uses plot/__init__.py"),
        ("import oinf.plot", "_sets/b.py uses plot/__init__.py"),
        ("from oinf import Problem", "_sets/b.py uses __init__.py"),
        ("if TYPE_CHECKING:\n from .a import x", "a circle: _sets/a.py _sets/b.py"),
    ],
)
def test_a_wrong_import_is_found(tmp_path, code, fault):
    files = {"__init__.py": "", "plot/__init__.py": "", "_sets/a.py": "from . import b"}
    root = planted(tmp_path, files | {"_sets/b.py": code})
    assert faults(imports(root), PYTHON_STAGES) == [fault]


@pytest.mark.parametrize(
    "code",
    [
        'py::module_::import("oinf._base.errors")',
        "pybind11::module::import(name)",
        'PyImport_ImportModule("oinf")',
        'py::exec("import oinf")',
    ],
)
def test_an_import_in_the_bindings_is_found(tmp_path, code):
    files = {"a.cpp": 'module.def("f", f);', "b.hpp": code}
    assert python_imports(planted(tmp_path, files)) == ["b.hpp"]
