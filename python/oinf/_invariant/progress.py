"""The optional progress bar."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

Report = Callable[[int, int], None]


@contextmanager
def progress_bar(shown: bool, total: int | None = None) -> Iterator[Report]:
    """Yields a function that takes the steps done so far, and the rows that the set has now."""
    if not shown:
        yield lambda steps, rows: None
        return
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError("progress=True needs tqdm: pip install tqdm") from None
    with tqdm(total=total, unit=" steps") as bar:

        def report(steps: int, rows: int) -> None:
            bar.set_postfix(rows=rows, refresh=False)
            bar.update(steps - bar.n)

        yield report
