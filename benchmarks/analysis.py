"""Time the analysis of large models: ``python -m benchmarks.analysis``. It needs Unix.

Each figure is the CPU time of a fresh process, imports included. Each R0 is checked against an independent value.
"""

import json
import math
import os
import platform
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks._analysis_models import Case, groups, stages, strains

ANALYZE = "import sys, epiaudit.cli; sys.exit(epiaudit.cli.main(['analyze', sys.argv[1], '--json']))"
R0 = "import sys, epiaudit; print(epiaudit.load(sys.argv[1]).scenarios['table'].r0())"


def main() -> None:
    print(f"{platform.system()} {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Model | Target | CPU time | Result |\n|---|---|---|---|---|")
    for case in (stages(10), groups(10), strains(10)):
        output, seconds = _run(ANALYZE, case)
        found = json.loads(output)["scenarios"]["table"]
        if not any(point["kind"] == "endemic" and point["stable"] for point in found["equilibria"]):
            raise SystemExit(f"{case.name}: the stable endemic equilibrium was not found")
        _report("`analyze`, 10 states", case, found["r0"], seconds, target=5)
    for case in (stages(60), groups(60), strains(60)):
        output, seconds = _run(R0, case)
        _report("R0, 60 states", case, float(output), seconds, target=10)


def _run(program: str, case: Case) -> tuple[str, float]:
    # With one thread, CPU time measures the work done.
    environment = os.environ | {f"{library}_NUM_THREADS": "1" for library in ("OPENBLAS", "OMP", "MKL")}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.yml"
        path.write_text(case.text, encoding="utf-8")
        before = _children_seconds()
        output = subprocess.check_output([sys.executable, "-c", program, path], env=environment, text=True)
    return output, _children_seconds() - before


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _report(work: str, case: Case, r0: float, seconds: float, target: float) -> None:
    if not math.isclose(r0, case.r0, rel_tol=1e-9):
        raise SystemExit(f"{case.name}: R0 is {case.r0}, but {r0} was computed")
    print(f"| {work} | {case.name} | under {target} s | {seconds:.1f} s | {'met' if seconds < target else 'missed'} |")


if __name__ == "__main__":
    main()
