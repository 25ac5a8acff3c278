"""The Jupyter kernel that runs the chapters."""

import importlib
import json
import os
import sys
from pathlib import Path

NAME = "epiaudit-book"
SHARED_AUDITS = Path(__file__).with_name("shared_audits.py")
# Every warning is an error, but for those that ipykernel gives about itself as it shuts down.
_STRICT = "import warnings as _w; _w.simplefilter('error'); _w.filterwarnings('ignore', module='ipykernel')"
_FEWER_COLLECTIONS = "__import__('gc').set_threshold(1_000_000)"  # Formulas are many, and seldom form cycles.


def register(root: Path, audits: Path | None = None) -> None:
    """Make the kernel known to this process and its children. With `audits`, kernels share audits in that folder.

    It has its own name because a user's "python3" kernel may belong to another environment.
    """
    home = root / "_build" / "jupyter"
    start = f"{_STRICT}; {_FEWER_COLLECTIONS}"
    if audits:
        start += f"; __import__('runpy').run_path({str(SHARED_AUDITS)!a})['share_audits']({str(audits.resolve())!a})"
    spec = {
        "display_name": "Python 3",
        "language": "python",
        "metadata": {"supported_encryption": ["curve"]},
        "argv": [
            sys.executable,
            *("-m", "ipykernel_launcher", "-f", "{connection_file}"),
            f"--IPKernelApp.exec_lines={start}",
            "--HistoryManager.enabled=False",
            "--IPKernelApp.log_level=CRITICAL",  # else the interrupt that ends it is sometimes logged as an error
        ],
        "env": {
            # Chapters run side by side, and their matrices are too small to gain from threads.
            **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"),
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            "PYTHONHASHSEED": "0",  # SymPy's choices can follow the order of a set
            "SYMPY_CACHE_SIZE": "30000",  # as for the command
        },
    }
    folder = home / "kernels" / NAME
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "kernel.json").write_text(json.dumps(spec, indent=1), "utf-8")
    os.environ["JUPYTER_PATH"] = str(home)
    # On a new machine Matplotlib reports on stderr while it lists the fonts, which would fail the first chapter.
    importlib.import_module("matplotlib.font_manager")


def workers() -> int:
    """How many kernels to run at once."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
