"""From a SymPy formula to numbers: fast with an error bound, as a logarithm, or to any digits."""

from ruinsym.algebra.compile.checked import evaluate
from ruinsym.algebra.compile.fast import compile_fast, compile_logarithm
from ruinsym.algebra.compile.precise import compile_precise

__all__ = ["compile_fast", "compile_logarithm", "compile_precise", "evaluate"]
