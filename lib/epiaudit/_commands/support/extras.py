"""What is installed: our own version, and the optional dependency of `import` and `export`."""

import importlib

from epiaudit._errors import InputError


def installed_version() -> str:
    from importlib.metadata import PackageNotFoundError, version  # It is slow to load, and seldom needed.

    try:
        return version("epiaudit")
    except PackageNotFoundError:
        return "(not installed)"


def require_libsbml() -> None:
    try:
        importlib.import_module("libsbml")
    except ImportError:
        raise InputError("SBML needs the extra 'sbml': run `pip install python-libsbml` in this environment") from None
