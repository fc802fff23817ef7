"""Replays one engine's events into its open faults and inspections (rules 5, 9 and 10)."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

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
    repaired_at: int | None = None  # a repair on record that the FADEC contradicts


@dataclass
class History:
    engine: str
    seconds: int = 0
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


def replay(rater: Rater, engine: str, events: Iterable[Event]) -> History:
    """An event that breaks a rule has no effect, and is listed in `errors`."""
    state = _Replay(rater, History(engine))
    for seconds, together in groupby(in_order(events), key=lambda event: event.seconds):
        state.advance(seconds, together)
    return state.history


class _Replay:
    def __init__(self, rater: Rater, history: History) -> None:
        self.rater, self.model, self.history = rater, rater.model, history
        self.arrivals = 0
        self.just_repaired: dict[str, OpenFault] = {}
        history.inspections = {c: [] for c, limit in self.model.limits.items() if limit.inspection_seconds}

    def advance(self, seconds: int, events: Iterable[Event]) -> None:
        history = self.history
        history.seconds = seconds
        for event in events:
            if event.date:
                history.end_of_day[event.date] = seconds
            if error := self._apply(event):
                history.errors.append((event, error))
        if self.just_repaired:
            history.repaired += [(fault, seconds) for fault in self.just_repaired.values()]
            self.just_repaired.clear()
        for category, done in history.inspections.items():
            if done and done[-1] == seconds and all(f.category != category for f in history.open.values()):
                history.last_clear[category] = seconds

    def _apply(self, event: Event) -> str | None:
        match event.kind:
            case Kind.FAULT:
                self._fault(event, self.model.canonical(event.code))
            case Kind.REPAIR:
                return self._repair(event, self.model.canonical(event.code))
            case Kind.QUIET:
                self._quiet(event, self.model.canonical(event.code))
            case Kind.EXTENSION:
                return self._extend(event, self.model.canonical(event.code))
            case Kind.INSPECTION:
                for category, done in self.history.inspections.items():
                    if event.category in (None, category) and done[-1:] != [event.seconds]:
                        done.append(event.seconds)
            case Kind.LOTC:
                self.history.losses.append(event)
            case Kind.ANOMALY:
                self.history.anomalies.append(event)
            case Kind.CHECKED:
                # Only what was already on record can have been checked.
                self.history.anomalies = [a for a in self.history.anomalies if a.entry > event.entry]
        return None

    def _fault(self, event: Event, name: str) -> None:
        history = self.history
        known = self.model.faults.get(name)
        if event.via == Via.LINK and (known is None or known.reported):
            history.reported.add(name)
        if fault := history.open.get(name) or self.just_repaired.pop(name, None):
            history.open[name] = fault
            if event.date and event.seconds == fault.event.seconds:
                fault.date = min(event.date, fault.date or event.date)
                fault.counts_from_date = min(event.date, fault.counts_from_date or event.date)
            if fault.repaired_at is not None and event.via != Via.LINK:
                fault.repaired_at = None
            return
        self.arrivals += 1
        category = self.rater.alone(name)
        fault = OpenFault(name, category, self.arrivals, event, event.date, event.seconds, event.date)
        if not self.model.trusted_times:
            for other in history.open.values():
                if other.category == category:
                    fault.counts_from = min(fault.counts_from, other.counts_from)
                    if fault.counts_from_date and other.counts_from_date:
                        fault.counts_from_date = min(fault.counts_from_date, other.counts_from_date)
        history.open[name] = fault

    def _repair(self, event: Event, name: str) -> str | None:
        history = self.history
        if event.via == Via.LINK:
            history.reported.discard(name)
        if name not in history.open:
            # The same work may be on record both by hand and from the FADEC.
            return None if event.via == Via.LINK else f"{name} is not open at {show_hours(event.seconds)}"
        if name in history.reported:
            history.open[name].repaired_at = event.seconds
        else:
            self._close(name)
        return None

    def _quiet(self, event: Event, name: str) -> None:
        self.history.reported.discard(name)
        fault = self.history.open.get(name)
        if fault and fault.repaired_at is not None and event.seconds - fault.repaired_at <= LOGBOOK_ROUNDING:
            self._close(name)

    def _close(self, name: str) -> None:
        fault = self.just_repaired[name] = self.history.open.pop(name)
        fault.repaired_at = None

    def _extend(self, event: Event, name: str) -> str | None:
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
