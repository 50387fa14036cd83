"""A closure that joins two paths, `R(a, b) <- R(a, m) & R(m, b)`, is extended one base step at a time.

The linear form joins with the base and not with the whole closure, and its loops stay within one `a`. It
defines the same relation if every derivation of a path can be bracketed to the left. Guards on `a` or on `m`
do not hinder that, nor does `a ~= b`, since a path need not repeat a node. A guard on `b` has to hold of each
inner node, and any other guard of each path. A rule `R(a, b) <- R(b, a)` moves into the base.
"""

from collections.abc import Sequence
from dataclasses import replace

from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.build import conjunction, conjuncts, disjunction, equal
from ldsymc.ir.formulas import Formula, Not, Variable
from ldsymc.ir.problem import Definition
from ldsymc.ir.traversal import free_variables
from ldsymc.passes.definitions.bodies import Recursion, Way, instance


def linearised(definition: Definition, theory: Theory) -> Definition:
    """Leaves alone any definition with other recursion than such rules."""
    recursion = Recursion.of(definition, theory.intervals)
    doublings = [way for way in recursion.ways if len(way.uses) > 1] if recursion else []
    if recursion is None or len(doublings) != 1 or not (ends := _ends(recursion, doubling := doublings[0])):
        return definition
    paths = _Paths(theory, recursion, *ends)
    middle = next(term for term in doubling.uses[0] if term in doubling.witnesses)
    guards = paths.joining(conjuncts(doubling.naming(middle, paths.m, theory.intervals).guard()))
    if guards is None or not paths.bases:
        return definition
    rule, head, step = definition.rules[0], recursion.head, recursion.atom({paths.b: paths.m})
    rules = [replace(rule, variables=head, head=head, body=base) for base in paths.bases]
    for base in paths.bases:
        if not _has(conjuncts(base), paths.a, paths.b):
            body = conjunction([step, instance(base, {paths.a: paths.m}), *guards])
            rules.append(replace(rule, variables=(*head, paths.m), head=head, body=body))
    text = " ".join(dict.fromkeys(each.text for each in definition.rules))
    return replace(definition, rules=tuple(replace(each, text=text) for each in rules))


def _has(parts: Sequence[Formula], one: Variable, other: Variable) -> bool:
    return equal(one, other) in parts or equal(other, one) in parts


def _ends(recursion: Recursion, doubling: Way) -> tuple[Variable, Variable] | None:
    """`a` and `b`, if the uses are `R(a, m)` and `R(m, b)` for a witness `m`."""
    moved = [(column, use[column]) for use in doubling.uses for column in recursion.moved(use)]
    if [len(recursion.moved(use)) for use in doubling.uses] != [1, 1] or moved[0][0] == moved[1][0]:
        return None
    a, b = (recursion.head[column] for column in sorted(column for column, _ in moved))
    is_chain = moved[0][1] is moved[1][1] and moved[0][1] in doubling.witnesses
    return (a, b) if is_chain and same_elements(a.type, b.type) else None


class _Paths:
    """Proofs about the paths from `a` to `b` along the base."""

    def __init__(self, theory: Theory, recursion: Recursion, a: Variable, b: Variable) -> None:
        self._entails, self._recursion, self.a, self.b = theory.entails, recursion, a, b
        self.m = Variable("m", a.type)
        self._turns = [way for way in recursion.ways if len(way.uses) == 1]
        self.bases = [way.guard() for way in recursion.ways if not way.uses]
        if self._turns:
            self.bases += [instance(base, {a: b, b: a}) for base in self.bases]

    def _edge(self, tail: Variable | None, head: Variable | None) -> Formula:
        ends = (end or Variable("z", self.a.type) for end in (tail, head))
        return instance(disjunction(self.bases), dict(zip((self.a, self.b), ends, strict=True)))

    def joining(self, guards: Sequence[Formula]) -> list[Formula] | None:
        """The guards of the linear rule. None if the order of the joins may matter."""
        a, m, b = self.a, self.m, self.b
        on: dict[tuple[Variable, ...], list[Formula]] = {(): [], (a,): [], (m,): [], (b,): []}
        for guard in guards:
            ends = tuple(end for end in (a, m, b) if end in free_variables(guard))
            if ends in on:
                on[ends].append(guard)
            elif len(ends) == 2 and _says_different(guard, *ends):
                on[()] += [guard] if m not in ends else []  # with `m` at an end, the head is in the body
            elif len(ends) == 3 or not self._holds_of_paths(guard, *ends):
                return None
        first, inner, last = (conjunction(on[end,]) for end in (a, m, b))
        is_inner = conjunction([self._edge(None, m), inner, self._edge(m, None)])
        if not self._entails(is_inner, instance(last, {b: m})):
            return None
        if self._turns and not self._is_symmetric(first, instance(last, {b: a})):
            return None
        return [guard for each in on.values() for guard in each]

    def _holds_of_paths(self, guard: Formula, start: Variable, end: Variable) -> bool:
        x, y, z = (Variable(name, self.a.type) for name in "xyz")
        first, second, whole = (instance(guard, {start: s, end: e}) for s, e in ((x, y), (y, z), (x, z)))
        return self._entails(self._edge(x, y), first) and self._entails(conjunction([first, second]), whole)

    def _is_symmetric(self, first: Formula, last: Formula) -> bool:
        """The rules with one use turn every path round, and the guards treat both its ends alike."""
        a, b = self.a, self.b
        ends = conjunction([self._edge(a, None), self._edge(None, b), Not(equal(a, b))])
        return (
            all(way.uses[0] == self._recursion.atom({a: b, b: a}).arguments for way in self._turns)
            and any(self._entails(ends, way.guard()) for way in self._turns)
            and self._entails(conjunction([ends, first]), last)
            and self._entails(conjunction([ends, last]), first)
        )


def _says_different(guard: Formula, one: Variable, other: Variable) -> bool:
    return isinstance(guard, Not) and _has([guard.body], one, other)
