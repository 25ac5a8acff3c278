"""The peaks of a state, or of a formula in the states, along a solution."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy as sp

from epiaudit._algebra.compiled import Array, compile_array
from epiaudit._algebra.powers import substituted
from epiaudit._analysis.runs.precise import Precise, precise_run, slopes, time_scale
from epiaudit._analysis.scenario import require
from epiaudit._analysis.simulation import right_hand_side, switches_of
from epiaudit._errors import InputError
from epiaudit._model.scenarios import Inputs
from epiaudit._model.system import System
from epiaudit._model.timing import final_phase

MAX_PEAKS = 12
WIDENINGS = 7
QUIET = 30  # Without an end time, the run goes on for this many times as long as the peak took.


@dataclass(frozen=True)
class Peak:
    """The time and the height of a peak, each with a bound on its error."""

    time: float
    height: float
    time_error: float
    height_error: float


def measure(system: System, inputs: Inputs, of: sp.Expr) -> Callable[[Array], Array]:
    """A formula in the states and parameters, as a function from columns of states to a row of its values."""
    require(of.free_symbols - set(system.states), inputs.parameters)
    if of in system.states:
        return lambda y: y[system.states.index(of)]
    function = compile_array([substituted(of, inputs.parameters)], system.states)
    return lambda y: np.apply_along_axis(function, 0, y)[0]


def peaks(system: System, inputs: Inputs, of: sp.Expr, start: float = 0.0, until: float | None = None) -> list[Peak]:
    """The local maxima within the span, the highest first. Raises an InputError if the highest value is at its end."""
    value = measure(system, inputs, of)
    if until is None and system.timed and final_phase(system, inputs.parameters) is None:
        raise InputError("the rates never stop changing, so a peak needs the end of its time span, 'until'")
    first = max(100 * time_scale(system, inputs), 10 * max([start, *switches_of(system, inputs)]))
    for end in [until] if until else [first * 10.0**k for k in range(WIDENINGS)]:
        run = precise_run(system, inputs, [end], t_eval=None)
        times = np.union1d(run.t[run.t > start], [start])
        y = run.at(times)
        values, top = value(y), int(np.argmax(value(y)))
        if not np.isfinite(values).all():
            raise InputError(f"{of} has no value at some time of the run")
        noise = 10 * _error(value, run, y[:, top])
        tops = _tops(values, noise)
        if top in tops and (until or (times[top] < end / QUIET and not _is_building(system, run, end, top == 0))):
            highest = sorted(tops, key=lambda k: -values[k])[:MAX_PEAKS]
            found = [_located(system, inputs, value, run, times, k) for k in highest]
            return sorted(found, key=lambda peak: -peak.height)
    if top in tops:
        raise InputError(f"{of} may yet have a higher peak, since the solution has not settled by t = {end:g}")
    raise InputError(f"{of} has no peak: it has not fallen from its highest value by t = {end:g}")


def _is_building(system: System, run: Precise, end: float, is_before_any_wave: bool) -> bool:
    """Whether a later wave may be on its way: an infected state is climbing to new heights without slowing down.

    Before the first wave any state that affects the rates counts, since the susceptible may still be accumulating.
    """
    used = set().union(*(rate.free_symbols for rate in system.moving_rates.values()))
    rows = [
        k for k, state in enumerate(system.states) if state in system.infected or (is_before_any_wave and state in used)
    ]
    early, middle, last = run.at(end * np.array([0.25, 0.5, 1])).T
    highest = run.at(np.linspace(end / QUIET, end / 2, 100)).max(axis=1)
    return bool(((last > highest + 10 * run.error(last)) & (last - middle > middle - early))[rows].any())


def _error(value: Callable[[Array], Array], run: Precise, y: Array) -> float:
    return float(np.abs(value(y[:, None] + np.diag(run.error(y))) - value(y[:, None])).sum())


def _tops(values: Array, noise: float) -> list[int]:
    """The positions of the maxima from which the values fall by more than the noise."""
    tops, best, is_rising = [], 0, True
    for k, x in enumerate(values.tolist()):
        if (x > values[best]) if is_rising else (x < values[best]):
            best = k
        elif abs(x - values[best]) > noise:
            tops += [best] * is_rising
            best, is_rising = k, not is_rising
    return tops


def _located(
    system: System, inputs: Inputs, value: Callable[[Array], Array], run: Precise, times: Array, k: int
) -> Peak:
    """Refine the maximum at `times[k]`. Its time is known only as far as the solution is surely lower on each side."""
    from scipy.optimize import brentq, minimize_scalar

    def height(t: float) -> float:
        return float(value(run.at([t]))[0])

    low, high = times[max(k - 1, 0)], times[min(k + 1, times.size - 1)]
    inner = minimize_scalar(lambda t: -height(t), bounds=(low, high), options={"xatol": 1e-12 * high}).x
    time = float(max((times[k], inner), key=height))
    top, error = height(time), _error(value, run, run.at(time))
    width = _width(lambda t: height(t) < top - 2 * error, time, times)
    if set(inputs.orders.values() or [inputs.order or 1]) == {1} and times[0] < time - width < time + width < times[-1]:
        # At order 1 the rate of change is known, and its sign locates the peak far better than the height does.
        rates = right_hand_side(system, inputs)

        def rise(t: float, y: Array) -> Array:
            return slopes(lambda z: value(z[:, None]), y) @ rates(t, y)

        def sure_rise(t: float) -> float:
            y = run.at(t)
            speed = float(rise(t, y)[0])
            doubt = np.abs(slopes(lambda z: rates(t, z), y)) @ run.error(y) + 1e-6 * np.abs(rates(t, y))
            return speed if abs(speed) > (np.abs(slopes(lambda z: value(z[:, None]), y)) @ doubt)[0] else 0.0

        if sure_rise(time - width) > 0 > sure_rise(time + width):
            time = root = brentq(lambda t: rise(t, run.at(t))[0], time - width, time + width)
            width = min(2 * width, _width(lambda t: sure_rise(t) * (root - t) > 0, time, times))
    return Peak(time, top, width, error)


def _width(is_clear: Callable[[float], bool], time: float, times: Array) -> float:
    """The least distance from `time` at which the test holds on both sides. Outside the span it counts as holding."""
    width = 1e-10 * (time or times[1])
    while not all(is_clear(t) for t in (time - width, time + width) if times[0] <= t <= times[-1]):
        width *= 2
    return float(width)
