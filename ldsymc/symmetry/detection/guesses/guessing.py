"""Symmetries that are guessed and then verified, since no analysis of the syntax shows them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile

from ldsymc.limits import Limits
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.guesses.labelled_edges import edge_guesses, labelled_symbols
from ldsymc.symmetry.detection.guesses.reflections import Guesser
from ldsymc.symmetry.detection.guesses.restating import Theory
from ldsymc.symmetry.detection.guesses.sampling import Samples
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis, product
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Generator, Group
from ldsymc.tuning.detection import Detection


def with_guesses(
    parts: Sequence[Group], analysis: LocalAnalysis, invariant: Callable[[Generator], bool], limits: Limits
) -> Group:
    """The local symmetries, and the guesses that hold. Grounding is the last resort."""
    budget = Budget.of(analysis.problem, Detection.current().work_per_atom * analysis.atoms.count)
    samples = Samples(analysis.problem, analysis.atoms, limits, budget)
    action, theory = Action(analysis.atoms), Theory(analysis.problem)

    def moves_atoms(guess: Generator) -> bool:
        return bool(guess.symbols) or len(action.moved(guess)[0]) > 0

    def is_ground_symmetry(guess: Generator) -> bool:
        return samples.allow(guess) and moves_atoms(guess) and invariant(guess)

    def holds(guess: Generator) -> bool:
        if theory.is_preserved_by(guess, budget):
            return samples.keeps_decided_atoms(guess) and moves_atoms(guess)
        return not theory.settles(guess) and is_ground_symmetry(guess)

    local = product(parts)
    found = Guesser(analysis, local, holds).symmetries()
    for member in analysis.classes:
        if not member.pins and labelled_symbols(member):
            found += takewhile(is_ground_symmetry, edge_guesses(analysis, member, limits, budget))
    ran_out = local.out_of_budget or budget.ran_out or getattr(invariant, "out_of_budget", False)
    group = replace(local, generators=(*local.generators, *found), out_of_budget=ran_out)
    if not found:
        return group

    def order() -> int | None:
        from ldsymc.symmetry.detection.guesses.group_order import order_with_guesses

        return order_with_guesses(parts, found, analysis.atoms)

    return replace(group, order=order)
