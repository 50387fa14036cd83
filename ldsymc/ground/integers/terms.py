"""Grounds numeric terms into linear expressions over literals and integer variables."""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING, cast

import numpy as np

from ldsymc.ground.integers.arithmetic import by_rows, constant, divisors_of, hull
from ldsymc.ground.integers.blocks import Lists
from ldsymc.ground.integers.look_ups import LookUps
from ldsymc.ground.skeletons import Route
from ldsymc.ir.build import conjunction, conjuncts, equal, negation
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Arithmetic,
    Compare,
    Comparison,
    Conditional,
    Fold,
    Formula,
    Not,
    Operator,
    Term,
    Value,
    WeightedSet,
)
from ldsymc.ir.literals import BOTTOM, TOP, constants, from_truth
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import replaced
from ldsymc.ir.traversal import children
from ldsymc.relational import Rows
from ldsymc.sat.choices import merge_cases
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Polarity
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices, counts_of, is_first, ranks_of, stable_order

if TYPE_CHECKING:
    from ldsymc.ground.integers.grounding import IntegerGrounder


class Terms:
    def __init__(self, grounder: IntegerGrounder) -> None:
        self._grounder, self._database, self._skeletons = grounder, grounder.database, grounder.skeletons
        self._arithmetic, self._emitter = grounder.arithmetic, grounder.emitter
        self._look_ups = LookUps(grounder)

    def number(self, term: Term, rows: Rows, limit: int | None = None) -> Sum:
        """With a `limit`, a product aggregate beyond it in magnitude may come out as the limit itself."""
        if not rows.count:
            return constant(0, 0)
        if self._skeletons.is_known(term):
            values, defined = self._database.values(term, rows)
            return Sum.known(values, from_truth(defined))
        if isinstance(term, Apply) and self._skeletons.is_plain(term) and not self._skeletons.is_choice(term):
            return self._look_ups.cell(term, rows)
        return self._grounder.memo.get(
            ("integer", limit), term, rows, lambda new: self._build(term, new, limit), Sum.take, Sum.stack
        )

    def assuming(self, condition: Formula, term: Term) -> Term:
        """The term where the condition holds: given `On(j) = m`, `Time(j, On(j))` is `Time(j, m)`."""
        skeletons = self._skeletons
        for part in conjuncts(nnf(condition)):
            if isinstance(part, Compare) and part.comparison is Comparison.EQUAL:
                for side, other in (part.left, part.right), (part.right, part.left):
                    fits = skeletons.has_names(side) or not skeletons.has_names(other)
                    if fits and skeletons.is_known(other) and not skeletons.is_known(side):
                        term = replaced(term, side, other)
        return term

    def _build(self, term: Term, rows: Rows, limit: int | None) -> Sum:
        if self._skeletons.is_choice(term):
            defined = self._grounder.choice_terms.defined(term, rows)
            return self._look_ups.table(term, rows)._replace(defined=defined)
        match term:
            case Apply():
                return self._look_ups.element(term, rows)
            case Conditional():
                return self._conditional(term, rows)
            case Aggregate(Fold.SUM, sets):
                return reduce(Sum.plus, [self._total(each, rows) for each in sets], constant(rows.count, 0))
            case Aggregate(Fold.PRODUCT):
                return self._product(self._members(term, rows), limit)
            case Aggregate(fold):
                return self._extreme(self._members(term, rows), 1 if fold is Fold.MAX else -1)
        assert isinstance(term, Arithmetic)
        return self._operation(term, rows)

    def _operation(self, term: Arithmetic, rows: Rows) -> Sum:
        arithmetic = self._arithmetic
        if term.operator is Operator.NATURAL_POWER:
            return self._power(*term.operands, rows=rows)
        operands = [self.number(operand, rows) for operand in term.operands]
        defined = [operand.defined for operand in operands]
        match term.operator:
            case Operator.NEGATE:
                result = operands[0].times(-1)
            case Operator.ABS:
                result = arithmetic.absolute(operands[0])
            case Operator.ADD:
                result = reduce(Sum.plus, operands)
            case Operator.MULTIPLY:  # known factors last, so that they stay coefficients
                result = reduce(arithmetic.multiply, sorted(operands, key=lambda o: not len(o.literals)))
            case _:
                result = self._divide(term.operator, *operands)
                defined.append(result.defined)
        return result._replace(defined=self._emitter.both(defined))

    def _divide(self, operator: Operator, dividend: Sum, divisor: Sum) -> Sum:
        arithmetic, emitter = self._arithmetic, self._emitter
        is_zero = arithmetic.is_zero(divisor)
        divisor = divisor.plus(Sum.of(Bags.of_column(is_zero), np.ones(divisor.size, np.int64)))
        quotient, remainder, size = arithmetic.divide(dividend, divisor)
        if operator is Operator.EXACT_QUOTIENT:
            return quotient._replace(defined=emitter.both([-is_zero, arithmetic.is_zero(remainder)]))
        if operator is Operator.MODULO and (divisor.low < 0).any():
            wraps = emitter.both([arithmetic.is_negative(dividend), -arithmetic.is_zero(remainder)])
            remainder = remainder.plus(self._arithmetic.only_if(wraps, divisor.minus(size)))
        return (quotient if operator is Operator.QUOTIENT else remainder)._replace(defined=-is_zero)

    def _power(self, *operands: Term, rows: Rows) -> Sum:
        base = self.number(operands[0], rows)
        owners, exponents, literals = self._grounder.choice_terms.choice(operands[1], rows).cases()
        natural = exponents >= 0
        owners, exponents, literals = owners[natural], exponents[natural], literals[natural]
        powers = self._arithmetic.power(base.take(owners), exponents)
        has_exponent = self._emitter.any_of(Bags(owners, literals, rows.count))
        result = self._arithmetic.only_if(literals, powers).totals(owners, rows.count)
        return result._replace(defined=self._emitter.both([base.defined, has_exponent]))

    def _conditional(self, term: Conditional, rows: Rows) -> Sum:
        if self._skeletons.is_known(term.condition):
            return by_rows(
                self._database.holds(term.condition, rows),
                lambda some: self.number(term.then, rows.take(some)),
                lambda some: self.number(term.otherwise, rows.take(some)),
            )
        if self._skeletons.ranges.is_total(term) and (table := self._look_ups.in_one_unknown(term, rows)):
            return table
        then = self.number(self.assuming(term.condition, term.then), rows)
        otherwise = self.number(self.assuming(negation(term.condition), term.otherwise), rows)
        result = self._choose(term.condition, then, otherwise, rows)
        if (then.defined == TOP).all() and (otherwise.defined == TOP).all():
            return result
        taken = self._grounder.condition(term.condition, rows)
        return result._replace(defined=self._emitter.choose(taken, then.defined, otherwise.defined))

    def _choose(self, condition: Formula, then: Sum, otherwise: Sum, rows: Rows) -> Sum:
        """`if End > Due then 3 * (End - Due) else 0` is a maximum, and so convex in the relaxation."""
        signs = np.zeros(rows.count, np.int64)
        if len(then.literals) + len(otherwise.literals) and (slack := self._slack(condition, rows)):
            signs = _hinges(slack, then.minus(otherwise))

        def extreme(some: Indices) -> Sum:
            left, right = then.take(some), otherwise.take(some)
            factors = np.gcd.reduce([divisors_of(left), left.constant, divisors_of(right), right.constant])
            factors = np.maximum(factors, 1) * signs[some]
            return self._arithmetic.larger(_divided(left, factors), _divided(right, factors)).times(factors)

        def either(some: Indices) -> Sum:
            taken = self._grounder.condition(condition, rows.take(some))
            left, right = then.take(some), otherwise.take(some)
            if len(left.literals) and len(right.literals):
                return self._arithmetic.choose(taken, left, right)
            if len(right.literals):
                taken, left, right = -taken, right, left
            return self._arithmetic.only_if(taken, left.minus(right)).plus(right)

        return by_rows(signs != 0, extreme, either)

    def _is_inequality(self, formula: Formula) -> bool:
        atom = formula.body if isinstance(formula, Not) else formula
        return (
            isinstance(atom, Compare)
            and atom.comparison is not Comparison.EQUAL
            and self._skeletons.route(atom) is Route.SUM
            and not any(isinstance(s, Aggregate) and s.fold is Fold.PRODUCT for s in (atom.left, atom.right))
        )

    def _slack(self, condition: Formula, rows: Rows) -> Sum | None:
        """For an inequality: a number that, where it is defined, is at least 0 exactly if that holds."""
        if not self._is_inequality(condition := nnf(condition)):
            return None
        atom = condition.body if isinstance(condition, Not) else condition
        assert isinstance(atom, Compare)
        left, right = self.number(atom.left, rows), self.number(atom.right, rows)
        slack = right.minus(left).minus(constant(rows.count, atom.comparison is Comparison.LESS))
        slack = slack if atom is condition else constant(rows.count, -1).minus(slack)
        return slack._replace(defined=from_truth((left.defined == TOP) & (right.defined == TOP)))

    def _total(self, members: WeightedSet, rows: Rows) -> Sum:
        """The sum of one set."""
        weight, is_known = self.assuming(members.condition, members.weight), self._skeletons.is_known
        factors = (
            weight.operands
            if isinstance(weight, Arithmetic) and weight.operator is Operator.MULTIPLY
            else (weight,)
        )
        counts = [negation(equal(f, Value(0))) for f in factors if is_known(f) and not isinstance(f, Value)]
        condition = self._grounder.arrange(members.condition)
        parents, bindings = self._database.all_bindings(members.variables, condition, rows)
        if counts:
            kept = np.flatnonzero(self._database.holds(conjunction(counts), bindings))
            parents, bindings = parents[kept], bindings.take(kept)
        parts = [part for part in conjuncts(condition) if not is_known(part)]
        summands = self._summands(parts, weight, bindings) if bindings.count else constant(0, 0)
        return summands.totals(parents, rows.count)

    def _summands(self, conditions: list[Formula], weight: Term, rows: Rows) -> Sum:
        """The weight where it is defined and the conditions hold, and 0 elsewhere."""
        skeletons, condition = self._skeletons, conjunction(conditions)
        atom = condition.body if isinstance(condition, Not) else condition
        is_simple = not conditions or (skeletons.is_known(weight) and skeletons.as_open_atom(atom))
        summand = Conditional(condition, weight, Value(0))
        if not is_simple and (table := self._look_ups.in_one_unknown(summand, rows)):
            return table
        if skeletons.is_choice(weight) and not skeletons.is_known(weight):
            if not conditions:
                return self._look_ups.table(weight, rows)
            taken = self._grounder.literal(condition, rows, Polarity.BOTH)
            table = self._look_ups.table_if(weight, rows, taken)
            return table or self._arithmetic.only_if(taken, self._look_ups.table(weight, rows))
        number = self.number(weight, rows)
        defined = constants(rows.count, TOP) if self._is_zero_if_undefined(weight) else number.defined
        if len(number.literals) and (hinge := next(filter(self._is_inequality, conditions), None)):
            number = self._choose(hinge, number, constant(rows.count, 0), rows)
            condition = conjunction(part for part in conditions if part is not hinge)
        taken = self._grounder.literal(condition, rows, Polarity.BOTH)
        return self._arithmetic.only_if(self._emitter.both([taken, defined]), number)

    def _is_zero_if_undefined(self, term: Term) -> bool:
        if self._skeletons.is_choice(term) or self._skeletons.ranges.is_total(term):
            return True
        if isinstance(term, Aggregate):
            return all(self._skeletons.is_known(each.weight) for each in term.sets)
        is_product = isinstance(term, Arithmetic) and term.operator in (Operator.MULTIPLY, Operator.NEGATE)
        return is_product and all(self._is_zero_if_undefined(cast(Term, each)) for each in children(term))

    def _members(self, aggregate: Aggregate, rows: Rows) -> Lists:
        """The weights, of which `defined` says whether they are in their set."""
        all_parents, all_weights = [np.empty(0, np.int64)], [constant(0, 0)]
        for each in aggregate.sets:
            parents, bindings, conditions = self._grounder.members(each.variables, each.condition, rows)
            weights = self.number(self.assuming(each.condition, each.weight), bindings)
            is_in = self._emitter.both([conditions, weights.defined])
            kept = np.flatnonzero(is_in != BOTTOM)
            all_parents.append(parents[kept])
            all_weights.append(weights._replace(defined=is_in).take(kept))
        return Lists(np.concatenate(all_parents), Sum.stack(all_weights), rows.count)

    def _extreme(self, members: Lists, sign: int) -> Sum:
        """What is not in a set counts as the least value of any member, so it never wins."""
        owners, numbers, size = members
        is_in, numbers = numbers.defined, numbers.times(sign)
        if not len(numbers.literals):
            return self._largest_known(Bags(owners, is_in, size), numbers.constant).times(sign)
        floors = Sum.known(hull(owners, numbers.low, numbers.high, size)[0][owners])
        largest = self._arithmetic.maximum(
            Lists(owners, self._arithmetic.choose(is_in, numbers, floors), size)
        )
        return largest.times(sign)._replace(defined=self._emitter.any_of(Bags(owners, is_in, size)))

    def _largest_known(self, members: Bags, values: Codes) -> Sum:
        """A literal for each value says that some member reaches it. The result is 0 for an empty set.

        For the distance to the nearest open site, that relaxes as tightly as an assignment to the sites.
        """
        emitter = self._emitter
        owners, values, present = merge_cases(
            emitter, members.owners, values, members.literals, members.size
        ).cases()
        is_least, reached = is_first(owners), present.copy()
        lower = np.flatnonzero(~is_least) - 1
        reached[lower] = emitter.fresh(len(lower))
        emitter.add(-present[lower], reached[lower])
        emitter.add(-reached[lower + 1], reached[lower])
        emitter.add(-reached[lower], present[lower], reached[lower + 1])
        defined = constants(members.size, BOTTOM)
        defined[owners[is_least]] = reached[is_least]
        steps = Sum.of(
            Bags(owners, reached, members.size), np.where(is_least, values, np.diff(values, prepend=0))
        )
        low, high = hull(owners, values, values, members.size)
        return steps.within(np.minimum(low, 0), np.maximum(high, 0))._replace(defined=defined)

    def _product(self, members: Lists, limit: int | None) -> Sum:
        """Multiplies the first factors of all rows, then the second ones, and so on."""
        arithmetic, (owners, numbers, size) = self._arithmetic, members
        factors = Sum.stack(
            [arithmetic.choose(numbers.defined, numbers, constant(len(owners), 1)), constant(1, 1)]
        )
        order, counts = stable_order(owners), counts_of(owners, size)
        places = np.full((counts.max(initial=0), size), len(owners))
        places[ranks_of(counts), owners[order]] = order
        result = constant(size, 1)
        for column in places:
            factor = factors.take(column)
            if limit is not None:
                result, factor = arithmetic.clamp(result, limit), arithmetic.clamp(factor, limit)
            result = arithmetic.multiply(result, factor)
        return result._replace(defined=constants(size, TOP))


