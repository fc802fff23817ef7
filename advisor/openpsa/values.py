"""Parameters, and basic events' probabilities at the end of the mission."""

import math
from collections.abc import Callable
from functools import reduce
from operator import add, mul, sub, truediv
from xml.etree.ElementTree import Element

from advisor.openpsa.document import Definition, Document, contents, tag

YEAR_HOURS = 8760.0
_TO_HOURS = {"years": YEAR_HOURS, "years-1": 1 / YEAR_HOURS, "fit": 1e-9}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {"add": add, "sub": sub, "mul": mul, "div": truediv}
UNDERSTOOD = {
    "float",
    "int",
    "parameter",
    "system-mission-time",
    "mission-time",
    "exponential",
    "neg",
    *_ARITHMETIC,
}


class Values:
    def __init__(self, document: Document, mission_hours: float) -> None:
        self._document, self._mission_hours = document, mission_hours
        self._parameters: dict[Definition, float] = {}

    def learn(self, parameter: Definition) -> None:
        """After the parameters that it uses."""
        unit = _TO_HOURS.get(parameter.element.get("unit", ""), 1)
        literal = parameter.body is not None and tag(parameter.body) in ("float", "int")
        self._parameters[parameter] = self.of(parameter.body, parameter) * (unit if literal else 1)

    def hazard(self, event: Definition) -> float:
        """Its rate times the mission; infinite for an event that is certain."""
        if event.body is not None and tag(event.body) == "exponential":
            return self._exponent(event.body, event)
        if not 0 <= (probability := self.of(event.body, event)) <= 1:
            raise event.error(f"its probability, {probability:g}, is not between 0 and 1")
        return math.inf if probability == 1 else -math.log1p(-probability)

    def of(self, element: Element | None, owner: Definition) -> float:
        if element is None:
            raise owner.error("has no value; is a file of probabilities missing?")
        kind = tag(element)
        try:
            if kind in ("float", "int"):
                value = float(element.get("value", ""))
            elif kind == "parameter":
                value = self._parameters[self._document.resolve(element, owner)]
            elif kind.endswith("mission-time"):
                value = self._mission_hours
            elif kind == "exponential":
                value = -math.expm1(-self._exponent(element, owner))
            else:
                operands = [self.of(operand, owner) for operand in contents(element)]
                value = -operands[0] if kind == "neg" else reduce(_ARITHMETIC[kind], operands)
        except (ValueError, ArithmeticError, LookupError, TypeError):
            value = math.nan
        if not math.isfinite(value):
            raise owner.error(f"<{kind}> {element.get('value', '')} does not give a number")
        return value

    def _exponent(self, exponential: Element, owner: Definition) -> float:
        arguments = [self.of(argument, owner) for argument in contents(exponential)]
        if len(arguments) != 2 or min(arguments) < 0:
            raise owner.error("<exponential> needs a rate and a time, neither negative")
        return arguments[0] * arguments[1]
