"""float64 kernels."""
