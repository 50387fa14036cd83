"""An input relation that has to hold of open terms, as `table` over the relation's own data."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.declarations import Storage
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import FALSE, Code, word

from ldsymc.ir.formulas import Atom, Variable

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


def table(translator: Translator, atom: Atom, scope: Scope) -> Code | None:
    """None if `x in S` with a known set says it better, or if this is no such atom."""
    declarations, symbol = translator.declarations, atom.symbol
    if not declarations.is_input(symbol) or declarations.is_empty(symbol):
        return None
    searched = {i: argument for i, argument in enumerate(atom.arguments) if not translator.is_known(argument)}
    is_membership = declarations.layout(symbol) is Storage.SETS and [*searched] == [len(atom.arguments) - 1]
    if not searched or is_membership:
        return None
    types, names = declarations.numbering.columns(symbol), list(scope.names)
    columns: dict[int, Variable] = {}
    for i in searched:
        names.append(declarations.names.index(types[i], names))
        columns[i] = Variable(names[-1], types[i])
    fits = Atom(symbol, tuple(columns.get(i, argument) for i, argument in enumerate(atom.arguments)))
    loop = Loop(translator, list(columns.values()), [fits], scope)
    terms = {i: translator.term(argument, scope) for i, argument in searched.items()}
    guard = mzn.all_of(term.guard for term in terms.values())
    if not loop or guard == FALSE:
        return FALSE
    own = [declarations.integer(term.code, types[i].domain) for i, term in terms.items()]
    row = [declarations.integer(loop.scope.values[v], v.type.domain) for v in columns.values()]
    entry = declarations.names.local("entry", loop.scope.names)
    entries = mzn.comprehension(word(entry), [*loop.generators, mzn.generator(entry, mzn.array(row))])
    declarations.includes["table.mzn"] = None
    return mzn.all_of([guard, declarations.helper("in_table", mzn.array(own), entries)])
