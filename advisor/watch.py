"""Follows FADECs on their ports, and keeps the journal up to date."""

import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing
from dataclasses import asdict
from os import PathLike
from typing import Protocol

from advisor.events import Event
from advisor.link.frames import Counters, FrameDecoder, FrameEncoder
from advisor.link.messages import SILENCE, Ack, Entry, Heartbeat, Request, decode_messages, to_frame
from advisor.link.ports import POLL_SECONDS, LinkDownError, Port, check_port_name, open_port
from advisor.link.receiver import receive
from advisor.model import Model
from advisor.records.journal import Journal, Link, open_journal
from advisor.text import fold, tidy

_RETRY_SECONDS = 0.2
_MAX_WAITING_ENTRIES = 1024
_HELLO = Request(0xFFFFFFFF)  # no entries, only a heartbeat


class Observer(Protocol):
    def link_changed(self, port: str, problem: str | None) -> None: ...

    def engine_changed(self, journal: Journal, engine: str, events: Sequence[Event]) -> None: ...


class Session:
    """One port's bytes into the journal. What it returns is safe to send: the events are on disk."""

    def __init__(self, journal: Journal, port: str, observer: Observer | None = None) -> None:
        self.counters = Counters()
        self._journal, self._port, self._observer = journal, port, observer
        self._decoder = FrameDecoder(self.counters)
        self._encoder = FrameEncoder(secrets.randbits(32))
        self._waiting: deque[Entry] = deque(maxlen=_MAX_WAITING_ENTRIES)
        self._engine: str | None = None
        self._heard_at = 0.0
        self.heartbeats = 0

    def hello(self) -> bytes:
        return self._encoder.encode(to_frame(_HELLO))

    def feed(self, data: bytes, heard_at: float) -> bytes:
        """`heard_at` is the earliest that the data can have arrived, as Unix time."""
        beats: list[tuple[list[Entry], Heartbeat]] = []
        for message in decode_messages(self._decoder, data):
            if isinstance(message, Entry):
                self._waiting.append(message)
            elif isinstance(message, Heartbeat):
                beats.append((list(self._waiting), message))
                self._waiting.clear()
        if not beats:
            return b""
        self.heartbeats += len(beats)
        changes: dict[str, list[Event]] = {}
        with self._journal.writing():
            model = self._journal.model()  # `tld change-model` may have run meanwhile
            replies = [self._store(model, entries, beat, heard_at, changes) for entries, beat in beats]
        for engine, events in changes.items():
            self._notify(engine, events)
        reply = next((reply for reply in reversed(replies) if reply), None)
        return self._encoder.encode(to_frame(reply)) if reply else b""

    def mark_silent(self) -> None:
        """Ends GO at once, rather than when the last heartbeat has grown stale."""
        if engine := self._engine:
            self._engine = None
            with self._journal.writing():
                link = self._journal.link(engine)
                if link and link.heard_at == self._heard_at:  # else another port has it now
                    link.heard_at, link.counters = 0.0, asdict(self.counters)
                    self._journal.save_link(engine, link)
            self._notify(engine, [])

    def _store(
        self,
        model: Model,
        entries: list[Entry],
        beat: Heartbeat,
        heard_at: float,
        changes: dict[str, list[Event]],
    ) -> Request | Ack | None:
        journal, engine = self._journal, tidy(beat.engine)
        if self._engine and fold(self._engine) != fold(engine):
            self.mark_silent()
        link = journal.link(engine)
        is_new, link = link is None, link or Link()
        problem_before = link.state.problem
        received = receive(model, engine, link.state, entries, beat)
        if received.events or is_new:
            journal.append(engine, received.events, f"FADEC {beat.serial}")
        link.port, link.heard_at, link.counters = self._port, heard_at, asdict(self.counters)
        link.last_entry = journal.last_entry()
        journal.save_link(engine, link)
        if received.events or link.state.problem != problem_before or self._engine is None:
            changes.setdefault(engine, []).extend(received.events)
        self._engine, self._heard_at = engine, heard_at
        return received.reply

    def _notify(self, engine: str, events: Sequence[Event]) -> None:
        if self._observer:
            self._observer.engine_changed(self._journal, engine, events)


def watch(
    model: Model,
    ports: Sequence[str],
    db: str | PathLike[str],
    stop: threading.Event,
    observer: Observer | None = None,
    connect: Callable[[str], Port] = open_port,
) -> dict[str, dict[str, int]]:
    """Runs until `stop` is set or the journal fails, and returns each port's counters.

    A port that fails is opened again.
    """
    for name in ports:
        check_port_name(name)
    with open_journal(db, model) as journal:
        journal.verify()

    def follow(name: str) -> dict[str, int]:
        with open_journal(db) as journal:
            session = Session(journal, name, observer)
            _follow(session, name, stop, observer, connect)
            return asdict(session.counters)

    with ThreadPoolExecutor(len(ports)) as pool:
        followers = [pool.submit(follow, name) for name in ports]
        try:
            while not wait(followers, timeout=1, return_when=FIRST_COMPLETED).done:
                pass  # the timeout lets Ctrl-C through on Windows
        finally:
            stop.set()
    return {name: follower.result() for name, follower in zip(ports, followers, strict=True)}


def _follow(
    session: Session,
    name: str,
    stop: threading.Event,
    observer: Observer | None,
    connect: Callable[[str], Port],
) -> None:
    last_problem: str | None = ""

    def report(problem: str | None) -> None:
        nonlocal last_problem
        if observer and problem != last_problem:
            observer.link_changed(name, problem)
        last_problem = problem

    while not stop.is_set():
        try:
            with closing(connect(name)) as port:
                _listen(session, port, stop, report)
        except LinkDownError as error:
            session.counters.disconnects += last_problem is None
            report(str(error))
        session.mark_silent()
        stop.wait(_RETRY_SECONDS)


def _listen(
    session: Session, port: Port, stop: threading.Event, report: Callable[[str | None], None]
) -> None:
    port.write(session.hello())
    last_read, last_beat = time.time(), time.monotonic()
    while not stop.is_set():
        data = port.read()
        # After a stall, what waited in the buffer is as old as the stall.
        heard_at, last_read = min(time.time(), last_read + POLL_SECONDS), time.time()
        heartbeats = session.heartbeats
        if reply := session.feed(data, heard_at):
            port.write(reply)
        if session.heartbeats > heartbeats:
            last_beat = time.monotonic()
            report(None)
        elif time.monotonic() - last_beat > SILENCE:
            newer = session.counters.other_version and not session.counters.frames
            raise LinkDownError("it speaks a newer protocol version" if newer else "no heartbeat")
