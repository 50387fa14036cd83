"""Sums of which each extends another, as in `!t: sum{s : s =< t : Make(s)} >= Due(t)`, share a running total.

Each total is a number of its own: the total before it, plus what its row adds. So n sums cost n additions
and not n * n / 2, and what the solver learns about one total serves all later ones.
"""

from typing import NamedTuple

import numpy as np

from ldsymc.ir.literals import BOTTOM, Literals, constants
from ldsymc.sat.blocks import Weights
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.sat.linear.ladders import Bounded, Ladders, as_ladders
from ldsymc.support.arrays import (
    Indices,
    Mask,
    counts_of,
    distinct_keys,
    inverse,
    owners_of,
    ranks_of,
    row_keys,
    running_sums,
    starts_of,
)
from ldsymc.tuning.encodings import Encodings


class Chains(NamedTuple):
    """Rows of which each has all the addends of the one before, unless it opens a chain."""

    rows: Indices
    opens: Mask
    added: Bags
    """For each of the rows, the literals that are new."""
    weights: Weights


def find_chains(bags: Bags, weights: Weights) -> Chains | None:
    """The chains that are long enough to share. Entries are by row, and a row repeats no variable."""
    counts, shortest = counts_of(bags.owners, bags.size), Encodings.current().shared_prefixes
    if np.count_nonzero(np.bincount(counts)) < shortest:  # `np.unique` would import masked arrays
        return None
    variables, firsts = np.abs(bags.literals), starts_of(counts)[:-1]
    # Prefixes have their lowest variable in common, and suffixes their highest.
    orders = (np.lexsort((counts, end.reduceat(variables, firsts))) for end in (np.minimum, np.maximum))
    found = max(
        (_chains(bags, weights, order, shortest) for order in orders), key=lambda each: len(each.rows)
    )
    return found if len(found.rows) else None


def _chains(bags: Bags, weights: Weights, order: Indices, shortest: int) -> Chains:
    places = inverse(order)[bags.owners]
    keys = row_keys([bags.literals.astype(np.int64), weights, places], len(places))
    by_key, is_old = distinct_keys(keys)[0], np.zeros(len(keys), bool)
    is_old[by_key[1:]] = (
        _follows(by_key, bags.literals, 0) & _follows(by_key, weights, 0) & _follows(by_key, places, 1)
    )
    sizes = counts_of(places, bags.size)
    extends = np.append(False, counts_of(places[is_old], bags.size)[1:] == sizes[:-1])
    chains = np.cumsum(~extends) - 1
    is_kept = counts_of(chains, 0)[chains] >= shortest
    is_new = is_kept[places] & ~(is_old & extends[places])
    added = Bags((np.cumsum(is_kept) - 1)[places[is_new]], bags.literals[is_new], int(is_kept.sum()))
    return Chains(order[is_kept], ~extends[is_kept], added, weights[is_new])


def _follows(order: Indices, column: Indices | Literals, step: int) -> Mask:
    follows: Mask = column[order[1:]] == column[order[:-1]] + step
    return follows


class RunningTotals(NamedTuple):
    additions: Bounded
    """The equations that tie each total to the one before."""
    bounds: Bounded
    is_unary: bool


def running_totals(
    emitter: Emitter, chains: Chains, lower: Weights, upper: Weights, violated: Literals
) -> RunningTotals:
    """What replaces the bounds on the rows of the chains. A bound that always holds narrows its total."""
    added, constant = as_ladders(emitter, chains.added, chains.weights)
    lengths = counts_of(np.cumsum(chains.opens) - 1, 0)
    constant, reach = running_sums(constant, lengths), running_sums(added.totals, lengths)
    lower, upper, always = lower - constant, upper - constant, violated == BOTTOM
    low = np.clip(lower, 0, reach) * always
    spread = np.where(always, np.clip(upper, low, reach), reach) - low
    tuning, clauses = Encodings.current(), (spread * (added.step_counts + 1.0)).sum()
    is_unary = bool(spread.max() <= tuning.unary_total and clauses <= tuning.counter_variables)
    totals = _unary(emitter, spread) if is_unary else _binary(emitter, spread)

    # `before + added = total`, with both totals counted from their `low`, and this one negated.
    is_continued = np.append(~chains.opens[1:], False)
    before = totals.where(is_continued)
    before = before._replace(rows=np.flatnonzero(is_continued)[before.rows] + 1, size=totals.size)
    fixed = low - np.roll(low, 1) * ~chains.opens + totals.totals
    sums = Ladders.joined([before, added, totals.negated()])
    additions = Bounded(sums, fixed, fixed, constants(sums.size, BOTTOM))
    return RunningTotals(additions, Bounded(totals, lower - low, upper - low, violated), is_unary)


def _unary(emitter: Emitter, spread: Weights) -> Ladders:
    rows, is_first = owners_of(spread), ranks_of(spread) == 0
    steps = emitter.fresh(len(rows))
    emitter.add(-steps[~is_first], np.roll(steps, 1)[~is_first])
    return Ladders(rows, steps, np.ones(len(rows), np.int64), is_first, len(spread))


def _binary(emitter: Emitter, spread: Weights) -> Ladders:
    rows, places = np.nonzero(spread[:, None] >> np.arange(63))
    return Ladders.unrelated(Bags(rows, emitter.fresh(len(rows)), len(spread)), 1 << places)
