"""The functions that a transform may use. A number type of ours supplies each as a method."""

from typing import Any

from mpmath import mp


def exp(z: Any) -> Any:
    return z.exp() if hasattr(z, "exp") else mp.exp(z)


def log(z: Any) -> Any:
    return z.log() if hasattr(z, "log") else mp.log(z)


def sqrt(z: Any) -> Any:
    return z**0.5 if hasattr(z, "log") else mp.sqrt(z)
