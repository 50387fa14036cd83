"""MiniZinc's global constraints: for the `Global` nodes, and for the tables and loads of the plain logic."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ldsymc_backends.minizinc import syntax as mzn
from ldsymc_backends.minizinc.globals.circuits import circuit
from ldsymc_backends.minizinc.globals.distinct import distinct
from ldsymc_backends.minizinc.globals.tasks import cumulative, no_overlap
from ldsymc_backends.minizinc.loops import Scope
from ldsymc_backends.minizinc.syntax import FALSE, TRUE, Code

from ldsymc.ir.formulas import Circuit, Cumulative, Distinct, Global, NoOverlap

if TYPE_CHECKING:
    from ldsymc_backends.minizinc.formulas import Translator

KINDS = (Distinct, NoOverlap, Cumulative, Circuit)


def global_constraint(translator: Translator, formula: Global, scope: Scope) -> Code:
    match formula:
        case Distinct():
            code = distinct(translator, formula, scope)
        case NoOverlap():
            code = no_overlap(translator, formula, scope)
        case Cumulative():
            code = cumulative(translator, formula, scope)
        case _:
            assert isinstance(formula, Circuit), formula
            code = circuit(translator, formula, scope)
    return mzn.block("redundant_constraint", code) if formula.implied and code not in (TRUE, FALSE) else code
