"""The Python layer works with only what the standard library has on Windows."""

from support import run_python

SCRIPT = """
import contextlib, io, os, signal, sys, tempfile
from concurrent.futures import ThreadPoolExecutor
import scipy.io, scipy.optimize, scipy.spatial  # They choose their own ways by the platform.

for name in ("fcntl", "grp", "posix", "pty", "pwd", "resource", "termios"):
    sys.modules[name] = None
for name in (
    "chown fchmod fchown fdatasync fork getegid geteuid getgid getuid getxattr killpg lchown "
    "listxattr mkfifo O_CLOEXEC O_DIRECTORY O_NOFOLLOW O_NONBLOCK register_at_fork "
    "sched_getaffinity setxattr statvfs sysconf uname"
).split():
    vars(os).pop(name, None)
for name in "SIGALRM SIGHUP SIGKILL SIGPIPE alarm pthread_kill pthread_sigmask setitimer".split():
    vars(signal).pop(name, None)

import oinf
from oinf import _command, batch
from support import paper_example

with tempfile.TemporaryDirectory() as folder:
    for name in ("a.json", "a.npz", "a.mat") * 2:
        oinf.save(path := os.path.join(folder, name), paper_example())
        problem = oinf.load_problem(path)
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), "cp1252")):
        assert _command.main([path, "--header", os.path.join(folder, "a.h")]) == 0
found = oinf.admissible_set(problem)
assert oinf.verify(problem, found) and len(found.vertices())
with ThreadPoolExecutor(2) as pool:
    for executor in (None, pool):
        print(*batch.admissibility_index([problem], executor=executor).values)
"""


def test_files_batches_and_the_command():
    strict = {"PYTHONWARNDEFAULTENCODING": "1", "PYTHONWARNINGS": "error::EncodingWarning"}
    assert run_python(SCRIPT, **strict).split() == ["8", "8"]
