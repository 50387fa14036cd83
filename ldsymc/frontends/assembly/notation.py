"""What dialects can write and the IR has no node for: six signs of comparison, and Bool as a type."""

from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.assembly.declarations import SymbolDeclaration, TypeDeclaration
from ldsymc.ir.build import at_most, equal, less, negation
from ldsymc.ir.elements import Constructed
from ldsymc.ir.formulas import FALSE, TRUE, Conditional, Formula, Term


def comparison(sign: str, left: Term, right: Term) -> Formula:
    """The sign is `=`, `~=`, `<`, `>`, `=<` or `>=`."""
    if sign in (">", ">="):
        left, right = right, left
    if sign in ("=", "~="):
        return equal(left, right) if sign == "=" else negation(equal(left, right))
    return less(left, right) if sign in ("<", ">") else at_most(left, right)


def boolean_type() -> TypeDeclaration:
    type_ = TypeDeclaration("Bool")
    type_.constructors = [SymbolDeclaration(name, (), type_) for name in ("false", "true")]
    return type_


def as_element(formula: Formula, interpretation: Interpretation) -> Term:
    true, false = (interpretation.value(Constructed(name)) for name in ("true", "false"))
    return true if formula == TRUE else false if formula == FALSE else Conditional(formula, true, false)


def as_formula(element: Term, interpretation: Interpretation) -> Formula:
    return equal(element, interpretation.value(Constructed("true")))
