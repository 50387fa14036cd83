"""A rolled-up list of conflicts that mostly form large cliques becomes a `Distinct` for each clique.

So `f(1) ~= f(2). f(1) ~= f(3). ...` is as small as `!x y: x ~= y => f(x) ~= f(y)`. Needs a lowered problem,
and preserves all models. The cliques are chosen greedily, which would hide symmetry, so this comes last.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import comb

import numpy as np

from ldsymc.analysis.clauses import GuardedClause, guarded_clauses
from ldsymc.analysis.shapes import same_elements, written_shape
from ldsymc.ir.build import conjunction, equal, forall, negation
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.formulas import Atom, Compare, Comparison, Distinct, Formula, Implies, Term, Variable
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import fresh_copies
from ldsymc.ir.structure import Table, relation
from ldsymc.ir.traversal import free_variables, substitute
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.support.arrays import Indices, distinct_keys, row_keys
from ldsymc.tuning.analysis import Effort, Wordings


def with_conflict_cliques(problem: Problem, limits: Limits) -> Problem:
    database, tables, sentences = Database(problem.structure, limits), dict[Symbol, Table](), []
    for sentence in problem.sentences:
        clauses = guarded_clauses(sentence.formula, database.is_known)
        covered = _covered(clauses[0], database, tables) if len(clauses) == 1 else None
        sentences.append(replace(sentence, formula=covered) if covered else sentence)
    structure = {**problem.structure, **tables}
    return replace(
        problem, symbols=(*problem.symbols, *tables), structure=structure, sentences=tuple(sentences)
    )


def _rivals(clause: GuardedClause) -> tuple[Term, Term] | tuple[Formula, Formula] | None:
    """Two terms that must differ, or two formulas that exclude each other, alike but for their variables."""
    rivals: tuple[Term, Term] | tuple[Formula, Formula]
    match [part for part in clause.violation if not clause.is_known(part)]:
        case [Compare(Comparison.EQUAL, left, right)]:
            rivals = left, right
        case [one, other]:
            rivals = one, other
        case _:
            return None
    types = [[variable.type for variable in free_variables(rival)] for rival in rivals]
    is_alike = written_shape(rivals[0]) == written_shape(rivals[1]) and all(map(same_elements, *types))
    return rivals if is_alike and types[0] else None


def _covered(clause: GuardedClause, database: Database, tables: dict[Symbol, Table]) -> Formula | None:
    match clause.guards:
        case (Atom(Symbol(role=Role.HIDDEN) as listed, terms),) if terms == clause.variables:
            tuples = database.structure[listed].true
        case _:
            return None
    fewest = comb(Effort.current().smallest_clique, 2)
    if not fewest <= len(tuples) <= Wordings.current().covered_conflicts or not (rivals := _rivals(clause)):
        return None
    rows = database.all_bindings(clause.variables, clause.guards[0])[1]
    ends = np.vstack([np.column_stack([rows[v] for v in free_variables(rival)]) for rival in rivals])
    firsts, numbers = distinct_keys(row_keys(list(ends.T), len(ends)))
    vertices, edges = ends[firsts], numbers.reshape(2, -1).T
    if not (found := _cover(len(vertices), edges)):
        return None

    def guard(variables: tuple[Variable, ...], rows: Codes) -> Atom:
        symbol = Symbol(listed.name, tuple(variable.type for variable in variables), role=Role.HIDDEN)
        tables[symbol] = Table(relation(rows, len(variables)))
        return Atom(symbol, variables)

    (cliques, rest), rival = found, rivals[0]
    own, number = free_variables(rival), Variable("clique", Type("clique", Domain(0, len(cliques) - 1)))
    members = np.array([(i, vertex) for i, clique in enumerate(cliques) for vertex in clique])
    is_member = guard((number, *own), np.column_stack([members[:, 0], vertices[members[:, 1]]]))
    twins = fresh_copies(own)
    pair = (*own, *twins.values())
    is_left = guard(pair, vertices[rest].reshape(len(rest), len(pair)))
    if isinstance(rival, Term):
        distinct = Distinct(own, (), is_member, (rival,))
        denial = negation(equal(rival, substitute(rival, twins)))
    else:
        distinct = Distinct(own, (), conjunction([is_member, rival]), ())
        denial = negation(conjunction([rival, substitute(rival, twins)]))
    return conjunction([forall([number], distinct), forall(pair, Implies(is_left, denial))])


def _cover(count: int, edges: Indices) -> tuple[list[list[int]], Indices] | None:
    """Large cliques that share no edge, and the other edges. None unless the cliques have most edges.

    A set of vertices is an integer here, with a bit for each.
    """
    smallest, pairs = Effort.current().smallest_clique, edges.tolist()
    if np.count_nonzero(np.bincount(edges.ravel()) >= smallest - 1) < smallest:
        return None
    neighbours = [0] * count
    for one, other in pairs:
        if one != other:
            neighbours[one] |= 1 << other
            neighbours[other] |= 1 << one
    cliques, covered, misses = [], 0, 0
    for one, other in pairs:
        if neighbours[one] >> other & 1:
            clique = [one, other, *_extension(neighbours[one] & neighbours[other], neighbours)]
            if len(clique) >= smallest:
                cliques.append(clique)
                covered += comb(len(clique), 2)
                outside = ~sum(1 << vertex for vertex in clique)
                for vertex in clique:
                    neighbours[vertex] &= outside
            elif (misses := misses + 1) > covered + Wordings.current().missed_cliques:
                return None
    is_left = [one == other or bool(neighbours[one] >> other & 1) for one, other in pairs]
    return (cliques, edges[is_left]) if 2 * sum(is_left) <= len(pairs) else None


def _extension(candidates: int, neighbours: list[int]) -> Iterator[int]:
    while candidates:
        vertex = candidates.bit_length() - 1
        candidates &= neighbours[vertex]
        yield vertex
