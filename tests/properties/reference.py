"""A second evaluator, as naive as can be, to test the first: full products, and truth values 0, 1/2 and 1.

It shares only the operators and the notion of a component. Its well-founded models come from unfounded sets.
"""

from itertools import product
from math import inf

from ldsymc.ir import formulas as f
from ldsymc.ir.evaluator.operators import COMPARISONS, FOLDS, OPERATORS, whole_if_possible
from ldsymc.ir.evaluator.well_founded import components
from ldsymc.ir.traversal import symbols_in

UNKNOWN = 0.5


class _Undecided(Exception):
    """A term has no definite value yet, and neither has the atom around it."""


def _bindings(variables, binding):
    for codes in product(*(variable.type.domain.codes.tolist() for variable in variables)):
        yield {**binding, **dict(zip(variables, codes, strict=True))}


class _Interpretation:
    def __init__(self, truths, defined=()):
        self.truths, self.defined = truths, defined

    def truth(self, formula, b):
        match formula:
            case f.Not(body):
                return 1 - self.truth(body, b)
            case f.And(parts):
                return min((self.truth(part, b) for part in parts), default=1)
            case f.Or(parts):
                return max((self.truth(part, b) for part in parts), default=0)
            case f.Implies(left, right):
                return max(1 - self.truth(left, b), self.truth(right, b))
            case f.Iff(left, right):
                left, right = self.truth(left, b), self.truth(right, b)
                return max(min(left, right), min(1 - left, 1 - right))
            case f.Forall(variables, body):
                return min((self.truth(body, inner) for inner in _bindings(variables, b)), default=1)
            case f.Exists(variables, body):
                return max((self.truth(body, inner) for inner in _bindings(variables, b)), default=0)
            case f.Atom(_, terms):
                pass
            case f.Member(_, term):
                terms = (term,)
            case f.Compare(_, left, right):
                terms = (left, right)
        return max(
            (min(t, self._atom(formula, chosen, b)) for t, chosen in self._choices(terms, b)), default=0
        )

    def _choices(self, terms, b):
        """Each way to give the defined functions in the terms values, with the truth of their having them."""
        for choice in product(*(list(self._choices_for(term, b)) for term in terms)):
            yield min((truth for truth, _ in choice), default=1), tuple(term for _, term in choice)

    def _choices_for(self, term, b):
        if isinstance(term, f.Arithmetic):
            yield from ((t, f.Arithmetic(term.operator, new)) for t, new in self._choices(term.operands, b))
        elif isinstance(term, f.Apply) and term.symbol in self.defined:
            for truth, arguments in self._choices(term.arguments, b):
                for value in map(f.Value, term.symbol.result.domain.codes.tolist()):
                    yield min(truth, self._atom(f.Atom(term.symbol), (*arguments, value), b)), value
        elif isinstance(term, f.Apply):
            yield from ((t, f.Apply(term.symbol, new)) for t, new in self._choices(term.arguments, b))
        else:
            yield 1, term

    def _atom(self, atom, terms, b):
        try:
            if isinstance(atom, f.Compare):
                return _compare(atom.comparison, *(self._bounds(term, b, True) for term in terms))
            row = tuple(self.value(term, b) for term in terms)
        except _Undecided:
            return UNKNOWN
        if isinstance(atom, f.Member):
            return isinstance(row[0], int) and row[0] in atom.type.domain
        return self.truths[atom.symbol].get(row, 0)

    def value(self, term, b):
        match term:
            case f.Variable():
                return b[term]
            case f.Value(code):
                return code
            case f.Apply(symbol, arguments):
                row = tuple(self.value(argument, b) for argument in arguments)
                graph = [(truth, atom[-1]) for atom, truth in self.truths[symbol].items() if atom[:-1] == row]
                return next(iter(_decided(graph)), None)
            case f.Arithmetic(operator, operands):
                values = [self.value(operand, b) for operand in operands]
                return None if None in values else whole_if_possible(OPERATORS[operator](*values))
            case f.Conditional(condition, then, otherwise):
                return self.value(then if _decided([(self.truth(condition, b), then)]) else otherwise, b)
        return whole_if_possible(FOLDS[term.fold](_decided(self._members(term, b))))

    def _members(self, aggregate, b):
        members = [
            (min(self.truth(each.condition, inner), truth), weight, inner)
            for each in aggregate.sets
            for inner in _bindings(each.variables, b)
            for truth, weight in self._choices_for(each.weight, inner)
        ]
        weighed = [(truth, self.value(weight, inner)) for truth, weight, inner in members if truth]
        return [(truth, weight) for truth, weight in weighed if weight is not None]

    def _bounds(self, term, b, is_operand=False):
        match term:
            case f.Aggregate(f.Fold.MIN | f.Fold.MAX as fold) if is_operand:
                members, empty = self._members(term, b), [inf if fold is f.Fold.MIN else -inf]
                return sorted(
                    FOLDS[fold]([w for t, w in members if t >= least] + empty) for least in (UNKNOWN, 1)
                )
            case f.Aggregate(f.Fold.SUM):
                members = self._members(term, b)
                return [sum(w if t == 1 else pick(w, 0) for t, w in members) for pick in (min, max)]
            case f.Arithmetic(operator, operands) if self._is_linear(term):
                bounds = [self._bounds(operand, b) for operand in operands]
                corners = [] if None in bounds else [OPERATORS[operator](*ends) for ends in product(*bounds)]
                return [min(corners), max(corners)] if corners else None
        value = self.value(term, b)
        return None if value is None else [value, value]

    def _is_linear(self, term):
        varying = [t for t in term.operands if any(symbol in self.defined for symbol in symbols_in(t))]
        is_scaled = term.operator is f.Operator.MULTIPLY and len(varying) <= 1
        return is_scaled or term.operator in (f.Operator.ADD, f.Operator.NEGATE)


