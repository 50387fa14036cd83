"""Type derivation as IDP does it, with the choice among overloaded symbols and the check of all types.

A variable first gets the join of the argument positions that it fills outside comparisons and arithmetic.
One that fills none gets the join of all its positions and of the terms that it is compared with.
"""

from collections.abc import Iterable, Iterator, Sequence

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import FLOAT, INTEGER, NATURAL, STRING, TypeDeclaration, is_real
from ldsymc.frontends.idp3.scopes import ambiguous
from ldsymc.frontends.idp3.syntax import ARITHMETIC, EXTREMES, NEIGHBOURS, Binder, Expression
from ldsymc.frontends.text.tokens import Token
from ldsymc.support.wording import suggestion

_FIXED_TYPES = {
    "INTEGER": NATURAL,
    "DECIMAL": FLOAT,
    "STRING": STRING,
    "card": NATURAL,
    "/": FLOAT,
    "%": INTEGER,
}
_UNTYPED = frozenset((*EXTREMES, *NEIGHBOURS))

Evidence = dict[Binder, list[TypeDeclaration]]


def derive_types(root: Expression, free: Sequence[Binder], known_names: Iterable[str]) -> None:
    """Give each variable of a resolved statement its type, and leave each name one candidate."""
    nodes = list(root.walk())
    if not free and not any(n.binders or len(n.candidates) > 1 or n.kind in _UNTYPED for n in nodes):
        for node in nodes:  # a ground sentence has nothing to derive, and lists of them are long
            _check(node)
        return
    binders = list(dict.fromkeys([*free, *(binder for node in nodes for binder in node.binders)]))
    unambiguous = [node for node in nodes if len(node.candidates) < 2]
    for binder, types in _positions(n for n in _outside_comparisons(root) if len(n.candidates) == 1).items():
        binder.type = binder.type or _variable_type(binder, types)
    _to_fixpoint(nodes, unambiguous, [binder for binder in binders if binder.type is None])
    if untyped := [binder for binder in binders if binder.type is None]:
        _to_fixpoint(nodes, nodes, untyped)  # an overloaded symbol types its arguments only as a last resort
    for binder in binders:
        if binder.type is None:
            raise _underivable(binder, binder in free, known_names)
    for node in nodes:
        _check(node)
    _narrow_floats(root, nodes, free)


def _outside_comparisons(node: Expression) -> Iterator[Expression]:
    stack = [node]
    while stack:
        node = stack.pop()
        if node.kind != "compare" and node.kind not in ARITHMETIC:
            yield node
            stack += node.children


def _argument_types(node: Expression) -> Sequence[TypeDeclaration]:
    if node.kind in NEIGHBOURS and node.type:
        return [node.type]
    return node.candidates[0].columns[: len(node.children)] if len(node.candidates) == 1 else ()


def _positions(nodes: Iterable[Expression]) -> Evidence:
    evidence: Evidence = {}
    for node in nodes:
        for argument, type_ in zip(node.children, _argument_types(node), strict=False):
            if argument.kind == "variable":
                evidence.setdefault(argument.binders[0], []).append(type_)
    return evidence


def _to_fixpoint(nodes: Sequence[Expression], helping: Sequence[Expression], untyped: list[Binder]) -> None:
    """Types only widen, and candidates only drop out, so this ends."""
    is_changing = True
    while is_changing:
        is_changing = sum(map(_narrow, reversed(nodes))) > 0
        evidence = _positions(helping)
        for node in nodes:
            if node.kind == "compare" and any(operand.kind == "variable" for operand in node.children):
                types = [type_ for type_ in map(type_of, node.children) if type_]
                for operand in node.children:
                    if operand.kind == "variable":
                        evidence.setdefault(operand.binders[0], []).extend(types)
        for binder in untyped:
            if evidence.get(binder):
                before = binder.type
                binder.type = _variable_type(binder, [*evidence[binder], *([before] if before else [])])
                is_changing |= binder.type is not before


