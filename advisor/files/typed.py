"""What users type: hours, dates, and an event on one line."""

import datetime
import shlex

from advisor.errors import InputError, quoted
from advisor.events import BY_HAND, Event, Kind, check_event, parse_category, parse_kind
from advisor.files.dates import date_order_of, parse_date
from advisor.files.numbers import parse_hours
from advisor.model import Model
from advisor.units import to_seconds

_KEYS = ("category", "date", "amount", "by", "note", "aircraft", "position")


def parse_row(line: str, engine: str, model: Model) -> Event:
    """Such as `1100 fault T2_A`, or `1448 extension T2_A amount=25 by=PMI`."""
    try:
        words = shlex.split(line)
    except ValueError:
        raise InputError(f"{quoted(line)}: a quotation mark is not closed") from None
    plain = [word for word in words if "=" not in word]
    named = dict(word.split("=", 1) for word in words if "=" in word)
    if not 2 <= len(plain) <= 3 or named.keys() - set(_KEYS):
        raise InputError(f"{quoted(line)}: expected HOURS EVENT [CODE], and perhaps {'=, '.join(_KEYS)}=")
    position = named.get("position", "")
    event = Event(
        engine=engine,
        seconds=to_seconds(typed_hours(plain[0], "hours")),
        kind=parse_kind(plain[1], (*BY_HAND, Kind.QUIET)),
        code=model.canonical(plain[2]) if plain[2:] else "",
        category=parse_category(named.get("category", "")),
        date=typed_date(named["date"], "date") if "date" in named else None,
        amount_seconds=to_seconds(typed_hours(named["amount"], "amount")) if "amount" in named else None,
        by=named.get("by", ""),
        note=named.get("note", ""),
        aircraft=named.get("aircraft", ""),
        position=int(position) if position.isdecimal() else None,
    )
    return check_event(event)


def typed_hours(text: str, what: str) -> float:
    """Hours from an option or a form, where no other number can settle a doubtful comma."""
    try:
        hours = parse_hours(text, None if "," in text else "point")
    except InputError:
        raise InputError(f"{what}: {quoted(text)} is not clearly hours; write 12345.5 or 12345:30") from None
    to_seconds(hours, what)
    return hours


def typed_date(text: str, what: str) -> datetime.date:
    try:
        return parse_date(text, date_order_of([text]), datetime.datetime.date)
    except InputError:
        raise InputError(f"{what}: {quoted(text)} is not clearly a date; write 2026-01-31") from None
