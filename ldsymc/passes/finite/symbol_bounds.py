"""Finite domains for the columns of symbols over infinite types, within which every model stays.

An input symbol is bounded by its table, a defined one by what its rules can derive, and any other by the
sentences. A sentence must not bound a defined symbol: a head outside the types derives nothing, so the atom
that the sentence forbids would vanish and leave a model where there is none.

These domains fix the numbers of the atoms, which users store. So a problem that is bounded today must keep
exactly its bounds, and sentences are read as they are written, not through `analysis.clauses`, which learns.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from ldsymc.analysis.values.known_values import KnownValues
from ldsymc.analysis.values.narrowing import NOTHING, Box, domain_in, join, meet
from ldsymc.errors import InputError
from ldsymc.ir.build import at_most, conjunction, forall, graph_atom
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    TRUE,
    Aggregate,
    And,
    Apply,
    Atom,
    Compare,
    Comparison,
    Fold,
    Forall,
    Formula,
    Implies,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import implication, reads, replaced
from ldsymc.ir.traversal import free_variables, mentioning, symbols_in, walk
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.limits import Limits
from ldsymc.passes.finite.derivable import Columns, derivable
from ldsymc.passes.finite.piecewise import Piece, bound_from_pieces
from ldsymc.relational.guards import as_tuple


def symbol_bounds(problem: Problem, limits: Limits) -> Columns:
    infinite = [s for s in problem.symbols if not all(type_.domain.is_finite for type_ in s.columns)]
    if not infinite:
        return {}
    columns = {symbol: [type_.domain for type_ in symbol.columns] for symbol in infinite}
    defined = {symbol for definition in problem.definitions for symbol in definition.defined}
    searched = {symbol for symbol in infinite if symbol not in defined and not problem.is_input(symbol)}
    for symbol in infinite:
        if symbol not in defined and problem.is_input(symbol):
            _restrict(columns, symbol, _listed(problem, symbol))
        elif not all(domain.size for domain in columns[symbol][: len(symbol.arguments)]):
            _restrict(columns, symbol, [NOTHING] * len(symbol.columns))  # it has no atoms
    _narrow(problem, searched, columns, Box(problem, KnownValues(problem, limits), columns))
    for symbol in infinite:
        columns[symbol] = list(map(join, columns[symbol], _listed(problem, symbol)))
        if not all(domain.is_finite for domain in columns[symbol]):
            raise _unbounded(symbol, columns[symbol], symbol in defined)
    return columns


def _narrow(problem: Problem, searched: set[Symbol], columns: Columns, box: Box) -> None:
    """Shrinks the columns in rounds. A sentence is read again only if one of its symbols has shrunk."""
    sentences = [s.formula for s in problem.sentences if reads(s.formula, searched)]
    sentences.sort(key=_names_a_term)
    about = mentioning(sentences)
    claims: dict[int, list[_Claim]] = {}
    stale = list(range(len(sentences)))
    for _ in range(len(columns) + 2):
        before = {symbol: list(domains) for symbol, domains in columns.items()}
        for number in stale:
            claims[number] = list(_claims((), TRUE, sentences[number], box))
            for claim in claims[number]:
                _apply_claim(claim, searched, columns, box)
        for symbol in dict.fromkeys(s for number in stale for s in symbols_in(sentences[number])):
            if symbol in searched and symbol.result is not None and not columns[symbol][-1].is_finite:
                pieces = _pieces(symbol, [c for number in about[symbol] for c in claims[number]], box)
                values = bound_from_pieces(symbol, pieces, box.known.database)
                columns[symbol][-1] = meet(columns[symbol][-1], values)
        for symbol, domains in derivable(problem, columns, box).items():
            _restrict(columns, symbol, domains)
        if not (shrunk := [symbol for symbol, domains in columns.items() if domains != before[symbol]]):
            return
        stale = sorted({number for symbol in shrunk for number in about.get(symbol, ())})


def _names_a_term(formula: Formula) -> bool:
    """Whether it equates a hidden symbol with a term. That bounds the symbol once the rest is bounded."""
    match formula.body if isinstance(formula, Forall) else formula:
        case Compare(Comparison.EQUAL, Apply(symbol), _):
            return symbol.role is Role.HIDDEN
    return False


def _listed(problem: Problem, symbol: Symbol) -> list[Domain]:
    """The elements that the structure names in each column."""
    table = problem.structure.get(symbol)
    relations = [r for r in (table.true, table.false, table.unknown) if r is not None] if table else []
    return [
        reduce(join, [Domain.of(relation[:, column]) for relation in relations], NOTHING)
        for column in range(len(symbol.columns))
    ]


def _restrict(columns: Columns, symbol: Symbol, domains: Sequence[Domain]) -> None:
    """Only infinite types shrink, and never the arguments of a total function, which has a value on all."""
    first = len(symbol.arguments) if symbol.result and not symbol.partial else 0
    for column in range(first, len(domains)):
        if not symbol.columns[column].domain.is_finite:
            columns[symbol][column] = meet(columns[symbol][column], domains[column])


class _Claim(NamedTuple):
    """A formula that holds for all values of its variables that satisfy a guard, which the input decides."""

    variables: tuple[Variable, ...]
    guard: Formula
    formula: Formula


def _claims(variables: tuple[Variable, ...], guard: Formula, formula: Formula, box: Box) -> Iterator[_Claim]:
    if isinstance(formula, Forall):
        if all(variable.type.domain.size for variable in formula.variables):
            yield from _claims(variables + formula.variables, guard, formula.body, box)
        return
    if not isinstance(formula, And):
        yield _Claim(variables, guard, formula)
    match formula:
        case And(parts):
            for part in parts:
                yield from _claims(variables, guard, part, box)
        case Implies(left, right) if box.known.can_evaluate(left):
            yield from _claims(variables, conjunction([guard, left]), right, box)
        case Compare(comparison, left, right):
            for total, limit in [(left, right), (right, left)][: 1 + (comparison is Comparison.EQUAL)]:
                yield from _claims(variables, guard, _capped_weights(total, limit, box), box)


def _pieces(function: Symbol, claims: Sequence[_Claim], box: Box) -> Iterator[Piece]:
    for variables, guard, formula in claims:
        for use in dict.fromkeys(n for n in walk(formula) if isinstance(n, Apply) and n.symbol is function):
            is_free = all(variable in variables for variable in free_variables(use))
            if is_free and all(map(box.known.can_evaluate, use.arguments)):
                used = dict.fromkeys((*free_variables(use), *free_variables(guard)))
                yield Piece(tuple(used), guard, use, domain_in(_with_value(use, formula, box), use))


def _capped_weights(total: Term, limit: Term, box: Box) -> Formula:
    """What `total =< limit` implies if the total is a maximum, or a sum without negative weights."""
    if not isinstance(total, Aggregate) or not box.is_total(limit):
        return TRUE
    if total.fold is not Fold.MAX and (total.fold is not Fold.SUM or box.bounds(total).low < 0):
        return TRUE
    if not (limits := box.bounds(limit).integers()).size:
        return TRUE
    return conjunction(
        forall(each.variables, implication(each.condition, at_most(each.weight, Value(limits.high))))
        for each in total.sets
        if box.is_total(each.weight)
    )


def _apply_claim(claim: _Claim, searched: set[Symbol], columns: Columns, box: Box) -> None:
    """Bounds each symbol that the claim applies to all tuples of its types."""
    if claim.guard != TRUE or _apply_name(claim, searched, columns, box):
        return
    uses = dict.fromkeys(node for node in walk(claim.formula) if isinstance(node, Atom | Apply | Compare))
    for use in uses:
        if isinstance(use, Apply) and use.symbol in searched:
            if _covers(use.arguments, box.columns(use.symbol), claim):
                inner = _with_value(use, claim.formula, box)
                _restrict(columns, use.symbol, [domain_in(inner, term) for term in (*use.arguments, use)])
            continue
        for symbol, terms in as_tuple(use):
            is_as_written = use == graph_atom(symbol, terms)
            if is_as_written and symbol in searched and _covers(terms, box.columns(symbol), claim):
                inner = box.given(replaced(claim.formula, use, TRUE), True)
                _restrict(columns, symbol, [domain_in(inner, term) for term in terms])


def _apply_name(claim: _Claim, searched: set[Symbol], columns: Columns, box: Box) -> bool:
    """For `h(x) = term` with `h` hidden, copies finite bounds from the term. Narrowing costs far more."""
    match claim.formula:
        case Compare(Comparison.EQUAL, Apply(symbol, arguments), term) if symbol.role is Role.HIDDEN:
            domains = [*box.columns(symbol)[:-1], box.domain(term)]
            operands = [domain for other in symbols_in(term) for domain in box.columns(other)]
            is_finite = all(domain.is_finite for domain in (*domains, *operands))
            if is_finite and symbol in searched and _covers(arguments, domains, claim):
                _restrict(columns, symbol, domains)
                return True
    return False


def _with_value(application: Apply, formula: Formula, box: Box) -> Box | None:
    return box.given(formula, True, [(application, box.domain(application))])


def _covers(terms: Sequence[Term], domains: Sequence[Domain], claim: _Claim) -> bool:
    return len(set(terms)) == len(terms) and all(
        isinstance(term, Variable) and term in claim.variables and term.type.domain.includes(domain)
        for term, domain in zip(terms, domains, strict=False)
    )


def _unbounded(symbol: Symbol, domains: Sequence[Domain], is_defined: bool) -> InputError:
    column = next(column for column, domain in enumerate(domains) if not domain.is_finite)
    is_value = column == len(symbol.arguments)
    names = [f"x{i + 1}" for i in range(len(symbol.arguments))]
    use = f"{symbol.name}({', '.join(names)})" if names else symbol.name
    prefix = f"!{' '.join(names)}: " if names else ""
    hint = "declare it with a finite type, such as one with the elements 0..100"
    if is_defined:
        hint += ", or bound its heads in the bodies of its rules"
    elif is_value:
        hint += f", or add a sentence such as {prefix}0 =< {use} & {use} =< 100."
    elif symbol.result is None:
        hint += f", or add a sentence such as {prefix}{use} => 0 =< {names[column]} & {names[column]} =< 100."
    part = "the value" if is_value else f"argument {column + 1}"
    message = (
        f"{part} of {symbol.name} ranges over all of {symbol.columns[column].name}, and nothing bounds it"
    )
    return InputError(message, symbol.place, hint)
