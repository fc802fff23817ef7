"""The append-only record of a fleet's events, and of the models that it was kept under."""

import datetime
import getpass
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from advisor.errors import InputError
from advisor.events import Event, Kind, Via
from advisor.link.receiver import LinkState
from advisor.model import Category, Model, parse_model
from advisor.records.database import Database
from advisor.text import fold

_KINDS, _VIAS = {kind.value: kind for kind in Kind}, {via.value: via for via in Via}


class Entry(NamedTuple):
    event: Event
    recorded_at: str  # ISO 8601, UTC
    recorded_by: str


class ModelEntry(NamedTuple):
    recorded_at: str
    recorded_by: str
    note: str
    model: Model


class Link(msgspec.Struct):
    """An engine's link as the watcher last saw it."""

    state: LinkState = msgspec.field(default_factory=LinkState)
    port: str = ""
    heard_at: float = 0.0  # Unix time; 0 once the link is known to be down
    last_entry: int = 0  # in the journal, when it was last heard
    counters: dict[str, int] = {}


@contextmanager
def open_journal(path: str | PathLike[str], model: Model | None = None) -> Iterator["Journal"]:
    """With a model, starts the journal if there is none, and else checks that it is kept under it."""
    database = Database(Path(path), create=model is not None)
    try:
        journal = Journal(database)
        if model is not None:
            journal.start_or_check(model)
        yield journal
    finally:
        database.sql.close()


def current_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


