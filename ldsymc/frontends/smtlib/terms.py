"""From S-expressions to pysmt formulas, in an environment of their own. pysmt shares equal subterms.

pysmt's own parser is not used, because it misreads valid scripts: it binds a `let` in sequence, lets a
quantifier capture the variables of a bound term, and takes an undeclared name for a string.
"""

from __future__ import annotations

import re
from collections.abc import Generator, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from pysmt.environment import Environment

from ldsymc.errors import InputError, LimitError
from ldsymc.frontends.assembly.tuples import OBJECT_COST, parse_integer
from ldsymc.frontends.smtlib.script import FNode, Named, ParsedScript, Sort, refusal
from ldsymc.frontends.smtlib.sexpressions import Sexp
from ldsymc.limits import Limits
from ldsymc.support.wording import counted, suggestion

_Steps: TypeAlias = Generator[Sexp, FNode, FNode]
"""A computation that yields the subterms that it needs, so that nesting takes no Python stack."""

_THEORIES = {
    "real numbers": r"Real|[0-9]+\.[0-9]+|/|to_real|to_int|is_int",
    "bit vectors": r"BitVec|#[bx]\w+|bv[a-z0-9]+|concat|extract",
    "arrays": r"Array|select|store|const",
    "strings": r"String|RegLan|Seq|(?:str|re|seq)\.\S+",
    "floating-point numbers": r"Float\w*|RoundingMode|fp(?:\.\w+)?",
    "pattern matching": "match",
    "higher-order functions": "lambda|->",
}
_LOGICAL = ("not", "and", "or", "xor", "=>", "implies", "iff")
_NUMERIC = ("+", "-", "*", "div", "mod", "abs", "<", "<=", ">", ">=")
_ARITIES = {"not": (1, 1), "abs": (1, 1), "mod": (2, 2), "ite": (3, 3), "and": (0, None), "or": (0, None)}
_ARITIES |= dict.fromkeys(("+", "-", "*", "distinct"), (1, None))
OPERATORS = (*_LOGICAL, *_NUMERIC, "=", "distinct", "ite")


class Macro(NamedTuple):
    """A `define-fun`, with what it has expanded to for each tuple of arguments."""

    parameters: dict[str, Sort]
    body: Sexp
    expansions: dict[tuple[FNode, ...], FNode]


def unknown(what: str, name: Sexp, known: Sequence[str]) -> InputError:
    for theory, pattern in _THEORIES.items():
        if name.kind == "word" and re.fullmatch(pattern, name.text):
            return refusal(theory, name.place)
    return name.error(f"the {what} {name.written()} is not declared", suggestion(name.text, known))


