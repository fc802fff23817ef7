"""Replays one engine's events into its open faults and inspections (rules 5, 9 and 10)."""

import datetime
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import dataclass, field

from advisor.core import Rater
from advisor.events import Event, Kind, Via, in_order
from advisor.model import Category
from advisor.units import HOUR, show_hours

MAX_EXTENSION = 50 * HOUR
# Logbooks give tenths of an hour, so a repair and the FADEC's all-clear can be this far apart.
LOGBOOK_ROUNDING = HOUR // 10


@dataclass(slots=True)
class OpenFault:
    name: str
    category: Category  # alone
    order: int
    event: Event  # the first report
    date: datetime.date | None
    counts_from: int  # earlier than the report where it shares another fault's clock
    counts_from_date: datetime.date | None
    extension: int = 0
    latest_report: Event | None = None  # if it was reported again
    repaired_at: int | None = None  # a repair on record that the FADEC contradicts


@dataclass
class History:
    seconds: int = 0
    arrivals: int = 0
    installed: Event | None = None
    open: dict[str, OpenFault] = field(default_factory=dict)
    reported: set[str] = field(default_factory=set)  # by the FADEC, now
    repaired: list[tuple[OpenFault, int]] = field(default_factory=list)
    inspections: dict[Category, list[int]] = field(default_factory=dict)
    last_clear: dict[Category, int] = field(default_factory=dict)  # last inspection that left none open
    end_of_day: dict[datetime.date, int] = field(default_factory=dict)
    anomalies: list[Event] = field(default_factory=list)
    losses: list[Event] = field(default_factory=list)
    errors: list[tuple[Event, str]] = field(default_factory=list)

    def in_arrival_order(self) -> list[OpenFault]:
        return sorted(self.open.values(), key=lambda fault: fault.order)


def replay(rater: Rater, events: Iterable[Event]) -> History:
    """An event that breaks a rule has no effect, and is listed in `errors`."""
    inspected = [category for category, limit in rater.model.limits.items() if limit.inspection_seconds]
    return _Replay(rater, History(inspections={category: [] for category in inspected})).run(events)


def continued(rater: Rater, history: History, later: Iterable[Event]) -> History:
    """A copy of the history, with more events after it."""
    fork = History(**{name: copy(value) for name, value in vars(history).items()})
    fork.open = {name: copy(fault) for name, fault in history.open.items()}
    fork.inspections = {category: copy(done) for category, done in history.inspections.items()}
    return _Replay(rater, fork).run(later)


