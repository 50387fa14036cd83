"""Truth values as elements, for the dialects in which a formula can be an argument or a variable's value."""

from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.assembly.declarations import SymbolDeclaration, TypeDeclaration
from ldsymc.ir.build import equal
from ldsymc.ir.elements import Constructed
from ldsymc.ir.formulas import FALSE, TRUE, Conditional, Formula, Term


def boolean_type() -> TypeDeclaration:
    type_ = TypeDeclaration("Bool")
    type_.constructors = [SymbolDeclaration(name, (), type_) for name in ("false", "true")]
    return type_


def as_element(formula: Formula, interpretation: Interpretation) -> Term:
    true, false = (interpretation.value(Constructed(name)) for name in ("true", "false"))
    return true if formula == TRUE else false if formula == FALSE else Conditional(formula, true, false)


def as_formula(element: Term, interpretation: Interpretation) -> Formula:
    return equal(element, interpretation.value(Constructed("true")))
