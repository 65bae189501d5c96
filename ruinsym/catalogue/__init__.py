"""The named results of the theory, as data."""
