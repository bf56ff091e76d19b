import json

import numpy as np
import pytest

import oinf
from oinf._command import main

FORMATS = [".json", ".npz", ".mat"]
TRIANGLE = {"H": [[-1, 0], [0, -1], [1, 1]], "h": [0.01, 0.01, 0.01]}
TRIM = {
    "A": [[0.9, 0.3], [-0.3, 0.7]],
    "C": [1, 0],
    "lower": 99,
    "upper": 102,
    "B": [0, 0.1],
    "equilibrium": [100, -3, 7],
}
PROBLEMS = {
    "trim": lambda: oinf.Problem(
        **TRIM, disturbance=oinf.Disturbance.from_set(np.eye(2), oinf.Polyhedron(**TRIANGLE))
    ),
    "one state": lambda: oinf.Problem(0.5, 1, 4, None, equilibrium=5),
    "no limit": lambda: oinf.Problem(0.5, 1, None, None, equilibrium=5),
    "no row": lambda: oinf.Problem(0.5, 0, -1, 1),
}


def assert_same(found, expected, names):
    for name in names.split():
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name), strict=True)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("name", PROBLEMS)
def test_problems_and_sets_come_back_whole(tmp_path, name, suffix):
    path, problem = tmp_path / f"a{suffix}", PROBLEMS[name]()
    oinf.save(path, problem)
    again = oinf.load_problem(path)
    assert_same(again, problem, "A B C lower upper equilibrium")
    if problem.disturbance is not None:
        assert_same(again.disturbance, problem.disturbance, "E F lower upper vertices")
    found = oinf.admissible_set(problem)
    oinf.save(path, found)
    assert_same(oinf.load_set(path), found, "H h equilibrium _inputs")
    assert_same(oinf.load_set(path).certificate, found.certificate, "output side step rows weights")


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("pole", "exact"), [(0.5, True), (-1.5, False)])
def test_a_control_invariant_set_still_says_whether_it_is_exact(tmp_path, suffix, pole, exact):
    found = oinf.control_invariant_set(
        [[1.5 * abs(pole), 0], [1, pole]], [1, 0], (-10, 10), (-5, 5)
    )
    oinf.save(tmp_path / f"a{suffix}", found)
    again = oinf.load_set(tmp_path / f"a{suffix}")
    assert_same(again, found, "H h")
    assert again.exact is exact


def test_only_what_needs_version_2_says_so(tmp_path):
    path = tmp_path / "a.json"
    for name, version in (("no row", 1), ("one state", 2)):
        oinf.save(path, PROBLEMS[name]())
        assert json.loads(path.read_text())["format_version"] == version
    path.write_text(json.dumps(TRIM | {"format_version": 4}))
    with pytest.raises(oinf.InvalidProblemError, match="reads 1 to 3; upgrade"):
        oinf.load_problem(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"inputs": 3}, "inputs is 3"),
        ({"equilibrium": [1, 2]}, "equilibrium has shape"),
        ({"certificate": 1}, "certificate must have"),
        ({"rows": [[0, 1, 999], [0, 1, 2]], "weights": [[1] * 3] * 2}, "rows of H"),
        ({"rows": [[0, 1]]}, "certificate.rows has shape"),
        ({"side": [1, 1, 1]}, "one for each limit"),
    ],
)
def test_a_damaged_set_is_refused(tmp_path, change, message):
    path = tmp_path / "a.json"
    oinf.save(path, oinf.admissible_set(PROBLEMS["trim"]()))
    fields = json.loads(path.read_text())
    (fields["certificate"] if change.keys() & {"rows", "side"} else fields).update(change)
    path.write_text(json.dumps(fields))
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.load_set(path)


def test_the_command_takes_a_trim_point_and_a_polytope_and_draws_in_3d(tmp_path, capsys):
    given, saved, picture = (str(tmp_path / name) for name in ("a.json", "b.npz", "c.svg"))
    w = {"E": [[1, 0], [0, 1]]} | TRIANGLE
    (tmp_path / "a.json").write_text(json.dumps(TRIM | {"disturbance": w}))
    labels = ["--labels", "level", r"$\bad$", "valve"]
    options = ["--json", "--save", saved, "--plot", picture, *labels]
    assert main([*options, "--coordinates", "0", "1", "-1", given]) == 0
    expected = oinf.admissible_set(PROBLEMS["trim"]())
    assert json.loads(capsys.readouterr().out)["index"] == expected.index
    assert_same(oinf.load_set(saved), expected, "H h equilibrium")
    assert "valve" in (tmp_path / "c.svg").read_text()
    assert main(["--plot", picture, "--coordinates", "0", "1", given]) == 0
