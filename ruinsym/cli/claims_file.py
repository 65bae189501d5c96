"""The options with which every command reads a file of claims."""

import argparse
from typing import Any

from ruinsym.claims.reader import read_claims
from ruinsym.claims.records import Claims
from ruinsym.cli.terminal import note


def add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a file, where it is ambiguous")
    group.add_argument("--column", metavar="NAME", help="the column of amounts, by name or by number from 1")
    group.add_argument(
        "--skip-bad", action="store_true", help="leave out rows with a negative or unreadable amount"
    )
    group.add_argument("--keep-last", action="store_true", help="keep a last row that looks like a total")
    group.add_argument("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--delimiter", metavar="MARK", help="what separates the columns")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1252")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")


def claims_from(path: str, options: argparse.Namespace, **more: Any) -> Claims:
    """Read the file, and say what was read."""
    names = ("column", "skip_bad", "keep_last", "decimal", "delimiter", "encoding", "sheet")
    claims = read_claims(path, **{name: getattr(options, name) for name in names}, **more)
    note(repr(claims))
    return claims
