"""What the commands share."""

import argparse
import sys
from collections.abc import Callable
from typing import NoReturn

from tools.contents import BookError


def run(description: str | None, job: Callable[[], int | None]) -> NoReturn:
    """Run a command that takes no arguments, and report a known failure without a traceback."""
    argparse.ArgumentParser(description=description).parse_args()
    try:
        sys.exit(job())
    except BookError as error:
        sys.exit(str(error))
