"""Reachability between all pairs, at about the cost of reachability from one root.

In general, each first node needs a level mapping of its own. One for all is enough in an undirected graph:
every node but the least of its component has a neighbour on a lower level. Two are enough if a sentence asks
for strong connectivity, one towards the least node and one away from it. None is needed if cycles are banned.
"""

from ldsymc.analysis.degrees import Degrees
from ldsymc.analysis.entailment import Theory
from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.build import conjunction, disjunction, equal, exists, forall, less, negation
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import FALSE, TRUE, Apply, Atom, Circuit, Formula, Iff, Not, Term, Variable
from ldsymc.ir.rewriting import as_operand, implication, reads
from ldsymc.ir.vocabulary import Role, Symbol, Type
from ldsymc.passes.definitions.bodies import Reach, Recursion, instance
from ldsymc.passes.definitions.circuits import hamiltonian, roots_in


def as_closure(recursion: Recursion, theory: Theory) -> list[Formula] | None:
    """Sentences that mean the same as the definition, given the theory's."""
    turns = [way for way in recursion.ways if len(way.uses) == 1 and len(recursion.moved(way.uses[0])) == 2]
    reach = Reach.of(recursion._replace(ways=[w for w in recursion.ways if w not in turns]), theory.intervals)
    if reach is None or reach.node.type.domain.size < 2:
        return None
    for origin in reach.parameters:
        turned = recursion.atom({origin: reach.node, reach.node: origin}).arguments
        if same_elements(origin.type, reach.node.type) and all(way.uses[0] == turned for way in turns):
            closure = _Closure(reach, origin, theory)
            if closure.is_reachability() and (not turns or closure.is_undirected):
                return closure.sentences()
    return None


def _differ(*nodes: Variable) -> Formula:
    return conjunction(Not(equal(one, other)) for i, one in enumerate(nodes) for other in nodes[i + 1 :])


