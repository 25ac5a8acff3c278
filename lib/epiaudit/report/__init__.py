"""Tables, figures and prose for notebooks."""

from epiaudit.report._canvas import canvas, figure
from epiaudit.report._markdown import equations, escape, math, say, table
from epiaudit.report._widgets import calculator, order_slider

__all__ = ["calculator", "canvas", "equations", "escape", "figure", "math", "order_slider", "say", "table"]
