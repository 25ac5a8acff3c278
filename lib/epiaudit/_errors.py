"""The errors that the library raises on purpose."""


class InputError(ValueError):
    """A file, a model or an argument cannot be used. The message names the cause."""


class SolverError(RuntimeError):
    """A solver could not deliver a trustworthy solution. The message says what to try."""


class NoClosedForm(RuntimeError):
    """Symbolic work found no formula within its limits of time and size. Numerical answers may still exist."""
