"""The whole fleet's verdict, most urgent first, without judging again what has not changed."""

import math
import threading
from dataclasses import replace

from advisor.dispatch.fleet import Verdict
from advisor.dispatch.verdict import NOW, EngineVerdict
from advisor.model import Category
from advisor.records.status import JournalFleet

# Only to rank a limit in days among limits in hours: a busy day's flying.
_HOURS_PER_DAY = 12


class Overview:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._judged: dict[str, tuple[object, EngineVerdict]] = {}

    def verdict(self, fleet: JournalFleet) -> Verdict:
        model = fleet.rater.model
        today = model.today()
        question, seals, alone = replace(NOW, date=today), fleet.journal.seals(), {}
        with self._lock:
            for name in fleet.engines():
                basis = (seals.get(name), model.digest, today)
                # An engine on a link has no seal here: its verdict also changes with the time of day.
                if name not in seals or name not in self._judged or self._judged[name][0] != basis:
                    self._judged[name] = basis, fleet.judge_alone(name, question)
                alone[name] = self._judged[name][1]

        def urgency(engine: EngineVerdict) -> tuple[bool, bool, float]:
            left = [math.inf if engine.remaining_hours is None else engine.remaining_hours]
            left += [((c.due_date - today).days + 1) * _HOURS_PER_DAY for c in engine.clocks if c.due_date]
            return engine.dispatch, engine.category != Category.ND, min(left)

        verdict = fleet.assemble(alone, question)
        aircraft = sorted(
            verdict.aircraft, key=lambda plane: (plane.dispatch, min(map(urgency, plane.engines)))
        )
        return Verdict(sorted(verdict.engines, key=urgency), aircraft)