class Journal:
    """Stores and returns; the rules for what may be stored are in advisor.records.entering."""

    def __init__(self, database: Database) -> None:
        self.database, self.path, self._sql = database, database.path, database.sql

    def reading(self) -> AbstractContextManager[None]:
        return self.database.transaction(write=False)

    def writing(self) -> AbstractContextManager[None]:
        return self.database.transaction(write=True)

    def start_or_check(self, model: Model) -> None:
        with self.writing():
            self.database.create_schema_if_empty()
            if not self._sql.execute("SELECT 1 FROM models UNION ALL SELECT 1 FROM entries").fetchone():
                self.append_model(model, current_user(), "The journal was started")
            self.check_model(model)

    def check_model(self, model: Model) -> None:
        if (kept := self.model()).digest != model.digest:
            raise InputError(
                f"{self.path}: kept under a model ({kept.name}) that differs from {model.origin}; "
                "`tld change-model` shows what a change would do, and makes it"
            )

    def verify(self) -> None:
        """Reads the whole file, so that nothing is written into a damaged one."""
        with self.reading():
            self.database.check_integrity()
            self.models()
            for engine in self.engines():
                self._verified_rows(engine)
                self.link(engine)

    def model(self) -> Model:
        with self.reading():
            row = self._sql.execute("SELECT * FROM models ORDER BY id DESC LIMIT 1").fetchone()
        if row is None:
            raise self.database.damaged("it holds no model")
        return self._model_entry(row).model

    def models(self) -> list[ModelEntry]:
        with self.reading():
            return [self._model_entry(row) for row in self._sql.execute("SELECT * FROM models ORDER BY id")]

    def append_model(self, model: Model, by: str, note: str) -> None:
        values = (_now(), by, note, model.text)
        with self.writing():
            self._sql.execute("INSERT INTO models VALUES (NULL, ?, ?, ?, ?, ?)", (*values, _seal([values])))

    def engines(self) -> list[str]:
        with self.reading():
            rows = self._sql.execute("SELECT key, name FROM engines ORDER BY key").fetchall()
            keys = self._sql.execute("SELECT DISTINCT engine_key FROM entries").fetchall()
        if any(key != fold(str(name)) for key, name in rows) or {k for (k,) in keys} - {k for k, _ in rows}:
            raise self.database.damaged("its list of engines is wrong")
        return [name for _, name in rows]

    def name_of(self, engine: str) -> str | None:
        """As first spelt, or None if the engine is not on record."""
        with self.reading():
            row = self._sql.execute("SELECT name FROM engines WHERE key = ?", (fold(engine),)).fetchone()
        if row and fold(str(row[0])) != fold(engine):
            raise self.database.damaged("its list of engines is wrong")
        return row[0] if row else None

    def entries(self, engine: str) -> list[Entry]:
        """In the order of recording, voided ones included. The engine's checksum is verified."""
        name, rows = self._verified_rows(engine)
        return [Entry(_event(name, row), row[-2], row[-1]) for row in rows]

    def _verified_rows(self, engine: str) -> tuple[str, list[tuple[Any, ...]]]:
        key = fold(engine)
        with self.reading():
            head = self._sql.execute("SELECT name, seal FROM engines WHERE key = ?", (key,)).fetchone()
            rows = self._sql.execute(
                "SELECT * FROM entries WHERE engine_key = ? ORDER BY id", (key,)
            ).fetchall()
            name, seal = head or (engine, 0)
            if _seal(rows) != seal:
                raise self.database.damaged(f"the entries of {engine} do not match their checksum")
            if any(row[-4] == "link" for row in rows) and self.link(engine) is None:
                raise self.database.damaged(f"the link state of {engine} is missing")
        return name, rows

    def engine_of(self, entry: int) -> str:
        with self.reading():
            found = 0 < entry <= self.last_entry()
            row = (
                found
                and self._sql.execute("SELECT engine_key FROM entries WHERE id = ?", (entry,)).fetchone()
            )
            if not row:
                raise InputError(f"{self.path}: there is no entry {entry}")
            return self.name_of(row[0]) or str(row[0])

    def seals(self) -> dict[str, int]:
        """For each engine without a link, a number that changes whenever its entries do."""
        with self.reading():
            query = "SELECT name, seal FROM engines WHERE key NOT IN (SELECT engine_key FROM links)"
            return dict(self._sql.execute(query))

    def installations(self) -> list[tuple[str, str]]:
        """Each engine with each aircraft that it was ever recorded on."""
        with self.reading():
            query = "SELECT DISTINCT engine_key, aircraft FROM entries WHERE event = 'install'"
            return self._sql.execute(query).fetchall()

    def last_entry(self) -> int:
        with self.reading():
            return int(self._sql.execute("SELECT max(id) FROM entries").fetchone()[0] or 0)

    def append(self, engine: str, events: Sequence[Event], recorded_by: str) -> range:
        """Returns the new entries' numbers."""
        key, now = fold(engine), _now()
        with self.writing():
            self._sql.execute("INSERT OR IGNORE INTO engines VALUES (?, ?, 0)", (key, engine))
            first = self.last_entry() + 1
            rows = [
                (number, key, *_row(event), now, recorded_by) for number, event in enumerate(events, first)
            ]
            if rows:
                (seal,) = self._sql.execute("SELECT seal FROM engines WHERE key = ?", (key,)).fetchone()
                self._sql.executemany(f"INSERT INTO entries VALUES ({', '.join('?' * len(rows[0]))})", rows)
                self._sql.execute("UPDATE engines SET seal = ? WHERE key = ?", (_seal(rows, seal), key))
        return range(first, first + len(rows))

    def link(self, engine: str) -> Link | None:
        with self.reading():
            query = "SELECT state, seal FROM links WHERE engine_key = ?"
            row = self._sql.execute(query, (fold(engine),)).fetchone()
        if row and not (isinstance(row[0], bytes) and zlib.crc32(row[0]) == row[1]):
            raise self.database.damaged(f"the link state of {engine} does not match its checksum")
        return msgspec.json.decode(row[0], type=Link) if row else None

    def save_link(self, engine: str, link: Link) -> None:
        state = msgspec.json.encode(link)
        with self.writing():
            self._sql.execute("REPLACE INTO links VALUES (?, ?, ?)", (fold(engine), state, zlib.crc32(state)))

    def _model_entry(self, row: tuple[Any, ...]) -> ModelEntry:
        _, recorded_at, recorded_by, note, text, seal = row
        if _seal([row[1:-1]]) != seal:
            raise self.database.damaged("its model does not match its checksum")
        return ModelEntry(recorded_at, recorded_by, note, _parsed(text, f"the model in {self.path}"))


_parsed = lru_cache(maxsize=8)(parse_model)


def _now() -> str:
    return datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")


def _seal(rows: Iterable[tuple[Any, ...]], seal: int = 0) -> int:
    """SQLite has no checksums of its own, and one flipped bit could move a deadline."""
    for row in rows:
        seal = zlib.crc32(msgspec.msgpack.encode(row), seal)
    return seal


def _row(event: Event) -> tuple[Any, ...]:
    """Without NULLs and enums, which sqlite3 binds ten times slower than text."""
    return (
        event.seconds,
        str(event.kind),
        event.code,
        event.category.name if event.category else "",
        event.date.isoformat() if event.date else "",
        event.amount_seconds or 0,
        event.by,
        event.note,
        event.aircraft,
        event.position or 0,
        str(event.via),
        event.voids or 0,
    )


def _event(engine: str, row: tuple[Any, ...]) -> Event:
    entry, _, seconds, kind, code, category, date, amount, by, note, aircraft, position, via, voids = row[:-2]
    return Event(
        engine=engine,
        seconds=seconds,
        kind=_KINDS[kind],
        code=code,
        category=Category[category] if category else None,
        date=datetime.date.fromisoformat(date) if date else None,
        amount_seconds=amount or None,
        by=by,
        note=note,
        aircraft=aircraft,
        position=position or None,
        via=_VIAS[via],
        voids=voids or None,
        entry=entry,
    )
