"""Deadlines: MEL and PIR clocks, combinations and inspections (rules 5 to 8)."""

import datetime
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from advisor.core import Rater
from advisor.dispatch.history import History, OpenFault
from advisor.events import Event
from advisor.model import Category, Limit
from advisor.units import HOUR

_DAY = 24 * HOUR


@dataclass(frozen=True)
class Clock:
    faults: tuple[str, ...]  # several for a combination; the last one started it
    category: Category
    strategy: str
    start: int
    due: int
    extension: int
    first_date: datetime.date | None
    due_date: datetime.date | None  # the last day on which it may fly
    lacks_date: bool
    event: Event

    @property
    def subject(self) -> str:
        return " + ".join(self.faults)


@dataclass(frozen=True)
class Inspection:
    category: Category
    last: int
    due: int
    clear_all: bool = False  # it must also leave no fault of its category open (policy 16.d.2)

    @property
    def subject(self) -> str:
        return f"{self.category} {'clear-all ' if self.clear_all else ''}inspection"


def running_clocks(rater: Rater, history: History) -> list[Clock]:
    """Soonest first."""
    limits = rater.model.limits
    faults = history.in_arrival_order()
    clocks = [
        own_clock(fault, limits[fault.category], history) for fault in faults if fault.category in limits
    ]
    for category, names, last in _combinations(rater, faults):
        if category in limits:
            arrival = (last.event.seconds, last.date)
            clocks.append(_clock(tuple(names), category, limits[category], history, last.event, arrival, 0))
    return sorted(clocks, key=lambda clock: clock.due)


def own_clock(fault: OpenFault, limit: Limit, history: History) -> Clock:
    arrival = (fault.counts_from, fault.counts_from_date)
    return _clock((fault.name,), fault.category, limit, history, fault.event, arrival, fault.extension)


def inspections_due(rater: Rater, history: History) -> list[Inspection]:
    due = []
    for category, done in history.inspections.items():
        limit = rater.model.limits[category]
        if done and limit.inspection_seconds:
            due.append(Inspection(category, done[-1], done[-1] + limit.inspection_seconds))
            if limit.clear_all:
                clear = history.last_clear.get(category, max(0, done[0] - limit.inspection_seconds))
                due.append(Inspection(category, clear, clear + 2 * limit.seconds, clear_all=True))
    return sorted(due, key=lambda inspection: inspection.due)


def _clock(
    faults: tuple[str, ...],
    category: Category,
    limit: Limit,
    history: History,
    event: Event,
    arrival: tuple[int, datetime.date | None],
    extension: int,
) -> Clock:
    start, date = arrival
    if limit.inspection_seconds:
        start = _backdated(
            start, history.inspections[category], limit.inspection_seconds, limit.backdate_whole
        )
    elif limit.midnight_start and date:
        # The day's last record is the most that the engine is known to have flown by midnight.
        at_midnight = history.end_of_day.get(date, start)
        start = at_midnight if start <= at_midnight <= start + _DAY else start
    due_date = date + datetime.timedelta(limit.days) if date and limit.days is not None else None
    due = start + limit.seconds + extension
    lacks_date = limit.days is not None and date is None
    return Clock(faults, category, limit.strategy, start, due, extension, date, due_date, lacks_date, event)


def _backdated(arrival: int, inspections: Sequence[int], interval: int, whole: bool) -> int:
    index = bisect_left(inspections, arrival)
    if index > 0:
        before = inspections[index - 1]
        found = min([*inspections[index : index + 1], before + interval])
    else:
        found = inspections[0] if inspections else arrival
        # A fault from long before the first inspection on record must not borrow that one's date.
        found -= max(0, found - arrival - 1) // interval * interval
        before = max(0, found - interval)
    return before if whole else (before + found) // 2


def fewest_faults(rater: Rater, faults: Sequence[str], category: Category) -> list[str]:
    """Of faults that together reach a category, some that do so with none to spare. Early ones go first."""
    members = list(faults)
    for bystander in faults:
        rest = [name for name in members if name != bystander]
        if rater.assess(rest).category >= category:
            members = rest
    return members


def _combinations(rater: Rater, faults: list[OpenFault]) -> Iterator[tuple[Category, list[str], OpenFault]]:
    """Each with its category, its faults, and the one whose arrival made it."""
    names = [fault.name for fault in faults]

    def category_up_to(last: int) -> Category:
        return rater.assess(names[: last + 1]).category

    for category in (Category.ST, Category.LT):
        # Adding a fault never makes a set milder, so the prefixes are sorted by category.
        last = bisect_left(range(len(faults)), category, key=category_up_to)
        if last < len(faults) and faults[last].category < category == category_up_to(last):
            yield category, fewest_faults(rater, names[: last + 1], category), faults[last]
