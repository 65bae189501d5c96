from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ruinsym.errors import InputError, LimitError
from ruinsym.problems.owner import Owner
from ruinsym.tables.specification import EXAMPLE, read_specification

HEAD = "version = 1\ndigits = 5\n"
GRID = '[[grid]]\nmodels = ["Exponential(rate=1)"]\nquantities = ["survival"]\n'
RANGED = HEAD + GRID.replace("rate=1", "rate={b}") + "x = 1\n"


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    path = tmp_path_factory.mktemp("specification") / "spec.toml"

    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return read_specification(path).cells

    return read


def test_each_quantity_takes_its_own_arguments_and_each_model_its_own_parameters(cells):
    text = """[[grid]]
        models = ["Exponential(rate=1/{m})", "Constant(2)"]
        parameters = { m = ["1/2", 4] }
        quantities = ["survival", "moment"]
        x = ["0:0.1:0.1", 0.1]
        k = 3"""
    assert [(c.model, c.parameters, c.quantity, c.arguments) for c in cells(HEAD + text)] == [
        (model, named, quantity, (argument,))
        for model, named in [
            ("Exponential(rate=2)", (("m", "0.5"),)),
            ("Exponential(rate=0.25)", (("m", "4"),)),
            ("Constant(value=2)", ()),
        ]
        for quantity, argument in [
            ("survival", ("x", "0")),
            ("survival", ("x", "0.1")),
            ("moment", ("k", "3")),
        ]
    ]


def test_a_model_whose_usual_form_is_too_long_to_read_back_is_recorded_as_typed(cells, monkeypatch):
    monkeypatch.setattr(Owner, "__repr__", lambda self: "1" * 60_000)
    assert cells(RANGED + "parameters = { b = 0.5 }")[0].model == "Exponential(rate=(0.5))"


def test_a_float_means_all_of_its_decimals(cells):
    written = ["0.10000000000000000000000000000000001", "1e-400", "2.5e30", "100", "inf"]
    assert [c.arguments[0][1] for c in cells(f"{HEAD}{GRID}x = [{', '.join(written)}]")] == written


@given(st.fractions() | st.decimals("-1e30", "1e30", places=12).map(Fraction))
def test_an_argument_is_recorded_exactly(cells, number):
    (cell,) = cells(f'{HEAD}{GRID}x = "{number}"')
    assert Fraction(cell.arguments[0][1]) == number


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_byte_order_mark_and_crlf_change_nothing(cells, encoding):
    assert cells(EXAMPLE.replace("\n", "\r\n"), encoding) == cells(EXAMPLE)


@pytest.mark.parametrize(("name", "count"), [("ruin_probabilities", 3 * 2 * 8), ("claim_laws", 6 * 13)])
def test_the_examples_ask_for_the_product_of_their_lists(name, count):
    assert len(read_specification(Path(__file__).parents[2] / "examples" / f"{name}.toml").cells) == count


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no format version"),
        ("version = 2\nnew_key = 1", "newer than 1.*upgrade"),
        ("version = true", "whole number"),
        ("version = ", "not TOML"),
        ("x = " + "[" * 5000, "nested too deeply"),
        ("x = 1e99999999999999999999", "too long"),
        (HEAD, r"one or more \[\[grid"),
        (HEAD + "digit = 3", "unknown key 'digit'.*did you mean digits"),
        (HEAD + GRID + "x = 1\nu = 2", "grid 1: unknown key 'u'"),
        (HEAD + GRID.replace("models", "model"), "needs the key models, and has model"),
        (HEAD + GRID, "survival needs values of x"),
        ("version = 1\n" + GRID, "digits is missing"),
        (HEAD + GRID + "digits = 0", "at least 1"),
        (HEAD + GRID + "x = []", "must not be empty"),
        (HEAD + GRID + "x = nan", "real number"),
        (HEAD + GRID + "x = [true]", "must be a number"),
        (HEAD + GRID + 'x = "a"', "must be a number"),
        (HEAD + GRID.replace("survival", "survivl"), "did you mean survival"),
        (HEAD + GRID.replace("survival", "moment") + "k = -1", "must not be negative"),
        (HEAD + GRID.replace("rate=1", "rate=beta") + "x = 1", r"write \{beta\}"),
        (HEAD + GRID.replace("Exponential(rate=1)", "print(1)") + "x = 1", "the model print"),
        (RANGED, r"\{b\} has no values"),
        (RANGED + "parameters = { b = 1, a = 2 }", "no model uses the parameter a"),
        (RANGED + "parameters = { b = [1, -1] }", "must be positive"),
        (RANGED.replace("{b}", "{x}") + "parameters = { x = 1 }", "another name"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_fault_is_named(cells, text, cause):
    with pytest.raises(InputError, match=cause):
        cells(text)


@pytest.mark.parametrize(
    "text",
    [
        HEAD + GRID + 'x = "0:1e9"',
        HEAD + GRID + "x = 1\ndigits = 100000",
        HEAD + GRID + "x = 1e999999",
        HEAD + "#" * 1_000_000,
        RANGED.replace("{b}", "{a}+{b}") + 'parameters = { a = "1:200", b = "1:200" }',
        RANGED.replace("x = 1", 'x = "0:1000"') + 'parameters = { b = "1:1000" }',
    ],
    ids=["range", "digits", "exponent", "file", "models", "cells"],
)
def test_a_size_past_its_limit_is_refused(cells, text):
    with pytest.raises(LimitError):
        cells(text)
