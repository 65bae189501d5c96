"""Steps, derivations and verdicts, and the readers of a user's formulas."""
