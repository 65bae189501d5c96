"""SymPy kernels."""
