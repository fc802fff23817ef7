"""Dates in any common spelling."""

import datetime
import re
from collections.abc import Callable, Iterable
from contextlib import suppress

from advisor.errors import InputError, quoted
from advisor.files.options import DateOrder
from advisor.text import tidy

YEARS = range(1970, 2149)  # what the link's 16-bit day can carry
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    spelling: number
    for number, month in enumerate(_MONTHS.split(), start=1)
    for spelling in (month, month[:3], month[:4])
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ")
_TIME = re.compile(r",?[ t][0-9]{1,2}:[0-9]{2}(:[0-9.]+)?( ?[ap]m)?( ?(z|utc|gmt))?$")
_UTC_TIME = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(:[0-9.]+)? ?(z|utc|gmt)$", re.IGNORECASE)
_SPREADSHEET_DAY_ZERO = datetime.date(1899, 12, 30)


def _readings(cell: str) -> dict[DateOrder, datetime.date]:
    """The date under each order that makes sense of the text."""
    text = _TIME.sub("", _WEEKDAY.sub("", tidy(cell[:100]).lower().lstrip("'")))
    if re.fullmatch("[0-9]{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall("[0-9]+|[a-z]+", re.sub("(?<=[0-9])(st|nd|rd|th)\\b", "", text))
    if len(parts) != 3 or not re.fullmatch("[0-9a-z ,./-]+", text):
        return {}
    orders: list[DateOrder] = ["dmy", "mdy"]
    if len(parts[0]) == 4 and parts[0].isdigit():
        orders = ["ymd"]
    elif "".join(parts).isdigit() and len(parts[2]) == 2 and "-" in text:
        orders.append("ymd")
    readings = {}
    for order in orders:
        day, month, year = (parts[order.index(letter)] for letter in "dmy")
        with suppress(ValueError, OverflowError):
            century = 0 if len(year) != 2 else 2000 if int(year) < 70 else 1900
            readings[order] = datetime.date(
                century + int(year), _MONTH_NUMBERS.get(month) or int(month), int(day)
            )
    return readings


def date_order_of(cells: Iterable[object]) -> DateOrder | None:
    """The one order that fits all of a file's numeric dates. Dots mean day first unless one cannot."""
    possible: set[DateOrder] = {"dmy", "mdy", "ymd"}
    dotted = True
    for cell in cells:
        if isinstance(cell, str) and re.match(r"[\s']*[0-9]{1,2}[./-] ?[0-9]", tidy(cell)):
            possible &= _readings(cell).keys() or possible
            dotted = dotted and "." in cell[:4]
    if dotted and "dmy" in possible:
        return "dmy"
    return possible.pop() if len(possible) == 1 else None


def parse_date(
    cell: object, order: DateOrder | None, local_day: Callable[[datetime.datetime], datetime.date]
) -> datetime.date:
    """`local_day` gives the operator's day for a moment that names its time zone."""
    date = _any_date(cell, order, local_day)
    if (time := _UTC_TIME.search(str(cell))) and not re.match("[0-9]{4}-", str(cell)) and date.year in YEARS:
        date = local_day(
            datetime.datetime.combine(date, datetime.time(int(time[1]), int(time[2])), datetime.UTC)
        )
    if date.year not in YEARS:
        raise InputError(f"{date} is not between {YEARS[0]} and {YEARS[-1]}")
    return date


def _any_date(
    cell: object, order: DateOrder | None, local_day: Callable[[datetime.datetime], datetime.date]
) -> datetime.date:
    if isinstance(cell, str) and re.match("[0-9]{4}-", text := tidy(cell).upper()):
        with suppress(ValueError):
            cell = datetime.datetime.fromisoformat(re.sub(" ?(UTC|GMT)$", "Z", text))
    if isinstance(cell, datetime.datetime):
        return local_day(cell) if cell.tzinfo and cell.year in YEARS else cell.date()
    if isinstance(cell, datetime.date):
        return cell
    if serial := re.fullmatch(r"([2-7][0-9]{4})([.,][0-9]+)?", str(cell).strip()):
        return _SPREADSHEET_DAY_ZERO + datetime.timedelta(int(serial[1]))
    readings = _readings(str(cell).removesuffix(".0"))
    if order in readings:
        return readings[order]
    if not readings:
        raise InputError(f"{quoted(str(cell))} is not a date; write it as 2026-01-31")
    if len(set(readings.values())) > 1:
        choices = ", or ".join(f"--dates {order} for {date}" for order, date in readings.items())
        raise InputError(f"{quoted(cell)} is ambiguous: give {choices}")
    return readings.popitem()[1]
