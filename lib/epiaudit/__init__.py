"""Re-derive and check published epidemic models."""
