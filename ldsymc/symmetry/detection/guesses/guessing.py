"""Symmetries that are guessed and then proved, since no analysis of the syntax shows them."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import takewhile

from ldsymc.ir.elements import SYMBOLIC
from ldsymc.ir.formulas import Formula
from ldsymc.ir.vocabulary import Position, Symbol
from ldsymc.limits import Limits
from ldsymc.relational import Database
from ldsymc.symmetry.detection.budget import Budget
from ldsymc.symmetry.detection.guesses.labelled_edges import edge_guesses, labelled_symbols
from ldsymc.symmetry.detection.guesses.reflections import Guesser
from ldsymc.symmetry.detection.guesses.sampling import Samples
from ldsymc.symmetry.detection.local_analysis import LocalAnalysis
from ldsymc.symmetry.detection.proofs.known_parts import KnownParts
from ldsymc.symmetry.detection.proofs.negations import negations
from ldsymc.symmetry.detection.proofs.restating import Guess, changed_symbols
from ldsymc.symmetry.detection.proofs.theory import Theory
from ldsymc.symmetry.groups.action import Action
from ldsymc.symmetry.groups.group import Generator, Group, Keyed, Negation
from ldsymc.symmetry.groups.per_key import key_numbers, negated_atoms

Invariant = Callable[[Guess], bool]
"""Decides exactly if a guess maps the ground constraints onto themselves."""


class Guesses:
    """Each guess is tried on the sentences, as a whole and for each key. Grounding is the last resort."""

    def __init__(self, analysis: LocalAnalysis, invariant: Invariant, limits: Limits, budget: Budget) -> None:
        self._analysis, self._invariant, self._limits, self._budget = analysis, invariant, limits, budget
        problem = analysis.problem
        self._samples = Samples(problem, analysis.atoms, limits, budget)
        self._action = Action(analysis.atoms)
        self._theory = Theory(problem, KnownParts(Database(problem.structure, limits), budget))
        self._class_of = {position: member for member in analysis.classes for position in member.positions}
        self._keyed: list[Keyed] = []

    def that_hold(self, local: Group, split: Collection[Position]) -> Group:
        """Beyond the local symmetries, and beyond the keyed ones at the positions that are `split`."""
        analysis = self._analysis
        guesser = Guesser(analysis, local, split, self._holds)
        found = guesser.symmetries()
        for guess in guesser.uneven_swaps():
            self._try_keys(guess, self._theory)
        for member in analysis.classes:
            if not member.pins and labelled_symbols(member):
                edges = edge_guesses(analysis, member, self._limits, self._budget)
                found += takewhile(self._is_ground_symmetry, edges)
        negated = tuple(self._negations())
        if len(self._keyed) > 1:
            from ldsymc.symmetry.detection.proofs.keyed_guesses import merged

            self._keyed = merged(self._keyed, self._action)
        out_of_budget = getattr(self._invariant, "out_of_budget", False)
        return Group((), tuple(found), out_of_budget, negations=negated, keyed=tuple(self._keyed))

    def rulers(self, group: Group) -> tuple[Symbol, ...]:
        """The functions that can be mirrored, among those that the group leaves alone.

        Their mirrors then commute with the group, so that each is broken on its own.
        """
        found = [s for s, atoms in self._analysis.atoms.symbols.items() if atoms.count and _may_be_ruler(s)]
        found = [s for s in found if self._class_of[Position(s, 1)].is_ordered]
        if not found:
            return ()
        from ldsymc.symmetry.detection.proofs.rulers import is_mirrored

        changed = {symbol for generator in group.generators for symbol in changed_symbols(generator)}
        changed |= {position.symbol for subdomain in group.subdomains for position in subdomain.rows_at}
        changed |= {symbol for keyed in group.keyed for symbol in keyed.columns}
        return tuple(
            s for s in found if s not in changed and is_mirrored(self._analysis.atoms[s], self._theory)
        )

    def _holds(self, guess: Generator) -> bool:
        is_inverse = any(len(s.arguments) in order[: len(s.arguments)] for s, order in guess.columns.items())
        for theory in self._theories(guess, is_inverse):
            if theory.is_preserved_by(guess):
                self._try_keys(guess, theory)
                return self._samples.keeps_decided_atoms(guess) and self._moves_atoms(guess)
        holds = not (is_inverse or self._theory.settles(guess)) and self._is_ground_symmetry(guess)
        if not (is_inverse or guess.moves):
            self._try_keys(guess, self._theory)
        return holds

    def _theories(self, guess: Generator, is_inverse: bool) -> Iterator[Theory]:
        if not is_inverse:
            yield self._theory
        if len(guess.columns) == 1 and not (guess.moves or guess.symbols):
            ((symbol, order),) = guess.columns.items()
            tail, head = (column for column, source in enumerate(order) if column != source)
            is_graph = self._class_of[Position(symbol, tail)] is self._class_of[Position(symbol, head)]
            if is_graph and (is_inverse or symbol.result is None):
                from ldsymc.symmetry.detection.proofs.arcs import Arcs
                from ldsymc.symmetry.detection.proofs.tours import TourTheory

                yield TourTheory(self._theory, Arcs(symbol, (tail, head)))

    def _moves_atoms(self, guess: Generator) -> bool:
        return bool(guess.symbols) or self._action.moves_any(guess)

    def _is_ground_symmetry(self, guess: Generator) -> bool:
        return self._samples.allow(guess) and self._moves_atoms(guess) and self._invariant(guess)

    def _try_keys(self, guess: Guess, theory: Theory, parts: Sequence[Formula] | None = None) -> Keyed | None:
        symbols = changed_symbols(guess)
        if not all(symbol.arguments for symbol in symbols):
            return None
        from ldsymc.symmetry.detection.proofs.keyed_guesses import keyed_guess

        parts = theory.about(symbols) if parts is None else parts
        if keyed := keyed_guess(guess, theory, parts, self._class_of, self._action):
            self._keyed.append(keyed)
        return keyed

    def _negations(self) -> Iterator[Negation]:
        """Those that are more than the product of their parts for each key."""
        atoms = self._analysis.atoms
        for negation, parts in negations(self._theory, atoms, self._invariant):
            keyed = self._try_keys(negation, self._theory, parts) if parts else None
            if not keyed or (key_numbers(keyed, atoms)[negated_atoms(negation, atoms)] < 0).any():
                yield negation


def _may_be_ruler(symbol: Symbol) -> bool:
    is_sequence = len(symbol.arguments) == 1 and symbol.result is not None and not symbol.partial
    return is_sequence and all(d.is_interval and d.size > 2 and d.high < SYMBOLIC for d in symbol.domains)