class _Closure:
    """`R(a, b) <- R(a, m) & step`. An *edge* joins two different nodes, and makes `R` true in one go."""

    def __init__(self, reach: Reach, origin: Variable, theory: Theory) -> None:
        self._reach, self._theory, self._entails = reach, theory, theory.entails
        self._a, self._m, self._b = a, m, b = origin, reach.previous, reach.node
        self._z = Variable("z", b.type)
        self._parameters = tuple(variable for variable in reach.parameters if variable is not a)
        base = reach.recursion.base
        first_step = conjunction([instance(base, {b: a}), instance(reach.step, {m: a})])
        ways = [base, first_step]
        for way, other in (base, first_step), (first_step, base):
            if len(ways) == 2 and self._entails(conjunction([_differ(a, b), way]), other):
                ways = [other]
        self._is_edge = disjunction(ways)
        self.is_undirected = self._entails(self._edge(a, b), self._edge(b, a))

    def _edge(self, tail: Variable, head: Variable) -> Formula:
        return conjunction([_differ(tail, head), instance(self._is_edge, {self._a: tail, self._b: head})])

    def _holds(self, first: Variable, last: Variable) -> Formula:
        return self._reach.recursion.atom({self._a: first, self._b: last})

    def is_reachability(self) -> bool:
        """Does `R(a, b)`, for different nodes, say just that a path of edges leads from `a` to `b`?"""
        a, m, b, z, step = self._a, self._m, self._b, self._z, self._reach.step
        extends = conjunction([self._edge(a, z), self._edge(m, b), _differ(a, m, b)])
        came = disjunction([instance(self._reach.recursion.base, {b: m}), instance(step, {m: z, b: m})])
        moves = conjunction([came, step, _differ(m, b)])
        return self._entails(extends, step) and self._entails(moves, self._edge(m, b))

    def sentences(self) -> list[Formula] | None:
        a, b = self._a, self._b
        if self._theory.is_known(self._is_edge):
            return None
        completion = Iff(self._holds(a, b), self._reach.supported())
        if self._is_acyclic():
            return [forall((*self._parameters, a, b), completion)]
        found = self._connected() or self._components()
        diagonal = forall((a,), instance(completion, {b: a}))
        return found and [forall(self._parameters, each) for each in (*found, diagonal)]

    def _is_acyclic(self) -> bool:
        a, m = self._a, self._m
        closes = conjunction([self._edge(a, self._z), self._edge(m, a)])
        return self._entails(TRUE, Not(self._holds(a, a))) and self._entails(
            closes, instance(self._reach.step, {self._b: a})
        )

    def _components(self) -> list[Formula] | None:
        """If `R` joined two components, every node of one would need a lower neighbour."""
        if not self.is_undirected:
            return None
        a, m, b, holds = self._a, self._m, self._b, self._holds
        extends = conjunction([_differ(a, m), _differ(a, b), holds(a, m), self._edge(m, b)])
        return [
            forall((a, b), implication(self._edge(a, b), holds(a, b))),
            forall((a, m, b), implication(extends, holds(a, b))),
            forall((a, b), implication(holds(a, b), holds(b, a))),
            self._spanning(holds(a, b), self._edge(m, b)),
        ]

    def _connected(self) -> list[Formula] | None:
        """If the pairs that must be joined are an equivalence that no edge leaves, `R` is just those."""
        a, m, b = self._a, self._m, self._b
        demand = self._demand()

        def joins(first: Variable, last: Variable) -> Formula:
            return conjunction([_differ(first, last), instance(demand, {a: first, b: last})])

        chain = conjunction([joins(a, m), joins(m, b), _differ(a, b)])
        laws = [(self._edge(a, b), joins(a, b)), (joins(a, b), joins(b, a)), (chain, joins(a, b))]
        if demand == FALSE or not all(self._entails(*law) for law in laws):
            return None
        found = [forall((a, b), implication(_differ(a, b), Iff(self._holds(a, b), demand)))]
        is_one_class = self._entails(
            conjunction([joins(a, self._z), joins(m, b), _differ(a, b)]), joins(a, b)
        )
        if is_one_class and any(Degrees(self._theory).at_most_one(end, self._edge(a, b)) for end in (a, b)):
            if self._entails(_differ(a, b), demand):
                return [*found, hamiltonian(a, b, self._is_edge)]
            leaves = exists((self._z,), self._edge(a, self._z))
            arc = disjunction([self._edge(a, b), conjunction([equal(a, b), negation(leaves)])])
            return [*found, forall((a, b), implication(joins(a, b), leaves)), Circuit(a, b, arc)]
        ways = [self._edge(m, b)] if self.is_undirected else [self._edge(m, b), self._edge(b, m)]
        return [*found, *(self._spanning(demand, edge) for edge in ways)]

    def _demand(self) -> Formula:
        """Where sentences make `R(a, b)` true, for different nodes."""
        a, b, recursion, intervals = self._a, self._b, self._reach.recursion, self._theory.intervals
        found = []
        for clause in self._theory.clauses_about(self._holds(a, b)):
            match [part for part in clause.violation if reads(part, [recursion.symbol])]:
                case [Not(Atom(_, terms) as atom) as part] if atom.symbol is recursion.symbol:
                    pairs = list(zip(terms, recursion.head, strict=True))
                    columns: dict[Variable, Term] = {
                        v: h for v in clause.variables for t, h in pairs if t is v
                    }
                    ties = [equal(h, as_operand(t)) for t, h in pairs if h not in columns.values()]
                    fits = [intervals.membership(head, v.type) for v, head in columns.items()]
                    body = conjunction([*ties, *(other for other in clause.violation if other is not part)])
                    rest = [v for v in clause.variables if v not in columns]
                    found.append(conjunction([*fits, instance(exists(rest, body), columns)]))
        demand = disjunction(found)
        if self._is_permutation() and self._joins_a_root(demand):
            return TRUE
        if self.is_undirected and not self._entails(demand, turned := instance(demand, {a: b, b: a})):
            return disjunction([demand, turned])
        return demand

    def _is_permutation(self) -> bool:
        a, b, degrees = self._a, self._b, Degrees(self._theory)
        return all(degrees.at_most_one(end, self._is_edge) for end in (a, b)) and any(
            self._entails(TRUE, exists((end,), self._is_edge)) for end in (a, b)
        )

    def _joins_a_root(self, demand: Formula) -> bool:
        """Must one node reach all others, or be reached by them?"""
        for end, other in (self._a, self._b), (self._b, self._a):
            for root in roots_in(demand, self._parameters, end.type, self._theory):
                if self._entails(conjunction([equal(end, root), Not(equal(other, root))]), demand):
                    return True
        return False

    def _spanning(self, together: Formula, edge: Formula) -> Formula:
        """A node `b` that belongs together with a lesser `a` has an edge with an `m` on a lower level."""
        a, m, b, outer = self._a, self._m, self._b, self._parameters
        levels, types = Type("Level", Domain(1, b.type.domain.size)), tuple(v.type for v in (*outer, b))
        level = Symbol(f"{self._reach.recursion.symbol.name}_level", types, levels, role=Role.LEVEL)
        descends = less(Apply(level, (*outer, m)), Apply(level, (*outer, b)))
        is_later = exists((a,), conjunction([less(a, b), together]))
        return forall((b,), implication(is_later, exists((m,), conjunction([edge, descends]))))
