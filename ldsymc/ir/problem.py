"""A model expansion problem: a theory, a partial structure and perhaps an objective."""

from __future__ import annotations

from ldsymc.errors import Notice, Place
from ldsymc.ir.elements import Universe
from ldsymc.ir.formulas import Formula, Term, Variable
from ldsymc.ir.ratios import Ratio, exact
from ldsymc.ir.structure import Structure
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.support.records import entity, record


@record
class Sentence:
    """A closed formula, with the source text that it came from. A pass may make several from one text."""

    formula: Formula
    place: Place | None = None
    text: str = ""
    annotation: str = ""
    """What its author says it means, as in FO-dot's `[two on duty]`."""
    is_auxiliary: bool = False
    """It only gives a hidden symbol its value, and so says nothing of the user's symbols."""


@record
class Rule:
    """`!variables: symbol(head) <- body`. For a function, the last term of `head` is the value.

    An instance whose head is undefined or outside the symbol's types derives nothing.
    """

    variables: tuple[Variable, ...]
    symbol: Symbol
    head: tuple[Term, ...]
    body: Formula
    place: Place | None = None
    text: str = ""


@record
class Definition:
    """Holds where the well-founded model of its rules is two-valued and equals the structure.

    Each definition is a constraint of its own. Bodies follow Kleene's logic, and a defined function is its
    graph: an atom that applies one means `?y: f(...) = y & atom[y]`, a weight that applies one adds `y` to
    the variables of its set, and a term in a head is an equality in the body.

    While members of an aggregate are undecided, a comparison is decided by bounds if the aggregate is one
    of its operands and a `MIN` or `MAX`, or is a `SUM` that it reaches through `ADD`, `NEGATE` and
    multiplication by terms without defined symbols. `=` is then `=<` both ways. An atom with any other
    aggregate, weight or `Conditional` in it that is undecided is itself undecided.

    "Defined" here means defined in the rule's own recursive component: earlier ones are two-valued by then.
    """

    rules: tuple[Rule, ...]
    place: Place | None = None
    text: str = ""
    annotation: str = ""

    @property
    def defined(self) -> tuple[Symbol, ...]:
        return tuple(dict.fromkeys(rule.symbol for rule in self.rules))


@record
class Objective:
    """A closed term with integer values. A structure in which it is undefined is no solution."""

    term: Term
    maximize: bool = False
    place: Place | None = None
    text: str = ""
    denominator: int = 1
    """The term is what the user wrote times this, which makes it whole."""

    def as_written(self, value: int) -> int | Ratio:
        """The user's value, for a value of the term."""
        return exact(Ratio(value, self.denominator))


@entity
class Problem:
    """Frontends may leave variables and symbols over infinite types; `passes.make_finite` bounds them."""

    universe: Universe
    types: tuple[Type, ...]
    """The user's types, in order of declaration."""
    symbols: tuple[Symbol, ...]
    structure: Structure
    sentences: tuple[Sentence, ...]
    output: tuple[Symbol, ...]
    """The output vocabulary: models that agree on it count as one. By default, all the user's symbols."""
    definitions: tuple[Definition, ...] = ()
    objective: Objective | None = None
    vocabulary_name: str = "V"
    notices: tuple[Notice, ...] = ()

    def is_input(self, symbol: Symbol) -> bool:
        return symbol in self.structure and self.structure[symbol].is_two_valued

    @property
    def open_symbols(self) -> tuple[Symbol, ...]:
        """The symbols that the search has to interpret: the paper's output vocabulary."""
        return tuple(symbol for symbol in self.symbols if not self.is_input(symbol))
