"""The largest size of each thing that a user controls. Each is far above real use."""

from dataclasses import dataclass

from ruinsym.errors import LimitError


@dataclass(frozen=True)
class Limit:
    """A size past which input is refused before any work is done."""

    what: str
    most: int

    def enforce(self, size: float) -> None:
        if size > self.most:
            shown = f"{int(size):,}" if size < 10**15 else "more than 10^15"
            raise LimitError(f"{self.what} is {shown}, past the limit of {self.most:,}")


DIGITS = Limit("the number of digits", 2_000)
POINTS = Limit("the number of points", 100_000_000)
REFERENCE_POINTS = Limit("the number of reference values in one call", 100_000)
ORDER = Limit("the order of the moment", 200)
DEGREE = Limit("the degree of the rational transform", 200)
NUMBER_DIGITS = Limit("the length of a number, in digits,", 10_000)
LATTICE = Limit("the number of lattice points", 2**24)
TERMS = Limit("the number of terms of a sum", 100_000)
