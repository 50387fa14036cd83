"""A conflict between two tasks that overlap becomes `NoOverlap`.

In `j < k & On(j) = On(k) & Start(j) < End(k) & Start(k) < End(j)`, the variables pair up as twins. The parts
that mention both are then of three sorts: equal keys, which name a resource; other known parts, which say
which pairs of tasks are meant; and comparisons of times, which `overlaps` judges. The pairs are read off the
input. If they are not just those with equal keys, each of their cliques gets a constraint.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ldsymc.analysis.conflicts import Conflict
from ldsymc.analysis.degrees import Degrees
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import shape
from ldsymc.analysis.twins import Twins, all_pairings, by_sides, differing_variables, key_of, sides_of
from ldsymc.ir.build import conjunction, disjunction, equal, forall, less
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import Apply, Atom, Formula, NoOverlap, Not, Term, Value, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import implication
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.traversal import free_variables, substitute, walk
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.passes.globals.cliques import clique_cover
from ldsymc.passes.globals.overlaps import Overlap, Verdict
from ldsymc.passes.globals.tasks import draft, is_at_most, window
from ldsymc.relational import Rows
from ldsymc.support.arrays import distinct_keys, row_keys
from ldsymc.tuning.globals import Globals
from ldsymc.tuning.matching import Matching


class _Pair(NamedTuple):
    """The parts of a conflict, sorted by what they say about two tasks."""

    twins: Twins
    shared: tuple[Variable, ...]
    guards: list[Formula]
    conditions: list[Formula]
    """On the left task. The right one has the same."""
    keys: list[Term]
    pairing: list[Formula]
    times: Formula


class NoOverlaps:
    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self.tables: dict[Symbol, Table] = {}
        """The cliques, as hidden relations."""

    def of(self, conflict: Conflict, is_implied: bool = False) -> tuple[Formula, bool] | None:
        """A sentence that follows from forbidding the conflict, and whether it forbids just that."""
        roles = dict.fromkeys(conflict.variables)
        for twins in islice(all_pairings(conflict.variables, roles), Matching.current().pairings):
            if (pair := self._sorted(conflict, twins)) and (found := self._of_pair(pair, is_implied)):
                return found
        return None

    def _sorted(self, conflict: Conflict, twins: Twins) -> _Pair | None:
        is_known = self._theory.is_known
        both, lefts, rights, mixed = by_sides(conflict.parts, twins)
        common = {shape(left, twins, {}) for left in lefts} & {shape(right, {}, {}) for right in rights}
        lopsided = [part for part in (*lefts, *rights) if shape(part, twins, {}) not in common]
        keys = {part: key for part in mixed if (key := key_of(part, twins))}
        others = [part for part in mixed if part not in keys]
        times = [part for part in others if not is_known(part)]
        if not times or not all(map(is_known, lopsided)):
            return None
        return _Pair(
            twins,
            tuple(v for v in conflict.variables if v not in twins and v not in twins.values()),
            [part for part in both if is_known(part)],
            [*(p for p in both if not is_known(p)), *(p for p in lefts if p not in lopsided)],
            list(dict.fromkeys(keys.values())),
            [*lopsided, *filter(is_known, others)],
            conjunction(times),
        )

    def _of_pair(self, pair: _Pair, is_implied: bool) -> tuple[Formula, bool] | None:
        theory, variables = self._theory, tuple(pair.twins)
        resources = {key: Variable("resource", self._type_of(key)) for key in pair.keys}
        most = Globals.current().resources
        if any(not theory.is_known(key) and r.type.domain.size > most for key, r in resources.items()):
            return None
        overlap = Overlap(theory, pair.times, pair.twins)
        for span in overlap.spans():
            points = dict(enumerate([*span, *self._ranks(pair, span)]))
            if not overlap.verdict(points, all_take_time=True):
                continue
            tasks, is_whole, all_take_time = draft(
                theory, pair.guards, variables, pair.conditions, span, resources
            )
            if verdict := overlap.verdict(points, all_take_time):
                cover = self._cover(pair, verdict)
                if cover is None:
                    return None
                clique, is_exact = cover
                is_exact &= is_whole and verdict.is_exact and not is_implied
                condition = conjunction([*clique, tasks.condition])
                found = NoOverlap(
                    variables, condition, tasks.start, tasks.duration, tasks.end, implied=not is_exact
                )
                outer = dict.fromkeys((*pair.shared, *free_variables(found)))
                return forall(outer, implication(conjunction(pair.guards), found)), is_exact
        return None

    def _type_of(self, key: Term) -> Type:
        values = self._theory.intervals.domain(key)
        if isinstance(key, Apply) and key.symbol.columns[-1].domain.size == values.size:
            return key.symbol.columns[-1]
        return Type("Resource", values)

    def _ranks(self, pair: _Pair, span: tuple[Term, Term]) -> Iterator[Term]:
        """What orders the tasks in `Place(a) < Place(b) => End(a) =< Start(b)`, if it has no ties."""
        theory, timed = self._theory, {node for term in span for node in walk(term)}
        for node in walk(pair.times) if len(pair.twins) == 1 else ():
            if isinstance(node, Apply) and node not in timed and sides_of(node, pair.twins) == (True, False):
                takes = equal(node, Variable("rank", node.symbol.columns[-1]))
                if theory.intervals.is_total(node) and Degrees(theory).at_most_one(
                    next(iter(pair.twins)), takes
                ):
                    yield node
                    return

    def _cover(self, pair: _Pair, verdict: Verdict) -> tuple[list[Formula], bool] | None:
        """A condition under which any two tasks with equal keys are meant, and whether no others are."""
        theory, twins, variables = self._theory, pair.twins, tuple(pair.twins)
        meant = conjunction(pair.pairing)
        mirrored = substitute(meant, {**twins, **{right: left for left, right in twins.items()}})
        covered = conjunction([meant, mirrored]) if verdict.needs_mirror else disjunction([meant, mirrored])
        lefts = [*filter(theory.is_known, pair.conditions)]
        keys = [equal(key, substitute(key, twins)) for key in pair.keys if theory.is_known(key)]
        alike = conjunction([*pair.guards, *lefts, *(substitute(left, twins) for left in lefts), *keys])
        differ = disjunction(Not(equal(left, right)) for left, right in twins.items())
        if not verdict.needs_mirror and differing_variables(nnf(meant), [], twins) == variables:
            return [], True
        is_exact = theory.never(conjunction([alike, meant, nnf(conjunction([covered, differ]), False)]))
        if theory.never(conjunction([alike, differ, nnf(covered, False)])):
            return [], is_exact
        if not (found := self._cliques(pair, conjunction([alike, differ, covered]))):
            return None
        return [found[0]], is_exact and found[1]

    def _cliques(self, pair: _Pair, edge: Formula) -> tuple[Formula, bool] | None:
        """Membership of a clique, and whether each edge lies in exactly one."""
        ends = (*pair.shared, *pair.twins), (*pair.shared, *pair.twins.values())
        variables, tuning = (*ends[0], *pair.twins.values()), Globals.current()
        chunks, count = [], 0
        for _, rows in self._theory.database.bindings(variables, edge):
            chunks.append(rows)
            if (count := count + rows.count) > tuning.task_pairs:
                return None
        edges = Rows.join(chunks, variables)
        tasks = np.concatenate(
            [edges.matrix(end) for end in ends]
        )  # the left task of each edge, then the right
        firsts, numbers = distinct_keys(row_keys(list(tasks.T), len(tasks)))
        cliques = list(islice(clique_cover(len(firsts), numbers[:count], numbers[count:]), tuning.cliques))
        is_partition = sum(len(clique) * (len(clique) - 1) for clique in cliques) == count
        is_partition &= len(cliques) < tuning.cliques
        if not (large := [clique for clique in cliques if len(clique) > 2]):
            return None
        cliques = cliques if is_partition else large
        number = Variable("clique", Type("Clique", Domain(1, len(cliques))))
        symbol = Symbol("Excluding", tuple(v.type for v in (number, *ends[0])), role=Role.HIDDEN)
        members = [
            [i, *task] for i, clique in enumerate(cliques, 1) for task in tasks[firsts[clique]].tolist()
        ]
        self.tables[symbol] = Table(relation(members, len(symbol.arguments)))
        return Atom(symbol, (number, *ends[0])), is_partition


def without_time_points(theory: Theory, conflict: Conflict) -> Conflict:
    """Two tasks run at some `t` exactly if each start lies before each end (Fourier and Motzkin)."""
    for time in conflict.variables:
        found = window(theory, time, conflict.parts)
        if found and all(
            sum(not theory.is_known(t) for t in terms) > 1 for terms in (found.starts, found.ends)
        ):
            starts, ends, rest = found
            first, limit = Value(time.type.domain.low), Value(time.type.domain.high + 1)
            parts = [less(start, end) for start in starts for end in ends]
            if not any(is_at_most(theory, rest, first, start) for start in starts):
                parts += [less(first, end) for end in ends]
            parts += [less(start, limit) for start in starts]
            return Conflict(tuple(v for v in conflict.variables if v is not time), (*rest, *parts))
    return conflict
