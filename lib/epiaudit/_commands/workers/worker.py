"""The program that a worker runs: it reads requests from standard input, and answers each with findings."""

import functools
import importlib
import os
import pickle
import sys
from pathlib import Path

from epiaudit._audit.paper_file import read_paper
from epiaudit._audit.run import Auditor, auditor
from epiaudit._audit.transfer import write_findings

READY = b"ready\n"


def serve() -> None:
    """Answer until the input ends. After any error the worker ends, and the command does that task itself."""
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # Whatever a library prints must stay out of the answers.
        answers.write(READY)
        answers.flush()
        importlib.import_module("scipy.optimize")  # Most audits need it, and the command is still reading the files.
        while True:
            try:
                path, content, ids = pickle.load(sys.stdin.buffer)
            except EOFError:
                return
            write_findings(_auditor(path, content)(ids), answers)
            answers.flush()


@functools.cache
def _auditor(path: Path, content: bytes) -> Auditor:
    """The content is sent along, because the file may be a pipe, or may have changed since the command read it."""
    return auditor(read_paper(path, content))
