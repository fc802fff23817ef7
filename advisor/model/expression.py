"""Fault tree expressions: `&`, `|`, brackets and `atleast(k, ...)`."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from advisor.errors import InputError, quoted

MAX_NESTING = 100
MAX_GATE_STEPS = 1_000_000

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class AtLeast:
    """True when `count` of the inputs are. AND and OR are its two extremes."""

    count: int
    inputs: tuple["Expression", ...]


Expression: TypeAlias = AtLeast | str


def names_in(expression: Expression) -> Iterator[str]:
    if isinstance(expression, str):
        yield expression
    else:
        for item in expression.inputs:
            yield from names_in(item)


@dataclass(frozen=True)
class Algebra(Generic[T]):
    """A meaning for AND and OR: truth values, diagram nodes or cut sets."""

    false: T
    true: T
    both: Callable[[T, T], T]
    either: Callable[[T, T], T]

    def evaluate(self, expression: Expression, values: Mapping[str, T]) -> T:
        if isinstance(expression, str):
            return values[expression]
        inputs = [self.evaluate(item, values) for item in expression.inputs]
        count = expression.count
        reached = [self.true] + [self.false] * count  # reached[k]: k of the inputs so far are true
        # From the last input, so that a diagram grows at its root.
        for seen, value in enumerate(reversed(inputs), start=1):
            still_useful = max(1, count - (len(inputs) - seen))
            for k in range(min(seen, count), still_useful - 1, -1):
                reached[k] = self.either(reached[k], self.both(value, reached[k - 1]))
        return reached[count]


TRUTH: Algebra[bool] = Algebra(False, True, bool.__and__, bool.__or__)


def parse_expression(text: str) -> Expression:
    parser = _Parser(text)
    expression = parser.any_of(0)
    if parser.tokens:
        raise InputError(f"expected & or | before {quoted(parser.tokens[-1])}")
    return expression


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = re.findall(r"[&|(),]|[^\s&|(),]+", text)[::-1]

    def any_of(self, depth: int) -> Expression:
        if depth > MAX_NESTING:
            raise InputError(f"brackets are nested more than {MAX_NESTING} deep; use gates")
        inputs = [self._all_of(depth)]
        while self._accept("|"):
            inputs.append(self._all_of(depth))
        return inputs[0] if len(inputs) == 1 else AtLeast(1, tuple(inputs))

    def _all_of(self, depth: int) -> Expression:
        inputs = [self._term(depth)]
        while self._accept("&"):
            inputs.append(self._term(depth))
        return inputs[0] if len(inputs) == 1 else AtLeast(len(inputs), tuple(inputs))

    def _term(self, depth: int) -> Expression:
        token = self._next("a name")
        if token == "(":
            inner = self.any_of(depth + 1)
            self._expect(")")
            return inner
        if token in "&|),":
            raise InputError(f"expected a name, not {token!r}")
        if token[0] in "!~":
            raise InputError("negation is not supported: a failure may never make things better")
        if token.lower() == "atleast" and self._accept("("):
            return self._at_least(depth)
        return token

    def _at_least(self, depth: int) -> Expression:
        count = self._next("a count")
        inputs = []
        while self._accept(","):
            inputs.append(self.any_of(depth + 1))
        self._expect(")")
        if not re.fullmatch(r"[0-9]{1,6}", count) or not 1 <= int(count) <= len(inputs):
            raise InputError(f"atleast needs a count from 1 to its {len(inputs)} inputs, not {quoted(count)}")
        if int(count) * (len(inputs) - int(count)) > MAX_GATE_STEPS:
            raise InputError(f"atleast({count}, ...) of {len(inputs)} inputs is too large")
        return AtLeast(int(count), tuple(inputs))

    def _next(self, wanted: str) -> str:
        if not self.tokens:
            raise InputError(f"expected {wanted}, but the expression ends")
        return self.tokens.pop()

    def _accept(self, token: str) -> bool:
        if self.tokens and self.tokens[-1] == token:
            self.tokens.pop()
            return True
        return False

    def _expect(self, token: str) -> None:
        if (found := self._next(repr(token))) != token:
            raise InputError(f"expected {token!r}, not {quoted(found)}")
