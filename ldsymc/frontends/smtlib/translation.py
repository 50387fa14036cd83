"""From a graph of pysmt subterms to trees of the IR.

A subterm that is shared or deep gets a hidden symbol and a sentence that defines it. So the trees are as
large as the graph, up to a constant factor, and none is deep. The hidden symbols add no models.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from pysmt import operators

from ldsymc.errors import LimitError, Place
from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.assembly.declarations import SymbolDeclaration, TypeDeclaration
from ldsymc.frontends.assembly.notation import as_element, as_formula
from ldsymc.frontends.assembly.tuples import OBJECT_COST, check_listing, checked_integer
from ldsymc.frontends.smtlib.script import FNode, Named, ParsedScript, Sort, Stated, refusal
from ldsymc.frontends.smtlib.subterms import Bound, Subterm, SubtermGraph
from ldsymc.ir import build
from ldsymc.ir.build import conjunction, disjunction, equal, forall, negation
from ldsymc.ir.elements import Domain
from ldsymc.ir.formulas import (
    FALSE,
    TRUE,
    Apply,
    Arithmetic,
    Atom,
    Conditional,
    Iff,
    Implies,
    Operator,
    Value,
    Variable,
)
from ldsymc.ir.problem import Sentence
from ldsymc.ir.vocabulary import INT, Role, Symbol, Type
from ldsymc.limits import Limits

# These decide which subterms get hidden symbols, and so the atom numbers: they are not open to tuning.
_DEEPEST = 30
_SMALL = 8
"""A shared subterm of up to this many nodes is copied."""
_SMALL_NUMBER = 40
"""The same for an integer term: its hidden symbol would take an atom per value, so copying pays longer."""
_LARGEST_COPY = 100_000
_FEW = 6
"""`distinct` over up to this many terms compares them in pairs."""

_OPERATORS = {"div": Operator.QUOTIENT, "mod": Operator.REMAINDER, "abs": Operator.ABS}
_CONSTRUCTS = {"BV": "bit vectors", "STR": "strings", "ARRAY": "arrays", "POW": "powers"}


class Subtree(NamedTuple):
    tree: Any
    type: Type | None
    """None for a formula."""
    size: int = 1
    depth: int = 1


class SubtermTranslator:
    def __init__(
        self,
        script: ParsedScript,
        graph: SubtermGraph,
        sorts: Mapping[Sort, TypeDeclaration],
        symbols: Mapping[FNode, SymbolDeclaration],
        interpretation: Interpretation,
        limits: Limits,
    ) -> None:
        self._script, self._graph, self._sorts, self._symbols = script, graph, sorts, symbols
        self._found, self._limits = interpretation, limits
        self._deepest = max(2, min(_DEEPEST, limits.depth - 8))
        self._variables: dict[Bound, Variable] = {}
        self._subtrees: dict[Subterm, Subtree] = {}
        self._remaining = iter(graph.subterms)
        self._place: Place | None = None
        self.hidden: list[Symbol] = []
        self.sentences: list[Sentence] = []
        """Those that define the hidden symbols."""

    def tree(self, stated: Stated) -> Any:
        """Call it for the graph's roots in their order: each call translates the subterms up to its root."""
        self._place, root = stated.place, Subterm(stated.formula)
        while root not in self._subtrees:
            subterm = next(self._remaining)
            children = [self._subtrees[child] for child in self._graph.children[subterm]]
            tree, type_ = self._translated(subterm, children)
            size, depth = 1 + sum(c.size for c in children), 2 + max((c.depth for c in children), default=-1)
            subtree = Subtree(tree, type_, size, depth)
            self._subtrees[subterm] = (
                self._named(subterm, subtree) if self._needs_name(subterm, subtree) else subtree
            )
        return self._subtrees[root].tree

    def _needs_name(self, subterm: Subterm, subtree: Subtree) -> bool:
        is_shared = self._graph.uses[subterm] > 1
        if any(self._variable(bound).type is INT for bound in subterm.free):  # a table would be infinite
            if subtree.depth > self._limits.depth or (is_shared and subtree.size > _LARGEST_COPY):
                raise LimitError(
                    "a term over a quantified integer is nested too deeply or shared too often",
                    self._place,
                    "quantify over a declared sort, or raise the limit with --max-depth",
                )
            return False
        is_value = subtree.type not in (None, INT) and not subterm.free
        small = 1 if is_value else _SMALL_NUMBER if subtree.type is INT else _SMALL
        return subtree.depth > self._deepest or (is_shared and subtree.size > small)

    def _variable(self, bound: Bound) -> Variable:
        if bound not in self._variables:
            name, place = self._script.variables.get(bound.symbol) or Named(bound.symbol.symbol_name())
            self._variables[bound] = Variable(name, self._type(bound.symbol.symbol_type()), place)
        return self._variables[bound]

    def _type(self, sort: Sort) -> Type:
        return self._found.types[self._sorts[sort]]

    def _hide(self, arguments: Sequence[Type], result: Type | None) -> Symbol:
        name = f"subterm {len(self.hidden) + 1}"
        self.hidden.append(Symbol(name, tuple(arguments), result, role=Role.HIDDEN, place=self._place))
        return self.hidden[-1]

    def _named(self, subterm: Subterm, subtree: Subtree) -> Subtree:
        variables = tuple(map(self._variable, subterm.free))
        symbol = self._hide([variable.type for variable in variables], subtree.type)
        name: Any = Apply(symbol, variables) if subtree.type else Atom(symbol, variables)
        definition = equal(name, subtree.tree) if subtree.type else Iff(name, subtree.tree)
        self.sentences.append(
            Sentence(
                forall(variables, definition), self._place, "a shared or deep subterm", is_auxiliary=True
            )
        )
        return Subtree(name, subtree.type, 1 + len(variables), 2)

    def _translated(self, subterm: Subterm, children: list[Subtree]) -> tuple[Any, Type | None]:
        node, trees = subterm.node, [child.tree for child in children]
        match node.node_type():
            case operators.SYMBOL if subterm.free:
                variable = self._variable(subterm.free[0])
                if node.symbol_type().is_bool_type():
                    return as_formula(variable, self._found), None
                return variable, variable.type
            case operators.SYMBOL:
                return self._applied(node, [])
            case operators.FUNCTION:
                operator = self._script.operators.get(node.function_name())
                if operator == "distinct":
                    return self._distinct(subterm, children), None
                if operator:
                    return Arithmetic(_OPERATORS[operator], tuple(trees)), INT
                return self._applied(node.function_name(), children)
            case operators.BOOL_CONSTANT:
                return TRUE if node.constant_value() else FALSE, None
            case operators.INT_CONSTANT:
                return Value(checked_integer(int(node.constant_value()), self._place)), INT
            case operators.FORALL | operators.EXISTS:
                quantify = forall if node.is_forall() else build.exists
                return quantify(map(self._variable, self._graph.binds(node)), trees[0]), None
            case operators.ITE if children[1].type:
                return Conditional(*trees), children[1].type
            case operators.ITE:
                return conjunction([Implies(trees[0], trees[1]), disjunction([trees[0], trees[2]])]), None
            case operators.DIV:  # of integers, since a real operand has been refused
                if not (isinstance(trees[1], Value) and trees[1].code):
                    raise refusal("division by anything but a numeral other than 0", self._place)
                return Arithmetic(Operator.QUOTIENT, tuple(trees)), INT
            case kind if kind in _FORMULAS:
                return _FORMULAS[kind](*trees), None
            case kind if kind in _TERMS:
                return _TERMS[kind](*trees), INT
        theory = operators.op_to_str(node.node_type()).partition("_")[0]
        raise refusal(_CONSTRUCTS.get(theory, "real numbers"), self._place)

    def _applied(self, function: FNode, children: list[Subtree]) -> tuple[Any, Type | None]:
        declaration, found = self._symbols[function], self._found
        arguments = tuple(c.tree if c.type else as_element(c.tree, found) for c in children)
        if declaration.result is None:
            return Atom(found.symbols[declaration], arguments), None
        return found.apply(declaration, arguments), found.types[declaration.result]

    def _distinct(self, subterm: Subterm, children: list[Subtree]) -> Any:
        """Many terms become the values of one hidden function, which is then injective."""
        trees, type_ = [child.tree for child in children], children[0].type
        if type_ is None:
            return TRUE if len(trees) == 1 else negation(Iff(*trees)) if len(trees) == 2 else FALSE
        if len(trees) > type_.domain.size:
            return FALSE
        variables = tuple(map(self._variable, subterm.free))
        if len(trees) <= _FEW or INT in (type_, *(variable.type for variable in variables)):
            check_listing("distinct", len(trees) ** 2 // 2, self._place, self._limits, OBJECT_COST)
            return conjunction(negation(equal(*pair)) for pair in combinations(trees, 2))
        positions = Type("position", Domain(1, len(trees)))
        symbol = self._hide([*(variable.type for variable in variables), positions], type_)
        values = [equal(Apply(symbol, (*variables, Value(at))), tree) for at, tree in enumerate(trees, 1)]
        self.sentences.append(
            Sentence(
                forall(variables, conjunction(values)),
                self._place,
                "the terms of distinct",
                is_auxiliary=True,
            )
        )
        i, j = Variable("i", positions), Variable("j", positions)
        return forall((i, j), Implies(equal(*(Apply(symbol, (*variables, k)) for k in (i, j))), equal(i, j)))


_FORMULAS: dict[int, Any] = {
    operators.NOT: negation,
    operators.AND: lambda *parts: conjunction(parts),
    operators.OR: lambda *parts: disjunction(parts),
    operators.IMPLIES: Implies,
    operators.IFF: Iff,
    operators.EQUALS: equal,
    operators.LT: build.less,
    operators.LE: build.at_most,
}
_TERMS: dict[int, Any] = {
    operators.PLUS: build.plus,
    operators.MINUS: build.minus,
    operators.TIMES: build.times,
}
