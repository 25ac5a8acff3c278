"""The smallest edit that makes a formula right.

`edits` lists the small edits of a formula with their values, and `wording` describes one. `search` finds and proves
the edit of a result, and `model` one of the equations.
"""
