"""What stands between an engine and GO, in words."""

import datetime
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from advisor.core import Rater
from advisor.dispatch.clocks import Clock, Inspection
from advisor.dispatch.history import History, OpenFault
from advisor.events import Kind
from advisor.model import Category
from advisor.units import show_hours, show_rate

CHECK_FADEC = "Check the FADEC's faults and hours against the records, then record `checked`"


@dataclass(frozen=True)
class Reason:
    cause: str
    remedy: str
    policy: str = ""  # the paragraph of FAA ANE-1993-33.28TLD-R1

    def __str__(self) -> str:
        return f"{self.cause}. {self.remedy}."


def no_dispatch(rater: Rater, faults: list[OpenFault], why: str) -> Reason:
    names = [fault.name for fault in faults]
    if alone := [fault.name for fault in faults if fault.category == Category.ND]:
        remedy = f"Repair {_listed(alone, 'and')}"
    elif len(names) <= 64 and (enough := [n for n in names if _flies_without(rater, names, n)]):
        remedy = f"Repair {_listed(enough, 'or')}"
    else:
        remedy = f"Repair several of {_listed(names, 'and')}"
    return Reason(f"No dispatch: {why}", remedy, "13.a.1")


def out_of_time(
    deadlines: Iterable[Clock | Inspection], seconds: int, next_flight: int, date: datetime.date
) -> Iterator[Reason]:
    for deadline in deadlines:
        if isinstance(deadline, Inspection):
            subject = f"The {deadline.subject}"
            remedy, policy = f"Do and record the {deadline.category} inspection", "14.c"
            if deadline.clear_all:
                remedy = f"Repair every {deadline.category} fault, and record an inspection that finds none"
                policy = "16.d.2"
        else:
            subject = f"The {deadline.category} clock of {deadline.subject}"
            remedy = f"Repair {_listed(deadline.faults, 'or')}"
            policy = "15" if len(deadline.faults) > 1 else {"MEL": "14.b", "PIR": "14.c"}[deadline.strategy]
            if deadline.due_date and date > deadline.due_date:
                yield Reason(f"{subject} ended with {deadline.due_date}", remedy, policy)
        left = deadline.due - seconds
        if left < 0:
            cause = f"{subject} was due at {show_hours(deadline.due)} and is {show_hours(-left)} overdue"
            yield Reason(cause, remedy, policy)
        elif left < max(next_flight, 1):
            cause = (
                f"{subject} leaves {show_hours(left)}, too little for a flight of {show_hours(next_flight)}"
            )
            yield Reason(cause, remedy, policy)


def doubts(
    rater: Rater, history: History, category: Category, clocks: list[Clock], date: datetime.date
) -> Iterator[Reason]:
    model = rater.model
    for inspected, done in history.inspections.items():
        if not done:
            yield Reason(f"No {inspected} inspection is on record", "Record the latest one", "14.c")
    needed = {category, *(fault.category for fault in history.open.values())}
    for unlimited in sorted(needed & {Category.ST, Category.LT} - model.limits.keys()):
        yield Reason(
            f"The model gives no {unlimited} limit", f"Repair the faults, or add [limits.{unlimited}]", "13.b"
        )
    full_up_rate = rater.assess([]).lotc_rate
    if category == Category.FULL_UP and (full_up_rate or 0) > model.thresholds.no_dispatch:
        cause = f"Even with no fault the LOTC rate is {show_rate(full_up_rate)}, above the dispatch limit"
        yield Reason(cause, "Check the model's rates and their unit", "7.a.6")
    for clock in clocks:
        if clock.lacks_date:
            remedy = (
                f"Record the fault again at {show_hours(clock.event.seconds)} with its date, or repair it"
            )
            yield Reason(f"{clock.faults[-1]} has a limit in days but no date", remedy, "14.b")
        elif clock.due_date and clock.first_date and clock.first_date > date:
            cause = f"{clock.faults[-1]} is dated {clock.first_date}, which is after {date}"
            yield Reason(cause, "Correct its date", "14.b")
    for anomaly in history.anomalies:
        yield Reason(f"At {show_hours(anomaly.seconds)}: {anomaly.note}", CHECK_FADEC, "7.a.4")
    for event, error in history.errors:
        # Its fault is closed anyway, or the extension went with the fault.
        if event.kind == Kind.EXTENSION and model.canonical(event.code) in history.open:
            fault = history.open[model.canonical(event.code)]
            if event.seconds >= fault.event.seconds:
                cause = f"The extension at {show_hours(event.seconds)} is not valid: {error}"
                yield Reason(cause, "Void that entry", "14.g")


def _flies_without(rater: Rater, names: list[str], repaired: str) -> bool:
    return rater.assess(name for name in names if name != repaired).category < Category.ND


def _listed(names: Iterable[str], conjunction: str) -> str:
    *most, last = names
    return f"{', '.join(most)} {conjunction} {last}" if most else last
