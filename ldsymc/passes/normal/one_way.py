"""Resolution on a helper that is implied in one direction only, and that guarded unit clauses deny.

    !x y: c(x) = c(y) => Same(x, y).
    !x y: Edge(x, y) => ~Same(x, y).

On an edge the first sentence says `c(x) ~= c(y)`, so it is split into that conflict and a sentence about the
other pairs. The unit clauses stay. Needs a prepared problem, and keeps its atoms and models.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import cast

from ldsymc.analysis.clauses import GuardedClause, IsKnown, guarded_clauses
from ldsymc.analysis.shapes import same_elements, shape
from ldsymc.ir.build import conjunction, disjunction, forall
from ldsymc.ir.formulas import Atom, Formula, Implies, Not, Variable
from ldsymc.ir.normal import nnf
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import orders_terms, with_fresh_variables
from ldsymc.ir.traversal import mentioning, substitute, symbols_in, walk
from ldsymc.ir.vocabulary import Symbol
from ldsymc.limits import Limits
from ldsymc.passes.normal.helpers import covers
from ldsymc.relational import Database
from ldsymc.tuning.analysis import Wordings


def with_resolvents(problem: Problem, limits: Limits) -> Problem:
    sentences, is_known = list(problem.sentences), Database(problem.structure, limits).is_known
    for symbol, numbers in mentioning([sentence.formula for sentence in sentences]).items():
        is_candidate = symbol.arguments and not symbol.result and not problem.is_input(symbol)
        if is_candidate and 1 < len(numbers) <= Wordings.current().resolved_sentences:
            formulas = {number: sentences[number].formula for number in numbers}
            for number, formula in _resolved(symbol, formulas, is_known).items():
                sentences[number] = replace(sentences[number], formula=formula)
    return replace(problem, sentences=tuple(sentences))


def _resolved(helper: Symbol, formulas: dict[int, Formula], is_known: IsKnown) -> dict[int, Formula]:
    """The one sentence that implies the helper, rewritten, if all the others are unit clauses against it."""
    units, longer = [], []
    for number, formula in formulas.items():
        clauses = guarded_clauses(formula, is_known)
        if len(clauses) != 1 or not (literal := _literal(clause := clauses[0], helper)):
            return {}
        if len(clause.parts) == 1:
            units.append((clause, literal))
        else:
            longer.append((number, clause, literal))
    if len(longer) != 1:
        return {}
    ((number, clause, literal),) = longer
    premises = [part for part in clause.violation if helper not in symbols_in(part)]
    searched = [node for part in premises if not is_known(part) for node in walk(part)]
    # Another predicate might be the helper just as well, and schedules are read from the order as written.
    if any((isinstance(node, Atom) or orders_terms(node)) and not is_known(node) for node in searched):
        return {}
    if any(type(denial) is type(literal) or not unit.guards for unit, denial in units):
        return {}
    variables, premise = _arguments(literal), conjunction(premises)
    denied = disjunction(
        substitute(
            with_fresh_variables(conjunction(unit.guards)), dict(zip(_arguments(own), variables, strict=True))
        )
        for unit, own in units
    )
    elsewhere = [nnf(each, False) for each in (denied, *_mirror_images(denied, premise, variables))]
    conflict = forall(clause.variables, Implies(denied, nnf(premise, False)))
    rest = forall(clause.variables, Implies(conjunction([*elsewhere, premise]), literal))
    return {number: conjunction([conflict, rest])}


def _mirror_images(guard: Formula, premise: Formula, variables: Sequence[Variable]) -> list[Formula]:
    """Where `c(x) = c(y)` fails for `Edge(x, y)`, it fails for `Edge(y, x)` too."""
    swaps = [{x: y, y: x} for x, y in combinations(variables, 2) if same_elements(x.type, y.type)]
    return [substitute(guard, swap) for swap in swaps if shape(premise, swap, {}) == shape(premise, {}, {})]


def _literal(clause: GuardedClause, helper: Symbol) -> Formula | None:
    """The one part about the helper, if it is a literal that ranges over all its atoms."""
    match [part for part in clause.parts if helper in symbols_in(part)]:
        case [(Atom() as atom) | Not(Atom() as atom) as literal] if covers(atom, clause.variables):
            return literal
    return None


def _arguments(literal: Formula) -> tuple[Variable, ...]:
    atom = literal.body if isinstance(literal, Not) else literal
    return cast(tuple[Variable, ...], cast(Atom, atom).arguments)
