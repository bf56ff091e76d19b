"""MATLAB files as people save them: whole workspaces, and the formats of Octave."""

import gzip
import io
import json
import struct
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.io
from scipy.io.matlab import MatlabObject

import oinf
from oinf._command import main
from support import KINDS, PAPER, assert_same_rows, paper_example, random_problem

PLAIN = PAPER | {"lower": -1, "upper": 1}
MODEL = MatlabObject(np.zeros(1, [("a", object)]), "ss")
CLUTTER = {
    "ans": 3j,
    "Ts": 0.1,
    "title": "the cart",
    "sys": MODEL,
    "notes": np.array([["a", 1]], object),
    "runs": np.zeros(3, [("t", object)]),
    "index": 0.5,
}


def tagged(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def modern_object(name):
    """As MATLAB writes an instance of a class: with no dimensions, and its data in no variable."""

    def numbers(group, kind, data):
        flags, shape = struct.pack("<II", group, 0), struct.pack("<II", 1, 1)
        return tagged(14, tagged(6, flags) + tagged(5, shape) + tagged(1, b"") + tagged(kind, data))

    texts = b"".join(tagged(1, text) for text in (name, b"MCOS", b"ss"))
    handle = tagged(14, tagged(6, struct.pack("<II", 17, 0)) + texts + numbers(13, 6, bytes(4)))
    return handle + numbers(9, 2, b"\0")


def written(folder, variables, tail=b"", **options):
    out = io.BytesIO()
    scipy.io.savemat(out, variables, **options)
    (folder / "all.mat").write_bytes(out.getvalue() + tail)
    return folder / "all.mat"


def assert_same(problem, expected):
    assert_same_rows(oinf.admissible_set(problem), oinf.admissible_set(expected))


@pytest.mark.parametrize("compress", [False, True])
def test_a_workspace_loads_on_request(tmp_path, compress):
    forced = {"B": [[0], [1], [1]], "D": 0.5, "epsilon": 0.1}
    path = written(
        tmp_path, CLUTTER | PLAIN | forced, modern_object(b"plant"), do_compression=compress
    )
    assert_same(oinf.load_problem(path, workspace=True), paper_example(**forced))
    assert_same(oinf.load_problem(path, variables={"B": None}), paper_example())


@pytest.mark.parametrize("extra", CLUTTER)
def test_the_refusal_names_the_request(tmp_path, extra):
    path = written(tmp_path, PLAIN | {extra: CLUTTER[extra]})
    with pytest.raises(oinf.InvalidProblemError, match=f"{extra}.*workspace=True.*variables="):
        oinf.load_problem(path)


def test_other_refusals_do_not(tmp_path):
    with pytest.raises(oinf.InvalidProblemError) as caught:
        oinf.load_problem(written(tmp_path, PLAIN | {"upper": -2}))
    assert "workspace=" not in str(caught.value)


def test_saying_which_variable_is_which(tmp_path):
    loop = {"sys": MODEL, "closed": {"Acl": PAPER["A"]}}
    given = {"A": np.eye(3), "loop": loop, "C": PAPER["C"], "ymax": np.uint8(1), "wmax": 0.01}
    path = written(tmp_path, CLUTTER | given | {"B": [[1], [0], [0]]})
    names = {"A": "loop.closed.Acl", "lower": "-ymax", "upper": "ymax", "disturbance.E": "B"}
    names |= {"disturbance.lower": "-wmax", "disturbance.upper": "wmax"}
    expected = paper_example(disturbance=oinf.Disturbance([1, 0, 0], -0.01, 0.01))
    assert_same(oinf.load_problem(path, variables=names), expected)


@pytest.mark.parametrize("name", ["Ad", "plant.Ad"])
def test_a_lone_struct_need_not_be_named(tmp_path, name):
    fields = {"Ad": PAPER["A"], "C": PAPER["C"], "lower": -1, "upper": 1, "sys": MODEL}
    path = written(tmp_path, {"plant": fields})
    assert_same(oinf.load_problem(path, variables={"A": name}), paper_example())


@pytest.mark.parametrize("suffix", [".json", ".npz", ".mat"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_key_of_a_saved_problem_is_passed_over(tmp_path, kind, suffix):
    problem = random_problem(0, kind)
    oinf.save(tmp_path / f"a{suffix}", problem)
    assert_same(oinf.load_problem(tmp_path / f"a{suffix}", workspace=True), problem)


def test_a_set_from_a_workspace(tmp_path):
    path = written(tmp_path, CLUTTER | PLAIN | {"X": {"A": np.eye(2), "b": [[1], [2]]}})
    found = oinf.load_set(path, variables={"H": "X.A", "h": "X.b"})
    assert (found.H.tolist(), found.h.tolist()) == ([[1, 0], [0, 1]], [1, 2])


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({}, "no variable 'upper', only ans, Ts, .*variables={'upper'"),
        ({"upper": "ymx"}, "no variable 'ymx', only .*ymax"),
        ({"upper": "ymax.a"}, "ymax is not a struct"),
        ({"upper": "limits.a"}, "limits has no variable 'a', only y"),
        ({"upper": "plant"}, "plant is a MATLAB object.*ssdata"),
        ({"upper": "sys.a"}, "sys is a MATLAB object"),
        ({"upper": "notes"}, "notes is a cell array"),
        ({"upper": "-title"}, "title.*real numbers"),
        ({"ymax": "upper"}, "has the key 'ymax'"),
        ({"upper": None}, "must be the name of a variable"),
        ({"upper": 1}, "must be the name of a variable"),
        ({"upper": "ymax", "disturbance.E": "C"}, "'disturbance.lower' is missing"),
    ],
)
def test_a_wrong_request_names_its_cause(tmp_path, variables, message):
    given = CLUTTER | PAPER | {"lower": -1, "ymax": 1, "limits": {"y": 1}}
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.load_problem(written(tmp_path, given, modern_object(b"plant")), variables=variables)


def test_a_repeated_name_is_refused(tmp_path):
    again = written(tmp_path, {"upper": 2}).read_bytes()[128:]
    with pytest.raises(oinf.InvalidProblemError, match="'upper' appears twice"):
        oinf.load_problem(written(tmp_path, PLAIN, again))


def test_reading_leaves_the_warning_filters_of_other_threads_alone(tmp_path, monkeypatch):
    def loadmat(*arguments, real=scipy.io.loadmat, **options):
        with ThreadPoolExecutor(1) as pool:
            seen.append(pool.submit(lambda: list(warnings.filters)).result())
        return real(*arguments, **options)

    path, seen = written(tmp_path, PLAIN), []
    monkeypatch.setattr(scipy.io, "loadmat", loadmat)
    oinf.load_problem(path)
    assert seen[0] == warnings.filters


OCTAVE_TEXT = b"# Created by Octave 8.4.0\n# name: A\n# type: scalar\n0.5\n"


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (OCTAVE_TEXT, "Octave's text format"),
        (OCTAVE_TEXT.partition(b"\n")[2], "Octave's text format"),
        (b"Octave-1-L\0", "Octave's binary format"),
        (gzip.compress(OCTAVE_TEXT), "Octave's option -zip"),
        (b"MATLAB 7.3 MAT-file".ljust(600), "version 7.3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named_with_advice_that_keeps_every_variable(tmp_path, data, name):
    (tmp_path / "a.mat").write_bytes(data)
    with pytest.raises(oinf.InvalidProblemError, match=f"{name}.*s = load.*'-struct', 's', '-v7'"):
        oinf.load_problem(tmp_path / "a.mat")


def test_a_trim_point_and_a_polytope_from_a_workspace(tmp_path):
    given = PAPER | {"lower": 0, "upper": 2, "x0": [0, 1, 0], "Bw": [[1], [0], [0]]}
    path = written(tmp_path, CLUTTER | given | {"W": [[-0.01], [0.02]]})
    names = {"equilibrium": "x0", "disturbance.E": "Bw", "disturbance.vertices": "W"}
    box = oinf.Disturbance([1, 0, 0], -0.01, 0.02)
    expected = oinf.Problem(**PAPER, lower=0, upper=2, disturbance=box, equilibrium=[0, 1, 0])
    assert_same(oinf.load_problem(path, variables=names), expected)


def test_the_command_reads_a_workspace_on_request(tmp_path, capsys):
    path = str(written(tmp_path, CLUTTER | PLAIN | {"B": np.ones(7), "ymax": 1}))
    assert main([path]) == 1
    assert "--workspace or --variable" in capsys.readouterr().err
    assert main([path, "--json", "--variable", "B=", "--variable", "lower=-ymax"]) == 0
    assert json.loads(capsys.readouterr().out)["index"] == 8
    assert main([str(written(tmp_path, CLUTTER | PLAIN)), "--json", "--workspace"]) == 0
    assert json.loads(capsys.readouterr().out)["index"] == 8
    for wrong in (["--variable", "A"], ["--variable", "A=x", "--variable", "A=y"]):
        with pytest.raises(SystemExit, match="2"):
            main([path, *wrong])
