"""A transitive closure written as `R(x, y) <- R(x, z) & R(z, y)` is extended one base step at a time.

Both forms define the same relation. The linear one joins with the base and not with the whole closure, and
each of its loops holds the atoms of one `x`, so that it needs n levels and not n squared.
"""

from dataclasses import replace

from ldsymc.analysis.shapes import same_elements
from ldsymc.ir.build import conjunction, conjuncts, disjuncts
from ldsymc.ir.formulas import Atom, Exists, Variable
from ldsymc.ir.problem import Definition, Rule
from ldsymc.ir.rewriting import symbols_read


def linearised(definition: Definition) -> Definition:
    """Leaves alone any definition with other recursion than that rule."""
    symbol, *others = definition.defined
    rules = [replace(rule, body=case) for rule in definition.rules for case in disjuncts(rule.body)]
    recursive = [rule for rule in rules if symbol in symbols_read([rule])]
    bases = [rule for rule in rules if symbol not in symbols_read([rule])]
    if others or not bases or len(recursive) != 1 or not _is_transitivity(transitivity := recursive[0]):
        return definition
    steps = []
    for base in bases:
        start = Variable("origin", symbol.arguments[0])
        body = conjunction([Atom(symbol, (start, base.head[0])), base.body])
        steps.append(
            replace(transitivity, variables=(start, *base.variables), head=(start, base.head[1]), body=body)
        )
    return replace(definition, rules=(*bases, *steps))


def _is_transitivity(rule: Rule) -> bool:
    variables, body, symbol = rule.variables, rule.body, rule.symbol
    if isinstance(body, Exists):
        variables, body = variables + body.variables, body.body
    middles = [variable for variable in variables if variable not in rule.head]
    if symbol.result is not None or (len(rule.head), len(variables), len(middles)) != (2, 3, 1):
        return False
    first, second = symbol.arguments
    chain = {Atom(symbol, (rule.head[0], middles[0])), Atom(symbol, (middles[0], rule.head[1]))}
    covers = all(variable.type.domain.includes(first.domain) for variable in variables)
    return covers and same_elements(first, second) and set(conjuncts(body)) == chain
