"""pycaputo and fodeint on the MSEICR system, and a search for pycaputo's best settings."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import fodeint
import numpy as np
from pycaputo.controller import make_fixed_controller, make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.fode import caputo
from pycaputo.stepping import evolve

from benchmarks._solvers_problems import END, MSEICR_START, ORDER, Array, mseicr, mseicr_jacobian

Trajectory = tuple[Array, Array]  # times, and states by times

# Its methods of order above 1, with their numbers of corrections. ExplicitTrapezoidal is unstable at these steps.
METHODS = (("Trapezoidal", 0), ("ModifiedPECE", 1), ("ModifiedPECE", 2), ("PECE", 1), ("PECE", 4))
GRADINGS = (1.0, 1.125, 1.25, 1.5, 2.0)
PILOT_STEPS, FINALISTS = 1000, 3


@dataclass(frozen=True)
class Pycaputo:
    """Step n ends at END · (n / steps)^grading."""

    method: str
    corrections: int
    grading: float
    steps: int

    def __str__(self) -> str:
        corrections = f" ({self.corrections} corrections)" if self.corrections > 1 else ""
        return f"pycaputo {self.method}{corrections}, {self.steps:,} steps, grading {self.grading:g}"

    def __call__(self) -> Trajectory:
        if self.grading == 1:
            control = make_fixed_controller(END / self.steps, tstart=0.0, nsteps=self.steps)
        else:
            control = make_graded_controller(0.0, END, nsteps=self.steps, r=self.grading)
        options = {"corrector_iterations": self.corrections} if self.corrections else {"source_jac": mseicr_jacobian}
        derivatives = (CaputoDerivative(ORDER),) * MSEICR_START.size
        stepper = getattr(caputo, self.method)(
            ds=derivatives, control=control, source=mseicr, y0=(MSEICR_START,), **options
        )
        events = list(evolve(stepper, dtinit=END / self.steps**self.grading))
        return np.array([event.t for event in events]), np.array([event.y for event in events]).T


def run_fodeint(steps: int) -> Trajectory:
    times = np.linspace(0, END, steps + 1)
    return times, fodeint.caputoEuler(ORDER, lambda y, t: mseicr(t, y), MSEICR_START, times).T


def best_pycaputo(error_of: Callable[[Trajectory], float], target: float) -> list[Pycaputo]:
    """Try every method and grading on a short run, and cut the most promising to the fewest steps that suffice."""
    pilots = []
    for method, corrections in METHODS:
        for grading in GRADINGS:
            settings = Pycaputo(method, corrections, grading, PILOT_STEPS)
            started = time.process_time()
            shortfall = error_of(settings()) / target
            # The error falls about as steps^-2 and the time rises about as steps^2.
            pilots.append(((time.process_time() - started) * shortfall, shortfall, settings))
    pilots.sort(key=lambda pilot: pilot[0])
    return [_fewest_steps(settings, shortfall, error_of, target) for _, shortfall, settings in pilots[:FINALISTS]]


def _fewest_steps(
    settings: Pycaputo, shortfall: float, error_of: Callable[[Trajectory], float], target: float
) -> Pycaputo:
    """Bisect to within 5%, starting from the number of steps that second order predicts."""
    failing, passing = 0.0, math.inf
    steps = settings.steps * math.sqrt(shortfall)
    while passing > 1.05 * failing:
        shortfall = error_of(replace(settings, steps=round(steps))()) / target
        failing, passing = (failing, steps) if shortfall <= 1 else (steps, passing)
        if failing and passing < math.inf:
            steps = math.sqrt(failing * passing)
        else:
            steps *= math.sqrt(shortfall) * (0.97 if shortfall <= 1 else 1.03)
    return replace(settings, steps=round(passing))
