"""Finite types for variables and symbols over `int`, `nat` and `string`.

Needs any problem. Returns one in which every variable and symbol has finite types; a symbol that had an
infinite one is a new `Symbol` of the same name. Preserves all models, as tables of tuples. A new type may be
one of the user's that happens to fit, so variables and columns are marked as declared over a built-in one.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import cast

from ldsymc.analysis.values.known_values import KnownValues
from ldsymc.analysis.values.narrowing import NOTHING, Box
from ldsymc.errors import InputError
from ldsymc.ir.elements import MAX_INTEGER, Domain
from ldsymc.ir.formulas import (
    Aggregate,
    Apply,
    Atom,
    Exists,
    Forall,
    Formula,
    Node,
    Term,
    Variable,
    WeightedSet,
)
from ldsymc.ir.problem import Problem, Rule
from ldsymc.ir.rewriting import N, map_problem, map_rule
from ldsymc.ir.traversal import bound_variables, free_variables, map_children, substitute
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.limits import Limits
from ldsymc.passes.finite.symbol_bounds import symbol_bounds


def bound_everything(problem: Problem, limits: Limits) -> Problem:
    types = _Types(problem.types)
    early = _Variables(problem, limits, types).bound_known_aggregates
    problem = map_problem(problem, early, lambda rule, _: map_rule(rule, early), early)
    symbols = {old: _narrowed(old, columns, types) for old, columns in symbol_bounds(problem, limits).items()}
    if symbols:
        problem = _with_symbols(problem, symbols)
    variables = _Variables(problem, limits, types)
    return map_problem(problem, variables.bound, lambda rule, _: variables.bound_rule(rule), variables.bound)


class _Types:
    """Finds a type for each set of elements: the user's where one fits, since people read the result."""

    def __init__(self, declared: Sequence[Type]) -> None:
        self._declared = sorted(declared, key=lambda type_: type_.domain.size)
        self._made: list[Type] = []

    def around(self, domain: Domain, original: Type, largest: int) -> Type:
        """A type between the domain and the original type, of at most the given size."""
        fitting = [
            type_
            for type_ in (*self._declared, *self._made)
            if type_.domain.size <= (domain.size if type_ in self._made else largest)
            and type_.domain.includes(domain)
            and original.domain.includes(type_.domain)
        ]
        if fitting:
            return next((type_ for type_ in fitting if type_.domain is domain), fitting[0])
        is_range = domain.is_interval and domain.high <= MAX_INTEGER
        self._made.append(
            Type(f"{domain.low}..{domain.high}" if is_range else f"some_{original.name}", domain)
        )
        return self._made[-1]


def _narrowed(symbol: Symbol, domains: Sequence[Domain], types: _Types) -> Symbol:
    columns = tuple(
        type_ if type_.domain.is_finite else types.around(domain, type_, domain.size)
        for type_, domain in zip(symbol.columns, domains, strict=True)
    )
    arity = len(symbol.arguments)
    built_in = tuple(column for column, type_ in enumerate(symbol.columns) if not type_.domain.is_finite)
    result = columns[arity] if symbol.result else None
    return replace(symbol, arguments=columns[:arity], result=result, built_in=built_in)


def _with_symbols(problem: Problem, symbols: Mapping[Symbol, Symbol]) -> Problem:
    def new(symbol: Symbol) -> Symbol:
        return symbols.get(symbol, symbol)

    def rename(node: N) -> N:
        changed: Node = map_children(node, rename)
        if isinstance(changed, Atom | Apply):
            changed = replace(changed, symbol=new(changed.symbol))
        return cast(N, changed)

    problem = map_problem(
        problem, rename, lambda rule, _: replace(map_rule(rule, rename), symbol=new(rule.symbol)), rename
    )
    return replace(
        problem,
        symbols=tuple(map(new, problem.symbols)),
        output=tuple(map(new, problem.output)),
        structure={new(symbol): table for symbol, table in problem.structure.items()},
    )


class _Variables:
    """Bounds variables from the outside in, so that the bounds of inner ones can rest on the outer ones."""

    def __init__(self, problem: Problem, limits: Limits, types: _Types) -> None:
        self._box, self._types = Box(problem, KnownValues(problem, limits), {}), types

    def bound_known_aggregates(self, node: N) -> N:
        """Bounds the aggregates that the input decides, whose values may bound symbols. Skips failures."""
        is_known = isinstance(node, Aggregate) and self._box.known.database.is_known(node)
        if is_known and all(variable.type.domain.is_finite for variable in free_variables(node)):
            with suppress(InputError):
                return self.bound(node)
        return map_children(node, self.bound_known_aggregates)

    def bound(self, node: N) -> N:
        return cast(N, map_children(self._bound_here(node), self.bound))

    def _bound_here(self, node: Node) -> Node:
        if all(variable.type.domain.is_finite for variable in bound_variables(node)):
            return node
        if isinstance(node, WeightedSet):
            new = self._finite(node.variables, self._box.inside(node), "{{{0} : {1} & ...}}")
            return WeightedSet(
                tuple(new.values()), substitute(node.condition, new), substitute(node.weight, new)
            )
        assert isinstance(node, Forall | Exists)
        used = [v for v in node.variables if v.type.domain.is_finite or v in free_variables(node.body)]
        example = "?{0}: {1} & ..." if isinstance(node, Exists) else "!{0}: {1} => ..."
        new = self._finite(used, self._box.given(node.body, isinstance(node, Exists)), example)
        body: Formula = substitute(node.body, new)
        return replace(node, variables=tuple(new.values()), body=body) if used else self._bound_here(body)

    def bound_rule(self, rule: Rule) -> Rule:
        if not all(variable.type.domain.is_finite for variable in rule.variables):
            head: list[tuple[Term, Domain]] = [*zip(rule.head, self._box.columns(rule.symbol), strict=True)]
            mentioned = {v for node in (*rule.head, rule.body) for v in free_variables(node)}
            used = [v for v in rule.variables if v.type.domain.is_finite or v in mentioned]
            new = self._finite(used, self._box.given(rule.body, True, head), "... <- {1} & ...")
            rule = replace(map_rule(rule, lambda n: substitute(n, new)), variables=tuple(new.values()))
        return map_rule(rule, self.bound)

    def _finite(
        self, variables: Sequence[Variable], box: Box | None, example: str
    ) -> dict[Variable, Variable]:
        finite = {variable: variable for variable in variables}
        for variable in variables:
            if variable.type.domain.is_finite:
                continue
            domain = box.domain(variable) if box else NOTHING
            if not domain.is_finite:
                name = variable.name
                guard = f"p({name})" if domain.high > MAX_INTEGER else f"0 =< {name} & {name} =< 100"
                raise InputError(
                    f"the variable {name} ranges over all of {variable.type.name}, and nothing bounds it",
                    variable.place,
                    f"give it a finite type, as in {name}[T], or a guard: {example.format(name, guard)}",
                )
            # Some slack lets `x < y` leave both in one type, which symmetry and `Distinct` need.
            type_ = self._types.around(domain, variable.type, 2 * domain.size)
            finite[variable] = replace(variable, type=type_, is_built_in=True)
        return finite
