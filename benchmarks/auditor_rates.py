"""How often the auditor is right on generated models: ``python -m benchmarks.auditor_rates [MODELS]``."""

import sys
from collections import Counter
from collections.abc import Callable
from functools import partial

from benchmarks import _auditor_trials as trials

FIRST_SEED = 1000  # The tests use lower ones.
MODELS = 100


def main() -> None:
    models = int(sys.argv[1]) if len(sys.argv) > 1 else MODELS
    experiments: dict[str, Callable[[int], Counter[str]]] = {
        "True claims": trials.true_claims,
        "Mutated claims": trials.mutated_claims,
        "Random numbers": trials.random_numbers,
    }
    experiments |= {f"Planted: {kind}": partial(trials.planted_change, kind=kind) for kind in trials.CHANGES}
    print(f"{models} generated models in each row\n\n| Experiment | Cases | Outcomes |\n|---|---|---|")
    for name, experiment in experiments.items():
        counts = sum(map(experiment, range(FIRST_SEED, FIRST_SEED + models)), Counter[str]())
        outcomes = ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
        print(f"| {name} | {counts.total()} | {outcomes} |", flush=True)


if __name__ == "__main__":
    main()
