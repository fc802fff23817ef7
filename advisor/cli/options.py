"""Arguments and options that several commands share."""

import functools
import sys
from collections.abc import Callable
from dataclasses import fields
from itertools import count
from pathlib import Path
from typing import Any

import click

from advisor.console import PATH, Decorator, say
from advisor.dispatch.verdict import Question
from advisor.errors import InputError
from advisor.files.flags import reads_file
from advisor.files.typed import typed_date, typed_hours


def _parsed_by(parse: Callable[[str, str], Any]) -> Callable[[click.Context, click.Parameter, Any], Any]:
    return lambda _, option, text: None if text is None else parse(text, option.opts[0])


def hours_option(name: str, description: str, *, required: bool = False) -> Decorator:
    return click.option(
        name, metavar="H", callback=_parsed_by(typed_hours), required=required, help=description
    )


log_argument: Decorator = click.argument("log", type=PATH)
db_option: Decorator = click.option("--db", type=PATH, required=True, metavar="FILE", help="The journal.")
engine_option: Decorator = click.option("--engine", metavar="E", help="Only this engine.")
aircraft_option: Decorator = click.option(
    "--aircraft", metavar="A", help="Only this aircraft, with its engines."
)
output_option: Decorator = click.option(
    "--output", "-o", type=PATH, metavar="FILE", help="Default: standard output."
)
date_option: Decorator = click.option(
    "--date", metavar="D", callback=_parsed_by(typed_date), help="As 2026-01-31. Default: today."
)


def asks_question(command: Callable[..., None]) -> Callable[..., None]:
    """Hands the options to the command as `question`."""

    @hours_option("--hours", "The engine's hours now. Default: its latest record.")
    @date_option
    @hours_option("--next-flight", "The next flight's hours. Default: the model's flight_hours.")
    @click.option("--faults-on-one-engine-only", is_flag=True, help="The stricter rule for an aircraft.")
    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        question = Question(*(arguments.pop(field.name) for field in fields(Question)))
        command(**arguments, question=question)

    return with_options


def reads_log_or_journal(command: Callable[..., None]) -> Callable[..., None]:
    """MODEL and LOG, or --db."""
    command = click.option("--db", type=PATH, metavar="FILE", help="A journal, in place of MODEL and LOG.")(
        reads_file(command)
    )
    return click.argument("model", required=False)(click.argument("log", type=PATH, required=False)(command))


def report_options(command: Callable[..., None]) -> Callable[..., None]:
    return output_option(
        click.option("--csv", type=PATH, metavar="FOLDER", help="Also write the tables here.")(command)
    )


def write_output(path: Path | None, text: str) -> None:
    """As UTF-8, whatever the terminal's encoding."""
    if path is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())
        return
    if path.is_file():
        with path.open("rb") as existing:
            if existing.read(15) == b"SQLite format 3":
                raise InputError(f"{path}: is a journal, and is never overwritten")
    path.write_bytes(text.encode())


def write_page(path: Path | None, html: str, name: str) -> None:
    """HTML is no use on a terminal, so there it goes to a file that does not exist yet."""
    if path is None and sys.stdout.isatty():
        path = next(free for n in count(1) if not (free := Path(f"{name}-{n}.html")).exists())
        say(f"Writing {path}")
    write_output(path, html)
