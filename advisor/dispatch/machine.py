"""The state machine that decides dispatch. An engine starts UNKNOWN, and must earn a GO state."""

import threading
from enum import StrEnum

from transitions import Machine

from advisor.model import Category


class State(StrEnum):
    UNKNOWN = "UNKNOWN"
    FULL_UP = "FULL_UP"
    MDD = "MDD"
    LT = "LT"
    ST = "ST"
    ND = "ND"
    OVERDUE = "OVERDUE"
    DOUBT = "DOUBT"


GO_STATES = [State.FULL_UP, State.MDD, State.LT, State.ST]

# Trigger, from, to, guard. Each verdict fires the triggers in this order.
TRANSITIONS: list[tuple[str, list[State], State, str]] = [
    ("classify", [State.UNKNOWN], State.FULL_UP, "no_fault"),
    ("classify", [State.UNKNOWN], State.MDD, "no_bearing_on_lotc"),
    ("classify", [State.UNKNOWN], State.LT, "long_time"),
    ("classify", [State.UNKNOWN], State.ST, "short_time"),
    ("classify", [State.UNKNOWN], State.ND, "no_dispatch"),
    ("check_deadlines", GO_STATES, State.OVERDUE, "out_of_time"),
    ("check_evidence", GO_STATES, State.DOUBT, "in_doubt"),
]
_TRIGGERS = list(dict.fromkeys(row[0] for row in TRANSITIONS))


class _Facts:
    """The machine's model. Its attributes are the guards."""

    state: State

    def learn(self, category: Category, out_of_time: bool, in_doubt: bool) -> None:
        self.no_fault = category == Category.FULL_UP
        self.no_bearing_on_lotc = category == Category.MDD
        self.long_time = category == Category.LT
        self.short_time = category == Category.ST
        self.no_dispatch = category == Category.ND
        self.out_of_time = out_of_time
        self.in_doubt = in_doubt


# One machine serves every engine in turn: building one costs as much as 25 triggers.
_facts = _Facts()
_turn = threading.Lock()
_machine = Machine(
    _facts,
    states=State,
    initial=State.UNKNOWN,
    transitions=[
        {"trigger": trigger, "source": sources, "dest": dest, "conditions": guard}
        for trigger, sources, dest, guard in TRANSITIONS
    ],
    auto_transitions=False,  # they would bypass the guards
)


def decide(category: Category, *, out_of_time: bool, in_doubt: bool) -> State:
    with _turn:
        _machine.set_state(State.UNKNOWN)
        _facts.learn(category, out_of_time, in_doubt)
        for trigger in _TRIGGERS:
            if _facts.state in _machine.events[trigger].transitions:  # NO-GO states are final
                _machine.dispatch(trigger)
        return _facts.state


def diagram() -> str:
    """The table in Mermaid, as docs/architecture.md shows it."""
    arrows = (
        f"{source} --> {dest}: {guard}" for _, sources, dest, guard in TRANSITIONS for source in sources
    )
    return "\n    ".join(["stateDiagram-v2", "direction LR", f"[*] --> {State.UNKNOWN}", *arrows])
