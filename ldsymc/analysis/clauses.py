"""A formula as guarded clauses: for all bindings of some variables, under known guards, some part holds.

`!x y: Edge(x, y) => f(x) ~= f(y)` has the guard `Edge(x, y)` and one open part. So have the spellings
`~?x y: f(x) = f(y) & Edge(x, y)` and `!x: !y: ~Edge(x, y) | f(x) ~= f(y)`. Code that looks for a kind of
constraint reads this form, so that a spelling taught here is understood everywhere.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Literal, NamedTuple, TypeAlias

from ldsymc.ir.build import conjunction, conjuncts, disjunction, negation
from ldsymc.ir.formulas import And, Exists, Formula, Implies, Node, Not, Or, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.rewriting import fresh_copies, with_fresh_variables
from ldsymc.ir.traversal import substitute
from ldsymc.tuning.analysis import Effort

IsKnown: TypeAlias = Callable[[Node], bool]
"""Whether the input decides a formula or term."""
Depth: TypeAlias = Literal["split", "merge", "multiply"]


class GuardedClause(NamedTuple):
    variables: tuple[Variable, ...]
    violation: tuple[Formula, ...]
    """No binding satisfies all of these: the guards and the negated parts, in the order of the text."""
    is_known: IsKnown

    @property
    def guards(self) -> tuple[Formula, ...]:
        return tuple(filter(self.is_known, self.violation))

    @property
    def parts(self) -> tuple[Formula, ...]:
        return tuple(nnf(each, False) for each in self.violation if not self.is_known(each))


def guarded_clauses(formula: Formula, is_known: IsKnown, depth: Depth = "split") -> list[GuardedClause]:
    """Clauses in negation normal form that together are equivalent to the formula. Known parts stay whole.

    - `split` takes conjunctions and universal quantifiers apart: `!x: A & B` is `!x: A` and `!x: B`.
    - `merge` also reads `!x: A | (!y: B)` as `!x y: A | B`, if no other part is a universal quantifier.
    - `multiply` merges them all, and reads `A | (B & C)` as `A | B` and `A | C`. That finds the most short
      clauses, but separates what is only symmetric, or only bounded, when taken together.
    """

    def clauses(variables: tuple[Variable, ...], violation: Formula) -> Iterator[GuardedClause]:
        match None if is_known(violation) else violation:
            case Exists(own, body):
                yield from clauses(variables + own, body)
                return
            case Or(ways):
                known, rest = partition(ways, is_known)
                for way in (*rest, disjunction(known)) if known else rest:
                    yield from clauses(variables, way)
                return
            case And(parts) if depth == "merge":
                if len(nested := [p for p in parts if isinstance(p, Exists) and not is_known(p)]) == 1:
                    fresh = fresh_copies(nested[0].variables)  # a sibling may bind the same ones
                    merged = (substitute(nested[0].body, fresh) if p is nested[0] else p for p in parts)
                    yield from clauses((*variables, *fresh.values()), conjunction(merged))
                    return
            case And(parts) if depth == "multiply":
                choices = [list(clauses((), part)) for part in parts]
                if prod(map(len, choices)) <= max(Effort.current().multiplied_clauses, *map(len, choices)):
                    for chosen in product(*choices):
                        own = sum((clause.variables for clause in chosen), variables)
                        yield GuardedClause(own, tuple(f for c in chosen for f in c.violation), is_known)
                    return
        yield GuardedClause(variables, conjuncts(violation), is_known)

    violation = nnf(formula, False)
    return list(clauses((), with_fresh_variables(violation) if depth == "multiply" else violation))


def guards_as_written(body: Formula, is_known: IsKnown) -> tuple[list[Formula], Formula]:
    """The guards of one clause and the rest of it, in the user's own connectives, for output to be read."""
    match body:
        case Implies(left, right):
            known, rest = partition(conjuncts(left), is_known)
            more, right = guards_as_written(right, is_known)
            return known + more, Implies(conjunction(rest), right) if rest else right
        case Or(parts) if not is_known(body):
            known, rest = partition(parts, is_known)
            return [guard for part in known for guard in conjuncts(negation(part))], disjunction(rest)
        case Not(And(parts)) if not is_known(body):
            known, rest = partition(parts, is_known)
            return known, Not(conjunction(rest))
    return [], body


def partition(formulas: Sequence[Formula], is_known: IsKnown) -> tuple[list[Formula], list[Formula]]:
    """The known formulas and the open ones."""
    return [f for f in formulas if is_known(f)], [f for f in formulas if not is_known(f)]
