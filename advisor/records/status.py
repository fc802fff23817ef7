"""What a journal knows of an engine now."""

import time
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from advisor.core import rater_for
from advisor.dispatch.fleet import Fleet
from advisor.dispatch.reasons import CHECK_FADEC, Reason
from advisor.dispatch.verdict import EngineRecord, Question
from advisor.events import Event, Kind, Via
from advisor.link.messages import SILENCE
from advisor.model import Model
from advisor.records.journal import Journal, Link
from advisor.units import HOUR, show_hours

# Logbook hours are rounded. Beyond that, clocks would stand still while the FADEC catches up.
_RECORDS_MAY_LEAD = HOUR


def in_force(events: Sequence[Event]) -> list[Event]:
    """Without the voided entries, and without the entries that void them."""
    if not (voided := {event.voids for event in events if event.voids}):
        return list(events)
    kept = []
    for event in events:
        if event.entry in voided and event.kind == Kind.REPAIR and event.via == Via.LINK:
            kept.append(replace(event, kind=Kind.QUIET))  # the FADEC did stop reporting it
        elif event.entry not in voided and event.kind != Kind.VOID:
            kept.append(event)
    return kept


def events_of(journal: Journal, engine: str) -> list[Event]:
    return [entry.event for entry in journal.entries(engine)]


class JournalFleet(Fleet):
    """Under the journal's own model, unless another is given."""

    def __init__(self, journal: Journal, model: Model | None = None) -> None:
        super().__init__(rater_for(model or journal.model()), journal.path)
        self.journal = journal

    def engines(self) -> list[str]:
        return self.journal.engines()

    def name_of(self, engine: str) -> str | None:
        return self.journal.name_of(engine)

    def installations(self) -> list[tuple[str, str]]:
        return self.journal.installations()

    def record(self, engine: str, question: Question) -> EngineRecord:
        with self.journal.reading():
            events, link = in_force(events_of(self.journal, engine)), self.journal.link(engine)
        if link is None:
            return EngineRecord(engine, events)
        doubts = _link_doubts(link, events, hours_given=question.hours is not None)
        return EngineRecord(engine, events, link.state.seconds, tuple(doubts))


def is_live(link: Link) -> bool:
    return abs(time.time() - link.heard_at) <= SILENCE  # a clock that was set back proves nothing


def _link_doubts(link: Link, events: Sequence[Event], hours_given: bool) -> Iterator[Reason]:
    state = link.state
    if is_live(link):
        latest = max((event.seconds for event in events), default=0)
        if state.problem:
            yield Reason(state.problem, "It clears once the FADEC and the journal agree", "7.a.4")
        elif latest > state.seconds + _RECORDS_MAY_LEAD:
            cause = f"The records reach {show_hours(latest)}, but the FADEC shows {show_hours(state.seconds)}"
            yield Reason(cause, "Void the wrong entry, or correct the FADEC's hours", "7.a.4")
        return
    since = {
        event.kind
        for event in events
        if event.entry > link.last_entry and event.via != Via.LINK and event.seconds >= state.seconds
    }
    if state.problem and Kind.CHECKED not in since:
        yield Reason(f"When it was last heard: {state.problem}", CHECK_FADEC, "7.a.4")
    if not hours_given and not since & {Kind.HOURS, Kind.CHECKED}:
        cause = f"The link on {link.port} has been silent since {show_hours(state.seconds)}"
        yield Reason(cause, "Restore the link, or read the engine's faults and give its hours", "7.a.4")
