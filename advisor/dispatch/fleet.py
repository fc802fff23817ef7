"""The verdict on several engines and their aircraft, from a log or a journal alike."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from advisor.core import Rater
from advisor.dispatch.aircraft import AircraftVerdict, judge_aircraft
from advisor.dispatch.history import replay
from advisor.dispatch.verdict import EngineRecord, EngineVerdict, Question, broken_rules, judge
from advisor.errors import InputError, nearest
from advisor.events import Event, Kind, by_engine
from advisor.model import Category
from advisor.text import fold


@dataclass(frozen=True)
class Verdict:
    engines: list[EngineVerdict]
    aircraft: list[AircraftVerdict]

    @property
    def dispatch(self) -> bool:
        return (
            bool(self.engines)
            and all(e.dispatch for e in self.engines)
            and all(a.dispatch for a in self.aircraft)
        )

    def as_json(self) -> dict[str, Any]:
        return {
            "dispatch": self.dispatch,
            "engines": [engine.as_json() for engine in self.engines],
            "aircraft": [aircraft.as_json() for aircraft in self.aircraft],
        }


class Fleet(ABC):
    """A source of engines' records."""

    def __init__(self, rater: Rater, origin: object) -> None:
        self.rater, self.origin = rater, origin

    @abstractmethod
    def engines(self) -> list[str]: ...

    @abstractmethod
    def name_of(self, engine: str) -> str | None:
        """As it is spelt on record, or None."""

    @abstractmethod
    def record(self, engine: str, question: Question) -> EngineRecord: ...

    @abstractmethod
    def installations(self) -> Iterable[tuple[str, str]]:
        """Each engine with each aircraft that it was ever recorded on."""

    def require(self, engine: str) -> str:
        if (name := self.name_of(engine)) is None:
            raise InputError(
                f"{self.origin}: engine {engine} is not on record{nearest(engine, self.engines())}"
            )
        return name

    def verdict(self, question: Question, engine: str | None = None, aircraft: str | None = None) -> Verdict:
        """On one engine, on one aircraft with its engines, or on everything."""
        if engine is not None and aircraft is not None:
            raise InputError("give --engine or --aircraft, not both")
        if engine is not None:
            return Verdict([judge(self.rater, self.record_in_company(engine, question), question)], [])
        names = self.engines() if aircraft is None else [e.engine for e in self._on_wing(aircraft, question)]
        if not names:
            raise InputError(f"{self.origin}: no engine is on record{f' on {aircraft}' if aircraft else ''}")
        if question.hours is not None and len(names) > 1:
            raise InputError(f"{self.origin}: there are {len(names):,} engines, so --hours needs --engine")
        return self.assemble({name: self.judge_alone(name, question) for name in names}, question)

    def judge_alone(self, engine: str, question: Question) -> EngineVerdict:
        """Without regard to the other engines of its aircraft."""
        return judge(self.rater, self.record(engine, question), question)

    def assemble(self, alone: Mapping[str, EngineVerdict], question: Question) -> Verdict:
        """Groups engines, each judged alone, into their aircraft."""
        engines = dict(alone)
        wings: dict[str, list[EngineVerdict]] = {}
        for verdict in alone.values():
            if verdict.aircraft:
                wings.setdefault(fold(verdict.aircraft), []).append(verdict)
        aircraft = []
        for _, fitted in sorted(wings.items()):
            for verdict in fitted if self._one_engine_only(question) else []:
                if others := _faulted(fitted, verdict.engine):
                    record = replace(self.record(verdict.engine, question), faulted_neighbours=others)
                    engines[verdict.engine] = judge(self.rater, record, question)
            members = [engines[verdict.engine] for verdict in fitted]
            aircraft.append(
                judge_aircraft(self.rater.model, fitted[0].aircraft, members, question.next_flight)
            )
        return Verdict(list(engines.values()), aircraft)

    def record_in_company(self, engine: str, question: Question) -> EngineRecord:
        """With what the other engines of its aircraft mean for it."""
        record = self.record(self.require(engine), question)
        if self._one_engine_only(question) and (aircraft := judge(self.rater, record, question).aircraft):
            return replace(
                record, faulted_neighbours=_faulted(self._on_wing(aircraft, question), record.engine)
            )
        return record

    def _one_engine_only(self, question: Question) -> bool:
        return question.faults_on_one_engine_only or self.rater.model.aircraft.faults_on_one_engine_only

    def _on_wing(self, aircraft: str, question: Question) -> list[EngineVerdict]:
        installations = list(self.installations())
        ever = sorted({self.require(engine) for engine, on in installations if fold(on) == fold(aircraft)})
        if not ever:
            hint = nearest(aircraft, {on for _, on in installations})
            raise InputError(f"{self.origin}: aircraft {aircraft} is not on record{hint}")
        verdicts = (self.judge_alone(engine, replace(question, hours=None)) for engine in ever)
        return [verdict for verdict in verdicts if fold(verdict.aircraft) == fold(aircraft)]


def _faulted(fitted: Iterable[EngineVerdict], but: str) -> tuple[str, ...]:
    return tuple(other.engine for other in fitted if other.engine != but and other.category >= Category.LT)


class LoggedFleet(Fleet):
    """A log with a row that breaks a rule is refused whole."""

    def __init__(self, rater: Rater, events: Sequence[Event], origin: object) -> None:
        super().__init__(rater, origin)
        self._events = by_engine(events)
        for rows in self._events.values():
            for event, cause in broken_rules(rater, replay(rater, rows)):
                raise InputError(f"{origin}, line {event.line}: {cause}")

    def engines(self) -> list[str]:
        return [self._events[key][0].engine for key in sorted(self._events)]

    def name_of(self, engine: str) -> str | None:
        return rows[0].engine if (rows := self._events.get(fold(engine))) else None

    def record(self, engine: str, question: Question) -> EngineRecord:
        return EngineRecord(engine, self._events[fold(engine)])

    def installations(self) -> Iterable[tuple[str, str]]:
        return (
            (e.engine, e.aircraft) for rows in self._events.values() for e in rows if e.kind == Kind.INSTALL
        )
