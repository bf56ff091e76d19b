"""The ``oinf`` command."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from . import _core, _files
from ._base.errors import InvalidProblemError, OinfError
from ._bounds.lyapunov import lyapunov_bound
from ._bounds.power_series import power_series_bound
from ._drawing import axes
from ._drawing.plane import draw
from ._export.governor import export_governor
from ._files._disk import require_writable, write_atomically
from ._files._header import export_c_header, identifier
from ._problems.problem import Problem
from ._sets.admissible import AdmissibleSet, admissible_set
from ._sets.inner import InnerSet

_BOUNDS: dict[str, tuple[str, Callable[[Problem], int]]] = {
    "power_series": ("power-series bound", lambda p: power_series_bound(p).horizon),
    "strided": ("strided bound", lambda p: power_series_bound(p, "strided").horizon),
    "lyapunov": ("Lyapunov bound", lambda p: lyapunov_bound(p).horizon),
    "optimal": ("optimal bound", lambda p: power_series_bound(p, "optimal").horizon),
}
_PICTURES = (".png", ".svg", ".pdf")
# Options that mean nothing without one of these others.
_NEEDS = {
    "loss": ("simplify", "governor"),
    "max_rows": ("simplify", "governor"),
    **dict.fromkeys(("method", "weight", "dtype"), ("governor",)),
}


def _complain(message: object) -> None:
    text = "".join(c if c.isprintable() else " " for c in str(message))
    print(f"oinf: {text}", file=sys.stderr)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        _complain(f"{message}; see oinf --help")
        raise SystemExit(2)


def _assignment(text: str) -> tuple[str, str | None]:
    key, equals, name = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} must be KEY=NAME, as in A=Ad")
    return key, name or None


def _weights(text: str) -> list[float]:
    try:
        return [float(entry) for entry in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} must be numbers, as in 1,1,0.1") from None


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(
        "oinf",
        description="Prints the admissibility index t*, the facet count and the bounds on t*.",
        allow_abbrev=False,
    )
    given = list(sys.argv[1:] if arguments is None else arguments)
    # The count is settled first, since an open one would swallow the name of the problem.
    third = given[given.index("--coordinates") + 3 :][:1] if "--coordinates" in given else []
    names = ("I", "J", "K") if third and third[0].removeprefix("-").isdecimal() else ("I", "J")
    add = parser.add_argument
    add("problem", help="a .json, .npz or .mat file with A, C, lower and upper")
    add("--workspace", action="store_true", help="pass over the file's other variables")
    add(
        "--variable",
        action="append",
        type=_assignment,
        metavar="KEY=NAME",
        help="take a key from this variable, as in A=plant.Ad or lower=-ymax; B= leaves B out",
    )
    add("--save", metavar="FILE", help="write the set to a .json, .npz or .mat file")
    add("--header", metavar="FILE", help="write the set as a C header")
    add("--governor", metavar="FILE", help="write a governor as a C header; the problem needs B")
    add("--name", help="the C identifier (default: admissible, or the governor file's stem)")
    add("--method", choices=("scalar", "command"), help="the governor's (default: scalar)")
    add("--weight", type=_weights, metavar="W,W,...", help="one for each reference, for command")
    add("--dtype", choices=("float32", "float64"), help="the governor's (default: float32)")
    add("--plot", metavar="FILE", help="draw the set in a .png, .svg or .pdf file")
    add(
        "--coordinates",
        nargs=len(names),
        type=int,
        metavar=names,
        help="two or three, from 0",
    )
    add("--labels", nargs=len(names), metavar="TEXT", help="one for each axis of the plot")
    add(
        "--simplify",
        action="store_true",
        help="save, write and draw an inner set with few rows, which is not a terminal set",
    )
    add("--loss", type=float, metavar="SHARE", help="of that set or a governor (default: 0.01)")
    add("--max-rows", type=int, metavar="N", help="the most rows in that set or a governor")
    add("--json", action="store_true", help="print the results as JSON")
    add("--tol", type=float, default=1e-9, help="relative to each limit (default: %(default)s)")
    add("--max-steps", type=int, default=100_000, metavar="N", help="the largest t* to look for")
    add("--version", action="version", version=f"oinf {_core.VERSION}")
    options = parser.parse_args(given)
    if options.variable and len(dict(options.variable)) < len(options.variable):
        parser.error("--variable is given twice for one key")
    for option, users in _NEEDS.items():
        if getattr(options, option) is not None and not any(getattr(options, u) for u in users):
            parser.error(f"--{option.replace('_', '-')} needs --{' or --'.join(users)}")
    return options


def _check_outputs(options: argparse.Namespace) -> None:
    """Refuses a bad output before any is written."""
    if options.name is not None:
        identifier(options.name)
    if options.save is not None:
        _files.format_of(options.save)
    if options.plot is not None and Path(options.plot).suffix.lower() not in _PICTURES:
        raise InvalidProblemError(
            f"{options.plot}: the name must end in one of {', '.join(_PICTURES)}"
        )
    taken = {os.path.realpath(options.problem)}
    for path in (options.save, options.header, options.governor, options.plot):
        if path is None:
            continue
        real = os.path.realpath(path)
        if real in taken:
            raise InvalidProblemError(f"{path}: it would overwrite the problem or another output")
        if os.path.isdir(real) or not os.path.isdir(os.path.dirname(real)):
            raise InvalidProblemError(f"{path}: it must name a file in a folder that exists")
        require_writable(path)
        taken.add(real)


def _picture(found: AdmissibleSet | InnerSet, options: argparse.Namespace) -> bytes:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError("--plot needs Matplotlib: pip install matplotlib") from None
    figure, out = Figure(layout="constrained"), io.BytesIO()
    ax = axes.added_to(figure, len(options.coordinates or "xy"))
    # A dollar sign would start a formula.
    labels = options.labels and [text.replace("$", r"\$") for text in options.labels]
    draw(found, ax, options.coordinates, None, None, {}, labels)
    if isinstance(found, InnerSet):
        ax.set_title(f"Inside $O_\\infty$, at a loss of {found.loss:.3g}")
    else:
        ax.set_title(f"$O_\\infty$, t* = {found.index}")
    figure.savefig(out, format=Path(options.plot).suffix[1:].lower())
    return out.getvalue()


def _report(problem: Problem, found: AdmissibleSet, inner: InnerSet | None, as_json: bool) -> str:
    bounds: dict[str, int | None] = {}
    reasons: dict[str, str] = {}
    for key, (_, bound) in _BOUNDS.items():
        try:
            bounds[key] = bound(problem)
        except OinfError as error:
            bounds[key], reasons[key] = None, str(error)
    if as_json:
        counts = {"index": found.index, "facets": len(found.h)}
        more = {} if inner is None else {"inner": {"rows": len(inner.h), "loss": inner.loss}}
        return json.dumps({**counts, "bounds": bounds, "unavailable": reasons, **more})
    lines: dict[str, object] = {"t*": found.index, "facets": len(found.h)}
    for key, (label, _) in _BOUNDS.items():
        lines[label] = f"none: {reasons[key]}" if key in reasons else bounds[key]
    if inner is not None:
        lines |= {"inner rows": len(inner.h), "inner loss": f"{inner.loss:.3g}"}
    return "\n".join(f"{label:<20}{value}" for label, value in lines.items())


def _write_governor(found: AdmissibleSet | InnerSet, options: argparse.Namespace) -> None:
    keys = "name", "method", "weight", "loss", "dtype", "tol"
    given = {key: value for key in keys if (value := getattr(options, key)) is not None}
    with suppress(InvalidProblemError):  # A stem that is no identifier leaves the default name.
        given.setdefault("name", identifier(Path(options.governor).stem))
    export_governor(options.governor, found, **given)


def _run(options: argparse.Namespace) -> None:
    _check_outputs(options)
    variables = dict(options.variable) if options.variable else None
    problem = _files.load_problem(options.problem, workspace=options.workspace, variables=variables)
    found = admissible_set(problem, options.tol, options.max_steps)
    inner = None
    if options.simplify or options.max_rows is not None:
        inner = found.simplify(options.loss, max_rows=options.max_rows)
    chosen = inner if inner is not None and options.simplify else found
    report = _report(problem, found, inner, options.json)
    # The picture and the governor may still be refused, so nothing is written before them.
    picture = None if options.plot is None else _picture(chosen, options)
    if options.governor is not None:
        _write_governor(found if inner is None or options.max_rows is None else inner, options)
    if picture is not None:
        write_atomically(options.plot, picture)
    if options.save is not None:
        _files.save(options.save, chosen)
    if options.header is not None:
        export_c_header(options.header, chosen, options.name or "admissible")
    print(report, flush=True)


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        _run(_options(arguments))
    except (OinfError, ImportError, MemoryError) as error:
        _complain(str(error) or "out of memory")
        return 1
    except OSError as error:
        _complain(f"{error.filename}: {error.strerror}" if error.filename else error)
        return 1
    except KeyboardInterrupt:
        _complain("interrupted")
        return 130
    return 0
