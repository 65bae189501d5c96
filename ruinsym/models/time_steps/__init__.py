"""Derivations about the time of ruin. Their formulas take time to build, so they are imported when asked for."""
