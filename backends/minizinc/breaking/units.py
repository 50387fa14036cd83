"""The atoms that a plan's order decides. All but a swap of true and false follow from the comparisons."""

from collections.abc import Iterator

import numpy as np
from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.breaking.order import Order
from ldsymc_backends.minizinc.constraints import restrictions
from ldsymc_backends.minizinc.declarations import Constraint
from ldsymc_backends.minizinc.formulas import Translator
from ldsymc_backends.minizinc.syntax import Code, word

from ldsymc.ir.elements import Codes
from ldsymc.ir.structure import relation
from ldsymc.ir.vocabulary import Symbol
from ldsymc.tuning.writing import Writing


def units(order: Order, translator: Translator) -> Iterator[Constraint]:
    """False atoms are left out where value precedence or the true ones let a solver propagate them."""
    literals = order.plan.units.astype(np.int64)
    for symbol in (symbol for symbol in order.symbols if order.written(symbol) is symbol):
        atoms = order.atoms[symbol]
        true, false = (
            atoms.tuples(atoms.undecided.at(side[(side >= 0) & (side < atoms.count)]))
            for side in (literals - atoms.first, -literals - atoms.first)
        )
        codes = [_all_true(order, symbol, true)] if len(true) else []
        if len(false) and len(true) < 2 and symbol.result is None:
            if len(false) <= Writing.current().listed_units:
                codes.append(mzn.all_of(map(mzn.negated, _listed(order, symbol, false))))
            else:
                codes += restrictions(
                    translator, symbol, forced=None, excluded=relation(false, false.shape[1])
                )
        for number, code in enumerate(codes):
            yield Constraint("" if number else f"What that order decides about {symbol.name}.", code)


def _listed(order: Order, symbol: Symbol, tuples: Codes) -> list[Code]:
    return [
        order.atom(symbol, dict(enumerate(map(order.declarations.element, row)))) for row in tuples.tolist()
    ]


def _all_true(order: Order, symbol: Symbol, tuples: Codes) -> Code:
    """`forall(i in 1..9)(HoleOf[i] = i)`: a column is constant, or counts, or else it is data."""
    if len(tuples) <= Writing.current().listed_units:
        return mzn.all_of(_listed(order, symbol, tuples))
    index, places, elements = order.names.local("i", ()), f"1..{len(tuples)}", {}
    for column, (type_, codes) in enumerate(zip(symbol.columns, tuples.T, strict=True)):
        if (codes == codes[0]).all():
            elements[column] = order.declarations.element(int(codes[0]))
        elif (codes == np.arange(1, len(codes) + 1)).all():
            elements[column] = word(index)
            places = order.declarations.set_of(type_) if type_.domain.size == len(codes) else places
        else:
            elements[column] = word(f"{order.sequence(type_, codes, 'first')}[{index}]")
    return mzn.iterated("forall", [mzn.generator(index, places)], order.atom(symbol, elements))
