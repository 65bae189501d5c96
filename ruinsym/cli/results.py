"""What `eval` gives besides quantities: the results of a model's other methods."""

import argparse
from collections.abc import Callable
from typing import Any

from sympy import Expr

from ruinsym.cli import subject
from ruinsym.cli.terminal import emit
from ruinsym.errors import InputError
from ruinsym.models.grids import read_grid, read_value
from ruinsym.report.grid import Figure, Rows, formatted
from ruinsym.report.progress import progress

_OPTIONS = {
    "step": "the step of a lattice",
}


class _Call:
    """A method of the model that the options describe, and the options that it takes."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options, self.name = options, options.quantity.replace("_", "-")
        self.owner = subject.owner_from(options, self.name)
        self.method = getattr(self.owner, self.name.replace("-", "_"), None)
        if self.method is None:
            raise InputError(f"{self.owner} has no {self.name}")
        names = (*subject.ARGUMENTS, *_OPTIONS, "digits", "plot")
        self.unused = {name: value for name in names if (value := getattr(options, name)) is not None}

    def text(self, name: str, default: str | None = None) -> str:
        if name not in self.unused and default is None:
            raise InputError(f"{self.name} needs --{name.replace('_', '-')}")
        return self.unused.pop(name, default)

    def value(self, name: str, default: str | None = None) -> Expr:
        return read_value(name, self.text(name, default))

    def grid(self, name: str) -> list[Expr]:
        return read_grid(name, self.text(name))

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        for name in self.unused:
            raise InputError(f"{self.name} does not take --{name.replace('_', '-')}")
        assert self.method is not None
        with progress(self.name):
            return self.method(*arguments, **named)


def _summary(call: _Call) -> Rows:
    return [
        {"figure": name, "value": Figure(v, 9) if isinstance(v, float) else str(v)}
        for name, v in call().items()
    ]


def _bounds(call: _Call) -> Rows:
    capitals = call.grid("u")
    bounds = zip(capitals, *call(capitals, call.value("step")), strict=True)
    return [
        {"u": subject.plain(u), "lower": Figure(low, 9), "upper": Figure(high, 9)} for u, low, high in bounds
    ]


RESULTS: dict[str, Callable[[_Call], Rows]] = {
    "summary": _summary,
    "ruin-probability-bounds": _bounds,
}


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for the other results")
    for name, meaning in _OPTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", metavar=name[0].upper(), help=meaning)


def refuse_options(options: argparse.Namespace) -> None:
    for name in (name for name in _OPTIONS if getattr(options, name) is not None):
        raise InputError(f"{options.quantity} does not take --{name.replace('_', '-')}")


def run(options: argparse.Namespace) -> int:
    call = _Call(options)
    emit(formatted(RESULTS[call.name](call), options.format, str(call.owner)), options)
    return 0
