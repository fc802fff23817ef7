"""What can happen to an engine. Events are the truth; every verdict is derived from them."""

import datetime
from collections.abc import Iterable
from enum import StrEnum
from operator import attrgetter

from msgspec import Struct

from advisor.errors import InputError, nearest, quoted
from advisor.model import Category
from advisor.model.schema import MAX_NAME
from advisor.text import fold

MAX_NOTE = 4000


class Kind(StrEnum):
    FAULT = "fault"
    REPAIR = "repair"
    INSPECTION = "inspection"
    EXTENSION = "extension"
    HOURS = "hours"
    LOTC = "lotc"
    INSTALL = "install"  # on `aircraft`, at `position`
    REMOVE = "remove"
    QUIET = "quiet"  # the FADEC stopped reporting `code`
    ANOMALY = "anomaly"  # the FADEC's record cannot be trusted; `note` says why
    CHECKED = "checked"  # `by` has checked the FADEC against the records, which settles anomalies
    VOID = "void"  # the entry `voids` was wrong; `note` says why


class Via(StrEnum):
    LOG = "log"
    HAND = "hand"
    LINK = "link"


NEEDS_CODE = frozenset({Kind.FAULT, Kind.REPAIR, Kind.EXTENSION, Kind.QUIET})
_NEEDS = {
    **dict.fromkeys(NEEDS_CODE, ("code",)),
    **dict.fromkeys((Kind.CHECKED, Kind.VOID), ("by",)),
    Kind.INSTALL: ("aircraft", "position"),
}
_MISSING = {"code": "a code", "by": "a name in by", "aircraft": "an aircraft", "position": "a position"}
BY_HAND = tuple(kind for kind in Kind if kind not in (Kind.QUIET, Kind.ANOMALY, Kind.VOID))


class Event(Struct, frozen=True, gc=False):
    engine: str
    seconds: int
    kind: Kind
    code: str = ""
    category: Category | None = None
    date: datetime.date | None = None
    amount_seconds: int | None = None
    by: str = ""
    note: str = ""
    aircraft: str = ""
    position: int | None = None
    via: Via = Via.LOG
    voids: int | None = None
    line: int = 0  # in the file that it came from
    entry: int = 0  # in the journal that holds it


def check_event(event: Event) -> Event:
    """Refuses an event that lacks what its kind needs, whatever came before it."""
    if not event.engine:
        raise InputError("the engine is missing")
    if len(event.engine) > MAX_NAME or len(event.code) > MAX_NAME or len(event.aircraft) > MAX_NAME:
        raise InputError(f"an engine, code or aircraft may have at most {MAX_NAME} characters")
    if len(event.note) > MAX_NOTE or len(event.by) > MAX_NOTE:
        raise InputError(f"a note or name may have at most {MAX_NOTE:,} characters")
    for field in _NEEDS.get(event.kind, ()):
        if not getattr(event, field):
            raise InputError(f"{event.kind} needs {_MISSING[field]}")
    if event.position is not None and not 1 <= event.position <= 8:
        raise InputError(f"an engine position is from 1 to 8, not {event.position}")
    return event


def parse_kind(word: str, allowed: Iterable[Kind] = BY_HAND) -> Kind:
    kinds = {kind.value: kind for kind in allowed}
    if (kind := kinds.get(fold(word))) is None:
        raise InputError(f"unknown event {quoted(word)}{nearest(word, kinds)}; use {', '.join(kinds)}")
    return kind


def parse_category(word: str) -> Category | None:
    """An inspection's category; None stands for all."""
    if fold(word) in ("", "both", "all"):
        return None
    if fold(word) not in ("st", "lt", "mdd"):
        raise InputError(f"an inspection's category is ST, LT, MDD or empty, not {quoted(word)}")
    return Category[fold(word).upper()]


def by_engine(events: Iterable[Event]) -> dict[str, list[Event]]:
    """Each engine's events, under its folded name."""
    groups: dict[str, list[Event]] = {}
    for event in events:
        groups.setdefault(fold(event.engine), []).append(event)
    return groups


def in_order(events: Iterable[Event]) -> list[Event]:
    """By hours, and then as given."""
    return sorted(events, key=attrgetter("seconds"))
