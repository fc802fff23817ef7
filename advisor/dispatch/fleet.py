"""The verdict on several engines."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from advisor.core import Rater
from advisor.dispatch.history import replay
from advisor.dispatch.verdict import EngineRecord, EngineVerdict, Question, broken_rules, judge
from advisor.errors import InputError, nearest
from advisor.events import Event, by_engine
from advisor.text import fold


@dataclass(frozen=True)
class Verdict:
    engines: list[EngineVerdict]

    @property
    def dispatch(self) -> bool:
        return bool(self.engines) and all(engine.dispatch for engine in self.engines)

    def as_json(self) -> dict[str, Any]:
        return {"dispatch": self.dispatch, "engines": [engine.as_json() for engine in self.engines]}


def judge_fleet(rater: Rater, records: Iterable[EngineRecord], question: Question) -> Verdict:
    return Verdict([judge(rater, record, question) for record in records])


def select_engines(names: Sequence[str], engine: str | None, question: Question, origin: object) -> list[str]:
    """The engines that a question is about."""
    if engine is not None:
        if not (chosen := [name for name in names if fold(name) == fold(engine)]):
            raise InputError(f"{origin}: engine {engine} is not on record{nearest(engine, names)}")
        return chosen
    if not names:
        raise InputError(f"{origin}: no engine is on record")
    if question.hours is not None and len(names) > 1:
        raise InputError(f"{origin}: there are {len(names):,} engines, so --hours needs --engine")
    return list(names)


def records_of_log(rater: Rater, events: Iterable[Event], origin: object) -> dict[str, EngineRecord]:
    """Each engine's record, by name. A log with a row that breaks a rule is refused whole."""
    records = {}
    for _, rows in sorted(by_engine(events).items()):
        name = rows[0].engine
        for event, cause in broken_rules(rater, replay(rater, name, rows)):
            raise InputError(f"{origin}, line {event.line}: {cause}")
        records[name] = EngineRecord(name, rows)
    return records
