import io
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from scipy.io import savemat
from scipy.io.matlab import MatlabObject

import oinf
from support import KINDS, PAPER, assert_same_rows, paper_example, random_problem

SUFFIXES = [".json", ".npz", ".mat"]
PLAIN = PAPER | {"lower": -1, "upper": 1}


def mat_bytes(variables, **options):
    out = io.BytesIO()
    savemat(out, variables, **options)
    return out.getvalue()


def npz_bytes(**arrays):
    out = io.BytesIO()
    np.savez(out, **arrays)
    return out.getvalue()


def loaded(folder, name, data):
    (folder / name).write_bytes(data)
    return oinf.load_problem(folder / name)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_problems_and_sets_come_back_bit_for_bit(tmp_path, seed, kind, suffix):
    problem, path = random_problem(seed, kind), tmp_path / f"é x{suffix}"
    found = oinf.admissible_set(problem)
    oinf.save(path, problem)
    again = oinf.admissible_set(oinf.load_problem(path))
    oinf.save(str(path), found)
    for copy in (again, oinf.load_set(path)):
        for name in ("H", "h", "index", "witness", "output", "side", "step"):
            np.testing.assert_array_equal(getattr(copy, name), getattr(found, name), strict=True)
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_sets_with_no_rows_or_no_limit(tmp_path, suffix):
    everything = oinf.admissible_set(oinf.Problem(np.eye(2), [1, 0], None, None))
    for item in (
        everything,
        oinf.Polyhedron([[1], [2]], [np.inf, 1]),
        oinf.Polyhedron([1, 2], None),
    ):
        oinf.save(tmp_path / f"set{suffix}", item)
        copy = oinf.load_set(tmp_path / f"set{suffix}")
        assert (type(copy), copy.H.shape, copy.h.tolist()) == (
            type(item),
            item.H.shape,
            item.h.tolist(),
        )


def test_format_version_1_stays_readable(tmp_path):
    text = """{"format_version": 1, "A": [[0.5]], "C": [[1]], "lower": [null], "upper": [1],
        "B": [[1]], "D": [[0]], "epsilon": 0.25,
        "disturbance": {"E": [[1]], "F": [[0]], "lower": [-0.1], "upper": [0.1]}}"""
    oinf.save(tmp_path / "b.json", loaded(tmp_path, "a.json", text.encode()))
    assert json.loads((tmp_path / "b.json").read_text()) == json.loads(text)
    text = """{"format_version": 1, "dimension": 1, "H": [[1], [-0.9]], "h": [1, 1], "index": 1,
        "witness": [-2], "output": [0, 0], "side": [1, 1], "step": [0, 1]}"""
    (tmp_path / "a.json").write_text(text)
    oinf.save(tmp_path / "b.json", oinf.load_set(tmp_path / "a.json"))
    assert json.loads((tmp_path / "b.json").read_text()) == json.loads(text)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"]
)
def test_json_in_any_encoding(tmp_path, encoding):
    data = json.dumps(PLAIN, indent=1).replace("\n", "\r\n").encode(encoding)
    assert oinf.admissibility_index(loaded(tmp_path, "a.JSON", data)) == 8


@pytest.mark.parametrize("compress", [False, True])
@pytest.mark.parametrize("in_struct", [False, True])
def test_matlabs_habits(tmp_path, in_struct, compress):
    C = np.vstack([PAPER["C"], [1, 0, 0]])
    box = {"E": [[1], [0], [0]], "lower": [[-0.01]], "upper": [[0.01]], "F": np.zeros((0, 0))}
    fields = {
        "A": scipy.sparse.csc_matrix(PAPER["A"]),
        "C": C,
        "lower": [[-1], [-np.inf]],
        "upper": [[1, np.inf]],
    }
    fields |= {"B": np.uint8([[0], [1], [1]]), "D": [[0]], "epsilon": [[0.1]], "disturbance": box}
    data = mat_bytes({"plant": fields} if in_struct else fields, do_compression=compress)
    expected = paper_example(
        B=[0, 1, 1], epsilon=0.1, disturbance=oinf.Disturbance([1, 0, 0], -0.01, 0.01)
    )
    assert_same_rows(
        oinf.admissible_set(loaded(tmp_path, "a.mat", data)), oinf.admissible_set(expected)
    )


