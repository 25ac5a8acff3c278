"""Verdicts, tables, figures and prose for notebooks. Each function shows its result, and needs IPython to do so."""

from epiaudit.report._bifurcation import bifurcation_diagram
from epiaudit.report._canvas import canvas, figure
from epiaudit.report._diagram import flow_diagram
from epiaudit.report._findings import certificate, evidence, verdicts
from epiaudit.report._inputs import inputs
from epiaudit.report._ledger import ledger
from epiaudit.report._markdown import equations, escape, math, say, table
from epiaudit.report._plots import curves, elasticity_chart, trajectories
from epiaudit.report._scoreboard import scoreboard
from epiaudit.report._widgets import calculator, order_slider

__all__ = [
    "bifurcation_diagram",
    "calculator",
    "canvas",
    "certificate",
    "curves",
    "elasticity_chart",
    "equations",
    "escape",
    "evidence",
    "figure",
    "flow_diagram",
    "inputs",
    "ledger",
    "math",
    "order_slider",
    "say",
    "scoreboard",
    "table",
    "trajectories",
    "verdicts",
]
