"""Large models, as the text of paper files, each with an R0 that is known independently."""

from dataclasses import dataclass

import numpy as np
import yaml


@dataclass(frozen=True)
class Case:
    name: str
    text: str
    r0: float


def _paper(equations: dict[str, str], infected: list[str], values: dict[str, float], **definitions: str) -> str:
    model = {"equations": equations, "infected": infected, "definitions": definitions}
    return yaml.safe_dump({"format": 1, "model": model, "scenarios": {"table": {"parameters": values}}})


def stages(states: int) -> Case:
    """A chain of infectious stages, each with rates of its own, under standard incidence."""
    numbers = range(1, states - 1)
    infected = [f"I{k}" for k in numbers]
    equations = {"S": "Lambda - force*S - mu*S"}
    values = {"Lambda": 10.0, "mu": 0.01}
    inflow, reached, r0 = "force*S", 1.0, 0.0
    for k in numbers:
        equations[f"I{k}"] = f"{inflow} - (g{k} + mu)*I{k}"
        inflow = f"g{k}*I{k}"
        contacts, progress = (20 + k) / 100, (30 + k) / 50
        values |= {f"b{k}": contacts, f"g{k}": progress}
        r0 += reached * contacts / (progress + values["mu"])
        reached *= progress / (progress + values["mu"])
    equations["R"] = f"{inflow} - mu*R"
    force = f"({' + '.join(f'b{k}*I{k}' for k in numbers)})/N"
    return Case("stages in a chain", _paper(equations, infected, values, force=force, N=" + ".join(equations)), r0)


def groups(states: int) -> Case:
    """SEIRS groups, or SIS groups if the states do not come in fours, with a contact rate for every pair."""
    is_latent = states % 4 == 0
    count = states // (4 if is_latent else 2)
    contacts = np.random.default_rng(0).integers(1, 99, (count, count)) / 100
    values = {"Lambda": 10.0, "mu": 0.01, "gamma": 0.2} | ({"sigma": 0.5, "omega": 0.05} if is_latent else {})
    equations: dict[str, str] = {}
    definitions: dict[str, str] = {}
    for i in range(count):
        values |= {f"b{i}_{j}": float(contacts[i, j]) for j in range(count)}
        definitions[f"f{i}"] = " + ".join(f"b{i}_{j}*I{j}/N{j}" for j in range(count))
        if is_latent:
            own = {
                f"S{i}": f"Lambda - f{i}*S{i} - mu*S{i} + omega*R{i}",
                f"E{i}": f"f{i}*S{i} - (sigma + mu)*E{i}",
                f"I{i}": f"sigma*E{i} - (gamma + mu)*I{i}",
                f"R{i}": f"gamma*I{i} - (omega + mu)*R{i}",
            }
        else:
            own = {
                f"S{i}": f"Lambda - f{i}*S{i} - mu*S{i} + gamma*I{i}",
                f"I{i}": f"f{i}*S{i} - (gamma + mu)*I{i}",
            }
        definitions[f"N{i}"] = " + ".join(own)
        equations |= own
    infectious_time = (0.5 / 0.51 if is_latent else 1) / 0.21
    r0 = infectious_time * max(abs(np.linalg.eigvals(contacts)))
    infected = [state for state in equations if state[0] in "EI"]
    return Case("groups that mix", _paper(equations, infected, values, **definitions), float(r0))


def strains(states: int) -> Case:
    """Strains that compete for one pool of hosts."""
    numbers = range(1, states)
    equations = {"S": "Lambda - mu*S" + "".join(f" - b{k}*S*I{k}" for k in numbers)}
    equations |= {f"I{k}": f"b{k}*S*I{k} - (g{k} + mu)*I{k}" for k in numbers}
    values = {"Lambda": 10.0, "mu": 0.01} | {f"b{k}": k / 1000 for k in numbers} | {f"g{k}": 0.49 for k in numbers}
    return Case("competing strains", _paper(equations, list(equations)[1:], values), max(numbers) / 0.5)
