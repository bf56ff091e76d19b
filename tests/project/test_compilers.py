"""What the C++ code asks of a compiler. The builds themselves are tried by .ci/run."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

CPP = Path(__file__).parents[2] / "cpp"

pytestmark = pytest.mark.skipif(not shutil.which("g++"), reason="there is no g++")


def compiler(*options, code):
    command = ["g++", "-std=c++17", f"-I{CPP / 'src'}", *options, "-xc++", "-"]
    return subprocess.run(command, input=code, capture_output=True, encoding="utf-8")


@pytest.mark.parametrize(
    "options",
    ["-ffast-math", "-Ofast", "-ffinite-math-only", "-ffast-math -fno-finite-math-only"],
)
def test_fast_arithmetic_does_not_compile_until_it_is_undone(options):
    code = '#include "kernels/kernels.hpp"'
    assert "needs IEEE" in compiler("-fsyntax-only", *options.split(), code=code).stderr
    assert compiler("-fsyntax-only", *options.split(), "-fno-fast-math", code=code).returncode == 0


def extensions(*options):
    """What is not standard in the project's own text. -pedantic-errors lets all of it pass."""
    folders = [CPP / name for name in ("include", "src", "bindings")]
    paths = {path for folder in folders for path in folder.rglob("*.[ch]pp")}
    first = CPP / "src/numeric/compiler.hpp"  # It defines the macros for all the others.
    text = "\n".join(path.read_text("utf-8") for path in [first, *sorted(paths - {first})])
    text = re.sub(r"^\s*#\s*(include|pragma once)", r"\1", text, flags=re.M)
    done = compiler("-E", "-P", *options, code=text)
    assert done.returncode == 0, done.stderr
    code = re.sub(r'"[^"\n]*"', "", done.stdout)
    return set(re.findall(r"\b__\w+|\w+::\w+(?=\]\])|#pragma.*|<(?!pybind11)[\w/]+\.h>", code))


def test_the_portable_path_has_no_extension_or_system_header():
    assert extensions("-DOINF_PORTABLE") == set()
    assert {"__restrict", "gnu::always_inline", "<immintrin.h>"} <= extensions("-DOINF_LANES=4")
