"""Grounds terms that have few values into choices."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ldsymc.analysis.values.ranges import TOTAL_OPERATORS
from ldsymc.ground.combinations import Combinations, all_combinations
from ldsymc.ground.skeletons import Leaf
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.formulas import Aggregate, Apply, Arithmetic, Conditional, Fold, Term, Variable
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants, from_truth
from ldsymc.relational import Rows
from ldsymc.sat.adders import decoded
from ldsymc.sat.choices import Choice, ladder, merge_cases, values_between
from ldsymc.sat.clauses import Bags
from ldsymc.support.arrays import Indices, any_by, distinct_keys, row_keys

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


class ChoiceTerms:
    def __init__(self, grounder: Grounder) -> None:
        self._grounder, self._database = grounder, grounder.database
        self._skeletons, self._emitter = grounder.skeletons, grounder.emitter

    def choice(self, term: Term, rows: Rows, within: Domain | None = None) -> Choice:
        if self._skeletons.is_known(term):
            values, defined = self._database.values(term, rows)
            return Choice(values[:, None], from_truth(defined)[:, None])
        if isinstance(term, Apply) and self._skeletons.is_plain(term):
            return self._grounder.cells.choice(term, rows)
        return self._grounder.memo.get(
            ("choice", within),
            term,
            rows,
            lambda new: self._build(term, new, within),
            Choice.take,
            Choice.stack,
        )

    def choices(self, leaves: tuple[Leaf, ...], rows: Rows) -> dict[Variable, Choice]:
        return {leaf.placeholder: self.choice(leaf.term, rows, leaf.within) for leaf in leaves}

    def cases(self, term: Term, rows: Rows) -> tuple[Indices, Codes, Literals]:
        """Like `choice(...).cases()`, but a row may have several for a value, which saves their gate."""
        if isinstance(term, Arithmetic) and len((skeleton := self._skeletons.skeleton(term)).leaves) == 1:
            found, values = self._tabulate(skeleton.root, skeleton.leaves, rows)
            return found.owners, values, found.literals()[0]
        return self.choice(term, rows).cases()

    def defined(self, term: Term, rows: Rows, within: Domain | None = None) -> Literals:
        """Equivalent to the disjunction of the term's choice."""
        if self._skeletons.is_known(term):
            return from_truth(self._database.values(term, rows)[1])
        if (
            isinstance(term, Arithmetic)
            and term.operator in TOTAL_OPERATORS
            and self._skeletons.is_choice(term)
        ):
            return self._emitter.both([self.defined(operand, rows) for operand in term.operands])
        if self._skeletons.is_wide(term) and within is None:
            return self._grounder.sum_terms.number(term, rows).defined
        if isinstance(term, Apply) and not term.symbol.partial and within is None:
            arguments = list(zip(term.arguments, term.symbol.arguments, strict=True))
            if all(self._skeletons.is_known(a) or self._stays_in(a, type_.domain) for a, type_ in arguments):
                inside = [self._defined_in(argument, type_.domain, rows) for argument, type_ in arguments]
                return self._emitter.both([constants(rows.count, TOP), *inside])

        def compute(new: Rows) -> Literals:
            return self._emitter.any_of(Bags.of_matrix(self.choice(term, new, within).literals))

        return self._grounder.memo.get(("defined", within), term, rows, compute, np.take, np.concatenate)

    def _stays_in(self, term: Term, domain: Domain) -> bool:
        return isinstance(term, Apply) and domain.includes(self._skeletons.ranges.domain(term))

    def _defined_in(self, term: Term, domain: Domain, rows: Rows) -> Literals:
        if not self._skeletons.is_known(term):
            return self.defined(term, rows)
        values, defined = self._database.values(term, rows)
        return from_truth(defined & domain.contains(values))

    def steps(self, term: Term, rows: Rows) -> Choice:
        """The term's ladder: a used slot's literal says that the term has that value or a larger one."""

        def compute(new: Rows) -> Choice:
            own = self.choice(term, new)
            literals = ladder(self._emitter, own.literals, self.defined(term, new))
            self._emitter.add(-own.literals[:, :-1], -literals[:, 1:])  # implied, but not by propagation
            return Choice(own.values, np.where(own.literals == BOTTOM, np.int32(BOTTOM), literals))

        return self._grounder.memo.get("steps", term, rows, compute, Choice.take, Choice.stack)

    def _build(self, term: Term, rows: Rows, within: Domain | None) -> Choice:
        if not self._skeletons.is_choice(term) or self._skeletons.is_wide(term):
            return self._enumerate(term, rows, within)
        match term:
            case Conditional(condition, then, otherwise):
                taken = self._grounder.condition(condition, rows)
                branches = []
                for branch, literals in (then, taken), (otherwise, -taken):
                    owners, values, cases = self.cases(branch, rows)
                    branches.append((owners, values, self._emitter.both([literals[owners], cases])))
                owners, values, cases = map(np.concatenate, zip(*branches, strict=True))
                return merge_cases(self._emitter, owners, values, cases, rows.count)
            case Aggregate():
                return self._extreme(term, rows)
            case Apply(symbol) if not self._database.is_input(symbol):
                return self._nested(term, rows)
        assert isinstance(term, Apply | Arithmetic)
        skeleton = self._skeletons.skeleton(term)
        found, values = self._tabulate(skeleton.root, skeleton.leaves, rows)
        if len(skeleton.leaves) == 2:
            return self._with_supports(found, values, rows.count)
        return merge_cases(
            self._emitter, found.owners, values, self._emitter.both(found.literals()), rows.count
        )

    def _tabulate(self, root: Term, leaves: tuple[Leaf, ...], rows: Rows) -> tuple[Combinations, Codes]:
        choices = self.choices(leaves, rows)
        found = all_combinations(choices, rows.count, list(choices))
        values, defined = self._database.values(root, found.rows(rows))
        return (found, values) if defined.all() else (found.where(np.flatnonzero(defined)), values[defined])

    def _with_supports(self, found: Combinations, values: Codes, size: int) -> Choice:
        """`z = x op y`, propagating each way: `x=a & y=b => z=c`, and `z=c & x=a => y=b1 | y=b2 | ...`."""
        firsts, numbers = distinct_keys(row_keys([found.owners, values], len(values)))
        results = self._emitter.fresh(len(firsts))
        literals = found.literals()
        self._emitter.add(*found.denials(), results[numbers])
        for slots, own, other in zip(found.slots.values(), literals, literals[::-1], strict=True):
            leads, pairs = distinct_keys(row_keys([numbers, slots], len(values)))
            self._emitter.add_bags(Bags(numbers[leads], own[leads], len(results)), -results)
            self._emitter.add_bags(Bags(pairs, other, len(leads)), -results[numbers[leads]], -own[leads])
        self._emitter.at_most_one(Bags(found.owners[firsts], results, size))
        return Choice.of_cases(found.owners[firsts], values[firsts], results, size)

    def _nested(self, term: Apply, rows: Rows) -> Choice:
        """An open function on unknown arguments: copies the values of the atoms that the arguments select."""
        root, leaves = self._skeletons.skeleton(term)
        choices = self.choices(leaves, rows)
        found = all_combinations(choices, rows.count, list(choices))
        selected = self.choice(root, found.rows(rows))
        results = self._emitter.fresh_matrix(rows.count, selected.width)
        denials = [denial[:, None] for denial in found.denials()]
        self._emitter.add(*denials, -selected.literals, results[found.owners])
        if len(leaves) > 1 and self._skeletons.ranges.is_total(term):
            self._emitter.add_bags(Bags.of_matrix(results))  # the converse follows, and would double the size
        else:
            self._emitter.add(*denials, selected.literals, -results[found.owners])
        for leaf in leaves:
            self._emitter.add(-results, self.defined(leaf.term, rows, leaf.within)[:, None])
        self._emitter.at_most_one(Bags.of_matrix(results))
        return Choice(selected.values, results)

    def _extreme(self, aggregate: Aggregate, rows: Rows) -> Choice:
        members, direction = [], 1 if aggregate.fold is Fold.MAX else -1
        assured = np.full(rows.count, np.iinfo(np.int64).min)  # what some member is sure to reach
        for weighted in aggregate.sets:
            parents, bindings, conditions = self._grounder.members(
                weighted.variables, weighted.condition, rows
            )
            owners, values, literals = self.cases(weighted.weight, bindings)
            members.append((parents[owners], values, self._emitter.both([conditions[owners], literals])))
            if self._skeletons.ranges.is_total(weighted.weight):
                worst = np.full(bindings.count, np.iinfo(np.int64).max)
                np.minimum.at(worst, owners, direction * values)
                is_certain = (conditions == TOP) & any_by(owners, bindings.count)
                np.maximum.at(assured, parents[is_certain], worst[is_certain])
        owners, values, literals = map(np.concatenate, zip(*members, strict=True))
        can_win = direction * values >= assured[owners]
        present = merge_cases(self._emitter, owners[can_win], values[can_win], literals[can_win], rows.count)
        towards = present.literals[:, ::direction]
        steps = ladder(self._emitter, towards, self._emitter.any_of(Bags.of_matrix(towards)))
        is_beaten = np.append(steps[:, 1:], np.full_like(steps[:, :1], BOTTOM), axis=1)
        return Choice(present.values, self._emitter.both([towards, -is_beaten])[:, ::direction].copy())

    def _enumerate(self, term: Term, rows: Rows, within: Domain | None) -> Choice:
        """A sum as a choice, where single values are needed: the argument of `p(#{x : q(x)})`."""
        number = self._grounder.sum_terms.number(term, rows)
        owners, values = values_between(number.low, number.high, within, self._database.limits.atoms)
        bits = self._grounder.calculator.bits(number)
        literals = decoded(self._emitter, bits, number.defined, owners, values - number.low[owners])
        return Choice.of_cases(owners, values, literals, rows.count)
