"""The mathematics of an insurer's ruin."""
