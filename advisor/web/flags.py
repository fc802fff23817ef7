"""The command-line options of every command that serves pages."""

import functools
from collections.abc import Callable
from typing import Any

import click

from advisor.console import Decorator


def serves_pages(default_port: int) -> Decorator:
    """Hands the options to the command as `address`."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @click.option(
            "--host", default="127.0.0.1", show_default=True, help="Any but loopback needs a token."
        )
        @click.option("--port", type=click.IntRange(0, 65535), default=default_port, show_default=True)
        @click.option(
            "--token", envvar="TLD_TOKEN", show_envvar=True, help="What a browser must give to get in."
        )
        @click.option(
            "--allow-host", multiple=True, metavar="NAME", help="Another name that this machine goes by."
        )
        @functools.wraps(command)
        def with_options(**arguments: Any) -> None:
            from advisor.web.server import Address

            address = Address(*(arguments.pop(name) for name in ("host", "port", "token", "allow_host")))
            command(**arguments, address=address)

        return with_options

    return decorate
