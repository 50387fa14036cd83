"""Negation normal form, by rewrites that hold in Kleene's logic too."""

from typing import cast

from ldsymc.ir.build import conjunction, disjunction, exists, forall
from ldsymc.ir.formulas import And, Exists, Forall, Formula, Iff, Implies, Not, Or


def nnf(formula: Formula, positive: bool = True) -> Formula:
    """The formula, or its negation, without `Implies` and with `Not` on atoms alone.

    `Iff` stays, since expanding it is exponential. Conditions inside terms are left as they are.
    """
    slot = "_nnf" if positive else "_negated"
    if slot not in formula.__dict__:  # nodes are immutable, so each remembers its answer
        formula.__dict__[slot] = _nnf(formula, positive)
    return cast(Formula, formula.__dict__[slot])


def _nnf(formula: Formula, positive: bool) -> Formula:
    both, either = (conjunction, disjunction) if positive else (disjunction, conjunction)
    every, some = (forall, exists) if positive else (exists, forall)
    match formula:
        case Not(body):
            return nnf(body, not positive)
        case And(parts):
            return both([nnf(part, positive) for part in parts])
        case Or(parts):
            return either([nnf(part, positive) for part in parts])
        case Implies(left, right):
            return either([nnf(left, not positive), nnf(right, positive)])
        case Iff(left, right):
            return Iff(nnf(left), nnf(right, positive))
        case Forall(variables, body):
            return every(variables, nnf(body, positive))
        case Exists(variables, body):
            return some(variables, nnf(body, positive))
    return formula if positive else Not(formula)
