"""The four speed targets. Each function prints its measurements and returns its verdicts."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import takewhile
from multiprocessing import get_context
from typing import Any

import numpy as np

from benchmarks import _solvers_problems as problems
from benchmarks._solvers_peers import Pycaputo, Trajectory, best_pycaputo, run_fodeint
from epiaudit.solvers import solve_caputo

FINAL_ERROR = 1e-8
SHORTEST_ROUND = 1.0  # seconds


@dataclass(frozen=True)
class Verdict:
    work: str
    target: str
    measured: str
    met: bool


def against_the_fastest_peer() -> list[Verdict]:
    exact = _ours(t_eval=[problems.END], rtol=1e-13, atol=1e-13)[1][:, -1]

    def final_error(trajectory: Trajectory) -> float:
        return float(np.abs(trajectory[1][:, -1] - exact).max())

    def suffices(tolerance: float) -> bool:
        return final_error(_ours(rtol=tolerance, atol=tolerance)) <= FINAL_ERROR

    # Stopping at the first failure keeps a lucky cancellation of errors from counting for us.
    loosest = max(takewhile(suffices, 10.0 ** np.arange(-9, -1)))
    ours = {f"auto, rtol = atol = {tol:.0e}": partial(_ours, rtol=tol, atol=tol) for tol in (loosest, FINAL_ERROR)}
    peers = {str(settings): settings for settings in best_pycaputo(final_error, FINAL_ERROR)}
    seconds = _compare({**ours, **peers}, rounds=7)
    # Of first order, fodeint would need millions of steps. It is timed to show that it is out of the race.
    _compare({f"fodeint, {steps:,} steps": partial(run_fodeint, steps) for steps in (8000, 32000)}, rounds=1)
    ratios = {name: min(seconds[peer] for peer in peers) / seconds[name] for name in ours}
    return [
        Verdict(f"{name}, against the fastest peer", "at least 100 times faster", f"{ratio:.0f} times", ratio >= 100)
        for name, ratio in ratios.items()
    ]


def against_the_same_scheme() -> list[Verdict]:
    peer = Pycaputo("PECE", corrections=1, grading=1.0, steps=8000)
    ours, theirs = _compare(
        {"pece, 8,000 steps": partial(_ours, method="pece", step=problems.END / 8000), str(peer): peer}
    ).values()
    ratio = theirs / ours
    return [Verdict("pece against pycaputo's PECE", "at least 25 times faster", f"{ratio:.0f} times", ratio >= 25)]


def with_more_steps() -> list[Verdict]:
    verdicts = []
    for method in ("grunwald", "pece"):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
            short, long, megabytes = fresh_process.submit(_scale_steps, method).result()
        verdicts.append(
            Verdict(
                f"{method}, from 1e5 to 1e6 steps",
                "at most 15 times the time, under 500 MB",
                f"{long / short:.1f} times ({short:.1f} s to {long:.1f} s), {megabytes:.0f} MB",
                long / short <= 15 and megabytes < 500,
            )
        )
    return verdicts


def with_a_longer_horizon() -> list[Verdict]:
    def solve(years: int) -> object:
        return solve_caputo(problems.seasonal_seir, (0, 365 * years), problems.SEIR_START, problems.SEIR_ORDER)

    short, long = _best_times([partial(solve, 20), partial(solve, 200)])
    measured = f"{long / short:.1f} times ({short:.2f} s to {long:.2f} s)"
    return [
        Verdict("auto, seasonal SEIR, from 20 to 200 years", "at most 15 times the time", measured, long <= 15 * short)
    ]


def _ours(**options: Any) -> Trajectory:
    solution = solve_caputo(problems.mseicr, (0, problems.END), problems.MSEICR_START, problems.ORDER, **options)
    return solution.t, solution.y


def _compare(solvers: dict[str, Callable[[], Trajectory]], rounds: int = 3) -> dict[str, float]:
    """Print each solver's time, its final error, and its largest error at any of the times that it reports."""
    seconds = dict(zip(solvers, _best_times(list(solvers.values()), rounds), strict=True))
    for name, solve in solvers.items():
        times, states = solve()
        errors = np.abs(states - _ours(t_eval=times.clip(max=problems.END), rtol=1e-13, atol=1e-13)[1])
        print(f"| {name} | {seconds[name]:.3g} s | {errors[:, -1].max():.1e} | {errors.max():.1e} |", flush=True)
    return seconds


def _best_times(jobs: list[Callable[[], object]], rounds: int = 3) -> list[float]:
    """Take turns, and repeat a short job to fill its round, so that a busy spell or a quiet instant favours none."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            started, calls = time.process_time(), 0
            while (spent := time.process_time() - started) < SHORTEST_ROUND:
                job()
                calls += 1
            best[index] = min(best[index], spent / calls)
    return best


def _scale_steps(method: str) -> tuple[float, float, float]:
    """Return the times for 1e5 and 1e6 steps, and the peak memory of the whole process in MB."""
    short, long = _best_times([partial(_ours, method=method, step=problems.END / steps) for steps in (1e5, 1e6)])
    unit = 1 if sys.platform == "darwin" else 1024
    return short, long, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
