"""Commands on a live link."""

from pathlib import Path

import click

from advisor import watch as watching
from advisor.cli.commentary import Commentary
from advisor.cli.options import db_option
from advisor.console import json_option, model_argument, say_json, stop_on_signals
from advisor.core import rater_for
from advisor.link.ports import DEFAULT_BAUD, open_port
from advisor.model import load_model


@click.command()
@model_argument
@click.argument("ports", metavar="PORT...", nargs=-1, required=True)
@db_option
@click.option(
    "--baud", type=click.IntRange(1), default=DEFAULT_BAUD, show_default=True, help="Of serial ports."
)
@json_option
def watch(model: str, ports: tuple[str, ...], db: Path, baud: int, as_json: bool) -> None:
    """Follow FADECs into the journal, until stopped.

    PORT is a device path, socket://HOST:PORT or rfc2217://HOST:PORT.

    Example: tld watch dual-channel /dev/ttyUSB0 --db rig.db
    """
    stop = stop_on_signals()
    loaded = rater_for(load_model(model)).model
    observer = None if as_json else Commentary()
    counters = watching.watch(loaded, ports, db, stop, observer, lambda name: open_port(name, baud))
    if as_json:
        say_json({"ports": counters})