def _narrow(node: Expression) -> bool:
    """Use the types known so far to choose a symbol, or a type for `MIN` and its kin. True on progress."""
    progress = False
    if node.kind in NEIGHBOURS and node.type is None:
        node.type = type_of(node.children[0])
        progress = node.type is not None
    if len(node.candidates) > 1:
        types, before = [type_of(child) for child in node.children], len(node.candidates)
        for relation in (_fits, TypeDeclaration.isa, lambda a, b: a is b)[: 3 if all(types) else 1]:
            node.candidates = [
                candidate
                for candidate in node.candidates
                if all(t is None or relation(t, c) for t, c in zip(types, candidate.columns, strict=False))
            ] or node.candidates
        progress |= len(node.candidates) < before
    expected = _argument_types(node)
    if node.kind == "compare" and (known := next(filter(None, map(type_of, node.children)), None)):
        expected = [known] * len(node.children)
    for child, type_ in zip(node.children, expected, strict=False):
        progress |= _expect(child, type_)
    return progress


def _expect(node: Expression, type_: TypeDeclaration) -> bool:
    """Let the context settle what a term's own arguments leave open. True on progress."""
    if node.kind in (*EXTREMES, *NEIGHBOURS) and node.type is None:
        node.type = type_
        return True
    if node.kind == "function" and len(node.candidates) > 1:
        fitting = [candidate for candidate in node.candidates if _fits(candidate.columns[-1], type_)]
        if 0 < len(fitting) < len(node.candidates):
            node.candidates = fitting
            return True
    return False


def type_of(node: Expression) -> TypeDeclaration | None:
    """The type of a term, as far as it is known."""
    if node.kind in _FIXED_TYPES:
        return _FIXED_TYPES[node.kind]
    if node.kind == "variable":
        return node.binders[0].type
    if node.kind == "function":
        return node.candidates[0].columns[-1] if len(node.candidates) == 1 else None
    if node.kind in (*EXTREMES, *NEIGHBOURS):
        return node.type
    types = [type_of(operand) for operand in _operands(node)]
    if node.kind in ("min", "max") and types:
        return join([type_ for type_ in types if type_]) if all(types) else None
    has_fraction = any(type_ and is_real(type_) for type_ in types)
    may_be_fraction = has_fraction or (node.kind == "^" and not (types[1] and types[1].isa(NATURAL)))
    return FLOAT if may_be_fraction else INTEGER


def _operands(node: Expression) -> list[Expression]:
    """The operands of arithmetic, or the weights of an aggregate."""
    return [child.children[1] if child.kind == "set" else child for child in node.children]


def join(types: Sequence[TypeDeclaration]) -> TypeDeclaration | None:
    """The lowest common ancestor, if there is just one."""
    distinct = list(dict.fromkeys(types))
    common = [ancestor for ancestor in distinct[0].ancestors if all(t.isa(ancestor) for t in distinct)]
    return next((ancestor for ancestor in common if all(ancestor.isa(other) for other in common)), None)


def _fits(type_: TypeDeclaration, other: TypeDeclaration) -> bool:
    return type_ is other or any(other.isa(ancestor) for ancestor in type_.ancestors)


def _variable_type(binder: Binder, types: Sequence[TypeDeclaration]) -> TypeDeclaration:
    if joined := join(types):
        return joined
    name, names = binder.token.text, " and as ".join(dict.fromkeys(type_.name for type_ in types))
    raise InputError(
        f"{name} is used as {names}, which have no single closest supertype",
        binder.token.place,
        _literal_hint(types) or "check the order of the arguments, or declare a type that contains them",
    )


def _underivable(binder: Binder, is_free: bool, known_names: Iterable[str]) -> InputError:
    name, place = binder.token.text, binder.token.place
    if is_free:
        hint = suggestion(name, known_names) or f"declare it, or quantify it as in !{name}[Type]: ..."
        return InputError(f"{name} is not declared, and as a free variable it has no type", place, hint)
    hint = "write !x[Type]: or !(x) in Type:" if name == "in" else f"give it one, as in {name}[Type]"
    return InputError(f"the type of the variable {name} cannot be derived", place, hint)


