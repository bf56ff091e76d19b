"""The header as a C file, and what export_governor refuses."""

import subprocess

import numpy as np
import pytest
from generated import STRICT, gantry, needs_gcc

import oinf


@pytest.fixture(scope="module")
def mas():
    return oinf.admissible_set(gantry())


def compiler(folder, code, *flags):
    command = ["gcc", *flags, "-c", "-", "-o", "use.o"]
    return subprocess.run(command, input=code, cwd=folder, capture_output=True, text=True)


@needs_gcc
@pytest.mark.parametrize(
    "flags",
    ["-xc -std=c99 -O0", "-xc -std=c99 -O3", "-xc++ -std=c++11 -O2", "-xc++ -std=c++20 -Os"],
)
def test_several_headers_share_a_program_and_need_no_library(tmp_path, mas, flags):
    single = oinf.admissible_set(gantry(axes=1))
    oinf.export_governor(tmp_path / "a.h", mas, name="pitch")
    oinf.export_governor(tmp_path / "b.h", mas, name="NAME", method="command", dtype=np.float64)
    oinf.export_governor(tmp_path / "c.h", single, name="pitch_rate", method="command")
    oinf.export_governor(tmp_path / "d.h", single, name="unused")
    code = "".join(f'#include "{name}.h"\n' for name in "abcda")
    code += """int step(float* f, double* d) {
      return pitch_govern(f, f + 4, f + 6) + NAME_govern(d, d + 4, d + 6) +
             pitch_rate_govern(f, f + 2, f + 3);
    }"""
    done = compiler(tmp_path, code, *flags.split(), *STRICT, "-fno-stack-protector")
    assert done.returncode == 0, done.stderr
    needed = subprocess.check_output(["nm", "-u", tmp_path / "use.o"], text=True).split()[1::2]
    assert set(needed) <= {"memcpy", "memmove", "memset"}


@needs_gcc
@pytest.mark.parametrize(
    "flag", ["-ffast-math", "-Ofast", "-ffinite-math-only", "-funsafe-math-optimizations"]
)
def test_fast_arithmetic_does_not_compile(tmp_path, mas, flag):
    oinf.export_governor(tmp_path / "a.h", mas)
    assert "needs IEEE" in compiler(tmp_path, '#include "a.h"', "-xc", flag).stderr


@needs_gcc
def test_two_governors_of_one_name_do_not_compile(tmp_path, mas):
    oinf.export_governor(tmp_path / "a.h", mas)
    oinf.export_governor(tmp_path / "b.h", mas, loss=0.1)
    assert "already named" in compiler(tmp_path, '#include "a.h"\n#include "b.h"', "-xc").stderr


def test_the_opening_comment(tmp_path, mas):
    oinf.export_governor(tmp_path / "a.h", mas, name="pitch", method="command", loss=0.02)
    text = (tmp_path / "a.h").read_text()
    comment = " ".join(text.partition("*/")[0].replace("\n *", " ").split())
    rows = int(text.split("define pitch_ROWS")[1].split()[0])
    assert "int pitch_govern(const float* state, const float* wanted, float* reference);" in comment
    assert "state has 4 entries, and wanted and reference have 2 each" in comment
    assert "Loss: 2%." in comment
    assert f"{rows} rows, in {24 * rows:,} bytes" in comment
    assert "double" not in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"name": "2fast"}, "C identifier"),
        ({"name": "a */ b"}, "C identifier"),
        ({"name": None}, "C identifier"),
        ({"method": "vector"}, "method is"),
        ({"dtype": "float16"}, "dtype is"),
        ({"loss": 0}, "loss must be"),
        ({"loss": np.nan}, "loss must be"),
        ({"loss": 1e-6}, 'allow more loss, or pass dtype="float64"'),
        ({"tol": 0.01}, "loose tol"),
        ({"weight": [1, 2]}, "weight is for"),
        ({"method": "command", "weight": [1, 2, 3]}, "weight"),
        ({"method": "command", "weight": [1, -1]}, "not positive definite"),
        ({"method": "command", "weight": [[1, 1], [1, 1 + 1e-9]]}, "not positive definite"),
        ({"method": "command", "weight": [1, 1e60]}, "too many decades"),
    ],
    ids=str,
)
def test_a_bad_argument_is_refused_and_the_old_file_stays(tmp_path, mas, options, message):
    (tmp_path / "a.h").write_text("old")
    with pytest.raises(oinf.InvalidProblemError, match=message):
        oinf.export_governor(tmp_path / "a.h", mas, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def lag(C, limits):
    return oinf.Problem(np.diag([0.5, 0.5]), C, -np.array(limits), limits, B=[[0.5], [0.5]])


@pytest.mark.parametrize(
    ("problem", "remedy"),
    [
        (gantry(trim=1e5), "offsets from it"),
        (lag([[1, -1], [1, 0]], [1, 1e6]), "long and thin"),
        (lag(np.eye(2), [1e-20, 1e-20]), "change the units"),
    ],
)
def test_what_single_precision_cannot_hold_is_refused_with_the_remedy(tmp_path, problem, remedy):
    mas = oinf.admissible_set(problem)
    with pytest.raises(oinf.InvalidProblemError, match=remedy):
        oinf.export_governor(tmp_path / "a.h", mas)
    oinf.export_governor(tmp_path / "a.h", mas, dtype="float64")
    assert "const double* state" in (tmp_path / "a.h").read_text()


def test_a_set_that_cannot_be_governed_is_refused(tmp_path):
    unforced = oinf.admissible_set(oinf.Problem([[0.5]], [[1]], -1, 1))
    for given, message in ((unforced, "no reference"), (oinf.Polyhedron.box(-1, [1, 1]), "type")):
        with pytest.raises(oinf.InvalidProblemError, match=message):
            oinf.export_governor(tmp_path / "a.h", given)
