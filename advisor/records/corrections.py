"""Nothing is edited: a wrong entry is voided by a new one, and a new model is an entry of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from advisor.core import rater_for
from advisor.dispatch.history import replay
from advisor.dispatch.verdict import NOW, EngineVerdict
from advisor.errors import InputError
from advisor.events import Event, Kind, Via, check_event
from advisor.model import Model
from advisor.records.entering import check_additions
from advisor.records.journal import Journal, current_user
from advisor.records.status import JournalFleet, events_of, in_force


def void(
    journal: Journal, entries: Sequence[int], by: str, reason: str, recorded_by: str | None = None
) -> str:
    """Voids entries of one engine together, and returns that engine."""
    if not reason.strip():
        raise InputError("voiding an entry needs a reason")
    with journal.writing():
        engine, *others = dict.fromkeys(map(journal.engine_of, entries))
        if others:
            raise InputError(
                f"these entries belong to several engines ({engine}, {others[0]}); void them apart"
            )
        rater, stored = rater_for(journal.model()), events_of(journal, engine)
        history = replay(rater, in_force(stored))
        already = {event.voids: event.entry for event in stored}
        voids = []
        for target in (event for event in stored if event.entry in entries):
            if target.entry in already:
                raise InputError(f"entry {target.entry} was already voided by entry {already[target.entry]}")
            if target.kind in (Kind.VOID, Kind.QUIET):
                raise InputError(f"entry {target.entry} is a {target.kind} entry, which cannot be voided")
            name = rater.model.canonical(target.code)
            is_live_report = target.kind == Kind.FAULT and target.via == Via.LINK and name in history.reported
            if is_live_report and target.seconds >= history.open[name].event.seconds:
                raise InputError(
                    f"the FADEC still reports {name}; clear it there before voiding entry {target.entry}"
                )
            event = Event(
                engine,
                target.seconds,
                Kind.VOID,
                by=by.strip(),
                note=reason,
                via=Via.HAND,
                voids=target.entry,
            )
            voids.append(check_event(event))
        check_additions(rater, stored, voids, journal.path)
        journal.append(engine, voids, recorded_by or current_user())
    return engine


@dataclass(frozen=True)
class Change:
    before: EngineVerdict
    after: EngineVerdict

    def as_json(self) -> dict[str, Any]:
        return {"engine": self.before.engine, "before": self.before.as_json(), "after": self.after.as_json()}


def verdict_changes(journal: Journal, model: Model) -> Iterator[Change]:
    """The engines whose verdict, category or deadlines would differ under another model."""

    def essence(verdict: EngineVerdict) -> object:
        clocks = [(clock.due, clock.due_date) for clock in verdict.clocks]
        return verdict.state, verdict.category, clocks, [inspection.due for inspection in verdict.inspections]

    with journal.reading():
        if journal.engines():
            old, new = JournalFleet(journal).verdict(NOW), JournalFleet(journal, model).verdict(NOW)
            changes = map(Change, old.engines, new.engines)
            yield from (change for change in changes if essence(change.before) != essence(change.after))


def change_model(journal: Journal, model: Model, by: str, reason: str) -> None:
    if not (by.strip() and reason.strip()):
        raise InputError("a change of model needs --by and --reason")
    rater_for(model)  # a model that does not compile would lock the journal
    with journal.writing():
        if journal.model().digest == model.digest:
            raise InputError(f"{journal.path}: is already kept under this model")
        journal.append_model(model, by.strip(), reason)
