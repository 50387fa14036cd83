"""Each definition becomes one definition per *component*: a set of symbols that depend on one another.

Needs a finite problem. Returns the components in the order in which they can be computed. In a recursive one,
no head reads a defined symbol, and a defined function is applied only in an atom `f(...) = t` of its graph or
in a branch of a `Conditional`: `P(f(x))` becomes `?v: f(x) = v & P(v)`. Preserves all models, since a
well-founded model is total exactly if that of each component is, given the components before it.
A recurrence over open symbols becomes sentences here, before its terms are taken apart.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import cast

from ldsymc.analysis.values.ranges import is_integral
from ldsymc.ir.build import conjunction, equal, exists
from ldsymc.ir.formulas import (
    Apply,
    Arithmetic,
    Atom,
    Compare,
    Comparison,
    Formula,
    Member,
    Node,
    Term,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Definition, Problem, Rule
from ldsymc.ir.rewriting import N, is_extreme, is_recursive, reads, symbols_read
from ldsymc.ir.traversal import map_children
from ldsymc.ir.vocabulary import Symbol
from ldsymc.support.components import ordered_components


def split_definitions(problem: Problem) -> Problem:
    parts = [part for definition in problem.definitions for part in _components(definition)]
    sentences, definitions, decidable = list(problem.sentences), [], _decidable(parts, problem)
    for part in parts:
        has_function = any(symbol.result is not None for symbol in part.defined)
        if is_recursive(part) and has_function and not decidable.issuperset(symbols_read(part.rules)):
            from ldsymc.passes.definitions.recurrences import as_equations

            if (equations := as_equations(part, problem)) is not None:
                sentences += equations
                continue
        definitions.append(_with_graphs(part) if is_recursive(part) else part)
    return replace(problem, sentences=tuple(sentences), definitions=tuple(definitions))


def _decidable(parts: Sequence[Definition], problem: Problem) -> set[Symbol]:
    """The symbols that have a table, or may get one from `decided`."""
    found, count = set(filter(problem.is_input, problem.symbols)), -1
    while count < len(found):
        count = len(found)
        for part in parts:
            if all(symbol in found or symbol in part.defined for symbol in symbols_read(part.rules)):
                found.update(part.defined)
    return found


def _components(definition: Definition) -> Iterator[Definition]:
    numbers = {symbol: number for number, symbol in enumerate(definition.defined)}
    successors: list[list[int]] = [[] for _ in numbers]
    for rule in definition.rules:
        successors[numbers[rule.symbol]] += [numbers[s] for s in symbols_read([rule]) if s in numbers]
    component = ordered_components(successors)
    rules_in: dict[int, list[Rule]] = {}
    for rule in definition.rules:
        rules_in.setdefault(component[numbers[rule.symbol]], []).append(rule)
    for _, rules in sorted(rules_in.items()):
        text = "{ " + " ".join(rule.text for rule in rules) + " }"
        yield definition if len(rules_in) == 1 else Definition(tuple(rules), rules[0].place, text)


def _with_graphs(definition: Definition) -> Definition:
    defined, rules = definition.defined, []
    for rule in definition.rules:
        pairs = zip(rule.head, rule.symbol.columns, strict=True)
        head = tuple(Variable("v", type_) if reads(term, defined) else term for term, type_ in pairs)
        moved = {cast(Variable, new): old for new, old in zip(head, rule.head, strict=True) if new is not old}
        body = _unnested(conjunction([rule.body, *map(equal, moved, moved.values())]), defined)
        rules.append(replace(rule, variables=(*rule.variables, *moved), head=head, body=body))
    return replace(definition, rules=tuple(rules))


def _unnested(node: N, defined: Collection[Symbol]) -> N:
    if not reads(node, defined):
        return node
    graphs = _Unnesting(defined)
    changed: Node
    if isinstance(node, WeightedSet):
        weight = graphs.out_of(node.weight)
        condition = conjunction([_unnested(node.condition, defined), *graphs.atoms])
        changed = WeightedSet((*node.variables, *graphs.values), condition, weight)
    elif isinstance(node, Atom | Member | Compare):
        atom = graphs.out_of_atom(node)
        changed = exists(graphs.values, conjunction([*graphs.atoms, atom]))
    else:
        changed = map_children(node, lambda child: _unnested(child, defined))
    return cast(N, changed)


class _Unnesting:
    """Replaces each application of a defined function by one of `values`, tied to it by one of `atoms`."""

    def __init__(self, defined: Collection[Symbol]) -> None:
        self._defined = defined
        self.values: list[Variable] = []
        self.atoms: list[Formula] = []

    def out_of_atom(self, atom: Atom | Member | Compare) -> Formula:
        if isinstance(atom, Compare) and atom.comparison is Comparison.EQUAL:
            for side, value in (atom.left, atom.right), (atom.right, atom.left):
                is_plain = is_integral(value) and not is_extreme(value) and not reads(value, self._defined)
                if isinstance(side, Apply) and side.symbol in self._defined and is_plain:
                    return equal(self._below(side), value)
        return self._below(atom)

    def _below(self, node: N) -> N:
        return map_children(node, lambda child: self.out_of(cast(Term, child)))

    def out_of(self, term: Term) -> Term:
        if not isinstance(term, Apply | Arithmetic):
            return _unnested(term, self._defined)
        term = self._below(term)
        if not isinstance(term, Apply) or term.symbol not in self._defined:
            return term
        self.values.append(Variable("v", term.symbol.columns[-1]))
        self.atoms.append(equal(term, self.values[-1]))
        return self.values[-1]