def _divided(number: Sum, divisors: Codes) -> Sum:
    """By divisors of the constant and all weights."""
    number, sizes = number.times(np.sign(divisors)), np.abs(divisors)
    return number._replace(
        weights=number.weights // sizes[number.owners],
        constant=number.constant // sizes,
        low=-(-number.low // sizes),
        high=number.high // sizes,
    )


def _hinges(slack: Sum, gap: Sum) -> Codes:
    """1 where the gap is at least 0 if the slack is and else at most 0; -1 where its negation is; else 0.

    Both must be linear in one sum `u` of variables. It then suffices to look at the least `u` that has
    slack, and at the one before.
    """
    slack, signs = slack.normalised(), np.zeros(slack.size, np.int64)
    step = np.maximum(divisors_of(slack), 1)
    unit = slack._replace(weights=slack.weights // step[slack.owners], constant=np.zeros_like(step))
    least = -(slack.constant // step).astype(object)
    for sign in (1, -1):
        signed = gap.times(sign).normalised()
        slope = np.maximum(divisors_of(signed), 1)
        rest = signed._replace(weights=-signed.weights // slope[signed.owners])
        both = Sum.of(
            Bags.union([unit.bags, rest.bags], slack.size), np.concatenate([unit.weights, rest.weights])
        )
        is_parallel = counts_of(both.normalised().owners, slack.size) == 0
        at_least = least * slope + signed.constant
        signs[is_parallel & (slack.defined == TOP) & (at_least >= 0) & (at_least <= slope)] = sign
    return signs
