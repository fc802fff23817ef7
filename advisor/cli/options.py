"""Arguments and options that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from advisor.console import PATH, Decorator
from advisor.dispatch.verdict import Question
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
date_option: Decorator = click.option(
    "--date", metavar="D", callback=_parsed_by(typed_date), help="As 2026-01-31. Default: today."
)


def asks_question(command: Callable[..., None]) -> Callable[..., None]:
    """Hands --hours, --date and --next-flight to the command as `question`."""

    @hours_option("--hours", "The engine's hours now. Default: its latest record.")
    @date_option
    @hours_option("--next-flight", "The next flight's hours. Default: the model's flight_hours.")
    @functools.wraps(command)
    def with_options(**arguments: Any) -> None:
        question = Question(*(arguments.pop(name) for name in ("hours", "date", "next_flight")))
        command(**arguments, question=question)

    return with_options
