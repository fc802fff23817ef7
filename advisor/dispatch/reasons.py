"""What stands between an engine and GO, in words."""

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from advisor.core import Rater
from advisor.dispatch.clocks import Clock, Inspection, fewest_faults
from advisor.dispatch.history import History, OpenFault
from advisor.events import Kind
from advisor.model import Category
from advisor.units import show_hours, show_rate

CHECK_FADEC = "Check the FADEC's faults and hours against the records, then record `checked`"


class Work(NamedTuple):
    kind: Kind  # REPAIR or INSPECTION
    subject: str  # the fault, or the category


@dataclass(frozen=True)
class Reason:
    cause: str
    remedy: str
    policy: str = ""  # the paragraph of FAA ANE-1993-33.28TLD-R1
    cleared_by: tuple[Work, ...] = ()  # at least one of these must be done; empty if work cannot help

    def __str__(self) -> str:
        return f"{self.cause}. {self.remedy}."


def listed(names: Iterable[str], conjunction: str) -> str:
    *most, last = names
    return f"{', '.join(most)} {conjunction} {last}" if most else last


def no_dispatch(rater: Rater, faults: list[OpenFault], why: str) -> Reason:
    names = [fault.name for fault in faults]
    culprits = fewest_faults(rater, names, Category.ND)
    if alone := [fault.name for fault in faults if fault.category == Category.ND]:
        remedy = f"Repair {listed(alone, 'and')}"
    elif enough := [
        name for name in culprits if rater.assess(n for n in names if n != name).category < Category.ND
    ]:
        remedy = f"Repair {listed(enough, 'or')}"
    else:
        remedy = f"Repair several of {listed(names, 'and')}"
    return Reason(f"No dispatch: {why}", remedy, "13.a.1", _repairs(culprits))


def faults_on_several_engines(rater: Rater, faults: list[OpenFault], neighbours: Iterable[str]) -> Reason:
    cause = f"Faults are allowed on one engine only, and there are some on {listed(neighbours, 'and')} too"
    culprits = fewest_faults(rater, [fault.name for fault in faults], Category.LT)
    return Reason(cause, "Repair every ST and LT fault on all engines but one", "16", _repairs(culprits))


def out_of_time(
    history: History,
    deadlines: Iterable[Clock | Inspection],
    seconds: int,
    next_flight: int,
    date: datetime.date,
) -> Iterator[Reason]:
    for deadline in deadlines:
        left = deadline.due - seconds
        if left < 0:
            yield _late(
                history, deadline, f"was due at {show_hours(deadline.due)} and is {show_hours(-left)} overdue"
            )
        elif left < max(next_flight, 1):
            shortfall = f"leaves {show_hours(left)}, too little for a flight of {show_hours(next_flight)}"
            yield _late(history, deadline, shortfall)
        if isinstance(deadline, Clock) and deadline.due_date and date > deadline.due_date:
            yield _late(history, deadline, f"ended with {deadline.due_date}")


def _late(history: History, deadline: Clock | Inspection, how: str) -> Reason:
    category = deadline.category
    if isinstance(deadline, Clock):
        policy = "15" if len(deadline.faults) > 1 else {"MEL": "14.b", "PIR": "14.c"}[deadline.strategy]
        remedy = f"Repair {listed(deadline.faults, 'or')}"
        return Reason(
            f"The {category} clock of {deadline.subject} {how}", remedy, policy, _repairs(deadline.faults)
        )
    cause, inspection = f"The {deadline.subject} {how}", (Work(Kind.INSPECTION, category.name),)
    if not deadline.clear_all:
        return Reason(cause, f"Do and record the {category} inspection", "14.c", inspection)
    repairs = _repairs(name for name, fault in history.open.items() if fault.category == category)
    remedy = f"Repair every {category} fault, and record an inspection that finds none"
    return Reason(cause, remedy, "16.d.2", repairs[:1] or inspection)


def doubts(
    rater: Rater, history: History, category: Category, clocks: list[Clock], date: datetime.date
) -> Iterator[Reason]:
    for inspected, done in history.inspections.items():
        if not done:
            work = (Work(Kind.INSPECTION, inspected.name),)
            yield Reason(f"No {inspected} inspection is on record", "Record the latest one", "14.c", work)
    yield from _gaps_in_model(rater, history, category)
    for clock in clocks:
        fault, repairs = clock.faults[-1], _repairs(clock.faults)
        if clock.lacks_date:
            remedy = (
                f"Record the fault again at {show_hours(clock.event.seconds)} with its date, or repair it"
            )
            yield Reason(f"{fault} has a limit in days but no date", remedy, "14.b", repairs)
        elif clock.due_date and clock.first_date and clock.first_date > date:
            cause = f"{fault} is dated {clock.first_date}, which is after {date}"
            yield Reason(cause, "Correct its date", "14.b", repairs)
    for anomaly in history.anomalies:
        yield Reason(f"At {show_hours(anomaly.seconds)}: {anomaly.note}", CHECK_FADEC, "7.a.4")
    # A stored entry can break a rule after a change of model, or when it came over the link. A
    # repair of what is not open does no harm, and an extension matters only while its fault is open.
    for event, error in history.errors:
        extended = history.open.get(rater.model.canonical(event.code))
        if event.kind == Kind.EXTENSION and extended and event.seconds >= extended.event.seconds:
            cause = f"The extension at {show_hours(event.seconds)} is not valid: {error}"
            yield Reason(cause, "Void that entry", "14.g", _repairs([extended.name]))


def _gaps_in_model(rater: Rater, history: History, category: Category) -> Iterator[Reason]:
    model = rater.model
    needed = {category, *(fault.category for fault in history.open.values())}
    for unlimited in sorted(needed & {Category.ST, Category.LT} - model.limits.keys()):
        own = [name for name, fault in history.open.items() if fault.category == unlimited]
        repairs = _repairs(own[:1] or history.open)
        remedy = f"Repair the faults, or add [limits.{unlimited}]"
        yield Reason(f"The model gives no {unlimited} limit", remedy, "13.b", repairs)
    full_up_rate = rater.assess([]).lotc_rate
    if category == Category.FULL_UP and (full_up_rate or 0) > model.thresholds.no_dispatch:
        cause = f"Even with no fault the LOTC rate is {show_rate(full_up_rate)}, above the dispatch limit"
        yield Reason(cause, "Check the model's rates and their unit", "7.a.6")


def _repairs(faults: Iterable[str]) -> tuple[Work, ...]:
    return tuple(Work(Kind.REPAIR, name) for name in faults)
