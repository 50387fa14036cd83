"""A cheap test that rejects most wrong guesses before anything is ground.

A symmetry maps the instances of sentences that a structure violates to those that its image violates. So we
count them in a few pseudo-random structures and in their images. Passing proves nothing.
"""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from math import ceil, prod

import numpy as np

from ldsymc.analysis.clauses import guarded_clauses
from ldsymc.errors import LimitError
from ldsymc.ir.atoms import AtomTable, SymbolAtoms
from ldsymc.ir.build import conjunction, forall, graph_atom
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Implies
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import reads, rules_of
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.traversal import by_symbols, mentioning, symbols_in
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Database, Rows
from ldsymc.support.arrays import Indices, distinct_keys
from ldsymc.support.hashing import scramble
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.decomposition.derived_relations import TableQuery, work_of
from ldsymc.symmetry.detection.proofs.restating import changed_symbols, renamed
from ldsymc.symmetry.groups.action import Action, moved_tuples
from ldsymc.symmetry.groups.group import Generator
from ldsymc.tuning.analysis import Effort


class Samples:
    def __init__(self, problem: Problem, atoms: AtomTable, limits: Limits, budget: Budget) -> None:
        self._problem, self._atoms, self._limits, self._budget = problem, atoms, limits, budget
        self._tuning = Effort.current()
        self._max_rows = self._tuning.sample_rows + self._tuning.sample_rows_per_atom * atoms.count
        self._counts: dict[tuple[int, int], int] = {}
        self._works: dict[tuple[int, int], int] = {}
        self._rejections: Counter[int] = Counter()
        """How many guesses each query has refuted. The most successful is tried first."""

    def allow(self, generator: Generator) -> bool:
        """False if the generator is very likely no symmetry, or if the budget is spent."""
        moved = changed_symbols(generator)
        try:
            if not self.keeps_decided_atoms(generator):
                return False
            relevant = sorted({i for symbol in moved for i in self._mentioning.get(symbol, ())})
            return all(renamed(self._open_symbols[i], generator) in self._over for i in relevant) and all(
                self._agrees(number, generator, relevant) for number in range(len(self._databases))
            )
        except LimitError:
            return False

    def keeps_decided_atoms(self, generator: Generator) -> bool:
        """Exactly: do true atoms go to true ones, and undecided atoms to undecided ones?"""
        action = Action(self._atoms)
        for symbol in changed_symbols(generator):
            if (atoms := self._atoms[symbol]).count < symbol.atom_count:
                if not self._budget.spend(atoms.count + atoms.true.size):
                    return False
                target = self._atoms[generator.symbols.get(symbol, symbol)]
                for before, after in (atoms.true, target.true), (atoms.undecided, target.undecided):
                    images = np.sort(action.images(generator, symbol, before.codes))
                    if not np.array_equal(images, target.literals(after.codes)):
                        return False
        return True

    def _agrees(self, number: int, generator: Generator, relevant: list[int]) -> bool:
        before, moved = self._databases[number], changed_symbols(generator)
        after = before.with_tables(_images(generator, {s: before.structure[s] for s in moved}))
        if objective := self._problem.objective:
            query = TableQuery((), conjunction(()), (objective.term,))
            if (work := work_of(query, before)) <= self._max_rows:
                old, new = (np.concatenate(d.values(objective.term, Rows())) for d in (before, after))
                if not (self._budget.spend(self._tuning.query_work + work) and np.array_equal(old, new)):
                    return False
        for i in sorted(relevant, key=lambda i: (-self._rejections[i], self._work(number, i))):
            if (work := self._work(number, i)) > self._max_rows:
                continue
            if not self._budget.spend(self._tuning.query_work + work):
                return False
            count = _count(self._queries[i], after)
            originals = sorted(self._over[renamed(self._open_symbols[i], generator)], key=lambda j: j != i)
            if not any(self._may_be_image(count, number, j) for j in originals):
                self._rejections[i] += 1
                return False
        return True

    def _may_be_image(self, count: int, number: int, i: int) -> bool:
        """Allows a factor of two, since one sentence may say `x < y` where its image says `x ~= y`."""
        if (work := self._work(number, i)) > self._max_rows:
            return False
        if (number, i) not in self._counts:
            if not self._budget.spend(self._tuning.query_work + work):
                return False
            self._counts[number, i] = _count(self._queries[i], self._databases[number])
        original = self._counts[number, i]
        return count in (original, 2 * original) or 2 * count == original

    def _work(self, number: int, i: int) -> int:
        if (number, i) not in self._works:
            self._works[number, i] = work_of(self._queries[i], self._databases[number])
        return self._works[number, i]

    @cached_property
    def _databases(self) -> list[Database]:
        known, symbols = Database(self._problem.structure, self._limits), self._atoms.symbols
        return [
            known.with_tables({s: _random_table(atoms, number) for s, atoms in symbols.items()})
            for number in range(self._tuning.scattered_samples + 1)
        ]

    @cached_property
    def _queries(self) -> list[TableQuery]:
        """The violations of each clause of the theory. A rule counts as an implication."""
        formulas = [sentence.formula for sentence in self._problem.sentences]
        for rule in rules_of(self._problem):
            formulas.append(forall(rule.variables, Implies(rule.body, graph_atom(rule.symbol, rule.head))))
        return [
            TableQuery(clause.variables, conjunction(clause.violation), ())
            for formula in formulas
            for clause in guarded_clauses(formula, lambda part: not reads(part, self._atoms.symbols))
        ]

    @cached_property
    def _open_symbols(self) -> list[frozenset[Symbol]]:
        is_open = self._atoms.symbols.__contains__
        return [frozenset(filter(is_open, symbols_in(query.condition))) for query in self._queries]

    @cached_property
    def _over(self) -> dict[frozenset[Symbol], list[int]]:
        """The queries over exactly these open symbols. The image of a query is one of those."""
        return by_symbols(self._open_symbols)

    @cached_property
    def _mentioning(self) -> dict[Symbol, list[int]]:
        return mentioning([query.condition for query in self._queries])


