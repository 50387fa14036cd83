"""Numbers that are looked up: in a table of the input, or among the cells of an open function.

`Cost(x, f(x))` is linear in the literals `f(x) = v`. `Distance(f(x), f(y))` is linear in variables for the
pairs of values, whose rows and columns add up to those literals. That is the convex hull of the table
(Adams and Johnson 1994), where a conjunction for each pair would let the relaxation pay nothing.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ldsymc.ground.combinations import Combinations, all_combinations
from ldsymc.ground.integers.arithmetic import Registry, by_rows, constant, hull, of_variables
from ldsymc.ground.integers.blocks import ExactlyOne, Lists
from ldsymc.ground.skeletons import Leaf
from ldsymc.ir.elements import Codes
from ldsymc.ir.formulas import Apply, Arithmetic, Term, Variable
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.ir.rewriting import replaced
from ldsymc.ir.traversal import free_variables, walk
from ldsymc.ir.vocabulary import INT, Role, Symbol
from ldsymc.relational import Rows
from ldsymc.sat.clauses import Bags
from ldsymc.sat.sums import Sum
from ldsymc.support.arrays import Indices, Mask, distinct_keys, pack, row_keys
from ldsymc.tuning.integers import IntegerModels

if TYPE_CHECKING:
    from ldsymc.ground.integers.grounding import IntegerGrounder


class LookUps:
    def __init__(self, grounder: IntegerGrounder) -> None:
        self._grounder, self._database, self._skeletons = grounder, grounder.database, grounder.skeletons
        self._arithmetic, self._emitter = grounder.arithmetic, grounder.emitter
        self._pairs = Registry()
        self._levels: dict[Symbol, Registry] = {}

    def cell(self, term: Apply, rows: Rows) -> Sum:
        """A numeric function or a level mapping on known arguments."""
        symbol, values = term.symbol, term.symbol.domains[-1]
        columns, inside = self._database.columns(term.arguments, rows)
        for codes, type_ in zip(columns, symbol.arguments, strict=True):
            inside &= type_.domain.contains(codes)

        def of_function(some: Indices) -> Sum:
            cells = pack(symbol.domains[:-1], [codes[some] for codes in columns], len(some))
            return self._grounder.unknowns.number(symbol, cells)

        def of_levels(some: Indices) -> Sum:
            low, high = np.full(len(some), values.low), np.full(len(some), values.high)
            variables = self._levels.setdefault(symbol, Registry()).get(
                [codes[some] for codes in columns],
                len(some),
                lambda new: self._arithmetic.integers(low[new], high[new]).literals,
            )
            return of_variables(variables, low, high)

        def undefined(some: Indices) -> Sum:
            return constant(len(some), 0)._replace(defined=constants(len(some), BOTTOM))

        return by_rows(inside, of_levels if symbol.role is Role.LEVEL else of_function, undefined)

    def element(self, term: Apply, rows: Rows) -> Sum:
        """A numeric function on unknown arguments."""
        root, leaves = self._skeletons.skeleton(term)
        found = self._combinations(leaves, rows)
        cells = self.cell(root, found.rows(rows))
        has_arguments = self._emitter.both(self._defined(leaves, rows))
        number = self._selected(Lists(found.owners, cells, rows.count), found.literals(), has_arguments)
        gaps = found.where(np.flatnonzero(cells.defined != TOP))
        hits = self._emitter.both([*gaps.literals(), -cells.defined[cells.defined != TOP]])
        is_gap = self._emitter.any_of(Bags(gaps.owners, hits, rows.count))
        return number._replace(defined=self._emitter.both([has_arguments, -is_gap]))

    def table(self, term: Term, rows: Rows) -> Sum:
        """A choice as a number that is 0 where the term is undefined. The result counts as defined."""
        return self._tabulated(*self._skeleton(term), rows)

    def table_if(self, term: Term, rows: Rows, condition: Literals) -> Sum | None:
        """`table` where the condition holds and else 0, if the term depends on one cell that has a value.

        The condition is split among the cell's values, as for a table on two unknowns.
        """
        root, leaves = self._skeleton(term)
        if len(leaves) != 1 or (self._defined(leaves, rows)[0] != TOP).any():
            return None
        found = self._combinations(leaves, rows)
        shares = Bags(found.owners, self._emitter.fresh(len(found.owners)), rows.count)
        self._emitter.add(-shares.literals, found.literals()[0])
        self._arithmetic.emit(ExactlyOne(Bags.union([shares, Bags.of_column(-condition)], rows.count)))
        return _one_of(shares, self._database.values(root, found.rows(rows))[0], condition == TOP)

    def in_one_unknown(self, term: Term, rows: Rows) -> Sum | None:
        """`table` for any term that the input decides once one cell has a value, whatever its connectives."""
        cells = {node for node in walk(term) if self._skeletons.is_plain(node)}
        if len(cells) != 1 or not isinstance(cell := cells.pop(), Apply):
            return None
        value = Variable("value", cell.symbol.columns[-1])
        root = replaced(term, cell, value)
        if (
            self._skeletons.is_choice(cell)
            and self._skeletons.is_known(root)
            and set(free_variables(cell)) <= set(free_variables(term))
            and (self._grounder.choice_terms.defined(cell, rows) == TOP).all()
        ):
            return self._tabulated(root, (Leaf(value, cell),), rows)
        return None

    def _skeleton(self, term: Term) -> tuple[Term, tuple[Leaf, ...]]:
        if isinstance(term, Arithmetic) or (isinstance(term, Apply) and self._database.is_input(term.symbol)):
            return self._skeletons.skeleton(term)
        value = Variable("value", INT)
        return value, (Leaf(value, term),)

    def _combinations(self, leaves: tuple[Leaf, ...], rows: Rows) -> Combinations:
        choices = self._grounder.choice_terms.choices(leaves, rows)
        return all_combinations(choices, rows.count, list(choices))

    def _defined(self, leaves: tuple[Leaf, ...], rows: Rows) -> list[Literals]:
        return [self._grounder.choice_terms.defined(leaf.term, rows, leaf.within) for leaf in leaves]

    def _tabulated(self, root: Term, leaves: tuple[Leaf, ...], rows: Rows) -> Sum:
        found, defined = self._combinations(leaves, rows), self._defined(leaves, rows)
        values, _ = self._database.values(root, found.rows(rows))
        is_total = np.min(defined, axis=0) == TOP
        if len(leaves) == 1:
            return _one_of(Bags(found.owners, found.literals()[0], rows.count), values, is_total)
        if len(leaves) == 2 and is_total.all() and len(values) <= IntegerModels.current().paired_values:
            return _one_of(Bags(found.owners, self._paired(found), rows.count), values, is_total)
        *slots, _ = found.slots.values()
        *others, last = found.literals()
        firsts, numbers = distinct_keys(row_keys([found.owners, *slots], len(values)))
        options = _one_of(Bags(numbers, last, len(firsts)), values, is_total[found.owners[firsts]])
        return self._selected(
            Lists(found.owners[firsts], options, rows.count),
            [column[firsts] for column in others],
            self._emitter.both(defined[:-1]),
        )

    def _paired(self, found: Combinations) -> Literals:
        """The conjunction of each combination of two leaves that always have values."""
        left, right = literals = found.literals()
        keys = [np.minimum(left, right).astype(np.int64), np.maximum(left, right).astype(np.int64)]
        pairs = self._pairs.get(keys, len(left), lambda new: self._emitter.fresh(len(new)))
        for slots, own in zip(found.slots.values(), literals, strict=True):
            firsts, numbers = distinct_keys(row_keys([found.owners, slots], len(pairs)))
            bags = [Bags(numbers, pairs, len(firsts)), Bags.of_column(-own[firsts])]
            self._arithmetic.emit(ExactlyOne(Bags.union(bags, len(firsts))))
        return pairs

    def _selected(self, options: Lists, conditions: list[Literals], has_option: Literals) -> Sum:
        """The option whose conditions hold, and 0 where none does."""
        lacking = np.flatnonzero(has_option != TOP)
        numbers = Sum.stack([options.numbers, constant(len(lacking), 0)])
        return self._arithmetic.select(
            Lists(np.concatenate([options.owners, lacking]), numbers, options.size),
            *(np.concatenate([column, -has_option[lacking]]) for column in conditions),
        )


def _one_of(cases: Bags, values: Codes, is_total: Mask) -> Sum:
    """The value of the true literal of each row. There is at most one, and one for sure where `is_total`."""
    low, high = hull(cases.owners, values, values, cases.size)
    low, high = np.where(is_total, low, np.minimum(low, 0)), np.where(is_total, high, np.maximum(high, 0))
    base = low * is_total
    return Sum.of(cases, values - base[cases.owners]).plus(Sum.known(base))._replace(low=low, high=high)