class TermReader:
    def __init__(self, script: ParsedScript, limits: Limits) -> None:
        environment = Environment()
        self._manager, self.types = environment.formula_manager, environment.type_manager
        self.sort_of = environment.stc.get_type
        self._script, self._limits = script, limits
        self.functions: dict[str, FNode | Macro] = {
            "true": self._manager.TRUE(),
            "false": self._manager.FALSE(),
        }
        self.sorts: dict[str, Sort] = {"Bool": self.types.BOOL(), "Int": self.types.INT()}
        self._locals: dict[str, list[FNode]] = {}
        self._operators: dict[tuple[object, ...], FNode] = {}
        self._expanded = 0

    def fresh(self, result: Sort, arguments: Sequence[Sort] = ()) -> FNode:
        """A symbol that no other can capture. Its user's name is kept in the script."""
        return self._manager.FreshSymbol(self.types.FunctionType(result, arguments) if arguments else result)

    def sort(self, written: Sexp) -> Sort:
        if written.is_list:
            name = (
                written.items[min(written.head == "_", len(written.items) - 1)] if written.items else written
            )
            raise unknown("sort", name, [])
        if written.text not in self.sorts:
            raise unknown("sort", written, list(self.sorts))
        return self.sorts[written.text]

    def sorted_variables(self, written: Sexp) -> dict[str, Sort]:
        pairs = [pair.listed("(NAME SORT)", 2) for pair in written.listed("((NAME SORT) ...)")]
        variables = {name.symbol(): self.sort(sort) for name, sort in pairs}
        if len(variables) < len(pairs):
            raise written.error("a name stands twice in this list")
        return variables

    def term(self, written: Sexp, sort: Sort | None = None) -> FNode:
        formula = self._run(self._steps(written))
        return formula if sort is None else self._checked(formula, sort, written)

    def macro(self, parameters: dict[str, Sort], result: Sort, body: Sexp) -> FNode | Macro:
        samples = {name: self.fresh(sort) for name, sort in parameters.items()}
        formula = self._checked(self._run(self._within(samples, body)), result, body)
        return Macro(parameters, body, {}) if parameters else formula

    def _run(self, steps: _Steps) -> FNode:
        pending, result = [steps], None
        while pending:
            try:
                needed = pending[-1].send(result)
            except StopIteration as finished:
                pending.pop()
                result = finished.value
            else:
                result = None if needed.is_list else self._atom(needed)
                if needed.is_list:
                    pending.append(self._steps(needed))
        return result

    def _checked(self, formula: FNode, sort: Sort, written: Sexp) -> FNode:
        if (found := self.sort_of(formula)) != sort:
            raise written.error(
                f"expected a term of sort {self._name(sort)}, found one of {self._name(found)}"
            )
        return formula

    def _name(self, sort: Sort) -> str:
        return self._script.sorts[sort].name if sort in self._script.sorts else str(sort)

    def _atom(self, atom: Sexp) -> FNode:
        if atom.kind == "string":
            raise refusal("strings", atom.place)
        if atom.kind == "word" and re.fullmatch("-?[0-9]+", atom.text):
            return self._manager.Int(parse_integer(atom.text, atom.place))
        if bound := self._locals.get(atom.text):
            return bound[-1]
        function = self._function(atom)
        if isinstance(function, Macro) or (
            function.is_symbol() and function.symbol_type().is_function_type()
        ):
            raise atom.error(f"{atom.text} is a function, so it needs arguments")
        return function

    def _function(self, name: Sexp) -> FNode | Macro:
        if name.is_list or name.text not in self.functions:
            bound = [local for local, values in self._locals.items() if values]
            raise unknown("symbol", name, [*self.functions, *bound, *OPERATORS])
        return self.functions[name.text]

    def _steps(self, written: Sexp) -> _Steps:
        if not written.is_list:
            return self._atom(written)
        items = written.items
        if not items:
            raise written.error("expected a term, found ()")
        if written.head == "let":
            _, bindings, body = written.listed("(let ((NAME TERM) ...) TERM)", 3)
            values = {}
            for binding in bindings.listed("((NAME TERM) ...)"):
                name, value = binding.listed("(NAME TERM)", 2)
                values[name.symbol()] = yield value
            return (yield from self._within(values, body))
        if written.head in ("forall", "exists"):
            return (yield from self._quantified(written))
        if written.head == "!" and len(items) > 1:
            return self._annotated((yield items[1]), items[2:])
        if written.head == "as":
            _, name, sort = written.listed("(as NAME SORT)", 3)
            return self._checked((yield name), self.sort(sort), name)
        head = items[0]
        indexed = written if written.head == "_" else head if head.head in ("_", "as") else None
        if indexed and len(indexed.items) > 1 and indexed.items[1].text != "is":
            raise unknown("symbol", indexed.items[1], [])
        is_operator = head.text in OPERATORS and head.text not in self.functions
        is_tester = indexed or (head.text.startswith("is-") and head.text not in self.functions)
        function = None if is_operator or is_tester else self._function(head)
        arguments = []
        for item in items[1:]:
            arguments.append((yield item))
        if function is not None:
            return (yield from self._applied(function, arguments, written))
        return self._operation(written, arguments) if is_operator else self._tested(written, arguments)

    def _within(self, values: dict[str, FNode], body: Sexp) -> _Steps:
        for name, value in values.items():
            self._locals.setdefault(name, []).append(value)
        formula = yield body
        for name in values:
            self._locals[name].pop()
        return formula

    def _quantified(self, written: Sexp) -> _Steps:
        keyword, declared, body = written.listed(f"({written.head} ((NAME SORT) ...) TERM)", 3)
        variables = {name: self.fresh(sort) for name, sort in self.sorted_variables(declared).items()}
        for (name, variable), pair in zip(variables.items(), declared.items, strict=True):
            self._script.variables[variable] = Named(name, pair.place)
        formula = self._checked((yield from self._within(variables, body)), self.types.BOOL(), body)
        quantify = self._manager.ForAll if keyword.text == "forall" else self._manager.Exists
        return quantify(tuple(variables.values()), formula)

    def _annotated(self, formula: FNode, attributes: Sequence[Sexp]) -> FNode:
        for key, value in pairwise(attributes):
            if key.text == ":named":
                self.functions.setdefault(value.symbol(), formula)
        return formula

    def _applied(self, function: FNode | Macro, arguments: list[FNode], written: Sexp) -> _Steps:
        if isinstance(function, Macro):
            sorts = list(function.parameters.values())
        else:
            sorts = getattr(function.symbol_type(), "param_types", []) if function.is_symbol() else []
        if len(arguments) != len(sorts):
            name = written.items[0].text
            raise written.error(f"{name} takes {counted(len(sorts), 'argument')}, not {len(arguments)}")
        for argument, sort, item in zip(arguments, sorts, written.items[1:], strict=True):
            self._checked(argument, sort, item)
        if not isinstance(function, Macro):
            return self._manager.Function(function, arguments) if arguments else function
        if (key := tuple(arguments)) not in function.expansions:
            self._count_expansion(function, written)
            outer, self._locals = self._locals, {}
            values = dict(zip(function.parameters, arguments, strict=True))
            function.expansions[key] = yield from self._within(values, function.body)
            self._locals = outer
        return function.expansions[key]

    def _count_expansion(self, macro: Macro, call: Sexp) -> None:
        self._expanded += OBJECT_COST * 4 + (macro.body.end - macro.body.start) * 4
        if self._expanded > self._limits.atoms:
            hint = "declare the function and assert its definition, or raise the limit with --max-atoms"
            raise LimitError("the defined functions expand to too many terms", call.place, hint)

    def _tested(self, written: Sexp, arguments: list[FNode]) -> FNode:
        """`((_ is red) x)`, or `(is-red x)` as Z3 has it."""
        head = written.listed("((_ is NAME) TERM)", 2)[0]
        name = head.listed("(_ is NAME)", 3)[2] if head.is_list else head._replace(text=head.text[3:])
        constructor = self._function(name)
        if isinstance(constructor, Macro) or constructor not in self._script.constructors:
            raise name.error(f"{name.text} is not a constructor")
        tested = self._checked(arguments[0], self.sort_of(constructor), written.items[1])
        return self._manager.Equals(tested, constructor)

    def _operation(self, written: Sexp, arguments: list[FNode]) -> FNode:
        name, boolean = written.items[0].text, self.types.BOOL()
        least, most = _ARITIES.get(name, (2, None))
        if len(arguments) < least or len(arguments) > (most or len(arguments)):
            wanted = ("" if most else "at least ") + counted(least, "argument")
            raise written.error(f"{name} takes {wanted}, not {len(arguments)}")
        sort = boolean if name in _LOGICAL else self.types.INT() if name in _NUMERIC else None
        sort = sort or self.sort_of(arguments[name == "ite"])
        for at, (argument, item) in enumerate(zip(arguments, written.items[1:], strict=True)):
            self._checked(argument, boolean if (name, at) == ("ite", 0) else sort, item)
        for divisor, item in zip(arguments[1:], written.items[2:], strict=True):
            if name in ("div", "mod") and not (divisor.is_int_constant() and divisor.constant_value()):
                hint = "SMT-LIB leaves a division by zero open, so a divisor must be a numeral other than 0"
                raise item.error(f"{name} by this term cannot be compiled", hint)
        return self._built(name, arguments)

    def _built(self, name: str, arguments: list[FNode]) -> FNode:
        m = self._manager
        direct = {"not": m.Not, "and": m.And, "or": m.Or, "ite": m.Ite, "+": m.Plus, "*": m.Times}
        chained = {"=": m.EqualsOrIff, "iff": m.Iff, "<": m.LT, "<=": m.LE, ">": m.GT, ">=": m.GE}
        first, *rest = arguments or [None]
        if name in direct:
            return direct[name](*arguments)
        if name in chained:
            return m.And(*(chained[name](*pair) for pair in pairwise(arguments)))
        if name in ("=>", "implies"):
            return m.Implies(m.And(arguments[:-1]), arguments[-1])
        if name == "-" and not rest:
            return m.Int(-first.constant_value()) if first.is_int_constant() else m.Minus(m.Int(0), first)
        if name in ("xor", "-"):
            return reduce(m.Xor if name == "xor" else m.Minus, arguments)
        if name == "div":
            return reduce(lambda left, right: self._own_operator(name, [left, right]), arguments)
        return self._own_operator(name, arguments)

    def _own_operator(self, name: str, arguments: list[FNode]) -> FNode:
        sort = self.sort_of(arguments[0])
        if (key := (name, sort, len(arguments))) not in self._operators:
            result = self.types.BOOL() if name == "distinct" else sort
            self._operators[key] = self.fresh(result, [sort] * len(arguments))
            self._script.operators[self._operators[key]] = name
        return self._manager.Function(self._operators[key], arguments)