def _count(query: TableQuery, database: Database) -> int:
    return sum(rows.count for _, rows in database.bindings(query.variables, query.condition))


def _images(generator: Generator, tables: Mapping[Symbol, Table]) -> dict[Symbol, Table]:
    images = {}
    for symbol, table in tables.items():
        target, columns = moved_tuples(generator, symbol, table.true)
        images[target] = Table(relation(np.column_stack(columns), len(columns))) if columns else table
    return images


def _random_table(atoms: SymbolAtoms, number: int) -> Table:
    """A function gets a value wherever it can have one, and a predicate about one tuple per element."""
    symbol, seed = atoms.symbol, number << 48 | atoms.first << 16

    def random(count: int, below: int) -> Indices:
        return (scramble(np.arange(seed, seed + count)) % np.uint64(max(1, below))).astype(np.int64)

    if not atoms.count:
        offsets = np.empty(0, np.int64)
    elif symbol.result is None:
        draws = min(atoms.count // 2, max(symbol.shape, default=0)) or int(random(1, 2)[0])
        is_crowded = number == Effort.current().scattered_samples
        if is_crowded and atoms.count == symbol.atom_count and len(symbol.shape) > 1:
            corner = [min(size, ceil((2 * draws) ** (1 / len(symbol.shape)))) for size in symbol.shape]
            offsets = np.ravel_multi_index(
                np.unravel_index(random(draws, prod(corner)), corner), symbol.shape
            )
        else:
            offsets = atoms.undecided.at(random(draws, atoms.count))
    elif atoms.count == symbol.atom_count:
        cells = prod(symbol.shape[:-1])
        offsets = np.arange(cells) * symbol.shape[-1] + random(cells, symbol.shape[-1])
    else:
        firsts, owners = distinct_keys(atoms.undecided.codes // symbol.shape[-1])
        offsets = atoms.undecided.at(firsts + random(len(firsts), 2**31) % np.bincount(owners))
    return Table(atoms.tuples(Domain.of(np.concatenate([atoms.true.codes, offsets])).codes))
