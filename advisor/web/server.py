"""Builds a guarded application, and serves it."""

import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from advisor.errors import InputError
from advisor.pages.render import STATIC
from advisor.records.database import JournalError
from advisor.web.address import Address, is_loopback
from advisor.web.guard import Guard, failure_page


def guarded(routes: Sequence[BaseRoute], address: Address) -> ASGIApp:
    def refuse(request: Request, error: Exception) -> Response:
        return failure_page(503 if isinstance(error, JournalError) else 400, str(error))

    everything = [*routes, Mount("/static", StaticFiles(directory=STATIC))]
    names = [address.host, *address.allow_host] + (
        [] if is_loopback(address.host) else [socket.gethostname()]
    )
    return Guard(Starlette(routes=everything, exception_handlers={InputError: refuse}), address.token, names)


@contextmanager
def serving(routes: Sequence[BaseRoute], address: Address) -> Iterator[str]:
    """Serves in the background during the block, and gives the URL."""
    is_v6 = ":" in address.host
    try:
        listener = socket.create_server(
            (address.host, address.port), family=socket.AF_INET6 if is_v6 else socket.AF_INET
        )
    except OSError as error:
        raise InputError(f"{address.host}:{address.port}: cannot listen there: {error.strerror}") from None
    config = uvicorn.Config(
        guarded(routes, address), log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],))
    with listener:
        host = f"[{address.host}]" if is_v6 else address.host
        url = f"http://{host}:{listener.getsockname()[1]}/"
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join()
