"""The jobs of the command line. Each command has a module whose `run` returns the exit status."""
