"""Limits on symbolic work, on any platform and in any thread.

Where giving up changes an answer, as when a numerical search replaces a proof, the limit is an allowance of counted
steps, so that every machine gives up at the same place. The time limit is only a guard against hanging, and lies far
beyond what an allowance buys.

Signals exist only on Unix and a worker process costs a second of imports, so a watcher thread raises an exception
in the working thread. That cannot interrupt compiled code, which is why `polynomials` bounds the size of its input.
The clock is the processor time of the working thread, so that neither a busy machine nor other threads shorten it.
"""

import contextlib
import ctypes
import functools
import math
import os
import sys
import threading
import time
import weakref
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

from epiaudit._errors import InputError, NoClosedForm, OutOfTime, TooLarge

T = TypeVar("T")
Key = TypeVar("Key")
SECONDS = 15
REMEMBERED_STEPS = 5_000_000
TRACED_SLOWDOWN = 100  # more than a debugger, a profiler or a coverage tool costs
_WATCHER = "epiaudit time limit"

_steps_left: ContextVar[float] = ContextVar("steps_left", default=math.inf)


def spend(steps: float) -> None:
    """Count work that is about to be done. A step is roughly a microsecond's worth."""
    _steps_left.set(left := _steps_left.get() - steps)
    if left < 0:
        raise TooLarge("the formula grows too large")


def affordable(steps: float, work: Callable[[], T]) -> T:
    """Return `work()`, or raise `TooLarge` once it has spent `steps`. An enclosing allowance is not charged."""
    outer = _steps_left.set(steps)
    try:
        return work()
    finally:
        _steps_left.reset(outer)


def within(seconds: float, work: Callable[[], T]) -> T:
    """Return `work()`, or raise `OutOfTime` once this thread has spent `seconds` on it. Limits may be nested."""

    class Expired(BaseException):  # Not an Exception: SymPy catches those freely.
        pass

    worker = ctypes.c_ulong(threading.get_ident())
    used, allowed = _stopwatch(), seconds * (TRACED_SLOWDOWN if _is_traced() else 1)

    def guard() -> None:
        if used() > allowed:
            ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(Expired))

    try:
        try:
            _watcher.add(guard)
            return work()
        finally:
            with _watcher.lock:
                _watcher.guards.discard(guard)
    except Expired:
        raise OutOfTime(f"the work took more than {seconds:g} s") from None
    except RecursionError:
        raise TooLarge("the formula is nested too deeply") from None
    finally:
        _watcher.guards.discard(guard)


class _Watcher:
    """A thread that calls each guard ten times a second, and ends when none is left. One to a limit would be slow."""

    def __init__(self) -> None:
        self.guards: set[Callable[[], None]] = set()
        self.lock, self._is_running = threading.Lock(), False

    def add(self, guard: Callable[[], None]) -> None:
        with self.lock:
            self.guards.add(guard)
            if not self._is_running:
                threading.Thread(target=self._watch, name=_WATCHER, daemon=True).start()
                self._is_running = True

    def _watch(self) -> None:
        while True:
            time.sleep(0.1)
            with self.lock:
                if not self.guards:
                    self._is_running = False
                    return
                for guard in self.guards.copy():
                    guard()


def _new_watcher() -> None:
    global _watcher
    _watcher = _Watcher()


_watcher = _Watcher()
if hasattr(os, "register_at_fork"):  # A forked process inherits no threads.
    os.register_at_fork(after_in_child=_new_watcher)


def _stopwatch() -> Callable[[], float]:
    """A function that tells any thread how much processor time the present thread has used from now on."""
    with contextlib.suppress(AttributeError, OSError):
        clock = time.pthread_getcpuclockid(threading.get_ident())
        start = time.clock_gettime(clock)
        return lambda: time.clock_gettime(clock) - start
    # On Windows and macOS, Python cannot read another thread's clock. Each thread is charged an equal share instead.
    last, total = time.process_time(), 0.0

    def share() -> float:
        nonlocal last, total
        now = time.process_time()
        total += (now - last) / sum(thread.name != _WATCHER for thread in threading.enumerate())
        last = now
        return total

    return share


def _is_traced() -> bool:
    """Whether a debugger, a profiler or a coverage tool is slowing this thread down."""
    monitoring = getattr(sys, "monitoring", None)  # Python 3.12 and later
    is_monitored = monitoring is not None and any(monitoring.get_tool(tool) for tool in range(6))
    return is_monitored or sys.gettrace() is not None or sys.getprofile() is not None


def remembered(function: Callable[[Key], T]) -> Callable[[Key], T]:
    """Give a function of one model its own allowance of steps, and remember its result or its error for each model.

    `OutOfTime` is not remembered, because the next attempt may finish. Threads that ask at the same moment each do
    the work, so that none waits for another, and all of them get the outcome that was stored first.
    """
    outcomes: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()

    def attempt(key: Key) -> T | Exception:
        try:
            # The first caller is not charged, or results would depend on the order of calls.
            return affordable(REMEMBERED_STEPS, lambda: within(SECONDS, lambda: function(key)))
        except OutOfTime:
            raise
        except (NoClosedForm, InputError) as error:
            return type(error)(*error.args)  # A copy holds no traceback, hence no model.

    @functools.wraps(function)
    def limited(key: Key) -> T:
        # `setdefault` is one atomic operation of the underlying dict.
        outcome = outcomes[key] if key in outcomes else outcomes.setdefault(key, attempt(key))
        if isinstance(outcome, Exception):
            raise type(outcome)(*outcome.args)
        return outcome

    return limited
