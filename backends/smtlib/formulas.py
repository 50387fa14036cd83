"""Formulas and terms without quantifiers, for many bindings at once. Arithmetic stays arithmetic.

Quantifiers and sets are expanded over the bindings that the input allows, and whatever the input decides is a
constant. A term is a value and a formula that says whether it is defined.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from ldsymc_backends.numbering import Numbering, has_names, integers_of
from ldsymc_backends.smtlib.expressions import Expression, ScriptWriter
from ldsymc_backends.smtlib.symbols import Symbols

from ldsymc.errors import LimitError
from ldsymc.ir import build
from ldsymc.ir.elements import SYMBOLIC, Domain
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Distinct,
    Exists,
    Fold,
    Forall,
    Formula,
    Iff,
    Implies,
    Member,
    Not,
    Operator,
    Or,
    Term,
    Variable,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.traversal import free_variables
from ldsymc.ir.vocabulary import Symbol
from ldsymc.relational import Database, Rows
from ldsymc.support.arrays import pack

_COST = 100
"""A binding takes about this many times the memory of a literal in a clause, which the size limit counts."""
_LARGEST_EXPONENT = 62
"""No larger power of anything but -1, 0 and 1 is within the range of integers."""


class SmtTerm(NamedTuple):
    value: Expression
    defined: Expression


class SmtTranslator:
    """Each method gives one result for each of the rows."""

    def __init__(
        self, database: Database, numbering: Numbering, symbols: Symbols, script: ScriptWriter
    ) -> None:
        self._database, self._numbering, self._symbols, self._script = database, numbering, symbols, script
        self._bindings = 0

    def sentence(self, formula: Formula) -> Expression:
        self._bindings = 0
        return self.formula(formula, Rows())[0]

    def formula(self, formula: Formula, rows: Rows) -> list[Expression]:
        if not rows.count:
            return []
        if self._database.is_known(formula) and not _has_distinct(formula):
            return list(map(self._script.truth, self._database.holds(formula, rows).tolist()))
        distinct, numbers = rows.distinct(free_variables(formula))
        return list(map(self._formula(formula, distinct).__getitem__, numbers.tolist()))

    def term(self, term: Term, rows: Rows) -> list[SmtTerm]:
        script = self._script
        if not rows.count:
            return []
        if self._database.is_known(term):
            codes, defined = self._database.values(term, rows)
            values = map(script.number, self._numbering.numbers(codes).tolist())
            return list(map(SmtTerm, values, map(script.truth, defined.tolist())))
        distinct, numbers = rows.distinct(free_variables(term))
        return list(map(self._term(term, distinct).__getitem__, numbers.tolist()))

    def _formula(self, formula: Formula, rows: Rows) -> list[Expression]:
        script = self._script
        match formula:
            case Atom(symbol, arguments):
                return [
                    script.all_of([cell.defined, cell.value])
                    for cell in self._look_up(symbol, arguments, rows)
                ]
            case Member(type_, term):
                terms = self._shared(self.term(term, rows))
                is_inside = self._membership(term, type_.domain)
                return [script.all_of([t.defined, is_inside(t.value)]) for t in terms]
            case Compare(comparison, left, right):
                return [
                    script.all_of([a.defined, b.defined, script.compare(comparison, a.value, b.value)])
                    for a, b in zip(self.term(left, rows), self.term(right, rows), strict=True)
                ]
            case Not(body):
                return list(map(script.negated, self.formula(body, rows)))
            case And(parts):
                return self._connected(parts, rows, script.all_of, script.false)
            case Or(parts):
                return self._connected(parts, rows, script.any_of, script.true)
            case Implies(left_side, right_side):
                return self._connected((Not(left_side), right_side), rows, script.any_of, script.true)
            case Iff(left_side, right_side):
                return list(
                    map(script.equivalent, self.formula(left_side, rows), self.formula(right_side, rows))
                )
            case Forall(variables, body):
                counterexample = _premise(body) if _has_distinct(body) else nnf(body, False)
                return list(map(script.all_of, self._instances(variables, counterexample, body, rows)))
            case Exists(variables, body):
                return list(map(script.any_of, self._instances(variables, body, body, rows)))
        assert isinstance(formula, Distinct), formula
        return self._distinct(formula, rows)

    def _connected(
        self,
        parts: Sequence[Formula],
        rows: Rows,
        connect: Callable[[list[Expression]], Expression],
        decisive: Expression,
    ) -> list[Expression]:
        """A part is translated only in the rows that the earlier ones leave open."""
        found: list[list[Expression]] = [[] for _ in range(rows.count)]
        alive = list(range(rows.count))
        for part in sorted(parts, key=lambda part: not self._database.is_known(part)):
            for row, result in zip(
                alive, self.formula(part, rows.take(np.array(alive, np.int64))), strict=True
            ):
                found[row].append(result)
            alive = [row for row in alive if found[row][-1] is not decisive]
        return list(map(connect, found))

    def _chunks(
        self, variables: Sequence[Variable], condition: Formula, rows: Rows
    ) -> Iterator[tuple[list[int], Rows]]:
        for parents, extended in self._database.bindings(variables, condition, rows):
            self._bindings += extended.count
            if self._bindings > (limit := self._database.limits.size // _COST):
                raise LimitError(
                    f"this has more than {limit:,} instances, too many for an SMT-LIB script",
                    hint="guard its variables with a relation, use another target, or raise --max-size",
                )
            yield parents.tolist(), extended

    def _instances(
        self, variables: Sequence[Variable], condition: Formula, body: Formula, rows: Rows
    ) -> list[list[Expression]]:
        found: list[list[Expression]] = [[] for _ in range(rows.count)]
        for parents, extended in self._chunks(variables, condition, rows):
            for parent, instance in zip(parents, self.formula(body, extended), strict=True):
                found[parent].append(instance)
        return found

    def _distinct(self, formula: Distinct, rows: Rows) -> list[Expression]:
        """Only bindings that agree on the keys that the input decides can collide."""
        script = self._script
        known = [key for key in formula.keys if self._database.is_known(key)]
        searched = [key for key in formula.keys if not self._database.is_known(key)]
        buckets: dict[tuple[int, ...], dict[tuple[int, ...], list[tuple[Expression, list[Expression]]]]] = {}
        for parents, members in self._chunks(
            (*formula.variables, *formula.witnesses), formula.condition, rows
        ):
            columns, defined = self._database.columns(known, members)
            keys = [self._shared(self.term(key, members)) for key in searched]
            bindings, conditions = (
                members.matrix(formula.variables).tolist(),
                self.formula(formula.condition, members),
            )
            for row in np.flatnonzero(defined).tolist():
                has_keys = script.shared(
                    script.all_of([conditions[row], *(k[row].defined for k in keys)]), True
                )
                bucket = buckets.setdefault((parents[row], *(int(column[row]) for column in columns)), {})
                bucket.setdefault(tuple(bindings[row]), []).append((has_keys, [k[row].value for k in keys]))
        found: list[list[Expression]] = [[] for _ in range(rows.count)]
        for (parent, *_), bucket in buckets.items():
            options = list(bucket.values())
            if not searched:
                found[parent].append(
                    script.at_most_one([script.any_of(c for c, _ in own) for own in options])
                )
            elif len(searched) == 1 and all(len(own) == 1 and own[0][0] is script.true for own in options):
                found[parent].append(script.distinct([own[0][1][0] for own in options]))
            else:
                found[parent] += [
                    script.negated(script.all_of([has_keys, has_others, *map(script.equal, values, others)]))
                    for own, theirs in combinations(options, 2)
                    for has_keys, values in own
                    for has_others, others in theirs
                ]
        return list(map(script.all_of, found))

    def _membership(self, term: Term, domain: Domain) -> Callable[[Expression], Expression]:
        script, numbering, reach = self._script, self._numbering, self._numbering.reach(term)
        if domain.includes(reach):
            return lambda _: script.true
        if not has_names(reach):
            integers = integers_of(domain) if domain.is_finite or domain.low >= SYMBOLIC else domain
            return lambda value: script.within(value, integers, reach)
        if domain.is_finite:
            numbers = numbering.numbered(domain)
            return lambda value: script.within(value, numbers)
        sort = numbering.sort_of(reach)
        named = numbering.numbered(Domain.of(sort.named[domain.contains(sort.named)]))
        unnamed = Domain(max(domain.low, reach.low), sort.first - 1)
        return lambda value: script.any_of([script.within(value, unnamed), script.within(value, named)])

    def _shared(self, terms: list[SmtTerm]) -> list[SmtTerm]:
        return [SmtTerm(self._script.shared(term.value), term.defined) for term in terms]

    def _term(self, term: Term, rows: Rows) -> list[SmtTerm]:
        script = self._script
        match term:
            case Apply(symbol, arguments):
                return self._look_up(symbol, arguments, rows)
            case Arithmetic(_, operands):
                return [
                    self._arithmetic(term, row)
                    for row in zip(*(self.term(o, rows) for o in operands), strict=True)
                ]
            case Conditional(condition, then, otherwise):
                conditions = [script.shared(c, True) for c in self.formula(condition, rows)]
                return [
                    SmtTerm(
                        script.chosen(c, a.value, b.value),
                        script.all_of([script.implies(c, a.defined), script.any_of([c, b.defined])]),
                    )
                    for c, a, b in zip(
                        conditions, self.term(then, rows), self.term(otherwise, rows), strict=True
                    )
                ]
        assert isinstance(term, Aggregate)
        members: list[list[SmtTerm]] = [[] for _ in range(rows.count)]
        for weighted in term.sets:
            for parents, extended in self._chunks(weighted.variables, weighted.condition, rows):
                conditions, weights = (
                    self.formula(weighted.condition, extended),
                    self.term(weighted.weight, extended),
                )
                for parent, condition, weight in zip(parents, conditions, weights, strict=True):
                    if (is_member := script.all_of([condition, weight.defined])) is not script.false:
                        members[parent].append(SmtTerm(weight.value, is_member))
        return [self._folded(term.fold, own) for own in members]

    def _look_up(self, symbol: Symbol, arguments: Sequence[Term], rows: Rows) -> list[SmtTerm]:
        script = self._script
        if self._database.is_input(symbol):
            return self._in_table(symbol, arguments, rows)
        nothing = SmtTerm(script.false if symbol.result is None else script.number(0), script.false)
        if not symbol.atom_count:
            return [nothing] * rows.count
        if all(map(self._database.is_known, arguments)):
            columns, inside = self._database.columns(arguments, rows)
            domains = [type_.domain for type_ in symbol.arguments]
            for domain, codes in zip(domains, columns, strict=True):
                inside &= domain.contains(codes)
            cells = pack(domains, columns, rows.count)
            found = [nothing] * rows.count
            for row, value in zip(
                np.flatnonzero(inside).tolist(), self._symbols.cells(symbol, cells[inside]), strict=True
            ):
                found[row] = SmtTerm(value, self._symbols.is_defined(symbol, value))
            return found
        tests = [
            self._membership(a, type_.domain) for a, type_ in zip(arguments, symbol.arguments, strict=True)
        ]
        found = []
        for terms in zip(*(self._shared(self.term(argument, rows)) for argument in arguments), strict=True):
            value = script.applied(self._symbols.function(symbol), [term.value for term in terms])
            guards = [
                g for term, test in zip(terms, tests, strict=True) for g in (term.defined, test(term.value))
            ]
            found.append(SmtTerm(value, script.all_of([*guards, self._symbols.is_defined(symbol, value)])))
        return found

    def _in_table(self, symbol: Symbol, arguments: Sequence[Term], rows: Rows) -> list[SmtTerm]:
        """An input symbol with open arguments: a choice among the tuples that fit the other arguments."""
        script, numbering = self._script, self._numbering
        columns = numbering.columns(symbol)
        searched = {i: a for i, a in enumerate(arguments) if not self._database.is_known(a)}
        free = {
            i: Variable("x", type_) for i, type_ in enumerate(columns) if i in searched or i == len(arguments)
        }
        fits = build.graph_atom(symbol, (free[i] if i in free else arguments[i] for i in range(len(columns))))
        tuples: list[list[tuple[int, ...]]] = [[] for _ in range(rows.count)]
        for parents, extended in self._chunks(list(free.values()), fits, rows):
            numbers = (numbering.numbers(extended[variable]).tolist() for variable in free.values())
            for parent, row in zip(parents, zip(*numbers, strict=True), strict=True):
                tuples[parent].append(row)
        is_total = (
            symbol.result is not None
            and not symbol.partial
            and all(
                symbol.arguments[i].domain.includes(numbering.reach(argument))
                for i, argument in searched.items()
            )
        )
        found = []
        for own, *terms in zip(
            tuples, *(self._shared(self.term(a, rows)) for a in searched.values()), strict=True
        ):
            values = [term.value for term in terms]
            matches = [script.all_of(map(script.equal, values, map(script.number, row))) for row in own]
            value = script.true if symbol.result is None else script.number(own[0][-1] if own else 0)
            for match, row in zip(matches, own, strict=True) if symbol.result is not None else ():
                value = script.chosen(match, script.number(row[-1]), value)
            is_listed = script.true if is_total and own else script.any_of(matches)
            found.append(SmtTerm(value, script.all_of([*(term.defined for term in terms), is_listed])))
        return found

    def _arithmetic(self, term: Arithmetic, operands: Sequence[SmtTerm]) -> SmtTerm:
        script, values = self._script, [operand.value for operand in operands]
        defined = script.all_of(operand.defined for operand in operands)
        match term.operator:
            case Operator.ADD:
                return SmtTerm(script.plus(values), defined)
            case Operator.MULTIPLY:
                return SmtTerm(script.times(values), defined)
            case Operator.NEGATE:
                return SmtTerm(script.times([script.number(-1), *values]), defined)
            case Operator.ABS:
                return SmtTerm(script.absolute(*values), defined)
        (a, b), zero = map(script.shared, values), script.number(0)
        lefts, rights = map(self._numbering.reach, term.operands)
        if term.operator is Operator.NATURAL_POWER:
            is_natural = script.true if rights.low >= 0 else script.at_most(zero, b)
            return SmtTerm(self._power(a, b, rights), script.all_of([defined, is_natural]))
        defined = script.all_of(
            [defined, script.negated(script.equal(b, zero)) if 0 in rights else script.true]
        )
        if term.operator is Operator.QUOTIENT:
            return SmtTerm(script.divided("div", a, b), defined)
        remainder = script.divided("mod", a, b)
        if term.operator is Operator.EXACT_QUOTIENT:
            return SmtTerm(
                script.divided("div", a, b), script.all_of([defined, script.equal(remainder, zero)])
            )
        if term.operator is Operator.MODULO and min(lefts.low, 0) and rights.low < 0:
            # Here C's remainder is the Euclidean one plus b, and b is added once more.
            are_negative = [
                script.compare(Comparison.LESS, x, y) for x, y in ((a, zero), (b, zero), (zero, remainder))
            ]
            remainder = script.chosen(script.all_of(are_negative), script.plus([remainder, b, b]), remainder)
        return SmtTerm(remainder, defined)

    def _power(self, base: Expression, exponent: Expression, exponents: Domain) -> Expression:
        script = self._script

        def to(n: int) -> Expression:
            return script.times([base] * (n if n <= _LARGEST_EXPONENT else 2 - n % 2))

        if exponent.is_int_constant():
            return to(exponent.constant_value())
        value = to(0)
        if exponents.high > _LARGEST_EXPONENT:
            is_even = script.equal(script.divided("mod", exponent, script.number(2)), script.number(0))
            value = script.chosen(is_even, to(2), to(1))
        for n in range(max(0, exponents.low), min(exponents.high, _LARGEST_EXPONENT) + 1):
            value = script.chosen(script.equal(exponent, script.number(n)), to(n), value)
        return value

    def _folded(self, fold: Fold, members: Sequence[SmtTerm]) -> SmtTerm:
        script = self._script
        if fold is Fold.SUM:
            total = script.plus([script.chosen(m.defined, m.value, script.number(0)) for m in members])
            return SmtTerm(total, script.true)
        if fold is Fold.PRODUCT:
            product = script.number(1)
            for member in members:  # a constant factor keeps the product linear
                product = script.shared(product)
                product = script.chosen(member.defined, script.times([product, member.value]), product)
            return SmtTerm(product, script.true)
        if len(members) < 2:
            return members[0] if members else SmtTerm(script.number(0), script.false)
        halves = (
            self._folded(fold, half) for half in (members[: len(members) // 2], members[len(members) // 2 :])
        )
        a, b = (SmtTerm(script.shared(half.value), script.shared(half.defined, True)) for half in halves)
        is_better = script.at_most(a.value, b.value) if fold is Fold.MIN else script.at_most(b.value, a.value)
        wins = script.all_of([a.defined, script.implies(b.defined, is_better)])
        return SmtTerm(script.chosen(wins, a.value, b.value), script.any_of([a.defined, b.defined]))


def _has_distinct(formula: Formula) -> bool:
    match formula:
        case Forall(_, body) | Implies(_, body):
            return _has_distinct(body)
        case And(parts):
            return any(map(_has_distinct, parts))
    return isinstance(formula, Distinct)


def _premise(formula: Formula) -> Formula:
    return formula.left if isinstance(formula, Implies) else build.conjunction(())
