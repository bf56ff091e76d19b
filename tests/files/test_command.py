import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import oinf
from oinf._command import main
from support import assert_same_rows, paper_example


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    oinf.save("plant.json", paper_example())


def test_it_prints_the_index_the_facets_and_the_bounds():
    lines = subprocess.check_output([sys.executable, "-m", "oinf", "plant.json"], text=True)
    values = dict(line.rsplit(maxsplit=1) for line in lines.splitlines())
    assert (values["t*"], values["facets"], values["power-series bound"]) == ("8", "18", "10")
    assert int(values["Lyapunov bound"]) >= 8
    assert values["optimal bound"] == "8"


def test_every_output(capsys):
    options = "--save set.mat --header set.h --name cart --plot set.png --coordinates 0 2 --json"
    assert main(["plant.json", *options.split()]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["index"], report["facets"], report["bounds"]["power_series"]) == (8, 18, 10)
    assert_same_rows(oinf.load_set("set.mat"), oinf.admissible_set(paper_example()))
    with open("set.h") as header, open("set.png", "rb") as picture:
        assert "#define cart_ROWS 18" in header.read()
        assert picture.read(4) == b"\x89PNG"


@pytest.mark.parametrize("request_", [{}, {"loss": 0.3}, {"max_rows": 10}])
def test_every_output_of_a_simplified_set(capsys, request_):
    options = [f"--{key.replace('_', '-')}={value}" for key, value in request_.items()]
    outputs = "--simplify --save set.npz --header set.h --plot set.svg --json"
    assert main(["plant.json", *options, *outputs.split()]) == 0
    inner = oinf.admissible_set(paper_example()).simplify(**request_)
    saved = oinf.load_set("set.npz")
    report = json.loads(capsys.readouterr().out)
    assert (report["facets"], report["inner"]) == (18, {"rows": len(inner.h), "loss": inner.loss})
    assert (saved.loss, saved.h.tolist()) == (inner.loss, inner.h.tolist())
    with open("set.h") as header, open("set.svg", encoding="utf-8") as picture:
        assert f"#define admissible_ROWS {len(inner.h)}\n" in header.read()
        assert "at a loss of" in picture.read()


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("pitch.h", {"name": "pitch"}),
        ("2 axes.h", {}),
        ("pitch.h,--name,roll,--loss,0.05,--simplify", {"name": "roll", "loss": 0.05}),
        ("a.h,--dtype,float64,--tol,1e-6", {"name": "a", "dtype": "float64", "tol": 1e-6}),
        ("a.h,--max-rows,20", {"name": "a", "max_rows": 20}),
    ],
)
@pytest.mark.parametrize("method", ["scalar", "command"])
def test_it_writes_the_governor_that_the_function_does(words, options, method):
    A, B, K = np.eye(2), 0.1 * np.eye(2), [[2, 1], [-1, 2]]
    problem = oinf.Problem.from_feedback(A, B, K, (-1, [1, 2]), (-1, 1), track=np.eye(2))
    oinf.save("plant.json", problem)
    words, options = words.split(","), options | {"method": method}
    if method == "command":
        words, options["weight"] = [*words, "--method", "command", "--weight", "1,3"], [1, 3]
    assert main(["--governor", *words, "plant.json"]) == 0
    found = oinf.admissible_set(problem, options.get("tol", 1e-9))
    if "max_rows" in options:
        found = found.simplify(max_rows=options.pop("max_rows"))
    oinf.export_governor("expected.h", found, **options)
    assert Path(words[0]).read_text() == Path("expected.h").read_text()


def test_a_missing_bound_comes_with_its_reason(capsys):
    oinf.save("plant.json", oinf.Problem(0.5, 1, None, 1))
    assert main(["plant.json", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["bounds"]["lyapunov"] is None
    assert "no lower limit" in report["unavailable"]["lyapunov"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["plant.json", "--fast"], "--fast"),
        (["missing\n.json"], "No such file"),
        (["plant.json", "--max-steps", "3"], "max_steps=3"),
        (["plant.json", "--tol", "nan"], "tol is nan"),
        (["plant.json", "--save", "a.json", "--loss", "0.1"], "--loss needs --simplify"),
        (["plant.json", "--save", "a.json", "--simplify", "--max-rows", "2"], "finite loss"),
        (["plant.json", "--save", "a.json", "--plot", "a.png", "--governor", "a.h"], "reference"),
        (["plant.json", "--header", "a.h", "--governor", "a.h"], "overwrite"),
        (["plant.json", "--governor", "a.h", "--weight", "1;2"], "must be numbers"),
        (["plant.json", "--dtype", "float64"], "--dtype needs --governor"),
        (["plant.json", "--save", "./plant.json"], "overwrite"),
        (["plant.json", "--save", "a.json", "--header", "a.h", "--name", "a b"], "identifier"),
        (["plant.json", "--save", "a.json", "--header", "nowhere/a.h"], "folder"),
        (["plant.json", "--save", "a.json", "--plot", "a.doc"], ".png"),
        (["plant.json", "--plot", "a.png", "--coordinates", "0", "7"], "coordinates"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(capsys, arguments, message):
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(arguments))
    out, error = capsys.readouterr()
    assert stop.value.code != 0
    assert (out, error.count("\n"), os.listdir()) == ("", 1, ["plant.json"])
    assert message in error