class _Replay:
    def __init__(self, rater: Rater, history: History) -> None:
        self.rater, self.model, self.history = rater, rater.model, history
        self.just_repaired: dict[str, OpenFault] = {}

    def run(self, events: Iterable[Event]) -> History:
        history = self.history
        for event in in_order(events):
            if event.seconds != history.seconds:
                self._end_moment()
                history.seconds = event.seconds
            if event.date:
                history.end_of_day[event.date] = event.seconds
            if (effect := _EFFECTS.get(event.kind)) and (error := effect(self, event)):
                history.errors.append((event, error))
        self._end_moment()
        return history

    def _end_moment(self) -> None:
        """What holds only once every event at the same hours is in."""
        history = self.history
        if self.just_repaired:
            history.repaired += [(fault, history.seconds) for fault in self.just_repaired.values()]
            self.just_repaired.clear()
        for category, done in history.inspections.items():
            if (
                done
                and done[-1] == history.seconds
                and all(f.category != category for f in history.open.values())
            ):
                history.last_clear[category] = history.seconds

    def _inspect(self, event: Event) -> None:
        for category, done in self.history.inspections.items():
            if event.category in (None, category) and done[-1:] != [event.seconds]:
                done.append(event.seconds)

    def _install(self, event: Event) -> None:
        self.history.installed = event

    def _remove(self, event: Event) -> None:
        self.history.installed = None

    def _lose_control(self, event: Event) -> None:
        self.history.losses.append(event)

    def _distrust(self, event: Event) -> None:
        self.history.anomalies.append(event)

    def _trust(self, event: Event) -> None:
        # Only what was already on record can have been checked.
        self.history.anomalies = [
            anomaly for anomaly in self.history.anomalies if anomaly.entry > event.entry
        ]

    def _fault(self, event: Event) -> None:
        name = self.model.canonical(event.code)
        history = self.history
        known = self.model.faults.get(name)
        if event.via == Via.LINK and (known is None or known.reported):
            history.reported.add(name)
        if fault := history.open.get(name) or self.just_repaired.pop(name, None):
            history.open[name], fault.latest_report = fault, event
            if event.date and event.seconds == fault.event.seconds:
                fault.date = min(event.date, fault.date or event.date)
                fault.counts_from_date = min(event.date, fault.counts_from_date or event.date)
            if fault.repaired_at is not None and event.via != Via.LINK:
                fault.repaired_at = None
            return
        history.arrivals += 1
        category = self.rater.alone(name)
        fault = OpenFault(name, category, history.arrivals, event, event.date, event.seconds, event.date)
        if not self.model.trusted_times:
            for other in history.open.values():
                if other.category == category:
                    fault.counts_from = min(fault.counts_from, other.counts_from)
                    if fault.counts_from_date and other.counts_from_date:
                        fault.counts_from_date = min(fault.counts_from_date, other.counts_from_date)
        history.open[name] = fault

    def _repair(self, event: Event) -> str | None:
        name = self.model.canonical(event.code)
        history = self.history
        if event.via == Via.LINK:
            history.reported.discard(name)
        if name not in history.open:
            # The same work may be on record both by hand and from the FADEC.
            return None if event.via == Via.LINK else f"{name} is not open at {show_hours(event.seconds)}"
        report = history.open[name].latest_report or history.open[name].event
        if report.seconds == event.seconds and report.date and event.date and report.date > event.date:
            return None  # it was reported again on a later day, whichever row came first
        if name in history.reported:
            history.open[name].repaired_at = event.seconds
        else:
            self._close(name)
        return None

    def _quiet(self, event: Event) -> None:
        name = self.model.canonical(event.code)
        self.history.reported.discard(name)
        fault = self.history.open.get(name)
        if fault and fault.repaired_at is not None and event.seconds - fault.repaired_at <= LOGBOOK_ROUNDING:
            self._close(name)

    def _close(self, name: str) -> None:
        fault = self.just_repaired[name] = self.history.open.pop(name)
        fault.repaired_at = None

    def _extend(self, event: Event) -> str | None:
        name = self.model.canonical(event.code)
        fault = self.history.open.get(name)
        limit = self.model.limits.get(Category.LT)
        if fault is None:
            return f"{name} is not open at {show_hours(event.seconds)}"
        if fault.category != Category.LT:
            return f"only an LT fault can be extended, and {name} is {fault.category} (policy 14.g)"
        if limit is None or not limit.extension:
            return "the model allows no extensions (limits.LT.extension)"
        if not event.by:
            return "an extension needs the approver's name in by"
        if not event.amount_seconds:
            return "an extension needs an amount of hours above 0"
        most, total = min(limit.seconds // 10, MAX_EXTENSION), fault.extension + event.amount_seconds
        if total > most:
            return f"extensions of {name} would add up to {show_hours(total)}; the most is {show_hours(most)}"
        fault.extension = total
        return None


_EFFECTS: dict[Kind, Callable[[_Replay, Event], str | None]] = {
    Kind.FAULT: _Replay._fault,
    Kind.REPAIR: _Replay._repair,
    Kind.QUIET: _Replay._quiet,
    Kind.EXTENSION: _Replay._extend,
    Kind.INSPECTION: _Replay._inspect,
    Kind.INSTALL: _Replay._install,
    Kind.REMOVE: _Replay._remove,
    Kind.LOTC: _Replay._lose_control,
    Kind.ANOMALY: _Replay._distrust,
    Kind.CHECKED: _Replay._trust,
}