def _literal_hint(types: Sequence[TypeDeclaration]) -> str | None:
    for root, built_in in ((FLOAT, "int"), (STRING, "string")):
        unrelated = [type_ for type_ in types if not type_.isa(FLOAT) and not type_.isa(STRING)]
        if (
            unrelated
            and unrelated[0].constructors is None
            and any(t.isa(root) and not t.place for t in types)
        ):
            return f"if its elements are such values, declare it as: type {unrelated[0].name} isa {built_in}"
    return None


def _check(node: Expression) -> None:
    if len(node.candidates) > 1:
        assert node.name
        raise ambiguous(node.name, node.candidates)
    if node.kind in (*EXTREMES, *NEIGHBOURS) and node.type is None:
        hint = f"write {node.kind}[{'Type' if node.kind in NEIGHBOURS else ''}:Type]"
        raise InputError(f"the type of {node.kind} cannot be derived", node.token.place, hint)
    for number, (child, wanted) in enumerate(zip(node.children, _argument_types(node), strict=False), 1):
        _check_fit(child, wanted, child.token, f"argument {number} of {node.name} must be {{}}, not {{}}")
    if node.kind == "compare":
        for left, right in zip(node.children, node.children[1:], strict=False):
            if left_type := type_of(left):
                _check_fit(right, left_type, node.token, "{} cannot be compared with {}")
    elif node.kind in (*ARITHMETIC, "sum", "prod", "min", "max"):
        for operand in _operands(node):
            check_numeric(operand, f"{node.token} needs")


def check_numeric(term: Expression, subject: str) -> None:
    _check_fit(term, INTEGER, term.token, f"{subject} a number, not {{1}}")


def _check_fit(term: Expression, wanted: TypeDeclaration, token: Token, message: str) -> None:
    """A term without a type has a fault further down, which its own check reports."""
    found = type_of(term)
    if found and not _fits(found, wanted):
        raise InputError(message.format(wanted.name, found.name), token.place, _literal_hint([wanted, found]))


def _narrow_floats(root: Expression, nodes: Sequence[Expression], free: Sequence[Binder]) -> None:
    """`x < n/2` makes `x` a float. Where only integers can matter, as in `p(x) & x < n/2`, it is one."""
    scopes = [(node, node.binders) for node in nodes if node.kind != "variable"]
    for node, binders in [(root, list(free)), *scopes]:
        for binder in binders:
            if binder.type is FLOAT:
                if node.kind == "<-":
                    is_integer = any(_makes_integer(part, True, binder) for part in node.children)
                elif binder in free:
                    is_integer = _makes_integer(root, False, binder)
                else:
                    is_integer = _makes_integer(node.children[0], node.kind != "!", binder)
                if is_integer:
                    binder.type = INTEGER


def _makes_integer(node: Expression, truth: bool, binder: Binder) -> bool:
    """Can the formula have this truth value only where the variable is an integer?"""
    if node.kind in ("~", "?" if truth else "!"):
        return _makes_integer(node.children[0], truth != (node.kind == "~"), binder)
    if node.kind in ("&", "|", "=>", "<="):
        negated = {"=>": 0, "<=": 1}.get(node.kind)
        parts = [
            _makes_integer(part, truth != (i == negated), binder) for i, part in enumerate(node.children)
        ]
        return any(parts) if truth == (node.kind == "&") else all(parts)
    return (
        truth
        and node.kind in ("atom", "compare")
        and "~=" not in node.operators
        and _applied_to(node, binder)
    )


def _applied_to(node: Expression, binder: Binder) -> bool:
    columns = node.candidates[0].columns if node.candidates else ()
    positions = (child for child, type_ in zip(node.children, columns, strict=False) if not is_real(type_))
    return any(child.kind == "variable" and child.binders == [binder] for child in positions) or any(
        child.kind != "set" and _applied_to(child, binder) for child in node.children
    )
