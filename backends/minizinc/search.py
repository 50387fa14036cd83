"""The search annotation: it follows the order of the symmetry breaking, and halves wide ranges."""

from itertools import dropwhile

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.order import Frame, Order
from ldsymc_backends.minizinc.syntax import Code, word
from ldsymc_backends.numbering import has_names

from ldsymc.ir.vocabulary import Symbol
from ldsymc.tuning.writing import Writing


def search(order: Order) -> tuple[str, Code] | None:
    """A comment and the annotation. Never `bool_search`: Chuffed crashes if it holds a constant."""
    declarations, many = order.declarations, Writing.current().bisected_values
    ranges = {s: declarations.bounds.values(f) for s in order.symbols if (f := order.written(s)).result}
    wide = [symbol for symbol, values in ranges.items() if values.size > many and not has_names(values)]
    first, last = ("indomain_max", "indomain_min")[:: 1 if order.plan.preferred else -1]
    phases = []
    for symbol in order.symbols if wide else _searched(order):
        written = order.written(symbol)
        if written.result is None or written.partial:
            phases.append(
                _phase(order.cells(symbol, Frame(), order.names.defined.get(written)), "input_order", first)
            )
        if written.result is not None and symbol not in wide:
            phases.append(_phase(order.cells(symbol, Frame()), "first_fail", last))
    comment = "Ties between variables, and values, go by the order that the symmetry breaking uses."
    if wide:
        # With the cost among the variables, it does not improve in steps of 1.
        objective = declarations.problem.objective
        cost = [word("[-objective]" if objective.maximize else "[objective]")] if objective else []
        variables = mzn.concatenation(cost + [order.cells(symbol, Frame()) for symbol in wide])
        phases.append(_phase(variables, "anti_first_fail", "indomain_split"))
        comment = "Wide ranges are halved, the widest first."
    if not phases:
        return None
    return comment, mzn.call("seq_search", mzn.array(phases)) if len(phases) > 1 else phases[0]


def _searched(order: Order) -> list[Symbol]:
    """The symbols that breaking compares, after the other arrays that the user declared before one of them.

    To give each exam a room before it has a day would refute each choice of days once for all rooms.
    """
    compared = [symbol for symbol in order.symbols if symbol in order.compared]
    declared = [symbol for symbol in order.declarations.problem.symbols if symbol in order.symbols]
    earlier = [*dropwhile(lambda symbol: symbol not in compared, reversed(declared))][::-1]
    return [*(symbol for symbol in earlier if symbol.arguments and symbol not in compared), *compared]


def _phase(variables: Code, choice: str, value: str) -> Code:
    return mzn.call("int_search", variables, word(choice), word(value))
