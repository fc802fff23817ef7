"""The minimal causes of a lost function: the smallest sets of components that lose it."""

from advisor.errors import InputError
from advisor.model import Model
from advisor.model.expression import Algebra

MAX_CAUSES = 1000
_MAX_CANDIDATES = 20 * MAX_CAUSES


def minimal_causes(model: Model, function: str) -> list[list[int]]:
    """Each cause as the indices of its components."""

    def refuse_above(count: int, most: int) -> None:
        if count > most:
            raise InputError(f"{model.origin}: faults.{function}.when: has more than {MAX_CAUSES:,} causes")

    def minimal(candidates: set[int]) -> list[int]:
        kept: list[int] = []
        for cause in sorted(candidates, key=lambda bits: (bits.bit_count(), bits)):
            if all(smaller & ~cause for smaller in kept):
                kept.append(cause)
                refuse_above(len(kept), MAX_CAUSES)
        return kept

    def both(left: list[int], right: list[int]) -> list[int]:
        refuse_above(len(left) * len(right), _MAX_CANDIDATES)
        return minimal({one | other for one in left for other in right})

    algebra: Algebra[list[int]] = Algebra([], [0], both, lambda left, right: minimal({*left, *right}))
    components = {fault.name: [1 << fault.index] for fault in model.components}
    causes = model.evaluate_gates(algebra, components, [function])[function]
    return [[index for index in range(bits.bit_length()) if bits >> index & 1] for bits in causes]
