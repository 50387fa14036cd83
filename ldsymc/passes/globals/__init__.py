"""Global constraints: recognised in the logic that people write, and handed to backends that know them."""

from collections.abc import Callable
from dataclasses import replace

from ldsymc.ir.build import conjunction, forall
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

    def is_taken(constraint: Global) -> bool:
        return isinstance(constraint, kinds) and accepts(constraint)

    def resolved(formula: Formula) -> Formula:
        match formula:
            case Global() if not is_taken(formula):
                return TRUE if formula.implied else formula.decomposition
            case And(parts):
                return conjunction(map(resolved, parts))
            case Forall(variables, body):
                return forall(variables, resolved(body))
            case Implies(guard, body):
                return implication(guard, resolved(body))
        return formula

    sentences, symbols = [], dict.fromkeys(problem.symbols)
    for sentence in problem.sentences:
        if all(map(is_taken, globals_in(sentence.formula))):
            sentences.append(sentence)
        elif (formula := resolved(sentence.formula)) != TRUE:
            sentences.append(replace(sentence, formula=formula))
            symbols |= dict.fromkeys(symbols_in(formula))
    return replace(problem, sentences=tuple(sentences), symbols=tuple(symbols))
