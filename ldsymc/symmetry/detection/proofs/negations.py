"""True and false swapped throughout some predicates, as the two colours of a Ramsey graph are.

Atoms that the structure or a sentence such as `!x: ~Red(x, x)` decides are *spared*: they keep their value.
So does an atom outside its types, which is false. The proof by restating still holds if each instance of a
sentence has only such atoms, and so stays as it is, or has none of them.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ldsymc.analysis.clauses import GuardedClause, guarded_clauses
from ldsymc.ir.atoms import AtomTable
from ldsymc.ir.build import conjunction, conjuncts, disjunction
from ldsymc.ir.elements import Codes, Domain
from ldsymc.ir.formulas import (
    And,
    Apply,
    Atom,
    Exists,
    Forall,
    Formula,
    Iff,
    Member,
    Node,
    Not,
    Or,
    Term,
    Variable,
    WeightedSet,
)
from ldsymc.ir.normal import nnf
from ldsymc.ir.structure import Table
from ldsymc.ir.traversal import children, free_variables, symbols_in, walk
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.symmetry.detection.proofs.known_parts import KnownParts
from ldsymc.symmetry.detection.proofs.theory import Theory
from ldsymc.symmetry.groups.group import Negation
from ldsymc.tuning.detection import Detection

Proved = tuple[Negation, list[Formula]]
"""A negation and the parts that it changes. There are none if it was proved on the ground constraints."""


def negations(theory: Theory, atoms: AtomTable, invariant: Callable[[Negation], bool]) -> Iterator[Proved]:
    """The negations that hold: of one predicate, or of all the rest together."""
    predicates = [s for s, table in atoms.symbols.items() if s.result is None and table.count]
    if not any(symbol.arguments and symbol.role is Role.USER for symbol in predicates):
        return
    predicates.sort(key=lambda symbol: not symbol.arguments)
    candidates = (_Candidate(theory, symbol) for symbol in predicates[: Detection.current().negated_symbols])
    rest = []
    for candidate in (candidate for candidate in candidates if candidate.is_balanced):
        if candidate.symbol.arguments and (found := _proved(theory, atoms, [candidate])):
            yield found
        elif (
            candidate.has_opposite_clauses
            and (negation := _sparing(theory, atoms, [candidate]))
            and invariant(negation)
        ):
            yield negation, []
        else:
            rest.append(candidate)
    if len(rest) > 1 and rest[0].symbol.arguments and (found := _proved(theory, atoms, rest)):
        yield found


class _Candidate:
    """A predicate, with the clauses that decide some of its atoms and the parts that say more than that."""

    def __init__(self, theory: Theory, symbol: Symbol) -> None:
        self.symbol = symbol
        self.units: list[tuple[Formula, Sequence[Term]]] = []
        self.others: list[Formula] = []
        is_known = theory.known.database.is_known
        patterns: Counter[tuple[int, int]] = Counter()
        for part in theory.about([symbol]):
            clauses = guarded_clauses(part, is_known)
            terms = [_unit_terms(clause, symbol) for clause in clauses]
            for clause, unit in zip(clauses, terms, strict=True):
                if unit is not None:
                    self.units.append((conjunction(clause.guards), unit))
                else:
                    signs = [sign for each in clause.parts for sign in _signs(each, symbol)]
                    patterns[signs.count(1), signs.count(-1)] += 1
            self.others += [part] if None in terms else []
        in_objective = symbol in symbols_in(theory.objective or And(()))
        surplus = sum((positive - negative) * times for (positive, negative), times in patterns.items())
        is_constrained = in_objective or not all(map(_only_reorders, self.others))
        self.is_balanced = is_constrained and not surplus
        """As many positive occurrences as negative ones, without which no proof would succeed."""
        self.has_opposite_clauses = (
            any(positive != negative for positive, negative in patterns)
            and all(patterns[negative, positive] == times for (positive, negative), times in patterns.items())
            and not (in_objective or any(isinstance(n, WeightedSet) for p in self.others for n in walk(p)))
        )
        """Do its clauses come in pairs with opposite signs? Only then is the negation worth a grounding."""

    def spared(self, known: KnownParts, atoms: AtomTable) -> Codes | None:
        table, symbol = atoms[self.symbol], self.symbol
        if table.count < symbol.atom_count > Detection.current().proof_rows:
            return None
        offsets = [np.zeros(0, np.int64)]
        if table.count < symbol.atom_count:
            offsets.append(np.flatnonzero(~table.undecided.contains(np.arange(symbol.atom_count))))
        for guard, terms in self.units:
            tuples = known.table(conjunction([guard, *map(Member, symbol.columns, terms)]), terms)
            if tuples is None or not terms:
                return None
            offsets.append(table.offsets(list(tuples.T), len(tuples)))
        spared = Domain.of(np.concatenate(offsets))
        return table.tuples(spared.codes) if spared.size < symbol.atom_count else None


def _only_reorders(part: Formula) -> bool:
    """True of `!x y: E(x, y) <=> E(y, x)`. That only declares a graph, whose complement is another graph."""
    applied = [node for node in walk(part) if isinstance(node, Atom | Apply)]
    variables = part.variables if isinstance(part, Forall) else ()
    is_pair = len(applied) == 2 and applied[0].symbol is applied[1].symbol
    return is_pair and all(set(node.arguments) == set(variables) for node in applied)


def _unit_terms(clause: GuardedClause, symbol: Symbol) -> Sequence[Term] | None:
    match clause.parts:
        case (Atom(applied, terms) | Not(Atom(applied, terms)),) if applied is symbol:
            return terms if all(map(clause.is_known, terms)) else None
    return None


def _signs(node: Node, symbol: Symbol) -> Iterator[int]:
    """1 or -1 for each occurrence in a formula in negation normal form, but for those in terms or `<=>`."""
    match node:
        case Atom(applied) | Not(Atom(applied)) if applied is symbol:
            yield -1 if isinstance(node, Not) else 1
        case And() | Or() | Forall() | Exists():
            yield from (sign for child in children(node) for sign in _signs(child, symbol))


def _sparing(theory: Theory, atoms: AtomTable, candidates: Sequence[_Candidate]) -> Negation | None:
    found = {candidate.symbol: candidate.spared(theory.known, atoms) for candidate in candidates}
    spared = {symbol: tuples for symbol, tuples in found.items() if tuples is not None}
    return Negation(spared) if len(spared) == len(found) else None


def _proved(theory: Theory, atoms: AtomTable, candidates: Sequence[_Candidate]) -> Proved | None:
    parts = list({id(part): part for candidate in candidates for part in candidate.others}.values())
    nothing = {c.symbol: np.zeros((0, len(c.symbol.columns)), np.int64) for c in candidates}
    if not theory.is_preserved_by(Negation(nothing), parts):
        return None
    if (negation := _sparing(theory, atoms, candidates)) is None:
        return None
    instances = _Instances(theory.known, negation)
    if theory.objective and not instances.spare_none(theory.objective):
        return None
    is_uniform = all(instances.spare_all_or_none(part) or instances.spare_none(part) for part in parts)
    return (negation, parts) if is_uniform else None


class _Instances:
    """Which atoms in the instances of a formula keep their value under a negation."""

    def __init__(self, known: KnownParts, negation: Negation) -> None:
        self._negation = negation
        self._tables = {s: Symbol("spared", s.arguments, role=Role.HIDDEN) for s in negation.spared}
        tables = {self._tables[symbol]: Table(tuples) for symbol, tuples in negation.spared.items()}
        self._known = KnownParts(known.database.with_tables(tables), known.budget)

    def spare_none(self, root: Node) -> bool:
        for atom, guards in self._occurrences(root, ()):
            kept = self._is_kept(atom)
            if kept is None or (kept != Or(()) and not self._never(kept, guards)):
                return False
        return True

    def spare_all_or_none(self, part: Formula) -> bool:
        """For a part like `!x y: Red(x, y) <=> Red(y, x)`, whose atoms all have the same variables."""
        found = [atom for atom, _ in self._occurrences(part, ())]
        variables = set(part.variables) if isinstance(part, Forall) else set()
        kept = [self._is_kept(atom) for atom in found]
        first = kept[0]
        if first is None or any(set(free_variables(atom)) != variables for atom in found):
            return False
        return all(other is not None and self._never(Not(Iff(first, other)), ()) for other in kept[1:])

    def _never(self, condition: Formula, guards: Sequence[Formula]) -> bool:
        """Tries first with only the guards on the condition's own variables, and then with ever more."""
        variables, used = set(free_variables(condition)), -1
        while True:
            near = [guard for guard in guards if variables.issuperset(free_variables(guard))]
            if len(near) > used and self._known.never(conjunction([condition, *near])):
                return True
            wider = {
                v for g in guards if variables.intersection(free_variables(g)) for v in free_variables(g)
            }
            if wider <= variables:
                return False
            variables, used = variables | wider, len(near)

    def _is_kept(self, atom: Atom) -> Formula | None:
        """A known condition for the atom to keep its value, if there is one."""
        pairs = zip(atom.arguments, atom.symbol.arguments, strict=True)
        ways: list[Formula] = [Not(Member(type_, t)) for t, type_ in pairs if not _lies_in(t, type_)]
        if len(self._negation.spared[atom.symbol]):
            ways.append(Atom(self._tables[atom.symbol], atom.arguments))
        return disjunction(ways) if all(map(self._known.database.is_known, ways)) else None

    def _occurrences(self, node: Node, guards: Sequence[Formula]) -> Iterator[tuple[Atom, Sequence[Formula]]]:
        """The negated atoms, each with known conditions outside which its value does not matter."""
        if isinstance(node, Atom) and node.symbol in self._tables:
            yield node, guards
        is_known = self._known.database.is_known
        if isinstance(node, And | Or):
            beside = (nnf(part, isinstance(node, And)) for part in filter(is_known, node.parts))
            guards = [*guards, *(guard for formula in beside for guard in conjuncts(formula))]
        for child in children(node):
            yield from self._occurrences(child, guards)


def _lies_in(term: Term, type_: Type) -> bool:
    """Is the term certainly defined, and of this type?"""
    if isinstance(term, Apply) and term.symbol.result and not term.symbol.partial:
        is_defined = all(map(_lies_in, term.arguments, term.symbol.arguments))
        return is_defined and type_.domain.includes(term.symbol.result.domain)
    return isinstance(term, Variable) and type_.domain.includes(term.type.domain)
