"""The audit: float64 values against the reference, on random models."""
