"""The report on ruin for a portfolio of claims."""
