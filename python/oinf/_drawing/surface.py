"""The picture of a solid."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.arrays import Floats
from .outline import RESOLUTION

_LIGHT = np.array([0.3, -0.5, 0.81])


def fill(ax: Any, polygons: list[Floats], box: Floats, style: dict[str, Any]) -> None:
    """Adds the faces to 3-D axes, lit from above. Those on a side of the box have no outline."""
    from matplotlib.colors import to_rgba

    from .solid import Solid

    colour = style.pop("color", f"C{len(ax.collections) % 10}")
    face = to_rgba(style.pop("facecolor", colour), style.pop("alpha", 0.7))
    edge = to_rgba(style.pop("edgecolor", np.multiply(to_rgba(colour), [0.6, 0.6, 0.6, 1])))
    faces, edges = np.tile(face, (len(polygons), 1)), np.tile(edge, (len(polygons), 1))
    for at, polygon in enumerate(polygons):
        corners = (polygon - box[:, 0]) / np.diff(box)[:, 0]
        normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
        faces[at, :3] *= 0.7 + 0.3 * _LIGHT @ normal / (np.linalg.norm(normal) or 1)
        if (np.abs(corners[:, :, None] - [0, 1]) <= RESOLUTION).all(axis=0).any():
            edges[at, 3] = 0
    width = 0.8 if len(polygons) <= 100 else 0.25
    # Matplotlib would pad the shorter faces with uninitialised memory, and warn of overflow.
    most = np.arange(max(map(len, polygons)))
    padded = [polygon.take(most, axis=0, mode="clip") for polygon in polygons]
    solid = Solid(padded, facecolors=faces, edgecolors=edges, linewidths=width)
    solid.update(style)
    had_data = ax.has_data()
    ax.add_collection(solid, autolim=False)
    ax.auto_scale_xyz(*np.vstack(polygons).T, had_data)
    if len(polygons[0]) == 1:
        ax.plot(*polygons[0].T, marker=".", color=edge)