def _decided(items):
    if any(truth == UNKNOWN for truth, _ in items):
        raise _Undecided
    return [item for truth, item in items if truth]


def _compare(comparison, left, right):
    if left is None or right is None:
        return 0
    if comparison is f.Comparison.EQUAL:
        return min(_compare(f.Comparison.AT_MOST, left, right), _compare(f.Comparison.AT_MOST, right, left))
    return (COMPARISONS[comparison](left[1], right[0]) + COMPARISONS[comparison](left[0], right[1])) / 2


def _well_founded(definition, parameters):
    def support(symbol, row, truths):
        bodies = [
            f.Exists(rule.variables, f.And((*map(_equal, rule.head, row), rule.body)))
            for rule in definition.rules
            if rule.symbol is symbol
        ]
        component = next(symbols for symbols in components(definition) if symbol in symbols)
        return _Interpretation(truths, component).truth(f.Or(tuple(bodies)), {})

    def with_truth(truths, atoms, truth):
        return {
            s: {row: truth if (s, row) in atoms else old for row, old in truths[s].items()} for s in truths
        }

    truths = dict(parameters)
    for symbol in definition.defined:
        truths[symbol] = dict.fromkeys(product(*(t.domain.codes.tolist() for t in symbol.columns)), UNKNOWN)
    while True:
        unfounded = {
            (s, row) for s in definition.defined for row, truth in truths[s].items() if truth == UNKNOWN
        }
        if true := {atom for atom in unfounded if support(*atom, truths) == 1}:
            truths = with_truth(truths, true, 1)
            continue
        while supported := {atom for atom in unfounded if support(*atom, with_truth(truths, unfounded, 0))}:
            unfounded -= supported
        if not unfounded:
            return {s: {row: truth for row, truth in truths[s].items() if truth} for s in truths}
        truths = with_truth(truths, unfounded, 0)


def _equal(term, code):
    return f.Compare(f.Comparison.EQUAL, term, f.Value(code))


def judge(problem, structure):
    """Whether the structure is a model, and if so its objective value."""
    truths = {s: dict.fromkeys(map(tuple, table.true.tolist()), 1) for s, table in structure.items()}
    two_valued = _Interpretation(truths)
    value = problem.objective and two_valued.value(problem.objective.term, {})
    is_model = (
        (problem.objective is None or isinstance(value, int))
        and all(two_valued.truth(sentence.formula, {}) for sentence in problem.sentences)
        and all(_well_founded(definition, truths) == truths for definition in problem.definitions)
    )
    return is_model, value if is_model else None
