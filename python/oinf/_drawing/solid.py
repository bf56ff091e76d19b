"""The artist for a convex solid. Importing this module imports Matplotlib."""

from __future__ import annotations

import numpy as np
from matplotlib.path import Path
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

_NOTHING = Path(np.zeros((0, 2)))


class Solid(Poly3DCollection):  # type: ignore[misc]
    """Shows only the faces that look at the viewer, which on a convex solid never overlap.

    Matplotlib's own sorting by depth puts some long back faces in front of short front ones.
    """

    def get_paths(self) -> list[Path]:
        paths: list[Path] = super().get_paths()
        return paths if len(paths) == 1 else [p if _anticlockwise(p) else _NOTHING for p in paths]


def _anticlockwise(path: Path) -> bool:
    x, y = np.asarray(path.vertices).T
    return bool(x @ np.roll(y, -1) > y @ np.roll(x, -1))
