"""MiniZinc expressions as text, with only the parentheses that they need and places to break a line."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, reduce

from ldsymc.support.programs import printable

WIDTH = 100

_KEYWORDS = """
    ann annotation any array bool case constraint default diff div else elseif endif enum false float function
    if in include infinity int intersect let list maximize minimize mod not of op opt output par predicate
    record satisfy set show show_cond solve string subset superset symdiff test then true tuple type union var
    variant_record where xor
"""
_LIBRARY_NAMES = """
    _checker _objective _output objective
    action_max action_min action_size_max action_size_min activity_max activity_min activity_size_max
    activity_size_min add_to_output afc_max afc_min afc_size_max afc_size_min annotated_expression
    anti_first_fail array_check_form bounds bounds_propagation cache_result complete computed_domain ctx_mix
    ctx_neg ctx_pos ctx_root debug_mode dom_w_deg domain domain_change_constraint domain_propagation
    empty_annotation first_fail impact indomain indomain_interval indomain_max indomain_median indomain_middle
    indomain_min indomain_random indomain_reverse_split indomain_split indomain_split_random input_order
    is_defined_var is_reverse_map json_array json_object largest largest_smallest max_regret maybe_partial
    most_constrained no_cse no_output occurrence outdomain_max outdomain_median outdomain_min outdomain_random
    output_only output_var promise_commutative promise_ctx_antitone promise_ctx_monotone promise_total random
    random_order restart_none smallest smallest_largest value_propagation var_is_introduced
"""
RESERVED = frozenset((_KEYWORDS + _LIBRARY_NAMES).split())
"""Keywords, and the global names that the standard library or a common solver's declares."""
LIBRARY_PREFIXES = ("mzn_", "X_INTRODUCED_")


class Level(IntEnum):
    """How tightly an expression binds. A sign counts as a sum, as its precedence changed in MiniZinc 2.9."""

    IFF = 0
    IMPLIES = 1
    OR = 2
    AND = 3
    COMPARISON = 4
    SUM = 5
    PRODUCT = 6
    NOT = 7
    ATOM = 8


@dataclass(frozen=True)
class Break:
    """`flat` if the whole expression fits on its line, else a new line, indented this much further."""

    flat: str = " "
    indent: int = 0


@dataclass(frozen=True)
class Code:
    pieces: tuple[str | Break | Code, ...]
    level: Level = Level.ATOM

    @cached_property
    def flat(self) -> str:
        return "".join(piece if isinstance(piece, str) else piece.flat for piece in self.pieces)

    def __str__(self) -> str:
        return self.flat

    def at(self, level: int) -> Code:
        """The expression, in parentheses if it binds less tightly than this."""
        return self if self.level >= level else Code(("(", self, ")"))

    def layout(self, column: int = 0, indent: int = 0) -> str:
        """The text, for a start in this column of a line with this indent."""
        if column + len(self.flat) <= WIDTH - 2:
            return self.flat
        text, line_indent = "", indent
        for piece in self.pieces:
            if isinstance(piece, Break):
                line_indent = indent + piece.indent
                added = "\n" + " " * line_indent
            else:
                inner = line_indent + 2 * (text == "(")
                added = piece if isinstance(piece, str) else piece.layout(column, inner)
            text += added
            column = len(added) - added.rfind("\n") - 1 if "\n" in added else column + len(added)
        return text


def word(text: str) -> Code:
    return Code((text,), Level.SUM if text.startswith("-") else Level.ATOM)


TRUE, FALSE = word("true"), word("false")
ZERO, ONE = word("0"), word("1")


@dataclass(frozen=True)
class TermCode:
    code: Code
    guard: Code = TRUE
    """Where the term has a value."""


UNDEFINED = TermCode(ZERO, FALSE)
_INSIDE, _CLOSING = Break("", 2), Break("")


def _separated(items: Iterable[Code], *separator: str | Break) -> list[str | Break | Code]:
    return [piece for item in items for piece in (*separator, item)][len(separator) :]


def call(name: str, *arguments: Code) -> Code:
    if len(arguments) == 1:
        return Code((f"{name}(", arguments[0], ")"))
    return block(name, *arguments)


def block(name: str, *arguments: Code) -> Code:
    """A call whose arguments get lines of their own if it is long."""
    return Code((f"{name}(", _INSIDE, *_separated(arguments, ",", Break(" ", 2)), _CLOSING, ")"))


def access(name: str, indices: Sequence[Code]) -> Code:
    return Code((f"{name}[", *_separated(indices, ", "), "]")) if indices else word(name)


def array(items: Sequence[Code]) -> Code:
    return Code(("[", _INSIDE, *_separated(items, ",", Break(" ", 2)), _CLOSING, "]"))


def concatenation(arrays: Sequence[Code]) -> Code:
    return arrays[0] if len(arrays) == 1 else Code(tuple(_separated(arrays, Break(), "++ ")), Level.PRODUCT)


def iterated(name: str, generators: Sequence[Code], body: Code) -> Code:
    """`forall(x in T)(body)`, and so on. Without generators it is the body."""
    if not generators:
        return body
    head = Code(tuple(_separated(generators, ",", Break(" ", 4))))
    return Code((f"{name}(", head, ")(", _INSIDE, body, _CLOSING, ")"))


def comprehension(body: Code, generators: Sequence[Code], brackets: str = "[]") -> Code:
    tail = (Break(" ", 2), "| ", *_separated(generators, ", ")) if generators else ()
    return Code((brackets[0], body, *tail, brackets[1]))


def generator(names: str, source: Code | str, conditions: Iterable[Code] = ()) -> Code:
    where = all_of(conditions)
    return Code((names, " in ", source, *(() if where == TRUE else (" where ", where))))


