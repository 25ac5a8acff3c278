"""The systems that the solver benchmark integrates. Every solver calls these same plain Python functions."""

import math

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

ORDER, END = 0.8, 500.0
MSEICR_START = np.array([0.2, 0.94, 0.8, 0.5, 0.9, 0.0])
SEIR_START, SEIR_ORDER = np.array([0.3, 0.001, 0.001, 0.698]), 0.95

# Table 3.1 of Suriani, Toaha and Kasbawati, with the u1 and u2 that give their printed R0.
c, beta, rho, psi, theta, p = 0.1, 0.0121, 0.5, 0.0015, 0.5, 0.1
eta1, eta2, eta3, eta4, u1, u2 = 0.6, 0.8, 0.025, 0.6, 0.09, 0.0


def mseicr(t: float, y: Array) -> Array:
    M, S, E, I, C, R = y.tolist()  # as in a compiled model: floats are quicker than NumPy scalars
    infections = rho * (I + theta * C) * S
    return np.array(
        [
            c * beta - (beta + psi) * M,
            (1 - c) * beta + psi * M - (beta + u1) * S - infections + eta4 * R,
            infections - (eta1 + beta) * E,
            eta1 * E - (beta + eta2) * I,
            p * eta2 * I - (beta + u2 + eta3) * C,
            (u2 + eta3) * C + (1 - p) * eta2 * I + u1 * S - (eta4 + beta) * R,
        ]
    )


def mseicr_jacobian(t: float, y: Array) -> Array:
    """For pycaputo's implicit method, which needs it. Ours run without."""
    _, S, _, I, C, _ = y.tolist()
    force = rho * (I + theta * C)
    return np.array(
        [
            [-beta - psi, 0, 0, 0, 0, 0],
            [psi, -beta - u1 - force, 0, -rho * S, -rho * theta * S, eta4],
            [0, force, -eta1 - beta, rho * S, rho * theta * S, 0],
            [0, 0, eta1, -beta - eta2, 0, 0],
            [0, 0, 0, p * eta2, -beta - u2 - eta3, 0],
            [0, u1, 0, (1 - p) * eta2, u2 + eta3, -eta4 - beta],
        ]
    )


def seasonal_seir(t: float, y: Array) -> Array:
    """An illustrative infection with waning immunity, whose contact rate follows the year. Time is in days."""
    S, E, I, R = y.tolist()
    infections = 0.6 * (1 + 0.3 * math.cos(2 * math.pi * t / 365)) * S * I
    return np.array([R / 365 - infections, infections - E / 5, E / 5 - I / 7, I / 7 - R / 365])
