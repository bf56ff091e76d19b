"""Many systems at once, on all cores.

Each call takes the options of the single call of the same name, and these:

threads : int, optional
    By default, every core that the process may use; or one for each task of an executor.
progress : bool
    Shows a tqdm bar.
executor : concurrent.futures.Executor, optional
    Sends the work there in chunks. For Dask, pass ``client.get_executor()``.
chunk_size : int, optional
    The systems in each chunk.
"""

from .._core import Status
from ._calls import admissibility_index, lyapunov_bound, power_series_bound, solve_lyapunov
from ._problems import Problems
from ._random import random_systems
from ._runner import Result

__all__ = [
    "Problems",
    "Result",
    "Status",
    "admissibility_index",
    "lyapunov_bound",
    "power_series_bound",
    "random_systems",
    "solve_lyapunov",
]
