"""From options to the law or the model that they describe, its quantity, and the quantity's arguments."""

import argparse
import textwrap
from collections.abc import Iterable
from typing import Any

from sympy import Expr

from ruinsym.claims.preparation import observed_period
from ruinsym.cli.claims_file import add_reading, claims_from, refuse_reading
from ruinsym.errors import InputError
from ruinsym.laws.empirical import Empirical
from ruinsym.laws.law import Law
from ruinsym.models import reading
from ruinsym.models.cramer_lundberg import CramerLundberg
from ruinsym.models.grids import read_grid, read_value
from ruinsym.problems.quantity import Quantity, quantities

_MEANINGS = {
    "u": "initial capital",
    "t": "time",
    "k": "order of a moment",
    "delta": "force of interest",
    "x": "amount",
    "z": "level to be crossed",
    "s": "argument of a Laplace transform",
    "p": "probability of a quantile",
    "penalty": "a formula in the deficit y and the surplus before ruin x",
}
_OWNERS = [*reading.MODELS, Law]
ARGUMENTS = list(
    dict.fromkeys(
        name for kind in _OWNERS for quantity in quantities(kind).values() for name in quantity.kinds
    )
)


def listing(more: Iterable[str] = ()) -> str:
    """The quantities and the laws, for the end of a command's help."""
    groups = {
        **{
            f"quantities of {kind.__name__}": [n.replace("_", "-") for n in quantities(kind)]
            for kind in _OWNERS
        },
        "other results": list(more),
        "laws, typed as in Python": [maker.__name__ for maker in reading.LAWS],
        "counts": [maker.__name__ for maker in reading.COUNTS],
    }
    indented = {"initial_indent": "  ", "subsequent_indent": "  ", "break_on_hyphens": False}
    return "\n".join(
        f"{title}:\n{textwrap.fill(', '.join(names), 88, **indented)}"  # type: ignore[arg-type]
        for title, names in groups.items()
        if names
    )


def add_model(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the model")
    group.add_argument(
        "--claims", metavar="LAW", help='the law of a claim, such as "Gamma(shape=2, rate=beta)"'
    )
    group.add_argument(
        "--claims-file", metavar="FILE", help="take the empirical law of the amounts in a file"
    )
    group.add_argument(
        "--loading", metavar="THETA", help="the premium is (1 + THETA) times the expected claims"
    )
    group.add_argument("--premium", metavar="C", help="the premium per unit of time, in place of a loading")
    group.add_argument("--intensity", metavar="LAMBDA", help="claims per unit of time; default: 1")
    group.add_argument("--assume", metavar="RELATION", action="append", help='such as "c < lambda/beta"')
    group.add_argument(
        "--model", metavar="TEXT", help="a whole law or model as in Python, in place of the above"
    )
    add_reading(parser)


def add_arguments(parser: argparse.ArgumentParser, lists: bool) -> None:
    title = "arguments of the quantity" + (
        ", each a value, a list 0,10,100 or a range 0:50:5" if lists else ""
    )
    group = parser.add_argument_group(title)
    for name in ARGUMENTS:
        group.add_argument(f"--{name}", metavar=name[0].upper(), help=_MEANINGS.get(name))


class _Given:
    """The options of the model, which remembers those that were used so that no other is ignored in silence."""

    def __init__(self, options: argparse.Namespace) -> None:
        names = ("claims", "claims_file", "loading", "premium", "intensity", "assume", "model")
        self._options = options
        self.unused = {name: value for name in names if (value := getattr(options, name)) is not None}

    def __contains__(self, name: str) -> bool:
        return name in self.unused

    def numbers(self, *names: str) -> dict[str, Expr]:
        return {name: read_value(name, self.unused.pop(name)) for name in names if name in self}

    def object(self, name: str) -> Any:
        return reading.read_object(self.unused.pop(name))

    def claims(self) -> Law:
        if ("claims" in self) == ("claims_file" in self):
            raise InputError(
                'give the claims by either --claims, such as "Exponential(rate=1)", or --claims-file'
            )
        if "claims" in self:
            return self.object("claims")
        claims = claims_from(self.unused.pop("claims_file"), self._options)
        if self._options.period is not None:
            if "intensity" in self:
                raise InputError("give either --period or --intensity: each sets the number of claims a year")
            self.unused["intensity"] = repr(claims.count / observed_period(claims, self._options.period))
        return Empirical(claims.values)


def owner_from(options: argparse.Namespace, quantity: str = "") -> Any:
    """The law or the model that the options describe, and that has this quantity."""
    if options.claims_file is None:
        refuse_reading(options, "is for the file of --claims-file; leave it out")
    given = _Given(options)
    owner = _owner(given, quantity.replace("-", "_"))
    for name in given.unused:
        raise InputError(f"--{name.replace('_', '-')} has no part in {owner}; leave it out")
    return owner


def _owner(given: _Given, quantity: str) -> Any:
    if "model" in given:
        return given.object("model")
    claims = given.claims()
    if quantity in quantities(Law):
        return claims
    income = given.numbers("loading", "premium", "intensity")
    return CramerLundberg(claims, **income, assume=given.unused.pop("assume", None))


def quantity_from(options: argparse.Namespace) -> Quantity:
    return reading.quantity_of(owner_from(options, options.quantity), options.quantity)


def grids_from(options: argparse.Namespace, quantity: Quantity) -> dict[str, list[Any]]:
    """The values that were given for each argument of the quantity."""
    kinds = quantity._definition.kinds
    given = {name: text for name in (*kinds, *ARGUMENTS) if (text := getattr(options, name)) is not None}
    for name in given.keys() - kinds.keys():
        takes = ", ".join(f"--{own}" for own in kinds) or "no argument"
        raise InputError(f"{options.quantity} does not take --{name}; it takes {takes}")
    return {
        name: [text] if getattr(kinds[name], "text", False) else read_grid(name, text)
        for name, text in given.items()
    }


def values_from(options: argparse.Namespace, quantity: Quantity) -> dict[str, Any]:
    """One value for each argument that was given."""
    grids = grids_from(options, quantity)
    for name in (name for name, values in grids.items() if len(values) > 1):
        raise InputError(f"--{name} takes one value here; left out, it stays a symbol")
    return {name: values[0] for name, values in grids.items()}


def plain(value: Any) -> Any:
    """An argument as a table shows it."""
    if isinstance(value, str):
        return value
    return int(value) if value.is_Integer and abs(value) < 10**15 else float(value)
