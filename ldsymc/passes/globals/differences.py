"""What other sentences say about a key that is a difference, so that its impossible values need no clauses.

The marks of a ruler ascend, so `At(j) - At(i)` is positive: that halves its values. The notes of a series all
differ, so `abs(S(i + 1) - S(i))` is not 0: then there are as many values as members, and each must be taken.
"""

from dataclasses import replace

from ldsymc.analysis.entailment import Theory
from ldsymc.ir.build import conjunction, conjuncts, equal, less
from ldsymc.ir.formulas import TRUE, Apply, Arithmetic, Distinct, Global, Not, Operator, Value
from ldsymc.ir.linear import linear_form
from ldsymc.ir.problem import Problem


def with_sign(constraint: Global, theory: Theory) -> Global:
    if not isinstance(constraint, Distinct) or len(constraint.keys) != 1:
        return constraint
    (key,), condition = constraint.keys, constraint.condition
    inner = key.operands[0] if isinstance(key, Arithmetic) and key.operator is Operator.ABS else key
    coefficients, constant = linear_form(inner)
    ends = [term for term in coefficients if isinstance(term, Apply) and not theory.is_known(term)]
    if constant or len(ends) != 2 or sorted(coefficients.values()) != [-1, 1]:
        return constraint
    one, other = ends
    if inner is key:
        signs = {1: less(Value(0), key), -1: less(key, Value(0))}
        return replace(constraint, sign=next((s for s in signs if theory.entails(condition, signs[s])), 0))
    if one.symbol is other.symbol and _is_injective(one, theory.problem):
        same_cell = conjunction(map(equal, one.arguments, other.arguments))
        return replace(constraint, sign=int(theory.entails(condition, Not(same_cell))))
    return constraint


def _is_injective(term: Apply, problem: Problem) -> bool:
    for part in (part for sentence in problem.sentences for part in conjuncts(sentence.formula)):
        match part:
            case Distinct(variables, (), condition, (key,)) if key == Apply(term.symbol, variables):
                columns = zip(variables, term.symbol.arguments, strict=True)
                if condition == TRUE and all(v.type.domain.includes(t.domain) for v, t in columns):
                    return True
    return False
