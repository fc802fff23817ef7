"""What the three commands share: set-up, exit statuses and output."""

import functools
import importlib
import inspect
import json
import math
import os
import signal
import sys
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

import click

from advisor.errors import InputError
from advisor.text import printable

EXIT_NO_GO, EXIT_BAD_INPUT, EXIT_INTERRUPTED = 1, 2, 130

Decorator: TypeAlias = Callable[[Callable[..., Any]], Callable[..., Any]]

PATH = click.Path(path_type=Path, readable=False)  # readers give their own, clearer errors
model_argument: Decorator = click.argument("model")
json_option: Decorator = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object and nothing else."
)


def bundle(name: str, factory: Callable[..., object], *options: Decorator) -> Decorator:
    """Gives a command these options, and hands them to it as one argument that `factory` makes.

    The factory takes every option of the command that it has a parameter for.
    """

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def with_options(**arguments: Any) -> Any:
            wanted = inspect.signature(factory).parameters.keys() & arguments.keys()
            made = factory(**{key: arguments.pop(key) for key in wanted})
            return command(**arguments, **{name: made})

        decorated: Callable[..., Any] = with_options
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


class Number(click.FloatRange):
    """A range that NaN and infinity are outside of."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not math.isfinite(number := super().convert(value, param, ctx)):
            self.fail(f"{value} is not a number", param, ctx)
        return number


class Commands(click.Group):
    """Imports only the command that is asked for, to keep start-up short."""

    def __init__(self, name: str, summary: str, homes: Mapping[str, str]) -> None:
        """`homes` leads from each command to its "module:function"."""
        super().__init__(name, help=summary, context_settings={"help_option_names": ["-h", "--help"]})
        self._homes = {**homes, "completion": f"{__name__}:completion"}
        click.version_option(package_name="tld-advisor", message="%(package)s %(version)s")(self)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self._homes)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._homes:
            return None
        module, _, function = self._homes[cmd_name].partition(":")
        command: click.Command = getattr(importlib.import_module(module), function)
        return command

    def run(self) -> NoReturn:
        """No failure may look like a verdict, so each ends in one line and status 2."""
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            sys.exit(self.main(sys.argv[1:] or ["--help"], self.name, standalone_mode=False))
        except (click.Abort, KeyboardInterrupt):
            sys.exit(EXIT_INTERRUPTED)
        except click.UsageError as error:
            message = (
                f"{error.format_message()} (see {error.ctx.command_path if error.ctx else self.name} --help)"
            )
        except InputError as error:
            message = str(error)
        except OSError as error:
            message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        except UnicodeEncodeError:
            message = "an argument is not valid text"
        except Exception as error:
            if os.environ.get("TLD_DEBUG"):
                raise
            message = f"internal error: {error!r}; set TLD_DEBUG=1 for the details"
        print(f"{self.name}: {' '.join(printable(message).split())}", file=sys.stderr)
        sys.exit(EXIT_BAD_INPUT)


@click.command()
@click.argument("shell", type=click.Choice(["bash", "zsh", "fish"]))
@click.pass_context
def completion(context: click.Context, shell: str) -> None:
    """Print the script for shell completion.

    Example: eval "$(tld completion bash)"
    """
    from click.shell_completion import shell_complete

    root = context.find_root()
    name = root.info_name or "tld"
    shell_complete(root.command, {}, name, f"_{name.upper().replace('-', '_')}_COMPLETE", f"{shell}_source")


def say(text: str = "", colour: str | None = None, *, err: bool = False) -> None:
    """One line. Colour only adds to the words, and only on a terminal."""
    text = printable(text)
    if colour and (sys.stderr if err else sys.stdout).isatty() and not os.environ.get("NO_COLOR"):
        text = click.style(text, fg=colour, bold=True)
    click.echo(text, err=err)


def say_json(value: Mapping[str, Any]) -> None:
    print(json.dumps(value, allow_nan=False), flush=True)


def stop_on_signals() -> threading.Event:
    """Set by Ctrl-C or a request to terminate."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # From a thread: the handler may interrupt code that holds the event's own lock.
        signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop


def wait_until(stop: threading.Event) -> None:
    while not stop.wait(1):
        pass  # the timeout lets Ctrl-C through on Windows
