"""A time limit for symbolic work, on any platform and in any thread.

Signals exist only on Unix and a worker process costs a second of imports, so a watcher thread raises an exception
in the working thread. That cannot interrupt compiled code, which is why `_algebra` also bounds the size of its input.
The clock is processor time, so that a busy machine reaches the same verdicts as an idle one.
"""

import ctypes
import functools
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

from epiaudit._errors import InputError, NoClosedForm

T = TypeVar("T")
Key = TypeVar("Key")


def within(seconds: float, work: Callable[[], T]) -> T:
    """Return `work()`, or raise `NoClosedForm` once it has used `seconds`. Limits may be nested."""

    class Expired(BaseException):  # Not an Exception: SymPy catches those freely.
        pass

    worker = ctypes.c_ulong(threading.get_ident())
    deadline = time.process_time() + seconds
    done, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        while not done.wait(0.1):
            with lock:
                if not done.is_set() and time.process_time() > deadline:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Expired))

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            with lock:
                done.set()
    except Expired:
        raise NoClosedForm(f"the symbolic work took more than {seconds:g} s") from None
    except RecursionError:
        raise NoClosedForm("the formula is nested too deeply") from None
    finally:
        done.set()


def remembered(seconds: float) -> Callable[[Callable[[Key], T]], Callable[[Key], T]]:
    """Limit a function of one model and remember the outcome, so that a failure too is paid for only once."""

    def decorate(function: Callable[[Key], T]) -> Callable[[Key], T]:
        outcomes: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()

        @functools.wraps(function)
        def limited(key: Key) -> T:
            if key not in outcomes:
                try:
                    outcomes[key] = within(seconds, lambda: function(key))
                except (NoClosedForm, InputError) as error:
                    outcomes[key] = type(error)(*error.args)  # A copy holds no traceback, hence no model.
            if isinstance(outcomes[key], Exception):
                raise type(outcomes[key])(*outcomes[key].args)
            return outcomes[key]

        return limited

    return decorate
