"""Conflicts that no single sentence shows, read from the ground clauses by unit propagation.

With `c(x) = c(y) => Same(x, y)` and `Edge(x, y) => ~Same(x, y)`, assuming `c(1) = red` makes `c(2) = red`
false for each neighbour 2. The atoms of one row of a subdomain are assumed in this way, 64 at a time: each
literal has a word, with a bit for each assumption that implies it. The conflicts only choose an order, in
which a large clique comes first, so no model depends on them.
"""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ldsymc.errors import LimitError
from ldsymc.ground.grounding import ground
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.literals import Literals
from ldsymc.ir.problem import Problem
from ldsymc.ir.vocabulary import Position
from ldsymc.limits import Limits
from ldsymc.sat.blocks import Block
from ldsymc.sat.encodings import encoder
from ldsymc.sat.variables import Variables
from ldsymc.support.arrays import Indices, Mask, distinct_keys, join_arrays
from ldsymc.symmetry.breaking.conflict_graph import ConflictGraph
from ldsymc.symmetry.groups.action import Action, indices_at
from ldsymc.symmetry.groups.group import Subdomain
from ldsymc.symmetry.groups.plan import AtomLayout
from ldsymc.tuning.analysis import Wordings
from ldsymc.tuning.breaking import Breaking

_WORD = 64


class _TooLargeError(Exception):
    """Stops the grounder."""


def probed_layout(
    layout: AtomLayout, subdomains: Sequence[Subdomain], problem: Problem, atoms: AtomTable, limits: Limits
) -> AtomLayout | None:
    """The layout changed to begin with a clique that needs more than half the rows of a subdomain, if any."""
    clauses, action = cache(lambda: _short_clauses(problem, atoms, limits)), Action(atoms)
    tuning, output = Wordings.current(), set(problem.output)
    work = tuning.probing_work
    for position, rows in _places(subdomains):
        columns, offsets = action.holding(position, rows[0])
        can_lead = position.symbol in output or not atoms.shown
        if not can_lead or not len(rows) // 2 < len(offsets) <= tuning.probed_atoms:
            continue
        cost = sum(matrix.size for matrix in clauses()) * -(-len(offsets) // _WORD) * tuning.probing_rounds
        if not 0 < cost <= work:
            continue
        work -= cost
        pairs = np.argwhere(np.triu(conflicts(atoms[position.symbol].literals(offsets), clauses())))
        graph = ConflictGraph(len(offsets), np.arange(pairs.size) // 2, pairs.ravel(), len(rows) + 1)
        order, clique = graph.order(np.ones(len(offsets), np.int64))
        if clique > len(rows) // 2:
            turns = rows[:, _by_first_use(columns[order], rows.shape[1])].T.ravel()
            return _beginning_with(layout, position, turns, offsets[order], clique)
    return None


def _places(subdomains: Sequence[Subdomain]) -> Iterator[tuple[Position, Codes]]:
    """Where rows can play the part of values: in a relation, a function to 0 and 1, or a function's value."""
    for subdomain in sorted(subdomains, key=lambda subdomain: -subdomain.size):
        for position, rows in subdomain.rows_at.items():
            symbol = position.symbol
            is_alone = sum(other.symbol is symbol for other in subdomain.rows_at) == 1
            fits = symbol.result is None or symbol.shape[-1] == 2 or position.column == len(symbol.arguments)
            fits &= max(symbol.shape) <= Breaking.current().listed_elements
            is_large = subdomain.size >= Wordings.current().probed_values
            if is_alone and fits and is_large and position.type.domain.contains(rows.ravel()).all():
                yield position, rows


def _beginning_with(
    layout: AtomLayout, position: Position, turns: Codes, offsets: Indices, clique: int
) -> AtomLayout:
    """The regular order closest to that of these atoms. At the position, `turns` come first."""
    symbol, domain = position.symbol, position.type.domain
    elements = {**layout.elements, position: domain.at(_by_first_use(domain.index(turns), domain.size))}
    spread = {}
    for other in (Position(symbol, c) for c in range(len(symbol.columns)) if c != position.column):
        indices, domain = indices_at(other, offsets), other.type.domain
        elements[other] = domain.at(_by_first_use(indices, domain.size))
        spread[other.column] = Domain.of(indices[:clique]).size
    columns = [*sorted(spread, key=spread.__getitem__), position.column]
    columns.sort(key=lambda column: column == len(symbol.arguments))
    rest = {other: own for other, own in layout.columns.items() if other is not symbol}
    return AtomLayout({symbol: tuple(columns), **rest}, elements)


def _by_first_use(indices: Indices, count: int) -> Indices:
    """All of `0..count-1`, in the order in which they first occur, and then those that do not."""
    return np.argsort(distinct_keys(np.concatenate([indices, np.arange(count)]))[0])


def _short_clauses(problem: Problem, atoms: AtomTable, limits: Limits) -> list[Literals]:
    """A matrix for each length, with a row for each clause. None at all if the grounding is too large."""
    tuning, pieces, count = Wordings.current(), [], 0

    def collect(block: Block) -> None:
        nonlocal count
        if (count := count + len(block.literals)) > tuning.probed_literals:
            raise _TooLargeError
        pieces.append(block.literals)

    variables = Variables(atoms.count)
    try:
        ground(problem, atoms, variables, encoder((), variables, collect), limits)
    except (_TooLargeError, LimitError):
        return []
    literals = join_arrays(pieces, np.int32)
    ends = np.flatnonzero(literals == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    return [
        literals[ends[lengths == n, None] - np.arange(1, n + 1)] for n in range(1, tuning.probed_length + 1)
    ]


def conflicts(assumed: Literals, clauses: Sequence[Literals]) -> Mask:
    """Which of these atoms propagation shows not to hold together. One that cannot hold has no conflicts."""
    largest = max(int(abs(literals).max(initial=0)) for literals in (assumed, *clauses))
    denies = np.zeros((len(assumed), len(assumed)), bool)
    for first in range(0, len(assumed), _WORD):
        some = assumed[first : first + _WORD]
        bits = np.uint64(1) << np.arange(len(some), dtype=np.uint64)
        implied = np.zeros(2 * largest + 1, np.uint64)  # a negative literal counts from the end
        implied[some] = bits
        for _ in range(Wordings.current().probing_rounds):
            if not sum(_propagate(implied, matrix) for matrix in clauses):
                break
        denies[first : first + _WORD] = implied[-assumed] & bits[:, None] != 0
    can_hold = ~denies.diagonal()
    found: Mask = (denies | denies.T) & can_hold & can_hold[:, None]
    return found


def _propagate(implied: np.ndarray, clauses: Literals) -> int:
    """A literal holds where all others of its clause are false. Returns how many learnt something."""
    false, count = implied[-clauses.T], 0
    for place, literals in enumerate(clauses.T):
        gained = np.bitwise_and.reduce(np.delete(false, place, axis=0)) & ~implied[literals]
        rows = np.flatnonzero(gained)
        np.bitwise_or.at(implied, literals[rows], gained[rows])
        count += len(rows)
    return count