def let(declaration: str, body: Code) -> Code:
    return Code((f"let {{ {declaration} }} in", Break(), body.at(Level.AND)), Level.IFF)


def if_then_else(condition: Code, then: Code, otherwise: Code) -> Code:
    if condition in (TRUE, FALSE):
        return then if condition == TRUE else otherwise
    return Code(("if ", condition, Break(), "then ", then, Break(), "else ", otherwise, " endif"))


def relation(left: Code, operator: str, right: Code) -> Code:
    return Code((left.at(Level.SUM), f" {operator} ", right.at(Level.SUM)), Level.COMPARISON)


def between(low: Code, element: Code, high: Code) -> Code:
    return all_of([relation(low, "<=", element), relation(element, "<=", high)])


def added(terms: Sequence[tuple[str, Code]]) -> Code:
    """A sum of terms, each with the sign `+` or `-`."""
    (sign, first), *rest = terms
    if sign == "+" and not rest:
        return first
    pieces: list[str | Break | Code] = [first] if sign == "+" else ["-", first.at(Level.ATOM)]
    for sign, term in rest:
        is_bare = sign == "+" and term.level == Level.SUM and not term.flat.startswith("-")
        pieces += [Break(" ", 2), f"{sign} ", term if is_bare else term.at(Level.PRODUCT)]
    if isinstance(pieces[0], Code):
        pieces[0] = pieces[0].at(Level.SUM)
    return Code(tuple(pieces), Level.SUM)


def plus(term: Code, number: int) -> Code:
    return added([("+", term), ("+" if number > 0 else "-", word(str(abs(number))))]) if number else term


def multiplied(left: Code, operator: str, right: Code) -> Code:
    left = left.at(Level.ATOM if left.level == Level.NOT else Level.PRODUCT)
    return Code((left, f" {operator} ", right.at(Level.ATOM)), Level.PRODUCT)


def product(factors: Sequence[Code]) -> Code:
    return reduce(lambda left, right: multiplied(left, "*", right), factors or [ONE])


def _connected(parts: Iterable[Code], operator: str, level: Level, neutral: Code, absorbing: Code) -> Code:
    flattened = [p for part in parts for p in (part.pieces[::3] if part.level == level else [part])]
    kept = {part.flat: part for part in flattened if isinstance(part, Code) and part != neutral}
    if absorbing.flat in kept:
        return absorbing
    if len(kept) < 2:
        return next(iter(kept.values()), neutral)
    operands = (part.at(Level.COMPARISON) for part in kept.values())  # not all readers know which binds first
    return Code(tuple(_separated(operands, Break(), operator)), level)


def all_of(parts: Iterable[Code]) -> Code:
    return _connected(parts, "/\\ ", Level.AND, TRUE, FALSE)


def conjuncts(code: Code) -> list[Code]:
    return [piece for piece in code.pieces if isinstance(piece, Code)] if code.level is Level.AND else [code]


def any_of(parts: Iterable[Code]) -> Code:
    return _connected(parts, "\\/ ", Level.OR, FALSE, TRUE)


def negated(body: Code) -> Code:
    if body in (TRUE, FALSE):
        return FALSE if body == TRUE else TRUE
    return Code(("not ", body.at(Level.ATOM)), Level.NOT)


def implies(left: Code, right: Code) -> Code:
    if left in (TRUE, FALSE) or right in (TRUE, FALSE):
        return any_of([negated(left), right])
    return Code((left.at(Level.OR), Break(), "-> ", right.at(Level.OR)), Level.IMPLIES)


def equivalent(left: Code, right: Code) -> Code:
    for constant, other in (left, right), (right, left):
        if constant in (TRUE, FALSE):
            return other if constant == TRUE else negated(other)
    return Code((left.at(Level.IMPLIES), Break(), "<-> ", right.at(Level.IMPLIES)), Level.IFF)


def string(text: str) -> str:
    """A literal for any text. Doubling a backslash also keeps `\\(` from starting an interpolation."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def listed(items: Iterable[str], brackets: str = "[]") -> str:
    """A literal array or set of data, on several lines if it is long."""
    items = list(items)
    per_line = max(1, (WIDTH - 4) // (2 + max(map(len, items), default=1)))
    if sum(map(len, items)) + 2 * len(items) <= WIDTH - 20:
        return brackets[0] + ", ".join(items) + brackets[1]
    lines = (", ".join(items[start : start + per_line]) for start in range(0, len(items), per_line))
    return brackets[0] + "\n  " + ",\n  ".join(lines) + "\n" + brackets[1]


def matrix(items: Sequence[str], width: int) -> str:
    """A literal array of two dimensions, with a line for each row if it is long."""
    rows = [items[start : start + width] for start in range(0, len(items), width)]
    if sum(map(len, items)) + 2 * len(items) <= WIDTH - 20:
        return f"[| {' | '.join(map(', '.join, rows))} |]"
    return "[|\n  " + " |\n  ".join(listed(row)[1:-1].strip() for row in rows) + "\n|]"


def comment(text: str) -> str:
    """Source text as comment lines. The first line has lost its indent, so the others get a new one."""
    first, *rest = text.expandtabs(4).strip().splitlines() or [""]
    lines = [first, *textwrap.indent(textwrap.dedent("\n".join(rest)), "  ").splitlines()]
    return "\n".join(f"% {printable(line)}".rstrip() for line in lines if line.strip())


def item(code: Code, before: str, after: str = "") -> str:
    """One item of a model. A long chain of operators starts on a line of its own."""
    if code.level < Level.ATOM and len(before) + len(code.flat) >= WIDTH - 2:
        return f"{before}\n  {code.layout(2, 2)}{after};"
    return f"{before} {code.layout(len(before) + 1)}{after};"
