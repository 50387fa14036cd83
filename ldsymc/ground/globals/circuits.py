"""A circuit as degrees, and a position for each node that is one more than its predecessor's.

Only the arc into the first node is exempt, so any other cycle would count up for ever. In a large graph the
positions are kept only modulo a few small numbers (Heule 2021): a cycle's length would have to be a multiple
of them all, which is more than there are nodes. An arc then costs their sum, and not a clause per node.
"""

from __future__ import annotations

from math import lcm
from typing import TYPE_CHECKING

import numpy as np

from ldsymc.ir.formulas import Circuit
from ldsymc.ir.literals import BOTTOM, TOP, Literals, constants
from ldsymc.relational import Rows
from ldsymc.sat.clauses import Bags
from ldsymc.sat.gates import Emitter
from ldsymc.support.arrays import Indices, counts_of, distinct_keys, row_keys
from ldsymc.tuning.globals import Globals

if TYPE_CHECKING:
    from ldsymc.ground.formulas import Grounder


def require_circuit(grounder: Grounder, circuit: Circuit, rows: Rows) -> None:
    emitter, domain, ends = grounder.emitter, circuit.tail.type.domain, (circuit.tail, circuit.head)
    parents, bindings, arcs = grounder.members(ends, circuit.arc, rows)
    nodes, can_hold = (
        rows.count * domain.size,
        arcs != BOTTOM,
    )  # the nodes of all rows are numbered in one run
    tails, heads = ((parents * domain.size + domain.index(bindings[end]))[can_hold] for end in ends)
    arcs = arcs[can_hold]
    for owners in tails, heads:
        emitter.add_bags(Bags(owners, arcs, nodes))
        emitter.at_most_one(Bags(owners, arcs, nodes))

    is_loop, skipped = tails == heads, np.full((rows.count, domain.size), BOTTOM, np.int32)
    skipped.flat[tails[is_loop]] = arcs[is_loop]
    tails, heads, arcs = tails[~is_loop], heads[~is_loop], arcs[~is_loop]
    is_first = _firsts(emitter, skipped, counts_of(tails, nodes))
    _forbid_round_trips(emitter, tails, heads, arcs, is_first)
    closes_all = np.repeat((skipped == BOTTOM).all(axis=1), domain.size)[heads] & (is_first[heads] == TOP)
    for modulus in _moduli(domain.size, len(arcs)):
        positions = emitter.fresh_matrix(nodes, modulus)
        emitter.add_bags(Bags.of_matrix(positions))
        emitter.at_most_one(Bags.of_matrix(positions))
        emitter.add(-is_first, positions[:, 0])
        following = np.roll(positions, -1, axis=1)
        emitter.add(-arcs[:, None], is_first[heads, None], -positions[tails], following[heads])
        emitter.add(-arcs[closes_all], positions[tails[closes_all], (domain.size - 1) % modulus])  # implied


def _forbid_round_trips(
    emitter: Emitter, tails: Indices, heads: Indices, arcs: Literals, is_first: Literals
) -> None:
    """The positions rule out a cycle of two nodes as well, but only after a search."""
    _, pairs = distinct_keys(row_keys([np.minimum(tails, heads), np.maximum(tails, heads)], len(arcs)))
    ascends, back = tails < heads, constants(len(arcs), BOTTOM)
    back[pairs[~ascends]] = arcs[~ascends]
    emitter.add(-arcs[ascends], -back[pairs[ascends]], is_first[tails[ascends]], is_first[heads[ascends]])


def _firsts(emitter: Emitter, skipped: Literals, degrees: Indices) -> Literals:
    """For each node, that all before it are skipped. A node that cannot be skipped leads, if there is one."""
    order = np.lexsort((degrees.reshape(skipped.shape), skipped != BOTTOM))
    graphs, is_first = np.arange(len(skipped)), np.full_like(skipped, BOTTOM)
    so_far = constants(len(skipped), TOP)
    for nodes in order.T:
        if (so_far == BOTTOM).all():
            break
        is_first[graphs, nodes] = so_far
        so_far = emitter.both([so_far, skipped[graphs, nodes]])
    return is_first.ravel()


def _moduli(nodes: int, arcs: int) -> list[int]:
    """Numbers whose least common multiple is at least the number of nodes."""
    if nodes * arcs <= Globals.current().unary_positions:
        return [nodes]
    moduli = [2]
    while lcm(*moduli) < nodes:
        moduli.append(next(n for n in range(moduli[-1], nodes + 1) if all(n % m for m in moduli)))
    return moduli
