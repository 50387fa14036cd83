"""Where the unknowns of an atom or term are, and whether their values are few enough to list.

Cutting the unknown subterms out of `abs(f(x) - f(y)) < d(x, y)` leaves the *skeleton* `abs(a - b) < d(x, y)`,
which the input decides, and the *leaves* `f(x)` and `f(y)`. The database then does the arithmetic.

A term with few values is grounded as a *choice*, which has a literal per value. Any other is a *sum* of
weighted literals, and an aggregate of small values can also be a *tally*, which has order literals.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from enum import Enum, auto
from math import prod
from typing import Generic, NamedTuple, TypeVar

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ground.levels import level_type
from ldsymc.ir.build import at_most, minus, negative
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Domain
from ldsymc.ir.formulas import (
    Aggregate,
    And,
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Conditional,
    Fold,
    Formula,
    Member,
    Node,
    Operator,
    Or,
    Term,
    Value,
    Variable,
)
from ldsymc.ir.linear import LinearForm, linear_form
from ldsymc.ir.traversal import children, free_variables, map_children, walk
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.relational import Database
from ldsymc.relational.guards import as_tuple
from ldsymc.tuning.encodings import Encodings

_ANYTHING = Type("anything", Domain(-MAX_INTEGER, SYMBOLIC + MAX_INTEGER // 2))

Root = TypeVar("Root", bound=Atom | Member | Compare | Apply | Arithmetic)


class Route(Enum):
    """How an atom over unknown terms is encoded."""

    TABLE = auto()
    """By the combinations of its leaves' values."""
    LADDERS = auto()
    """An inequality of one or two unknowns, by their order literals."""
    TALLIES = auto()
    """A comparison of a tally with another tally or a choice, by their order literals."""
    SUM = auto()
    """As a linear constraint."""
    LEVELS = auto()
    """A comparison of two levels of a recursive definition."""


class Leaf(NamedTuple):
    placeholder: Variable
    term: Term
    within: Domain | None = None
    """For a term with too many values to list: its position's type, outside which it counts as undefined."""


class Skeleton(NamedTuple, Generic[Root]):
    root: Root
    leaves: tuple[Leaf, ...]


class Difference(NamedTuple):
    """`left - right` of a comparison: multiples of unknown terms, plus a known one."""

    unknowns: dict[Term, int]
    known: Term


