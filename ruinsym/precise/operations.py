"""The functions that a transform may use, on mpmath's numbers and on the number types of this package."""

from abc import ABC, abstractmethod
from typing import Any

from mpmath import mp


class Operand(ABC):
    """A number type that can be passed through the formula of a transform."""

    @abstractmethod
    def __add__(self, other: Any) -> Any: ...

    @abstractmethod
    def __mul__(self, other: Any) -> Any: ...

    @abstractmethod
    def __pow__(self, exponent: Any) -> Any: ...

    @abstractmethod
    def __truediv__(self, other: Any) -> Any: ...

    @abstractmethod
    def __rtruediv__(self, other: Any) -> Any: ...

    @abstractmethod
    def exp(self) -> Any: ...

    @abstractmethod
    def log(self) -> Any: ...

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __rpow__(self, base: Any) -> Any:
        return exp(self * log(base))


def _is_operand(z: Any) -> bool:
    return hasattr(z, "log")  # Not "exp", which on an mpf is its exponent.


def exp(z: Any) -> Any:
    return z.exp() if _is_operand(z) else mp.exp(z)


def log(z: Any) -> Any:
    return z.log() if _is_operand(z) else mp.log(z)


def sqrt(z: Any) -> Any:
    return z**0.5 if _is_operand(z) else mp.sqrt(z)
