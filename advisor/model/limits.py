"""Checks a model's time limits against the policy."""

from advisor.model.document import BadKeyError
from advisor.model.schema import LimitKeys
from advisor.model.types import Category, Limit
from advisor.units import to_seconds

ENTRY_LEVEL_HOURS = {Category.ST: 125.0, Category.LT: 250.0}


def build_limit(category: Category, keys: LimitKeys, entry_level: bool) -> Limit:
    def refuse(key: str, cause: str) -> BadKeyError:
        return BadKeyError(("limits", category.name, key), cause)

    cap = ENTRY_LEVEL_HOURS.get(category)
    if entry_level and cap and keys.hours > cap:
        raise refuse("hours", f"{keys.hours:g} h is above the entry-level limit of {cap:g} h (policy 13.d)")
    if keys.extension and category != Category.LT:
        raise refuse("extension", "only LT may be extended (policy 14.g)")
    if keys.midnight_start and keys.strategy != "MEL":
        raise refuse("midnight_start", "applies only under MEL (policy 14.b)")
    if keys.clear_all and keys.strategy != "PIR":
        raise refuse("clear_all", "applies only under PIR (policy 16.d.2)")

    hours = min(keys.hours, keys.aircraft_hours or keys.hours)
    whole = keys.backdate == "whole"
    inspection_seconds = None
    if keys.strategy == "PIR":
        if keys.inspection_hours is None:
            raise refuse("inspection_hours", "is needed under PIR")
        inspection_seconds = to_seconds(keys.inspection_hours)
        if inspection_seconds > to_seconds(hours) * (1 if whole else 2):
            raise refuse(
                "inspection_hours",
                f"{keys.inspection_hours:g} h is above {'' if whole else 'twice '}the limit of {hours:g} h, "
                "so a fault would be overdue when found (policy 14.c)",
            )
    return Limit(
        seconds=to_seconds(hours),
        inspection_seconds=inspection_seconds,
        backdate_whole=whole,
        days=keys.days,
        extension=keys.extension,
        midnight_start=keys.midnight_start,
        clear_all=keys.clear_all,
    )
