"""GO or NO-GO for one engine: a pure function of the model, its history and the question asked."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from advisor.core import Basis, Rater
from advisor.dispatch import reasons
from advisor.dispatch.clocks import Clock, Inspection, inspections_due, running_clocks
from advisor.dispatch.history import History, OpenFault, replay
from advisor.dispatch.machine import GO_STATES, State, decide
from advisor.dispatch.reasons import Reason
from advisor.errors import InputError
from advisor.events import Event
from advisor.model import Category
from advisor.units import HOUR, json_rate, show_hours, to_hours, to_seconds


@dataclass(frozen=True)
class Question:
    """May it fly `next_flight` more hours from `hours`, on `date`? None takes the default."""

    hours: float | None = None
    date: datetime.date | None = None
    next_flight: float | None = None
    faults_on_one_engine_only: bool = False  # even if the model does not say so


NOW = Question()


@dataclass(frozen=True)
class EngineRecord:
    """All that is known of an engine: its events, and what its link adds to them."""

    engine: str
    events: Sequence[Event]
    link_seconds: int = 0
    link_doubts: tuple[Reason, ...] = ()
    faulted_neighbours: tuple[str, ...] = ()  # where faults are allowed on one engine only


@dataclass(frozen=True)
class EngineVerdict:
    engine: str
    aircraft: str
    position: int | None
    seconds: int
    state: State
    category: Category
    lotc_rate: float | None
    why: str  # it has this category
    faults: list[OpenFault]
    clocks: list[Clock]
    inspections: list[Inspection]
    reasons: list[Reason]
    notes: list[str]

    @property
    def dispatch(self) -> bool:
        return self.state in GO_STATES

    @property
    def deadlines(self) -> list[Clock | Inspection]:
        """Soonest first."""
        deadlines: list[Clock | Inspection] = [*self.clocks, *self.inspections]
        return sorted(deadlines, key=lambda deadline: deadline.due)

    @property
    def remaining_seconds(self) -> int | None:
        return min((deadline.due - self.seconds for deadline in self.deadlines), default=None)

    @property
    def hours(self) -> float:
        return to_hours(self.seconds)

    @property
    def remaining_hours(self) -> float | None:
        return None if self.remaining_seconds is None else to_hours(self.remaining_seconds)

    @property
    def time_left(self) -> str:
        """In words. Hours before a deadline are no use to an engine that is grounded anyway."""
        remaining = self.remaining_seconds
        if remaining is not None and remaining < 0:
            return f"{show_hours(-remaining)} overdue"
        if not self.dispatch and (self.state != State.OVERDUE or remaining is None or remaining > 24 * HOUR):
            return "no hours may be flown"
        return "no deadline" if remaining is None else f"{show_hours(remaining)} left"

    def as_json(self) -> dict[str, Any]:
        return {
            "engine": self.engine,
            "aircraft": self.aircraft or None,
            "position": self.position,
            "hours": self.hours,
            "dispatch": self.dispatch,
            "state": self.state.value,
            "category": self.category.name,
            "lotc_rate": json_rate(self.lotc_rate),
            "why": self.why,
            "remaining_hours": self.remaining_hours,
            "reasons": [str(reason) for reason in self.reasons],
            "notes": self.notes,
            "faults": [
                {"fault": f.name, "category": f.category.name, "since_hours": to_hours(f.event.seconds)}
                for f in self.faults
            ],
            "clocks": [
                {
                    "faults": list(clock.faults),
                    "category": clock.category.name,
                    "strategy": clock.strategy,
                    "start_hours": to_hours(clock.start),
                    "due_hours": to_hours(clock.due),
                    "due_date": clock.due_date.isoformat() if clock.due_date else None,
                }
                for clock in self.clocks
            ],
            "inspections": [
                {"category": due.category.name, "due_hours": to_hours(due.due), "clear_all": due.clear_all}
                for due in self.inspections
            ],
        }


def judge(rater: Rater, record: EngineRecord, question: Question) -> EngineVerdict:
    return judge_history(rater, record, replay(rater, record.events), question)


def judge_history(rater: Rater, record: EngineRecord, history: History, question: Question) -> EngineVerdict:
    model = rater.model
    seconds = _seconds_asked(record, history, question)
    date = question.date or model.today()
    flight = model.flight_hours if question.next_flight is None else question.next_flight

    faults = history.in_arrival_order()
    names = [fault.name for fault in faults]
    assessment = rater.assess(names)
    category, why = assessment.category, rater.explain(names)
    clocks, inspections = running_clocks(rater, history), inspections_due(rater, history)

    late = list(
        reasons.out_of_time(
            history, [*clocks, *inspections], seconds, to_seconds(flight, "--next-flight"), date
        )
    )
    doubts = [*record.link_doubts, *reasons.doubts(rater, history, category, clocks, date)]
    if record.faulted_neighbours and category >= Category.LT:
        doubts.append(reasons.faults_on_several_engines(rater, faults, record.faulted_neighbours))
    state = decide(category, out_of_time=bool(late), in_doubt=bool(doubts))
    grounding = [reasons.no_dispatch(rater, faults, why)] if state == State.ND else []
    return EngineVerdict(
        engine=record.engine,
        aircraft=history.installed.aircraft if history.installed else "",
        position=history.installed.position if history.installed else None,
        seconds=seconds,
        state=state,
        category=category,
        lotc_rate=assessment.lotc_rate,
        why=why,
        faults=faults,
        clocks=clocks,
        inspections=inspections,
        reasons=[*grounding, *late, *doubts],
        notes=list(_notes(history, assessment.basis)),
    )


def broken_rules(rater: Rater, history: History) -> Iterable[tuple[Event, str]]:
    """The events that a log or a new entry is refused for."""
    undated = {clock.event: None for clock in running_clocks(rater, history) if clock.lacks_date}
    for fault, _ in history.repaired:
        limit = rater.model.limits.get(fault.category)
        if limit and limit.days is not None and fault.date is None:
            undated[fault.event] = None
    cause = "the fault has no date, and its limit is also counted in days"
    return [*history.errors, *((event, cause) for event in undated)]


def below_latest(engine: str, seconds: int, latest: int) -> InputError:
    return InputError(
        f"{to_hours(seconds):.10g} h is below the latest record of {engine}, {to_hours(latest):.10g} h"
    )


def _seconds_asked(record: EngineRecord, history: History, question: Question) -> int:
    latest = max(history.seconds, record.link_seconds)
    if question.hours is None:
        return latest
    seconds = to_seconds(question.hours, "--hours")
    if seconds < latest:
        raise below_latest(record.engine, seconds, latest)
    return seconds


def _notes(history: History, basis: Basis) -> Iterator[str]:
    if basis == Basis.UNRATED:
        yield "No LOTC rate is known for this configuration; the model's categories and rules judge it."
    for fault in history.open.values():
        if fault.repaired_at is not None:
            still = "still reports" if fault.name in history.reported else "went on reporting"
            yield (
                f"{fault.name} has a repair on record at {show_hours(fault.repaired_at)}, "
                f"but the FADEC {still} it, so its clock runs on."
            )
    if history.losses:
        yield f"A loss of thrust control is on record at {show_hours(history.losses[-1].seconds)}."
