"""The figures of the paper's study."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

Columns = dict[str, NDArray[Any]]

BOUNDS = {
    "m1": "$m_1$",
    "strided": "$m_1$, strided",
    "optimal": "$m_1$, optimal",
    "spectral": "$m_2$ as printed",
    "theorem": "$m_2$ by the theorem",
    "scaled": "$m_2$, scaled",
}


def _figure(rows: int, columns: int, height: float = 3.6) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9, height), dpi=90, layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def _scatter(ax: Axes, x: NDArray[Any], y: NDArray[Any], names: tuple[str, str]) -> None:
    """On axes that are linear up to one and then logarithmic, with the diagonal."""
    ax.plot(x, y, ".", markersize=3, alpha=0.35)
    top = max(x.max(), 1)
    ax.plot([0, top], [0, top], "k", linewidth=0.7)
    ax.set_xscale("symlog", linthresh=1, linscale=0.4)
    ax.set_yscale("symlog", linthresh=1, linscale=0.4)
    ax.set(xlabel=names[0], ylabel=names[1], xlim=(-0.4, None), ylim=(-0.4, None))


def slack(unforced: Columns, forced: Columns) -> Figure:
    edges = [-np.inf, 0, 1, 3, 10, 30, 100, 1000, 10_000, np.inf]
    labels = ["below t*", "0", "1-2", "3-9", "10-29", "30-99", "100-999", "1000-9999", "more"]
    figure, axes = _figure(2, 1, 6)
    for ax, columns, title in zip(axes, (unforced, forced), ("Unforced", "Forced"), strict=True):
        for at, (name, label) in enumerate(BOUNDS.items()):
            values = columns[name] - columns["index"]
            places = np.arange(len(labels)) + 0.14 * (at - 2.5)
            ax.bar(
                places,
                np.histogram(values, edges)[0],
                0.14,
                label=f"{label}: median {np.median(values):g}",
            )
        ax.set_xticks(range(len(labels)), labels)
        ax.set(title=title, ylabel="systems")
        ax.margins(y=0.45)
        ax.legend(ncols=3, fontsize="small", loc="upper right")
    axes[1].set_xlabel("bound less t*")
    return figure


def comparison(columns: Columns) -> Figure:
    figure, axes = _figure(1, 3)
    for ax, name in zip(axes, ("spectral", "theorem", "scaled"), strict=True):
        _scatter(ax, columns["m1"], columns[name], ("$m_1$", BOUNDS[name]))
    return figure


def radius(columns: Columns) -> Figure:
    figure, (left, right) = _figure(1, 2)
    left.plot(columns["radius"], columns["m1"] - columns["index"], ".", markersize=3, alpha=0.35)
    left.set_yscale("symlog", linthresh=1, linscale=0.4)
    left.set(xlabel=r"spectral radius $\rho$", ylabel="$m_1$ less t*", ylim=(-0.4, None))
    scale = -np.log(columns["radius"])
    right.plot(scale * columns["index"], scale * columns["m1"], ".", markersize=3, alpha=0.35)
    right.axline((0, 0), slope=1, color="k", linewidth=0.7)
    right.set(xlabel=r"$-t^* \log \rho$", ylabel=r"$-m_1 \log \rho$")
    return figure


def asymmetry(columns: Columns) -> Figure:
    figure, (ax,) = _figure(1, 1)
    for name, label in BOUNDS.items():
        ax.plot(-columns["lower"], columns[name], label=label)
    ax.plot(-columns["lower"], columns["index"], "k:", label="t*")
    ax.set(xlabel="magnitude of the lower limit (the upper is 1)", ylabel="steps", yscale="log")
    figure.legend(loc="outside right upper")
    return figure


def search(columns: Columns) -> Figure:
    figure, axes = _figure(1, 2)
    for ax, name in zip(axes, ("spectral", "theorem"), strict=True):
        _scatter(
            ax,
            columns[name],
            columns[f"best {name}"],
            (f"{BOUNDS[name]}, Q = I", "with the best Q found"),
        )
    return figure
