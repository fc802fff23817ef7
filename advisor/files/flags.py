"""The command-line options of every command that reads a log or a table."""

import functools
from collections.abc import Callable
from dataclasses import fields
from typing import Any, get_args

import click

from advisor.errors import InputError
from advisor.files.options import DateOrder, DecimalMark, ReadOptions, RowOrder


def reads_file(command: Callable[..., None]) -> Callable[..., None]:
    """Hands the options to the command as `reading`."""

    @click.option(
        "--column", "columns", multiple=True, metavar="NAME=HEADER", help="Read another header as NAME."
    )
    @click.option("--decimal", type=click.Choice(get_args(DecimalMark)), help="The file's decimal mark.")
    @click.option("--dates", type=click.Choice(get_args(DateOrder)), help="The order of day, month and year.")
    @click.option("--order", type=click.Choice(get_args(RowOrder)), help="How rows at equal hours run.")
    @click.option("--encoding", help="The text encoding, such as cp1250.")
    @click.option("--sheet", help="The worksheet to read.")
    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        arguments["columns"] = dict(map(_mapping, arguments["columns"]))
        reading = ReadOptions(**{field.name: arguments.pop(field.name) for field in fields(ReadOptions)})
        command(**arguments, reading=reading)

    return with_options


def _mapping(pair: str) -> tuple[str, str]:
    name, _, header = pair.partition("=")
    if not header:
        raise InputError(f"--column {pair}: expected NAME=HEADER, such as hours=TSN")
    return name.strip().lower(), header
