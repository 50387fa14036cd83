"""Global constraints: recognised in the logic that people write, and handed to backends that know them."""

from collections.abc import Callable
from dataclasses import replace

from ldsymc.ir.build import conjunction, forall
from ldsymc.ir.decompositions import decomposition
from ldsymc.ir.formulas import TRUE, And, Forall, Formula, Global, Implies
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import globals_in, implication
from ldsymc.ir.traversal import symbols_in


def taking(
    problem: Problem, kinds: tuple[type[Global], ...], accepts: Callable[[Global], bool] = lambda _: True
) -> Problem:
    """A lowered problem with the same atoms and models, for a backend that knows these kinds.

    Any other global constraint, and any that it does not accept, is decomposed, or dropped if it is implied.
    New symbols have no atoms.
    """

    def resolved(constraint: Global) -> Formula:
        if isinstance(constraint, kinds) and accepts(constraint):
            return constraint
        return TRUE if constraint.implied else decomposition(constraint)

    return resolving(problem, resolved)


def resolving(problem: Problem, resolved: Callable[[Global], Formula]) -> Problem:
    """The problem with a formula in place of each global constraint, and with the symbols that those add."""

    def changed(formula: Formula) -> Formula:
        match formula:
            case Global() if all(map(problem.is_input, symbols_in(formula))):
                return decomposition(formula)  # the joins evaluate plain logic only
            case Global():
                return resolved(formula)
            case And(parts):
                return conjunction(map(changed, parts))
            case Forall(variables, body):
                return forall(variables, changed(body))
            case Implies(guard, body):
                return implication(guard, changed(body))
        return formula

    sentences, symbols = [], dict.fromkeys(problem.symbols)
    for sentence in problem.sentences:
        if not any(globals_in(sentence.formula)):
            sentences.append(sentence)
        elif (formula := changed(sentence.formula)) != TRUE:
            sentences.append(replace(sentence, formula=formula))
            symbols |= dict.fromkeys(symbols_in(formula))
    return replace(problem, sentences=tuple(sentences), symbols=tuple(symbols))
