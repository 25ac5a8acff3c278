"""`python -m epiaudit`."""

from epiaudit.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
