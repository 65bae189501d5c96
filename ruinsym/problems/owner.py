"""The base of laws and models: immutable objects that own quantities."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import cached_property, wraps
from operator import methodcaller
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import numpy as np
import sympy
from sympy import Expr, Symbol

from ruinsym.precise.precision import methods_apart
from ruinsym.problems.parameters import typed
from ruinsym.problems.problem import Value

P = ParamSpec("P")
T = TypeVar("T")
OwnerT = TypeVar("OwnerT")

_MOST_KEPT = 512


class Owner:
    """Hashes, compares, pickles and prints by its constructor's arguments alone."""

    _arguments: dict[str, Any]
    _origin: tuple[Owner, str, dict[str, Any]] | None = None
    _stand_in: Owner | None = None  # the same law or model in a simpler class, which answers its quantities

    def _freeze(self, **arguments: Any) -> None:
        """Record the constructor's arguments. Those that are None were not given."""
        given = {name: value for name, value in arguments.items() if value is not None}
        self.__dict__.update(given, _arguments=given)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable: make a new one to change {name}")

    def __delattr__(self, name: str) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        """What equal objects share. A class whose arguments can say one thing in two ways overrides it."""
        return type(self), tuple((name, _hashable(value)) for name, value in self._arguments.items())

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Owner) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    def _made_by(self, source: Owner, method: str, **arguments: Any) -> Self:
        """This object, to print and pickle as the call that made it: its own arguments may be integrals."""
        self.__dict__["_origin"] = source, method, arguments
        if any(isinstance(value, sympy.Basic) and value.has(Value) for value in self._arguments.values()):
            self.__dict__["_identity"] = source, method, tuple(arguments.items())
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        if self._origin is None:
            return _rebuild, (type(self), self._arguments)
        source, method, arguments = self._origin
        return methodcaller(method, **arguments), (source,)

    def __repr__(self) -> str:
        return self._written(typed)

    def __str__(self) -> str:
        return self._written(_shown)

    def _written(self, write: Callable[[Any], str]) -> str:
        """The call that makes this object, with each argument as `write` gives it."""
        maker, given = type(self).__name__, self._arguments
        if self._origin is not None:
            source, method, given = self._origin
            maker = f"{write(source)}.{method}"
        arguments = (write(v) if isinstance(v, Owner) else f"{name}={write(v)}" for name, v in given.items())
        return f"{maker}({', '.join(arguments)})"

    @cached_property
    def _symbols(self) -> frozenset[Symbol]:
        """The symbols among the parameters."""
        return frozenset(_symbols_in(tuple(self._arguments.values())))

    def _letters(self) -> dict[str, Callable[[], Expr]]:
        """What the usual letters mean in a user's formula about this object."""
        return {}

    def _assumptions(self) -> tuple[sympy.Basic, ...]:
        """The relations between its symbols that results about this object rest on."""
        return ()

    def _size(self, argument: str) -> float:
        """A typical value of an argument of its quantities, from which a plot finds its range."""
        return 1.0

    def _promise(self, usual: float) -> float:
        """The relative error promised for a fast value of this object, given the quantity's usual one."""
        return usual


def kept(function: Callable[Concatenate[OwnerT, P], T]) -> Callable[Concatenate[OwnerT, P], T]:
    """Keep the results of `function` on its first argument, for as long as that lives."""

    @wraps(function)
    def keeping(owner: OwnerT, /, *args: P.args, **kwargs: P.kwargs) -> T:
        store = owner.__dict__.setdefault("_kept", {})
        key = (function, args, tuple(kwargs.items()))
        try:
            return store[key]
        except KeyError:
            pass
        with methods_apart():
            result = function(owner, *args, **kwargs)
        if len(store) >= _MOST_KEPT:
            store.clear()
        return store.setdefault(key, result)

    return keeping


def _rebuild(kind: type[Owner], arguments: dict[str, Any]) -> Owner:
    return kind(**arguments)


def _hashable(value: Any) -> Hashable:
    return value.tobytes() if isinstance(value, np.ndarray) else value


def _shown(value: Any) -> str:
    if isinstance(value, Owner):
        return str(value)
    if isinstance(value, tuple | np.ndarray):
        return f"[{', '.join(map(_shown, value))}]" if len(value) <= 12 else f"[{len(value):,} values]"
    return typed(value).strip("'") if isinstance(value, sympy.Basic) else str(value)


def _symbols_in(value: Any) -> Iterator[Symbol]:
    if isinstance(value, Owner):
        yield from value._symbols
    elif isinstance(value, sympy.Basic):
        yield from value.free_symbols
    elif isinstance(value, tuple):
        for item in value:
            yield from _symbols_in(item)
