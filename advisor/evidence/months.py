"""Rolling LOTC rates by calendar month (policy 17.b.1)."""

import datetime
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from advisor.events import Event, Kind, in_order
from advisor.units import MILLION, to_hours


class Month(NamedTuple):
    month: str
    hours: float
    accumulated_hours: float
    lotc_events: int
    rate_3_months: float | None  # None without hours
    rate_12_months: float | None


class Calendar:
    """Months are counted from the year 0."""

    def __init__(self) -> None:
        self._hours: defaultdict[int, float] = defaultdict(float)
        self._losses: Counter[int] = Counter()

    def add_engine(self, events: Sequence[Event]) -> None:
        """The hours between two dated records are spread evenly over the days between them."""
        dated: list[tuple[int, datetime.date]] = []
        for seconds, date in sorted((event.seconds, event.date) for event in events if event.date):
            dated.append((seconds, max(date, dated[-1][1]) if dated else date))
        if not dated:
            return
        self._hours[_month_of(dated[0][1])] += 0
        for (start, first), (end, last) in pairwise(dated):
            self._spread(to_hours(end - start), first, last)
        for loss in (event for event in in_order(events) if event.kind == Kind.LOTC):
            next_dated = dated[min(bisect_left(dated, (loss.seconds,)), len(dated) - 1)][1]
            self._losses[_month_of(loss.date or next_dated)] += 1

    def months(self) -> list[Month]:
        known = [*self._hours, *self._losses]
        months, accumulated = [], 0.0
        for month in range(min(known, default=0), max(known, default=-1) + 1):
            accumulated += (hours := self._hours.get(month, 0.0))
            name = f"{month // 12}-{month % 12 + 1:02}"
            months.append(
                Month(
                    name, hours, accumulated, self._losses[month], self._rate(month, 3), self._rate(month, 12)
                )
            )
        return months

    def _spread(self, hours: float, after: datetime.date, last: datetime.date) -> None:
        days = (last - after).days
        while days and _month_of(after) < _month_of(last):
            month = _month_of(after + datetime.timedelta(1))
            following = datetime.date((month + 1) // 12, (month + 1) % 12 + 1, 1)
            if (end := following - datetime.timedelta(1)) >= last:
                break
            share = hours * (end - after).days / days
            self._hours[month] += share
            hours, days, after = hours - share, (last - end).days, end
        self._hours[_month_of(last)] += hours

    def _rate(self, last: int, length: int) -> float | None:
        window = range(last - length + 1, last + 1)
        hours = sum(self._hours.get(month, 0.0) for month in window)
        return sum(self._losses[month] for month in window) / hours * MILLION if hours else None


def _month_of(date: datetime.date) -> int:
    return date.year * 12 + date.month - 1
