"""Claims checked into verdicts. Internal: use `epiaudit.Paper.audit`."""
