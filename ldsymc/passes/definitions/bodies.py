"""The rules of one symbol as formulas about one tuple of head variables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ldsymc.analysis.values.ranges import Intervals
from ldsymc.ir.build import conjunction, disjunction, equal, exists
from ldsymc.ir.formulas import And, Atom, Exists, Formula, Not, Or, Term, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Definition, Rule
from ldsymc.ir.rewriting import as_operand, reads, with_fresh_variables
from ldsymc.ir.traversal import free_variables, substitute
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.tuning.analysis import Effort


def head_variables(rules: Sequence[Rule], types: Sequence[Type]) -> tuple[Variable, ...]:
    """New variables for the first columns of a head, named as in the rules."""
    variables: list[Variable] = []
    for column, type_ in enumerate(types):
        names = [term.name for rule in rules if isinstance(term := rule.head[column], Variable)]
        unused = [name for name in names if all(name != variable.name for variable in variables)]
        variables.append(Variable(unused[0] if unused else f"x{column + 1}", type_))
    return tuple(variables)


def some_body(rules: Sequence[Rule], head: tuple[Variable, ...], intervals: Intervals) -> Formula:
    """Some rule derives a tuple that begins with these variables."""
    bodies = []
    for rule in rules:
        rule = matched(rule, head, intervals)
        fits = map(intervals.membership, rule.head[len(head) :], rule.symbol.columns[len(head) :])
        bodies.append(exists(rule.variables, conjunction([rule.body, *fits])))
    return disjunction(bodies)


def matched(rule: Rule, head: tuple[Variable, ...], intervals: Intervals) -> Rule:
    """`!y: P(y, g(y)) <- body` as `P(a, b) <- b = g(a) & body`, for the free head variables `a, b`."""
    renamed: dict[Variable, Term] = {}
    ties = []
    for new, old in zip(head, rule.head, strict=False):
        if isinstance(old, Variable) and old not in renamed:
            renamed[old] = new
            ties.append(intervals.membership(new, old.type))
        else:
            ties.append(equal(new, as_operand(old)))
    return replace(
        rule,
        variables=tuple(variable for variable in rule.variables if variable not in renamed),
        head=(*head, *(substitute(term, renamed) for term in rule.head[len(head) :])),
        body=substitute(conjunction([*ties, rule.body]), renamed),
    )


def instance(formula: Formula, terms: dict[Variable, Term]) -> Formula:
    """The formula on other terms, with bound variables of its own."""
    return substitute(with_fresh_variables(formula), terms)


class Way(NamedTuple):
    """The head holds if for some witnesses the guards hold, and the defined predicate on each of the uses."""

    witnesses: tuple[Variable, ...]
    uses: tuple[tuple[Term, ...], ...]
    guards: tuple[Formula, ...]

    def guard(self) -> Formula:
        """With the witnesses bound as narrowly as one quantifier allows."""
        inner = [guard for guard in self.guards if set(free_variables(guard)) & set(self.witnesses)]
        outer = [guard for guard in self.guards if guard not in inner]
        return conjunction([*outer, exists(self.witnesses, conjunction(inner))])

    def naming(self, term: Term, variable: Variable, intervals: Intervals) -> "Way":
        """The guards with a variable, of the type of its column, in place of one argument of a use."""
        if not isinstance(term, Variable) or term not in self.witnesses:
            return self._replace(guards=(equal(as_operand(term), variable), *self.guards))
        guards = [intervals.membership(variable, term.type), *self.guards]
        named = conjunction(substitute(guard, {term: variable}) for guard in guards)
        witnesses = tuple(witness for witness in self.witnesses if witness is not term)
        return Way(witnesses, self.uses, named.parts if isinstance(named, And) else (named,))


class Recursion(NamedTuple):
    """A predicate whose rules use it only positively, through `&`, `|` and `?`."""

    symbol: Symbol
    head: tuple[Variable, ...]
    ways: list[Way]

    @staticmethod
    def of(definition: Definition, intervals: Intervals) -> "Recursion | None":
        symbol, *others = definition.defined
        if others or symbol.result is not None:
            return None
        head = head_variables(definition.rules, symbol.columns)
        ways = _ways(with_fresh_variables(nnf(some_body(definition.rules, head, intervals))), symbol)
        return None if ways is None else Recursion(symbol, head, ways)

    def moved(self, use: tuple[Term, ...]) -> list[int]:
        """The columns in which a use differs from the head."""
        return [column for column, term in enumerate(use) if term is not self.head[column]]

    def atom(self, terms: dict[Variable, Term]) -> Atom:
        return Atom(self.symbol, tuple(terms.get(variable, variable) for variable in self.head))

    @property
    def base(self) -> Formula:
        return disjunction(way.guard() for way in self.ways if not way.uses)


def _ways(formula: Formula, symbol: Symbol) -> list[Way] | None:
    match formula:
        case Atom(used, arguments) if used is symbol:
            return None if any(reads(term, [symbol]) for term in arguments) else [Way((), (arguments,), ())]
        case And(parts):
            ways = [Way((), (), ())]
            for part in parts:
                own = _ways(part, symbol) if reads(part, [symbol]) else [Way((), (), (part,))]
                if own is None or len(own) * len(ways) > Effort.current().multiplied_clauses:
                    return None
                ways = [Way(a[0] + b[0], a[1] + b[1], a[2] + b[2]) for a in ways for b in own]
            return ways
        case Or(parts):
            cases = [_ways(part, symbol) for part in parts]
            return None if None in cases else [way for case in cases for way in case or ()]
        case Exists(own, body):
            inner = _ways(body, symbol)
            return inner and [way._replace(witnesses=own + way.witnesses) for way in inner]
    return None if reads(formula, [symbol]) else [Way((), (), (formula,))]


class Reach(NamedTuple):
    """`R(node) <- base` and `R(node) <- R(previous) & step`. The other columns of `R` stay the same."""

    recursion: Recursion
    node: Variable
    previous: Variable
    step: Formula

    @staticmethod
    def of(recursion: Recursion, intervals: Intervals) -> "Reach | None":
        steps = [way for way in recursion.ways if way.uses]
        moved = {tuple(recursion.moved(use)) for way in steps for use in way.uses}
        if any(len(way.uses) > 1 for way in steps) or [len(columns) for columns in moved] != [1]:
            return None
        ((column,),) = moved
        node = recursion.head[column]
        previous = Variable(f"{node.name}0", node.type)
        named = (way.naming(way.uses[0][column], previous, intervals) for way in steps)
        return Reach(recursion, node, previous, disjunction(way.guard() for way in named))

    @property
    def parameters(self) -> tuple[Variable, ...]:
        return tuple(variable for variable in self.recursion.head if variable is not self.node)

    def supported(self) -> Formula:
        """Clark's completion of the head, without the steps from a node to itself."""
        from_other: list[Formula] = [
            Not(equal(self.previous, self.node)),
            self.recursion.atom({self.node: self.previous}),
        ]
        some_step = exists((self.previous,), conjunction([*from_other, self.step]))
        return disjunction([self.recursion.base, some_step])
