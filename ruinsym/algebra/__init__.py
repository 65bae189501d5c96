"""SymPy kernels."""

from ruinsym.algebra import long_roots  # noqa: F401
