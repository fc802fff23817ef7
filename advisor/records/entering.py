"""What may go into a journal. Each function stores all that it is given, or nothing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from msgspec.structs import replace

from advisor.core import Rater, rater_for
from advisor.dispatch.history import replay
from advisor.dispatch.verdict import below_latest, broken_rules
from advisor.errors import InputError
from advisor.events import Event, Kind, Via, by_engine, check_event, in_order, parse_kind
from advisor.link.receiver import LinkState
from advisor.records.journal import Journal, Link, current_user
from advisor.records.status import events_of, in_force
from advisor.units import show_hours, to_hours, to_seconds


@dataclass
class Imported:
    added: int = 0
    duplicates: int = 0
    engines: int = 0


def record(journal: Journal, event: Event, recorded_by: str | None = None) -> int:
    """Adds one entry by hand, dated today unless it says otherwise, and returns its number."""
    with journal.writing():
        model = journal.model()
        # An event made in Python has not been through a reader.
        event = replace(event, seconds=to_seconds(to_hours(event.seconds)), kind=parse_kind(event.kind))
        event = replace(
            check_event(event),
            code=model.canonical(event.code),
            date=event.date or model.today(),
            via=Via.HAND,
        )
        stored = events_of(journal, event.engine)
        if event.kind in (Kind.HOURS, Kind.CHECKED):
            link = journal.link(event.engine)
            latest = max([link.state.seconds if link else 0, *(e.seconds for e in in_force(stored))])
            if event.seconds < latest:
                raise below_latest(event.engine, event.seconds, latest)
        rater = rater_for(model)
        check_additions(rater, stored, [event], journal.path)
        if event.kind == Kind.FAULT and event.code not in replay(rater, in_force([*stored, event])).open:
            raise InputError(
                f"a repair on record would already close {event.code} at {show_hours(event.seconds)}; check the hours"
            )
        return journal.append(event.engine, [event], recorded_by or current_user())[0]


def import_events(
    journal: Journal,
    events: Iterable[Event],
    origin: object,
    recorded_by: str | None = None,
    progress: Callable[[int], None] = lambda rows: None,
) -> Imported:
    """Adds the events that the journal does not have yet. `progress` is told the rows done so far."""
    result, recorded_by = Imported(), recorded_by or current_user()
    with journal.writing():
        rater = rater_for(journal.model())
        for rows in by_engine(events).values():
            engine = rows[0].engine
            stored = events_of(journal, engine)
            new = _not_yet_stored(stored, rows) if stored else rows
            check_additions(rater, stored, new, origin)
            numbers = journal.append(engine, new, recorded_by)
            if any(event.via == Via.LINK for event in new) and journal.link(engine) is None:
                # From an exported journal. Its FADEC is not heard here, so the link counts as silent.
                state = LinkState(seconds=max(event.seconds for event in new), problem="")
                journal.save_link(engine, Link(state, port=str(origin), last_entry=numbers[-1]))
            result.added += len(new)
            result.duplicates += len(rows) - len(new)
            result.engines += 1
            progress(result.added + result.duplicates)
    return result


def check_additions(rater: Rater, stored: Sequence[Event], new: Sequence[Event], origin: object) -> None:
    """Refuses additions that break a rule, or that make a stored entry break one."""

    def broken(events: Sequence[Event]) -> Iterable[tuple[Event, str]]:
        return broken_rules(rater, replay(rater, in_force(events)))

    if after := broken([*stored, *new]):
        known = {event.entry for event, _ in broken(stored)}
        for event, cause in after:
            if not event.entry:
                raise InputError(f"{origin}{f', line {event.line}' if event.line else ''}: {cause}")
            if event.entry not in known:
                raise InputError(
                    f"{origin}: conflicts with entry {event.entry}, the {event.kind} of {event.engine} "
                    f"at {show_hours(event.seconds)}: {cause}"
                )


def _not_yet_stored(stored: Sequence[Event], rows: Sequence[Event]) -> list[Event]:
    """Rows about one fault at one moment are matched as a run: "repair, fault" is not "fault"."""
    known = _runs(stored)
    new = {id(event) for key, run in _runs(rows).items() for event in _unmatched(known.get(key, []), run)}
    return [event for event in rows if id(event) in new]


def _runs(events: Sequence[Event]) -> dict[tuple[int, str], list[Event]]:
    runs: dict[tuple[int, str], list[Event]] = {}
    for seconds, together in groupby(in_order(events), key=lambda event: event.seconds):
        for event in together:
            if event.kind != Kind.VOID:
                fitting = event.kind in (Kind.INSTALL, Kind.REMOVE)
                subject = "" if fitting else event.code or f"{event.kind} {event.category}"
                runs.setdefault((seconds, subject), []).append(event)
    return runs


def _unmatched(stored: list[Event], rows: list[Event]) -> list[Event]:
    def same(one: Event, other: Event) -> bool:
        # Another date on a fault can move its calendar limit, so it is news.
        same_date = one.kind != Kind.FAULT or other.date in (None, one.date)
        same_place = one.kind != Kind.INSTALL or (one.aircraft, one.position) == (
            other.aircraft,
            other.position,
        )
        return (
            same_date and same_place and (one.kind, one.amount_seconds) == (other.kind, other.amount_seconds)
        )

    for start in range(len(stored)):
        if all(map(same, stored[start:], rows)):
            return rows[len(stored) - start :]
    return rows
