"""Start and stop the worker processes.

This module imports nothing heavy, so that the workers load SymPy while the command itself does. They are plain
subprocesses: that needs no `fork`, and does not run the user's main script again, as `multiprocessing` would.
"""

import atexit
import contextlib
import gc
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

Worker = subprocess.Popen[bytes]
MAX_PROCESSES = 8  # Each takes about 150 MB.
BYTES_PER_WORKER = 4_000  # A shorter file is usually done before a worker would have started.
# A worker must find the same library as we did, and no module of the user's that happens to lie in the folder.
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from epiaudit._commands.workers.worker import serve; serve()"


def tune_process() -> None:
    """Suit this whole process to algebra. Call it only in a process of our own, before SymPy and NumPy are imported."""
    os.environ.setdefault("SYMPY_CACHE_SIZE", "30000")  # The default of 1000 forgets a model between two claims.
    for library in ("OPENBLAS", "OMP", "MKL"):  # Our matrices are small, and idle threads spin on the other cores.
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    gc.set_threshold(3_000_000)  # Expressions are many and long-lived, and seldom form cycles.
    sys.setswitchinterval(0.0005)  # A worker is idle until the thread that serves it has had its turn.
    atexit.register(gc.freeze)  # Nor need they be searched for cycles as the process ends.


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def worthwhile_processes(files: Sequence[Path]) -> int:
    """How many processes, this one included, are likely to shorten the audit of these files."""
    return min(cores(), MAX_PROCESSES, 1 + sum(map(size_of, files)) // BYTES_PER_WORKER)


def size_of(file: Path) -> int:
    with contextlib.suppress(OSError, ValueError):  # Reading the file will report that.
        return file.stat().st_size
    return 0


@contextlib.contextmanager
def started(count: int) -> Iterator[list[Worker]]:
    """Up to `count` workers, as many as the system allows. All of them have ended when the block is left."""
    workers: list[Worker] = []
    try:
        with contextlib.suppress(OSError, ValueError):
            while len(workers) < count and sys.executable and not getattr(sys, "frozen", False):
                command = [sys.executable, "-c", _PROGRAM, *map(str, sys.path)]
                pipe = subprocess.PIPE
                workers.append(subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL))
        yield workers
    finally:
        for worker in workers:
            worker.kill()
        for worker in workers:
            with contextlib.suppress(OSError), worker:  # This closes its pipes and waits for it.
                pass
