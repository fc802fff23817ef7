"""The journal's SQLite file: schema, format version and transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from advisor.errors import InputError

FORMAT = 1
_APPLICATION_ID = 0x544C444A  # "TLDJ"
_BUSY_SECONDS = 90.0  # outlasts the largest import

_SCHEMA = [
    """CREATE TABLE models (
        id INTEGER PRIMARY KEY, recorded_at TEXT NOT NULL, recorded_by TEXT NOT NULL,
        note TEXT NOT NULL, text TEXT NOT NULL, seal INTEGER NOT NULL)""",
    """CREATE TABLE entries (
        id INTEGER PRIMARY KEY, engine_key TEXT, seconds INTEGER, event TEXT, code TEXT, category TEXT,
        date TEXT, amount_seconds INTEGER, done_by TEXT, note TEXT, aircraft TEXT, position INTEGER,
        via TEXT, voids INTEGER, recorded_at TEXT, recorded_by TEXT)""",
    "CREATE INDEX entries_by_engine ON entries (engine_key)",
    "CREATE INDEX installations ON entries (engine_key, aircraft) WHERE event = 'install'",
    # The two tables that change: each engine's checksum over its entries, and the state of its link.
    "CREATE TABLE engines (key TEXT PRIMARY KEY, name TEXT NOT NULL, seal INTEGER NOT NULL)",
    "CREATE TABLE links (engine_key TEXT PRIMARY KEY, state BLOB NOT NULL, seal INTEGER NOT NULL)",
    *(
        f"CREATE TRIGGER no_{change.lower()}_of_{table} BEFORE {change} ON {table} "
        "BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END"
        for table in ("models", "entries")
        for change in ("UPDATE", "DELETE")
    ),
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT}",
]


class JournalError(InputError):
    """The journal cannot be read or written."""


class Database:
    def __init__(self, path: Path, *, create: bool) -> None:
        self.path = path
        if not create and not path.exists():
            raise JournalError(f"{path}: no such journal; `tld import` or `tld watch` starts one")
        with self._translated():
            uri = f"{path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
            self.sql = sqlite3.connect(uri, uri=True, timeout=_BUSY_SECONDS, isolation_level=None)
        try:
            with self._translated():
                self._check_format(create)
                self.sql.execute("PRAGMA synchronous = FULL")
        except JournalError:
            self.sql.close()
            raise

    def damaged(self, cause: str) -> JournalError:
        return JournalError(f"{self.path}: the journal is damaged ({cause}); restore it from a backup")

    @contextmanager
    def transaction(self, *, write: bool) -> Iterator[None]:
        """One snapshot; what is written is on disk when the block ends, or not at all."""
        if self.sql.in_transaction:
            yield
            return
        with self._translated():
            self.sql.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            try:
                yield
                self.sql.commit()
            finally:
                self.sql.rollback()

    def create_schema_if_empty(self) -> None:
        if self._is_empty():
            for statement in _SCHEMA:
                self.sql.execute(statement)

    def check_integrity(self) -> None:
        with self._translated():
            if (finding := self.sql.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise self.damaged(" ".join(finding.split()))

    def _pragma(self, name: str) -> int:
        return int(self.sql.execute(f"PRAGMA {name}").fetchone()[0])

    def _is_empty(self) -> bool:
        return not self._pragma("application_id") and not self._pragma("schema_version")

    def _check_format(self, create: bool) -> None:
        # SQLite would take a file of a few bytes for a new database, and write over it.
        if self._is_empty() and self.path.stat().st_size % 512 == 0:
            if not create:
                raise JournalError(f"{self.path}: the journal is empty")
            self.sql.execute("PRAGMA journal_mode = WAL")
        elif self._pragma("application_id") != _APPLICATION_ID:
            raise JournalError(f"{self.path}: not a tld-advisor journal")
        elif (version := self._pragma("user_version")) > FORMAT:
            raise JournalError(
                f"{self.path}: journal format {version} is from a newer tld-advisor; this one reads {FORMAT}"
            )

    @contextmanager
    def _translated(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeDecodeError) as error:
            name = getattr(error, "sqlite_errorname", "SQLITE_CORRUPT")
            if name == "SQLITE_NOTADB":
                raise JournalError(f"{self.path}: not a journal, or its header is damaged") from None
            if name.startswith(("SQLITE_CORRUPT", "SQLITE_ERROR")):
                raise self.damaged(str(error)) from None
            raise JournalError(f"{self.path}: the journal cannot be used: {error}") from None
