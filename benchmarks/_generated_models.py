"""Random staged-progression models, with answers worked out apart from the library."""

import random
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sympy as sp

S, R, Lambda, mu, nu, omega, p, N = sp.symbols("S R Lambda mu nu omega p N")
Point = dict[sp.Symbol, sp.Expr]


@dataclass(frozen=True)
class Generated:
    rates: Point
    infected: tuple[sp.Symbol, ...]
    incidence: sp.Expr
    r0: sp.Expr
    disease_free: Point
    endemic: Point
    transmission: sp.Symbol  # R0 rises with it

    @property
    def parameters(self) -> list[sp.Symbol]:
        return sorted(sp.Tuple(*self.rates.values()).free_symbols - set(self.rates), key=str)

    def jacobian(self) -> sp.Matrix:
        return sp.Matrix(list(self.rates.values())).jacobian(list(self.rates))

    def v_matrix(self) -> sp.Matrix:
        transitions = [-self.rates[state] for state in self.infected]
        transitions[0] += self.incidence
        return sp.Matrix(transitions).jacobian(self.infected).expand()

    def numbers(self, values: Mapping[sp.Symbol, float]) -> dict[str, list[float]]:
        """R0, both equilibria and the real eigenvalues without disease, by the name of the quantity."""
        free = {state: float(value.xreplace(values)) for state, value in self.disease_free.items() if value != 0}
        free = dict.fromkeys(self.rates, 0.0) | free
        roots = np.linalg.eigvals(np.array(self.jacobian().xreplace({**values, **free}), dtype=float))
        return {
            "R0": [float(self.r0.xreplace(values))],
            "disease_free": list(free.values()),
            "endemic": [float(self.endemic[state].xreplace(values)) for state in self.rates],
            "disease_free_eigenvalues": sorted(float(root.real) for root in roots if root.imag == 0),
        }


def generate(draw: random.Random) -> Generated:
    """One to three infected stages, with or without waning, vaccination at birth or later, and a reference size."""
    count = draw.randint(1, 3)
    stages = sp.symbols(f"I1:{count + 1}")
    onward = sp.symbols(f"k1:{count + 1}")  # The last leads to recovery.
    exits = [k + mu + draw.choice([0, sp.Symbol(f"d{j + 1}")]) for j, k in enumerate(onward)]
    contacts = [sp.Symbol(f"beta{j + 1}") if j == count - 1 or draw.random() < 0.4 else 0 for j in range(count)]
    waning, vaccination, share = (draw.choice([sp.S.Zero, symbol]) for symbol in (omega, nu, p))
    size = draw.choice([sp.S.One, N])

    incidence = S * sp.Add(*(beta * stage for beta, stage in zip(contacts, stages, strict=True))) / size
    inflows = [incidence, *(k * stage for k, stage in zip(onward, stages, strict=True))]
    rates = {S: (1 - share) * Lambda - incidence - (mu + vaccination) * S + waning * R}
    rates |= {stage: inflows[j] - exits[j] * stage for j, stage in enumerate(stages)}
    rates[R] = share * Lambda + inflows[-1] + vaccination * S - (mu + waning) * R

    # The mean time that one case spends in each stage gives R0, and the ratios of the stages at equilibrium.
    stays = [sp.Mul(*onward[:j]) / sp.Mul(*exits[: j + 1]) for j in range(count)]
    per_susceptible = sp.Add(*(beta * stay for beta, stay in zip(contacts, stays, strict=True))) / size
    s_free = Lambda * ((1 - share) * mu + waning) / (mu * (mu + waning + vaccination))
    s_endemic, recovering = 1 / per_susceptible, onward[-1] * stays[-1]
    cases = mu * (mu + waning + vaccination) * (s_free - s_endemic) / (mu + waning * (1 - recovering))
    endemic = {S: s_endemic, **{stage: cases * stay for stage, stay in zip(stages, stays, strict=True)}}
    endemic[R] = (share * Lambda + recovering * cases + vaccination * s_endemic) / (mu + waning)
    free = {S: s_free, **dict.fromkeys(stages, sp.S.Zero), R: sp.factor(Lambda / mu - s_free)}
    return Generated(rates, stages, incidence, s_free * per_susceptible, free, endemic, contacts[-1])


def endemic_values(model: Generated, draw: random.Random) -> dict[sp.Symbol, float]:
    """Values with two digits, as a table would print them, at which R0 is between about 1.5 and 6."""
    ranges = {Lambda: (5, 50), mu: (0.011, 0.05), N: (200, 900), p: (0.11, 0.6)}
    values = {symbol: round_to(draw.uniform(*ranges.get(symbol, (0.06, 0.9))), 2) for symbol in model.parameters}
    scale = draw.uniform(1.6, 6) / float(model.r0.xreplace(values))
    return {s: round_to(value * scale, 2) if s.name.startswith("beta") else value for s, value in values.items()}


def round_to(number: float, digits: int) -> float:
    return float(f"{number:.{digits}g}")