def as_json(**change):
    return json.dumps(PLAIN | change).encode()


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.txt", b"{}", "must end in"),
        ("a.json", b"", "empty"),
        ("a.json", b"[1]", "one object"),
        ("a.json", as_json()[:-9], "not valid JSON"),
        ("a.json", b"[" * 100_000, "not valid JSON"),
        ("a.json", b"\xff\xff\xff", "not valid JSON"),
        ("a.json", b'{"A": 0.5, "A": 2}', "'A' appears twice"),
        ("a.json", b'{"A": 0.5, "C": 1, "upper": 1}', "'lower' is missing"),
        ("a.json", b'{"H": 1, "h": 1}', "load_set"),
        ("a.json", as_json(epsilom=0.1), "'epsilom'; did you mean 'epsilon'"),
        ("a.json", as_json(b=[0, 1, 1]), "did you mean 'B'"),
        ("a.json", as_json(disturbance={"E": 1, "lower": 0, "uper": 1}), "'disturbance.uper'"),
        ("a.json", as_json(disturbance=3), "disturbance must have"),
        ("a.json", as_json(format_version=2, later=1), "upgrade"),
        ("a.json", as_json(upper=[True]), "true or false"),
        ("a.json", as_json(upper="1"), "real numbers"),
        ("a.json", as_json(upper={"a": 1}), "real numbers"),
        ("a.json", as_json(epsilon=[1, 2]), "one number"),
        ("a.npz", as_json(), "not a readable"),
        ("a.npz", npz_bytes(**PLAIN | {"lower": np.array([None])}), "'lower' is a pickled"),
        ("a.npz", npz_bytes(**PLAIN, Ts=0.1), "'Ts'"),
        ("a.mat", b"MATLAB 7.3 MAT-file".ljust(600), "-v7"),
        ("a.mat", b"# Created by Octave\n", "-v7"),
        ("a.mat", mat_bytes(PLAIN | {"Ts": 0.1}), "'Ts'"),
        ("a.mat", mat_bytes(PLAIN | {"lower": np.array([[1]], object)}), "cell array"),
        ("a.mat", mat_bytes({"s": np.zeros(2, [("A", object)])}), "2 structs"),
        ("a.mat", mat_bytes({"s": MatlabObject(np.zeros(1, [("a", object)]), "ss")}), "ssdata"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_its_cause(tmp_path, name, data, message):
    with pytest.raises(oinf.InvalidProblemError, match=f"{name}: .*{message}"):
        loaded(tmp_path, name, data)


@pytest.mark.parametrize("suffix", [*SUFFIXES, "-plain.mat"])
def test_damage_gives_an_error_and_never_a_crash(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    oinf.save(path, paper_example())
    data = path.read_bytes()
    if suffix == "-plain.mat":
        data = mat_bytes({"plant": PLAIN | {"A": scipy.sparse.csc_matrix(PAPER["A"])}})
    random, refused = np.random.default_rng(0), 0
    for trial in range(600):
        damaged = bytearray(data)
        damaged[random.integers(len(data))] = random.integers(256)
        try:
            problem = loaded(
                tmp_path,
                path.name,
                damaged if trial % 4 else data[: random.integers(len(data) - 1)],
            )
        except oinf.InvalidProblemError:
            refused += 1
            continue
        if suffix in (".npz", ".mat"):  # These have checksums.
            assert problem.A.tolist() == PAPER["A"]
    assert refused > 200


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "a.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*a\.json"):
        oinf.save(path, paper_example())
    assert (os.listdir(tmp_path), path.read_text()) == (["a.json"], "old")


def test_saving_keeps_links_and_permissions(tmp_path):
    target, link = tmp_path / "a.json", tmp_path / "link.json"
    target.touch(0o600)
    link.symlink_to(target)
    oinf.save(link, paper_example())
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)
    assert oinf.load_problem(target).A.shape == (3, 3)