class Skeletons:
    def __init__(
        self, database: Database, ranges: Intervals, keeps_sums: bool, wide: Collection[Symbol] = ()
    ) -> None:
        """With `keeps_sums` there are no tallies, for backends that do better with linear constraints."""
        self._wide = wide
        self.has_long_ladders = True
        """Whether a function with an atom per value has order literals for them, however many they are."""
        self._tables: dict[Symbol, list[Domain]] = {}
        self._database, self.ranges, self._keeps_sums = database, ranges, keeps_sums
        self.is_known = database.is_known
        self._tuning = Encodings.current()

    def is_plain(self, term: Node) -> bool:
        """Is this an open function on known arguments, whose values are atoms?"""
        is_listed = isinstance(term, Apply) and not self.is_known(term) and not self.is_wide(term)
        return is_listed and all(map(self.is_known, children(term)))

    def is_wide(self, term: Node) -> bool:
        """Is this an application of a function whose atoms are bits?"""
        return isinstance(term, Apply) and term.symbol in self._wide

    def _has_atoms(self, symbol: Symbol) -> bool:
        return (
            not self._database.is_input(symbol) and symbol.role is not Role.LEVEL and symbol not in self._wide
        )

    def as_open_atom(self, formula: Formula) -> tuple[Symbol, tuple[Term, ...]] | None:
        """The formula as one atom of the table, if that is all it is."""
        for symbol, terms in as_tuple(formula):
            if self._has_atoms(symbol) and all(map(self.is_known, terms)):
                return symbol, terms
        return None

    def width(self, term: Term) -> int:
        """A bound on the number of values that a choice has under one binding, ignoring quantifiers."""
        if self.is_known(term):
            return 1
        match term:
            case Apply(symbol) if not self._database.is_input(symbol):
                return self.ranges.domain(term).size
            case Conditional(_, then, otherwise):
                return self.width(then) + self.width(otherwise)
            case Aggregate(_, sets):
                return sum(max(self.width(s.weight), 16 if s.variables else 1) for s in sets)
        combinations = prod(map(self.width, self._unknowns(term)))
        return min(combinations, term.symbol.shape[-1]) if isinstance(term, Apply) else combinations

    def is_choice(self, term: Term) -> bool:
        """Can the term have a literal for each value? Otherwise it is a number, kept as a sum."""
        if self.is_known(term):
            return True
        match term:
            case Conditional(_, then, otherwise):
                return self.is_choice(then) and self.is_choice(otherwise)
            case Aggregate(fold, sets):
                return fold in (Fold.MIN, Fold.MAX) and all(self.is_choice(s.weight) for s in sets)
            case Arithmetic():
                unknowns = self._unknowns(term)
                if not all(map(self.is_choice, unknowns)):
                    return False
                most = self._tuning.tabulated_pairs if len(unknowns) == 2 else self._tuning.tabulated_tuples
                return len(unknowns) == 1 or self.width(term) <= most
        return not self.is_wide(term) or self.width(term) <= self._tuning.decoded_values

    def has_ladder(self, term: Term) -> bool:
        """Are order literals for all values the way to compare this term? Otherwise it is a sum."""
        return self.is_choice(term) and not any(map(self._is_long, self._functions(term)))

    def has_digits(self, term: Term) -> bool:
        """Is this an open function with too many values for a ladder, or for a unary summand?"""
        is_function = isinstance(term, Apply) and not self._database.is_input(term.symbol)
        is_large = is_function and (self.is_wide(term) or self.width(term) > self._tuning.unary_summand)
        return is_large and not self._keeps_sums

    def compares_digits(self, comparison: Compare) -> bool:
        """Is this an inequality of a few functions, as in a schedule, of which some are large?"""
        unknowns = self.difference(comparison).unknowns
        is_short = (
            comparison.comparison is not Comparison.EQUAL and len(unknowns) <= self._tuning.compared_numbers
        )
        are_plain = all(isinstance(term, Apply) and abs(factor) == 1 for term, factor in unknowns.items())
        return is_short and are_plain and any(map(self.has_digits, unknowns))

    def _is_long(self, function: Term) -> bool:
        has_atoms = self.has_long_ladders and not self.is_wide(function)
        return (
            not (has_atoms or self._has_names(function)) and self.width(function) > self._tuning.listed_values
        )

    def _functions(self, term: Term) -> Iterator[Term]:
        """The open functions that the term's value is computed from by arithmetic, or picked from."""
        match term:
            case Apply(symbol) if not self._database.is_input(symbol):
                yield term
            case Arithmetic(_, operands):
                yield from (function for operand in operands for function in self._functions(operand))
            case Aggregate(_, sets):
                yield from (function for each in sets for function in self._functions(each.weight))

    def span(self, term: Term) -> range | None:
        """A short range around the values of a number, an open function, or an aggregate of such terms."""
        if isinstance(term, Aggregate):
            fits = term.fold is not Fold.PRODUCT and all(self.span(each.weight) for each in term.sets)
        else:
            is_open = isinstance(term, Apply) and not self._is_transparent(term)
            fits = isinstance(term, Value) or (is_open and self.is_choice(term))
        if not fits:
            return None
        low, high = self.ranges.bounds(term)
        is_short = 0 <= high - low < self._tuning.tally_values and high <= MAX_INTEGER
        return range(low, high + 1) if is_short else None

    def is_tally(self, term: Term) -> bool:
        """Can this aggregate have an order literal for each value, though it is no choice?"""
        return not self._keeps_sums and not self.is_choice(term) and self.span(term) is not None

    def _compares_tallies(self, comparison: Compare) -> bool:
        if split := halves(comparison):
            return all(isinstance(half, Compare) and self._compares_tallies(half) for half in split.parts)
        unknowns = self.difference(comparison).unknowns
        tallies = [len(span) for term in unknowns if self.is_tally(term) and (span := self.span(term))]
        widths = tallies + [self.width(term) for term in unknowns if self.is_choice(term)]
        is_pair = len(unknowns) == len(widths) == 2 and prod(unknowns.values()) < 0
        return is_pair and bool(tallies) and max(tallies) <= self._tuning.tally_ratio * min(widths)

    def _is_transparent(self, term: Node) -> bool:
        return isinstance(term, Arithmetic) or (
            isinstance(term, Apply) and self._database.is_input(term.symbol)
        )

    def _unknowns(self, node: Node) -> list[Term]:
        """The outermost subterms that the database cannot compute from their own subterms."""
        found: dict[Term, None] = {}
        for child in children(node):
            assert isinstance(child, Term)
            if not self.is_known(child):
                found |= dict.fromkeys(self._unknowns(child) if self._is_transparent(child) else [child])
        return list(found)

    def difference(self, comparison: Compare) -> Difference:
        if not isinstance(comparison.left, Arithmetic) and not isinstance(comparison.right, Arithmetic):
            form = LinearForm({comparison.left: 1}, 0)  # the operands may be named elements: no constants
            form.coefficients[comparison.right] = form.coefficients.get(comparison.right, 0) - 1
        else:
            form = linear_form(minus(comparison.left, comparison.right))
        known = {term: factor for term, factor in form.coefficients.items() if self.is_known(term)}
        unknowns = {term: factor for term, factor in form.coefficients.items() if term not in known}
        return Difference(unknowns, LinearForm(known, form.constant).as_term())

    def route(self, atom: Atom | Member | Compare) -> Route:
        if isinstance(atom, Atom):
            return Route.TABLE
        if isinstance(atom, Member):
            is_bounds = atom.type.domain.is_interval and not self.is_choice(atom.term)
            return Route.SUM if is_bounds else Route.TABLE
        if level_type(atom):
            return Route.LEVELS
        if any(isinstance(node, Aggregate) for node in walk(atom)) and self._compares_tallies(atom):
            return Route.TALLIES
        unknowns = self.difference(atom).unknowns
        is_binary = len(unknowns) <= 2 and all(f and self.is_choice(term) for term, f in unknowns.items())
        is_choice = self.is_choice(atom.left) and self.is_choice(atom.right)
        if atom.comparison is Comparison.EQUAL:
            is_table = is_choice or (is_binary and all(map(self.is_plain, unknowns)))
            return Route.TABLE if is_table else Route.SUM
        short = self._tuning.tabulated_inequality
        if is_choice and len(leaves := self._unknowns(atom)) == 1 and self.width(leaves[0]) <= short:
            return Route.TABLE
        if is_binary:
            has_ladders = all(map(self.has_ladder, unknowns)) or any(map(self._has_names, children(atom)))
            return Route.LADDERS if has_ladders else Route.SUM
        has_arithmetic = any(isinstance(side, Arithmetic) for side in children(atom))
        return Route.SUM if has_arithmetic or not is_choice else Route.TABLE

    def _has_names(self, term: Node) -> bool:
        return isinstance(term, Term) and self.ranges.domain(term).high > MAX_INTEGER

    def as_relation(self, atom: Atom | Member | Compare) -> Atom | Member | Compare:
        """`f(g(x)) = 3` as an atom of the graph of `f`, which spares grounding its other values."""
        for symbol, terms in as_tuple(atom) if isinstance(atom, Compare) else ():
            if self._has_atoms(symbol) and self.is_known(terms[-1]):
                return Atom(symbol, terms)
        return atom

    def names_a_value(self, atom: Node) -> bool:
        """Is this `f(x) - f(y) = d`, with a `d` of its own? All values of `d` then share one choice."""
        if not (isinstance(atom, Compare) and atom.comparison is Comparison.EQUAL):
            return False
        term, value = (atom.right, atom.left) if self.is_known(atom.left) else (atom.left, atom.right)
        is_shared = self.is_known(value) and not set(free_variables(value)) <= set(free_variables(term))
        return is_shared and self.is_choice(term) and len(self._unknowns(atom)) == 2

    def _columns(self, symbol: Symbol) -> list[Domain]:
        """The elements that a true atom can have in each column. A sparse table has fewer than its types."""
        if symbol not in self._tables:
            self._tables[symbol] = symbol.domains
            if self._database.is_input(symbol) and max(symbol.shape, default=0) > self._tuning.listed_values:
                self._tables[symbol] = list(map(Domain.of, self._database.structure[symbol].true.T))
        return self._tables[symbol]

    def skeleton(self, root: Root) -> Skeleton[Root]:
        """The leaves are the outermost unknowns if there are at most two, or else the root's operands."""
        unknowns = self._unknowns(root)
        is_deep = len(unknowns) <= 2 and all(map(self.is_choice, unknowns)) and not self.names_a_value(root)
        if is_deep and len(unknowns) == 2 and prod(map(self.width, unknowns)) > self._tuning.tabulated_pairs:
            is_deep = isinstance(root, Compare) and all(map(self.is_plain, self.difference(root).unknowns))
        leaves: dict[tuple[Term, Domain | None], Leaf] = {}
        columns = iter(self._columns(root.symbol) if isinstance(root, Atom | Apply) else [])
        columns = iter([root.type.domain]) if isinstance(root, Member) else columns

        def cut(term: Node, within: Domain | None = None) -> Node:
            assert isinstance(term, Term)
            if self.is_known(term):
                return term
            if is_deep and self._is_transparent(term):
                return map_children(term, cut)
            within = None if self.is_choice(term) else within
            leaf = Leaf(Variable("leaf", _ANYTHING), term, within)
            return leaves.setdefault((term, within), leaf).placeholder

        known = map_children(root, lambda child: cut(child, next(columns, None)))
        return Skeleton(known, tuple(leaves.values()))


def halves(comparison: Compare) -> And | Or | None:
    """An equality, or an inequality with an absolute value on one side, as two inequalities."""
    match comparison:
        case Compare(Comparison.EQUAL, left, right):
            return And((at_most(left, right), at_most(right, left)))
        case Compare(order, Arithmetic(Operator.ABS, (term,)), other):
            return And((Compare(order, term, other), Compare(order, negative(term), other)))
        case Compare(order, other, Arithmetic(Operator.ABS, (term,))):
            return Or((Compare(order, other, term), Compare(order, other, negative(term))))
    return None
