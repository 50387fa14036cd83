"""The constraints of a model: what the structure says about the open symbols, and then the theory."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from itertools import groupby

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.declarations import Constraint
from ldsymc_backends.minizinc.formulas import Translator
from ldsymc_backends.minizinc.loops import Loop, Scope
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, Code, word

from ldsymc.analysis.shapes import written_shape
from ldsymc.ir import build
from ldsymc.ir.formulas import Apply, Atom, Formula, Implies, Not, Variable
from ldsymc.ir.problem import Sentence
from ldsymc.ir.rewriting import globals_in
from ldsymc.ir.structure import Relation
from ldsymc.ir.vocabulary import Symbol


def stated(translator: Translator, sentences: Iterable[Sentence]) -> Iterator[Constraint]:
    """Each sentence's constraints under its text, without those that an earlier sentence has stated."""
    seen: set[Hashable] = set()

    def is_new(part: Formula) -> bool:
        if any(globals_in(part)):  # a shape does not tell an implied one from one that is needed
            return True
        count = len(seen)
        seen.add(written_shape(part))
        return len(seen) > count

    for (_, text), own in groupby(sentences, lambda sentence: (sentence.place, sentence.text)):
        parts = [part for sentence in own for part in build.conjuncts(sentence.formula) if is_new(part)]
        codes = [code for part in parts if (code := translator.formula(part, Scope())) != TRUE]
        yield Constraint(text or "Implied by the theory.", codes[0] if codes else TRUE)
        yield from (Constraint("", code) for code in codes[1:])


def structure(translator: Translator) -> Iterator[Constraint]:
    declarations = translator.declarations
    for symbol in declarations.problem.open_symbols:
        if declarations.is_empty(symbol):
            if symbol.result is not None and not symbol.partial and all(symbol.shape[:-1]):
                yield Constraint(f"{symbol.name} needs a value, but {symbol.result.name} is empty.", FALSE)
            continue
        if symbol.partial:
            comment = f"Where {symbol.name} is undefined its item is fixed, so that no model comes twice."
            yield Constraint(comment, _fixed_where_undefined(translator, symbol))
        if table := declarations.problem.structure.get(symbol):
            codes = restrictions(
                translator, symbol, true=table.true, false=table.false, unknown=table.unknown
            )
            for number, code in enumerate(codes):
                yield Constraint("" if number else f"What the structure says about {symbol.name}.", code)


def restrictions(translator: Translator, symbol: Symbol, **tables: Relation | None) -> Iterator[Code]:
    """Constraints from the tables of a symbol `P`: its true tuples, its false ones, and perhaps unknown ones.

    If the third is given, `P` is false outside the first and the third. The keyword `k` names the data `P_k`.
    """
    declarations = translator.declarations
    variables = variables_of(translator, symbol)
    atom = build.graph_atom(symbol, variables)

    def listed(suffix: str) -> Formula:
        tuples = tables.get(suffix)
        if tuples is None or not len(tuples):
            return build.disjunction(())
        return Atom(declarations.add_input(f"{symbol.name}_{suffix}", symbol.columns, tuples), variables)

    true, false, *unknown = map(listed, tables)
    formulas = [Implies(true, atom), Implies(false, Not(atom))]
    if unknown and [*tables.values()][2] is not None:
        formulas.append(Implies(Not(build.disjunction([true, *unknown])), Not(atom)))
    for formula in formulas:
        if (code := translator.forall(variables, formula, Scope())) != TRUE:
            yield code


def variables_of(translator: Translator, symbol: Symbol) -> tuple[Variable, ...]:
    names: list[str] = []
    for type_ in symbol.columns:
        names.append(translator.declarations.names.index(type_, names))
    return tuple(map(Variable, names, symbol.columns))


def _fixed_where_undefined(translator: Translator, symbol: Symbol) -> Code:
    variables = variables_of(translator, symbol)[:-1]
    loop = Loop(translator, variables, (), Scope())
    value = translator.term(Apply(symbol, variables), loop.scope)
    least = mzn.call("min", word(translator.declarations.values_of(symbol)))
    return loop.quantified("forall", mzn.any_of([value.guard, mzn.relation(value.code, "=", least)]), TRUE)
