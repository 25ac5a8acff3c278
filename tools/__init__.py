"""The machinery of the book. Run a command from the top of the checkout as ``python -m tools.NAME``."""