PROGRAM = """
#include <stdio.h>
#include "first.h"
#include "first.h"
#include "second.h"
int main(void) {
  double p[cart_COLUMNS];
  for (int i = 0; i < cart_ROWS; ++i) printf("%a %a ", cart_H[i][2], cart_h[i]);
  while (scanf("%lf %lf %lf", p, p + 1, p + 2) == 3)
    printf("%d %d ", cart_contains(p), all_contains(p));
  return 0;
}
"""


@pytest.mark.parametrize("compiler", [["cc", "-std=c99"], ["c++", "-std=c++11", "-xc++"]])
def test_an_exported_header_compiles_and_agrees(tmp_path, compiler):
    if not shutil.which(compiler[0]):
        pytest.skip(f"there is no {compiler[0]}")
    found = oinf.admissible_set(paper_example(-0.3))
    oinf.export_c_header(tmp_path / "first.h", found, "cart")
    oinf.export_c_header(tmp_path / "second.h", oinf.Polyhedron([1, 0, 0], None), "all")
    (tmp_path / "main.c").write_text(PROGRAM)
    subprocess.run(
        [*compiler, "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c"], cwd=tmp_path, check=True
    )
    points = np.vstack(
        [np.random.default_rng(0).normal(size=(300, 3)) * 0.2, [np.nan, 0, 0], [0, -np.inf, 0]]
    )
    text = " ".join(map(repr, points.ravel().tolist()))
    words = subprocess.check_output([tmp_path / "a.out"], input=text, text=True).split()
    constants, answers = words[: 2 * len(found.h)], np.array(words[2 * len(found.h) :], int)
    assert (
        list(map(float.fromhex, constants))
        == np.column_stack([found.H[:, 2], found.h]).ravel().tolist()
    )
    assert answers[::2].tolist() == found.contains(points, 0).tolist()
    assert 0 < answers[::2].sum() < answers[1::2].sum() == 300


@pytest.mark.parametrize(
    "name", ["", "1a", "a b", "a;", "a\n", "é", "_a", "a__b", "int", "a" * 49, "*/", 3]
)
def test_the_identifier_is_validated(tmp_path, name):
    with pytest.raises(oinf.InvalidProblemError, match="C identifier"):
        oinf.export_c_header(tmp_path / "a.h", oinf.Polyhedron(1, 1), name)
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize(("limit", "compiles"), [(1, True), (2, False)])
def test_two_sets_of_one_name_do_not_compile_together(tmp_path, limit, compiles):
    if not shutil.which("cc"):
        pytest.skip("there is no cc")
    oinf.export_c_header(tmp_path / "first.h", oinf.Polyhedron(1, 1))
    oinf.export_c_header(tmp_path / "second.h", oinf.Polyhedron(1, limit))
    (tmp_path / "main.c").write_text('#include "first.h"\n#include "second.h"\n')
    done = subprocess.run(["cc", "-c", "main.c"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode == 0) == compiles
    assert ("already named admissible" in done.stderr) != compiles


def test_no_name_can_clash_with_the_librarys_headers(tmp_path):
    headers = (Path(__file__).parents[2] / "cpp/include/oinf").iterdir()
    text = " ".join(header.read_text(encoding="utf-8") for header in headers)
    names = re.findall(r"\b(\w+)_(?:H|h|ROWS|COLUMNS|contains)\b", text)
    assert "OINF" in names
    for name in names:
        with pytest.raises(oinf.InvalidProblemError, match=r"oinf\.h defines"):
            oinf.export_c_header(tmp_path / "a.h", oinf.Polyhedron(1, 1), name)
