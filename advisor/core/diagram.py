"""Compiles expressions to one binary decision diagram."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from advisor.core._native import ffi, lib
from advisor.errors import InputError
from advisor.model import Model
from advisor.model.expression import Algebra, Expression, names_in

MAX_NODES = 2_000_000  # those made on the way count too
_BUDGETS = (10_000, 200_000, MAX_NODES)
_SMALL_ENOUGH_PER_FAULT = 2


@dataclass(frozen=True)
class Diagram:
    nodes: bytes  # tld_node entries, branches first
    roots: list[int]
    first_root_nodes: int  # the first root uses only this many nodes

    @property
    def node_count(self) -> int:
        return len(self.nodes) // int(ffi.sizeof("tld_node"))


def build_diagram(model: Model, roots: Sequence[Expression | None]) -> Diagram:
    """The smallest diagram that a few variable orders give. A root of None is false."""
    expressions = [root for root in roots if root is not None]
    for budget in _BUDGETS:
        best = None
        for order in _variable_orders(model, expressions):
            diagram = _build_in_order(model, roots, order, budget)
            if diagram and (best is None or diagram.node_count < best.node_count):
                best = diagram
            if best and (budget == MAX_NODES or best.node_count <= _SMALL_ENOUGH_PER_FAULT * len(order)):
                break
        if best:
            return best
    raise InputError(
        f"{model.origin}: lotc: the decision diagram would pass the limit of {MAX_NODES:,} nodes; "
        "simplify the tree, or replace an independent subtree by one component"
    )


def _build_in_order(
    model: Model, roots: Sequence[Expression | None], order: Sequence[str], budget: int
) -> Diagram | None:
    builder = lib.tld_diagram_new(budget)
    if builder == ffi.NULL:
        raise MemoryError
    try:
        algebra = Algebra(0, 1, partial(lib.tld_diagram_and, builder), partial(lib.tld_diagram_or, builder))
        variables = {name: lib.tld_diagram_variable(builder, level) for level, name in enumerate(order)}
        values = model.evaluate_gates(algebra, variables, [root for root in roots if root is not None])
        built = [0 if root is None else algebra.evaluate(root, values) for root in roots]
        if lib.TLD_DIAGRAM_FULL in built:
            return None
        fault_at_level = ffi.new("uint16_t[]", [model.faults[name].index for name in order])
        exported = [lib.tld_diagram_export(builder, root, fault_at_level) for root in built]
        size = lib.tld_diagram_exported_count(builder) * ffi.sizeof("tld_node")
        nodes = bytes(ffi.buffer(lib.tld_diagram_exported(builder), size))
        return Diagram(nodes, exported, max(2, exported[0] + 1))
    finally:
        lib.tld_diagram_free(builder)


def _variable_orders(model: Model, roots: Sequence[Expression]) -> Iterator[list[str]]:
    """Depth-first orders, which keep related components together. No one of them suits every tree."""
    uses = Counter(name for expression in (*roots, *model.gates.values()) for name in names_in(expression))
    sizes: dict[str, float] = {}

    def size(expression: Expression) -> float:
        return sum(sizes.get(name, 1.0) for name in names_in(expression))

    for name, gate in model.gates.items():
        sizes[name] = size(gate)

    as_written = _depth_first(model, roots, lambda _: 0)
    typical_uses = sorted(uses[name] for name in as_written)[len(as_written) // 2] if as_written else 0
    orders = [
        sorted(as_written, key=lambda name: uses[name] <= 2 * typical_uses),  # widely shared parts first
        _depth_first(model, roots, lambda item: -size(item)),
        as_written,
        _depth_first(model, roots, size),
    ]
    for position, order in enumerate(orders):
        if order not in orders[:position]:
            yield order


def _depth_first(model: Model, roots: Sequence[Expression], rank: Callable[[Expression], float]) -> list[str]:
    seen: dict[str, None] = {}
    pending = list(reversed(roots))
    while pending:
        item = pending.pop()
        if not isinstance(item, str):
            pending += sorted(item.inputs, key=rank)[::-1]
        elif item not in seen:
            seen[item] = None
            if item in model.gates:
                pending.append(model.gates[item])
    return [name for name in seen if name not in model.gates]
