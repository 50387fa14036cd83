"""Symmetries that are guessed and then verified, since no analysis of the syntax shows them."""

from collections.abc import Callable
from itertools import takewhile

from ldsymc.limits import Limits
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.guesses.labelled_edges import edge_guesses, labelled_symbols
from ldsymc.symmetry.detection.guesses.reflections import Guesser
from ldsymc.symmetry.detection.guesses.restating import Theory
from ldsymc.symmetry.detection.guesses.sampling import Samples
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Generator, Group

Invariant = Callable[[Generator], bool]


def guesses(
    local: Group, analysis: LocalAnalysis, invariant: Invariant, limits: Limits, budget: Budget
) -> Group:
    """The guesses that hold. Grounding is the last resort."""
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

    found = Guesser(analysis, local, holds).symmetries()
    for member in analysis.classes:
        if not member.pins and labelled_symbols(member):
            found += takewhile(is_ground_symmetry, edge_guesses(analysis, member, limits, budget))
    return Group(generators=tuple(found), out_of_budget=getattr(invariant, "out_of_budget", False))
