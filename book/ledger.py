# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The ledger
#
# Every claim that we checked, in the order of its paper file. Each links to its evidence, where the formulas are
# typeset in full. The primer says [how to read a verdict](primer/verdicts.py).

# %% tags=["remove-input"]
from pathlib import Path

import epiaudit
from epiaudit import report

papers = [
    epiaudit.load(path) for path in sorted(Path("../data/papers").glob("*.yml"))
]
report.ledger(papers, pages="papers/{}.html")

# %% [markdown]
# The JSON is that of [`epiaudit audit --json`](guide/commands.md). In the CSV, text that a spreadsheet would take for a
# formula, a date or a number starts with an apostrophe, so that printed digits survive.
