"""Grounds integer terms into sums, whatever their range."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from ldsymc.ground.combinations import all_combinations
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Aggregate, Apply, Arithmetic, Conditional, Fold, Operator, Term, Value
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants, from_truth
from ldsymc.relational import Rows
from ldsymc.sat.calculator import from_bits
from ldsymc.sat.choices import Choice, clamped_products, merge_cases
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Polarity
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices, is_first, stable_order
from ldsymc.tuning.encodings import Encodings

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


class SumTerms:
    def __init__(self, grounder: Grounder) -> None:
        self._grounder, self._skeletons = grounder, grounder.skeletons
        self._emitter, self._calculator = grounder.emitter, grounder.calculator

    def number(self, term: Term, rows: Rows, limit: int | None = None) -> Sum:
        """With a `limit`, a product beyond it in magnitude may come out as any number that reaches it."""
        if self._skeletons.is_known(term):
            values, defined = self._grounder.database.values(term, rows)
            return Sum.known(values, from_truth(defined))
        if isinstance(term, Arithmetic) and self._is_linear(term):
            return self._arithmetic(term, rows)
        return self._grounder.memo.get(
            ("number", limit), term, rows, lambda new: self._build(term, new, limit), Sum.take, Sum.stack
        )

    def estimate(self, term: Term, rows: Rows, polarity: Polarity) -> Sum:
        """A number that can equal the term and is never above it (`POSITIVE`) or never below it (`NEGATIVE`).

        That is all that one side of an inequality needs, and for a count it halves its members' gates.
        """
        if self._skeletons.is_known(term) or not _is_count(term):
            return self.number(term, rows)
        return self._grounder.memo.get(
            polarity, term, rows, lambda new: self._aggregate(term, new, None, polarity), Sum.take, Sum.stack
        )

    def compared(self, term: Term, rows: Rows) -> Sum:
        """For an inequality of few unknowns: the same number, with each large function in unary digits."""
        if isinstance(term, Arithmetic) and term.operator in (Operator.ADD, Operator.NEGATE):
            return self._combined(term, [self.compared(operand, rows) for operand in term.operands])
        if not self._skeletons.has_digits(term):
            return self.number(term, rows)

        def digits(new: Rows) -> Sum:
            return self._calculator.in_digits(self.number(term, new))

        return self._grounder.memo.get("digits", term, rows, digits, Sum.take, Sum.stack)

    def _is_linear(self, term: Arithmetic) -> bool:
        if term.operator is Operator.MULTIPLY:
            return sum(not self._skeletons.is_known(operand) for operand in term.operands) == 1
        return term.operator in (Operator.ADD, Operator.NEGATE)

    def _build(self, term: Term, rows: Rows, limit: int | None) -> Sum:
        if isinstance(term, Apply) and self._skeletons.is_wide(term):
            return self._wide(term, rows)
        if (
            self._skeletons.has_ladder(term)
            if isinstance(term, Aggregate)
            else self._skeletons.is_choice(term)
        ):
            return self._of_choice(term, rows)._replace(
                defined=self._grounder.choice_terms.defined(term, rows)
            )
        if isinstance(term, Conditional):
            taken = self._grounder.condition(term.condition, rows)
            return self._calculator.choose(
                taken, self.number(term.then, rows), self.number(term.otherwise, rows)
            )
        if isinstance(term, Aggregate) and term.fold is not Fold.SUM and self._skeletons.is_tally(term):
            return self._grounder.tallies.number(term, rows)
        if isinstance(term, Aggregate):
            return self._aggregate(term, rows, limit)
        assert isinstance(term, Arithmetic)
        if limit is None:
            return self._arithmetic(term, rows)
        factors = [
            self.number(operand, rows, limit if is_product(operand) else None) for operand in term.operands
        ]
        result = reduce(partial(self._multiply, limit=limit), factors)
        return result._replace(defined=self._emitter.both([factor.defined for factor in factors]))

    def _wide(self, term: Apply, rows: Rows) -> Sum:
        """On unknown arguments, copies the bits of the cell that they select."""
        cells, choice_terms, emitter = self._grounder.cells, self._grounder.choice_terms, self._emitter
        if all(map(self._skeletons.is_known, term.arguments)):
            return cells.number(term, rows)
        root, leaves = self._skeletons.skeleton(term)
        choices = choice_terms.choices(leaves, rows)
        found = all_combinations(choices, rows.count, list(choices))
        selected, defined = cells.bits(root, found.rows(rows))
        bits = emitter.fresh_matrix(rows.count, selected.shape[1])
        denials = [denial[:, None] for denial in found.denials()]
        emitter.add(*denials, -selected, bits[found.owners])
        emitter.add(*denials, selected, -bits[found.owners])
        if self._skeletons.ranges.is_total(term):
            return cells.spelt(term.symbol, bits)
        has_value = emitter.any_of(Bags(found.owners, emitter.both([*found.literals(), defined]), rows.count))
        return cells.spelt(term.symbol, bits)._replace(defined=has_value)

    def unary(self, term: Term, rows: Rows) -> Sum:
        """A choice as the gaps between its values, each weighing on an order literal."""
        choice_terms = self._grounder.choice_terms
        owners, values, literals = choice_terms.steps(term, rows).cases()
        is_above, lowest = ~is_first(owners), np.zeros(rows.count, np.int64)
        lowest[owners[~is_above]] = values[~is_above]
        steps = Bags(owners, literals, rows.count).where(is_above)
        total = Sum.of(steps, np.diff(values, prepend=0)[is_above]).plus(Sum.known(lowest))
        self._emitter.relations.note_ladders(total.owners, total.literals)
        return total._replace(defined=choice_terms.defined(term, rows))

    def _of_choice(self, term: Term, rows: Rows) -> Sum:
        choice = self._grounder.choice_terms.choice(term, rows)
        if choice.width <= Encodings.current().unary_summand:
            return self.unary(term, rows)
        owners, values, literals = choice.cases()
        is_lowest = is_first(owners)
        low, high = np.zeros((2, rows.count), np.int64)
        low[owners[is_lowest]], high[owners] = values[is_lowest], values
        width = int((high - low).max()).bit_length()
        highs, lows = np.divmod(values - low[owners], 1 << width // 2)
        cases = Bags(owners, literals, rows.count)
        bits = self._bits(cases, lows, width // 2), self._bits(cases, highs, width - width // 2)
        return from_bits(np.hstack(bits), low, high)

    def _bits(self, cases: Bags, digits: Codes, width: int) -> Literals:
        """The digit of each row's true case, in binary. A gate per digit saves a clause per case and bit."""
        merged = merge_cases(self._emitter, cases.owners, digits, cases.literals, cases.size)
        owners, digits, literals = merged.cases()
        ones, bits = np.nonzero(digits[:, None] >> np.arange(width) & 1)
        gates = self._emitter.any_of(Bags(owners[ones] * width + bits, literals[ones], cases.size * width))
        return gates.reshape(cases.size, width)

    def _arithmetic(self, term: Arithmetic, rows: Rows) -> Sum:
        if term.operator is Operator.NATURAL_POWER:
            base, exponent = term.operands
            return self._power(self.number(base, rows), self._grounder.choice_terms.choice(exponent, rows))
        return self._combined(term, [self.number(operand, rows) for operand in term.operands])

    def _combined(self, term: Arithmetic, operands: list[Sum]) -> Sum:
        calculator = self._calculator
        match term.operator:
            case Operator.NEGATE:
                return operands[0].times(-1)
            case Operator.ABS:
                return calculator.absolute(operands[0])
            case Operator.ADD | Operator.MULTIPLY:
                result = reduce(Sum.plus if term.operator is Operator.ADD else calculator.multiply, operands)
                return result._replace(defined=self._emitter.both([operand.defined for operand in operands]))
        return self._divide(term.operator, *operands)

    def _divide(self, operator: Operator, dividend: Sum, divisor: Sum) -> Sum:
        emitter, calculator = self._emitter, self._calculator
        quotient, remainder, size = calculator.divide(dividend, divisor)
        if operator is Operator.EXACT_QUOTIENT:
            is_exact = -emitter.any_of(remainder.bags)
            return quotient._replace(defined=emitter.both([quotient.defined, is_exact]))
        if operator is Operator.MODULO:
            wraps = emitter.both([calculator.is_negative(dividend), emitter.any_of(remainder.bags)])
            if (divisor.low < 0).any():
                return remainder.plus(calculator.only_if(wraps, divisor.minus(size)))
        return quotient if operator is Operator.QUOTIENT else remainder

    def _power(self, base: Sum, exponent: Choice) -> Sum:
        owners, exponents, literals = exponent.cases()
        natural = exponents >= 0
        owners, exponents, literals = owners[natural], exponents[natural], literals[natural]
        square, power = self._calculator.compact(base).take(owners), Sum.known(np.ones(len(owners), np.int64))
        while exponents.any():
            factor = self._calculator.choose(
                from_truth(exponents & 1 == 1), square, Sum.known(np.ones_like(owners))
            )
            power, exponents = self._calculator.multiply(power, factor), exponents >> 1
            square = self._calculator.only_if(from_truth(exponents > 0), square)
            square = self._calculator.multiply(square, square)
        result = self._calculator.only_if(literals, self._calculator.compact(power)).totals(owners, base.size)
        has_exponent = self._emitter.any_of(Bags(owners, literals, base.size))
        return result._replace(defined=self._emitter.both([base.defined, has_exponent]))

    def members(
        self,
        aggregate: Aggregate,
        rows: Rows,
        number: Callable[[Term, Rows], Sum],
        polarity: Polarity = Polarity.BOTH,
    ) -> tuple[Indices, Sum]:
        """The row and the weight of each possible member. A weight's `defined` says that it is in its set."""
        all_parents, all_weights = [np.empty(0, np.int64)], [Sum.known(np.empty(0, np.int64))]
        for weighted in aggregate.sets:
            parents, bindings, conditions = self._grounder.members(
                weighted.variables, weighted.condition, rows, polarity
            )
            if bindings.count:
                weights = number(weighted.weight, bindings)
                all_parents.append(parents)
                all_weights.append(
                    weights._replace(defined=self._emitter.both([conditions, weights.defined]))
                )
        return np.concatenate(all_parents), Sum.stack(all_weights)

    def _aggregate(
        self, aggregate: Aggregate, rows: Rows, limit: int | None, polarity: Polarity = Polarity.BOTH
    ) -> Sum:
        calculator = self._calculator
        if limit is not None and self._has_few_products(aggregate, limit):
            return self._tabulated_product(aggregate, rows, limit)
        parents, members = self.members(aggregate, rows, self.number, polarity)
        if aggregate.fold is Fold.SUM:
            return calculator.only_if(members.defined, members).totals(parents, rows.count)
        if aggregate.fold is not Fold.PRODUCT:
            nothing = Sum.known(np.zeros(rows.count, np.int64), constants(rows.count, BOTTOM))
            return calculator.fold(
                members, parents, nothing, partial(calculator.extreme, largest=aggregate.fold is Fold.MAX)
            )
        factors = calculator.choose(members.defined, members, Sum.known(np.ones(members.size, np.int64)))
        result = calculator.fold(
            factors, parents, Sum.known(np.ones(rows.count, np.int64)), partial(self._multiply, limit=limit)
        )
        return result._replace(defined=constants(rows.count, TOP))

    def _multiply(self, left: Sum, right: Sum, limit: int | None) -> Sum:
        calculator = self._calculator
        if limit is not None:
            left, right = calculator.clamp(left, limit), calculator.clamp(right, limit)
        return calculator.compact(calculator.multiply(left, right))

    def _has_few_products(self, product: Aggregate, limit: int) -> bool:
        are_choices = all(self._skeletons.is_choice(each.weight) for each in product.sets)
        return are_choices and limit <= Encodings.current().tabulated_product

    def _tabulated_product(self, product: Aggregate, rows: Rows, limit: int) -> Sum:
        """The factors are a 1 for each row, and each member's weight, or 1 if it is not in its set."""
        emitter, choice_terms = self._emitter, self._grounder.choice_terms
        parents, cases = (
            [np.arange(rows.count)],
            [Choice(np.ones((1, 1), np.int64), constants(rows.count, TOP)[:, None])],
        )
        for weighted in product.sets:
            own, bindings, conditions = self._grounder.members(weighted.variables, weighted.condition, rows)
            if bindings.count:
                owners, values, literals = choice_terms.cases(weighted.weight, bindings)
                is_out = -emitter.both([conditions, choice_terms.defined(weighted.weight, bindings)])
                owners, values = np.append(owners, np.arange(len(own))), np.append(values, np.ones_like(own))
                literals = np.append(emitter.both([conditions[owners[: len(literals)]], literals]), is_out)
                parents.append(own)
                cases.append(merge_cases(emitter, owners, values.clip(-limit, limit), literals, len(own)))
        order = stable_order(np.concatenate(parents))
        owners, values, literals = Choice.stack(cases).take(order).cases()
        factors = Bags(owners, literals, len(order))
        return Sum.of(*clamped_products(emitter, factors, values, np.concatenate(parents)[order], limit))


def is_product(term: Term) -> bool:
    if isinstance(term, Arithmetic):
        return term.operator is Operator.MULTIPLY
    return isinstance(term, Aggregate) and term.fold is Fold.PRODUCT


def _is_count(term: Term) -> TypeGuard[Aggregate]:
    return (
        isinstance(term, Aggregate)
        and term.fold is Fold.SUM
        and all(weighted.weight == Value(1) for weighted in term.sets)
    )
