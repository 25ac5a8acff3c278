"""Expressions, models and paper files. Internal: use `epiaudit.load`."""
