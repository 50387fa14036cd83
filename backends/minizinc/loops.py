"""The generators of a quantifier or a set: variables run over the input relations that guard them.

`!x y: Edge(x, y) => ...` becomes `forall(x in Vertex, y in Edge[x])(...)`. Any other condition that the input
decides is a `where` on the first generator that has all its variables.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.declarations import Storage
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, Code, word

from ldsymc.analysis.values.narrowing import meet
from ldsymc.ir import build
from ldsymc.ir.elements import MAX_INTEGER, SYMBOLIC, Domain
from ldsymc.ir.formulas import Atom, Compare, Comparison, Formula, Node, Not, Value, Variable
from ldsymc.ir.linear import linear_form
from ldsymc.ir.traversal import free_variables
from ldsymc.ir.vocabulary import Type

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator


@dataclass(frozen=True)
class Scope:
    values: Mapping[Variable, Code] = field(default_factory=dict)
    names: tuple[str, ...] = ()
    facts: tuple[Code, ...] = ()
    """The conditions of the enclosing loops, which no guard has to repeat."""
    is_positive: bool = True
    """False wherever MiniZinc might see a negation above. There version 2.6 lets a Boolean expression that is
    counted as 1 be false although it holds, and so finds solutions that are none."""
    can_count: bool = True
    """False in what may become a reified `!=`, which Gecode 6.2 gets wrong on Booleans of equal weight."""

    must_hold: bool = True
    """Whether a formula here is a constraint of its own, which a global constraint has to be."""
    narrowed: Mapping[Variable, Variable] = field(default_factory=dict)
    """Stand-ins with the ranges that the `facts` leave, so that `p + 1` needs no guard under `p < 12`."""

    @property
    def negative(self) -> Scope:
        return replace(self, is_positive=False, must_hold=False)

    @property
    def optional(self) -> Scope:
        return replace(self, must_hold=False)

    def assuming(self, condition: Formula) -> Scope:
        """Narrows the variables of a linear inequality, such as `x + 1 < y`."""
        match condition:
            case Compare(comparison, left, right) if comparison is not Comparison.EQUAL:
                is_strict = comparison is Comparison.LESS
            case Not(Compare(comparison, right, left)) if comparison is not Comparison.EQUAL:
                is_strict = comparison is Comparison.AT_MOST
            case _:
                return self
        form = linear_form(build.minus(left, right))
        factors = {v: factor for v, factor in form.coefficients.items() if isinstance(v, Variable) and factor}
        domains = {v: self.narrowed.get(v, v).type.domain for v in factors}
        are_integers = all(abs(n) <= MAX_INTEGER for d in domains.values() for n in (d.low, d.high))
        has_names = any(isinstance(side, Value) and side.code >= SYMBOLIC for side in (left, right))
        if len(factors) < len(form.coefficients) or has_names or not are_integers:
            return self
        least = sum(f * (domains[v].low if f > 0 else domains[v].high) for v, f in factors.items())
        slack, narrowed = -(least + form.constant + is_strict), dict(self.narrowed)
        for variable, factor in factors.items() if slack >= 0 else ():
            low, high, steps = domains[variable].low, domains[variable].high, slack // abs(factor)
            allowed = (
                Domain(low, min(high, low + steps)) if factor > 0 else Domain(max(low, high - steps), high)
            )
            narrowed[variable] = Variable(variable.name, Type("", meet(domains[variable], allowed)))
        return replace(self, narrowed=narrowed)


@dataclass
class _Generator:
    names: str
    source: Code
    is_type: bool = False
    conditions: list[Code] = field(default_factory=list)


class Loop:
    """False if it plainly has no binding, and then its `scope` binds the variables to nothing of use."""

    def __init__(
        self,
        translator: Translator,
        variables: Sequence[Variable],
        conditions: Sequence[Formula],
        scope: Scope,
        sets: Mapping[Variable, Code] = {},
    ) -> None:
        self._translator, self._declarations = translator, translator.declarations
        self._unbound, self._conditions = list(variables), list(conditions)
        self._generators: list[_Generator] = []
        self.scope = scope
        self.leftover = TRUE
        """The conditions, if there is no variable and so no generator to take them."""
        self._is_empty = not all(variable.type.domain.size for variable in variables)
        while self._unbound and not self._is_empty:
            if not any(self._join(c) for c in tuple(self._conditions) if isinstance(c, Atom)):
                self._enumerate(sets)
            self._attach()
        if not variables:
            self.leftover = mzn.all_of([translator.formula(condition, scope) for condition in conditions])

    def __bool__(self) -> bool:
        return not self._is_empty

    @property
    def is_full(self) -> bool:
        """Whether it runs over whole types, and so at least once."""
        return all(g.is_type and not g.conditions for g in self._generators)

    @property
    def generators(self) -> list[Code]:
        return [mzn.generator(g.names, g.source, g.conditions) for g in self._generators]

    def absorb(self, condition: Code) -> Code:
        """Take one more condition that the input decides. The result is what is left of it."""
        if condition in (TRUE, FALSE) or not self._generators:
            return condition
        self._generators[-1].conditions.append(condition)
        return TRUE

    def quantified(self, name: str, body: Code, neutral: Code) -> Code:
        body = mzn.implies(self.leftover, body) if neutral == TRUE else mzn.all_of([self.leftover, body])
        if body == neutral or (body in (TRUE, FALSE) and self.is_full):
            return body
        return mzn.iterated(name, self.generators, body)

    def count(self) -> Code:
        """The number of bindings."""
        *outer, last = self._generators
        if last.conditions:
            generators = [*self.generators[:-1], mzn.generator(last.names, last.source)]
            return mzn.iterated("sum", generators, mzn.all_of(last.conditions))
        others = last.names.rpartition(", ")[0]
        generators = self.generators[: len(outer)] + ([mzn.generator(others, last.source)] if others else [])
        return mzn.iterated("sum", generators, mzn.call("card", last.source))

    def _is_bound(self, node: Node) -> bool:
        return not any(variable in self._unbound for variable in free_variables(node))

    def _attach(self) -> None:
        for condition in [c for c in self._conditions if self._is_bound(c)]:
            self._conditions.remove(condition)
            self._require(self._translator.formula(condition, self.scope))
            self.scope = self.scope.assuming(condition)

    def _require(self, condition: Code) -> None:
        self._is_empty |= self.absorb(condition) == FALSE
        self.scope = replace(self.scope, facts=(*self.scope.facts, condition))

    def _name(self, variable: Variable | None) -> str:
        """For a variable, or else for the number of a row."""
        names, enclosing = self._declarations.names, self.scope.names
        name = (
            names.variable(variable.name, variable.type, enclosing)
            if variable
            else names.local("t", enclosing)
        )
        self.scope = replace(self.scope, names=(*self.scope.names, name))
        return name

    def _bind(self, variable: Variable, value: Code) -> None:
        self._unbound.remove(variable)
        self.scope = replace(self.scope, values={**self.scope.values, variable: value})

    def _enumerate(self, sets: Mapping[Variable, Code]) -> None:
        """Run over the type of a variable, if possible of one that no relation will give later."""
        atoms = [c for c in self._conditions if isinstance(c, Atom) and c.arguments]
        later = [atom.arguments[-1] for atom in atoms if atom.arguments[-1] not in atom.arguments[:-1]]
        variable = next((v for v in self._unbound if v not in later), self._unbound[0])
        source = sets.get(variable) or word(self._declarations.set_of(variable.type))
        name = self._name(variable)
        self._bind(variable, word(name))
        last = self._generators[-1] if self._generators else None
        if last and last.is_type and last.source == source and not last.conditions:
            last.names += f", {name}"
        else:
            self._generators.append(_Generator(name, source, variable not in sets))

    def _join(self, atom: Atom) -> bool:
        """Bind variables from the tuples of a relation, if its other arguments are known by now."""
        declarations, symbol = self._declarations, atom.symbol
        new = [a for a in atom.arguments if isinstance(a, Variable) and a in self._unbound]
        if (
            not new
            or declarations.is_empty(symbol)
            or not all(a in new or self._is_bound(a) for a in atom.arguments)
        ):
            return False
        if declarations.layout(symbol) is Storage.ROWS:
            rows, name = declarations.row_list(symbol), self._name(None)
            self._generators.append(_Generator(name, word(rows.rows)))
            values = dict(enumerate(word(f"{column}[{name}]") for column in rows.columns))
        else:
            if new != [atom.arguments[-1]]:
                return False
            indices, guard = self._translator.arguments(symbol, atom.arguments[:-1], self.scope)
            if guard != TRUE:
                return False
            name = self._name(new[0])
            self._generators.append(_Generator(name, declarations.item(symbol, indices)))
            values = {len(indices): word(name)}
        for column, value in values.items():
            argument, reach = atom.arguments[column], declarations.numbering.columns(symbol)[column].domain
            if isinstance(argument, Variable) and argument in self._unbound:
                self._bind(argument, value)
                self._require(self._translator.member(value, reach, argument.type))
            else:
                given = self._translator.term(argument, self.scope)
                self._require(mzn.all_of([given.guard, mzn.relation(value, "=", given.code)]))
        self._conditions.remove(atom)
        return True
