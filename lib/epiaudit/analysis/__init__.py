"""R0, equilibria, stability, bifurcation and sensitivity. Internal: use the methods of `epiaudit.Model`."""
