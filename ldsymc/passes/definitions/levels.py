"""The level mapping of a recursive definition: an order in which a well-founded induction decides its atoms.

A structure is the well-founded model exactly if its atoms have levels such that the body of each true atom is
certainly true on the lower levels alone, and the body of each false atom is certainly false on the lower
levels and the false atoms of its own (Denecker and Vennekens 2007). Levels matter only within one loop.
"""

from collections.abc import Sequence

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import at_most, conjunction, disjunction, equal, exists, graph_atom, less
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import TRUE, Apply, Formula, Term
from ldsymc.ir.rewriting import as_operand, implication
from ldsymc.ir.structure import Table
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.passes.definitions.ground_loops import Loops, with_known_terms
from ldsymc.passes.definitions.kleene import KleeneTranslation
from ldsymc.relational import Database


class LevelMapping:
    def __init__(
        self, defined: Sequence[Symbol], loops: Loops, database: Database, intervals: Intervals
    ) -> None:
        self._database, self._intervals = database, intervals
        level, loop = Type("Level", Domain(1, loops.largest)), Type("Loop", Domain(0, loops.number - 1))
        self._levels = {s: Symbol(f"{s.name}_level", s.columns, level, role=Role.LEVEL) for s in defined}
        members = loops.members or {}
        self._loops = {s: Symbol(f"{s.name}_loop", s.columns, loop, True, Role.HIDDEN) for s in members}
        self.tables = {self._loops[symbol]: Table(atoms) for symbol, atoms in members.items()}
        self.symbols = (*self._levels.values(), *self._loops.values())
        self.is_positive = True
        """False once `support` has met a defined atom whose falsehood can make a body true."""

    def support(self, symbol: Symbol, head: tuple[Term, ...], body: Formula) -> Formula:
        """The body is certainly true even if the atoms on the head's level and above are unknown."""
        return self._kleene(symbol, head, True).holds(body, True)

    def threat(self, symbol: Symbol, head: tuple[Term, ...], body: Formula) -> Formula:
        """The body is possibly true if later atoms are unknown, and so are true ones on the head's level."""
        return self._kleene(symbol, head, False).holds(body, False)

    def _kleene(self, defined: Symbol, head: tuple[Term, ...], is_true: bool) -> KleeneTranslation:
        def read(symbol: Symbol, terms: tuple[Term, ...], certainly: bool) -> Formula:
            self.is_positive &= certainly or not is_true
            fixed, ties = with_known_terms(terms, symbol.columns, self._database)
            level, own_level = Apply(self._levels[symbol], fixed), Apply(self._levels[defined], head)
            on_loop: Formula = TRUE
            if self._loops:
                on_loop = equal(Apply(self._loops[symbol], fixed), Apply(self._loops[defined], head))
            atom = graph_atom(symbol, fixed)
            if certainly:
                holds = conjunction([atom, implication(on_loop, less(level, own_level))])
            else:
                is_later = at_most(own_level, level) if is_true else less(own_level, level)
                holds = disjunction([atom, conjunction([on_loop, is_later])])
            return exists(ties, conjunction([*(equal(as_operand(t), v) for v, t in ties.items()), holds]))

        return KleeneTranslation(self._levels, read, self._intervals)
