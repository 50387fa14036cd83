"""Finds what each name in a statement may mean, and checks that terms and formulas are in their places."""

from collections.abc import Mapping

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import BUILT_IN, Declaration, SymbolDeclaration, is_function
from ldsymc.frontends.idp3.parsing.expressions import list_form
from ldsymc.frontends.idp3.scopes import NameScope, Vocabulary, undeclared
from ldsymc.frontends.idp3.syntax import (
    AGGREGATES,
    CONNECTIVES,
    EXTREMES,
    NEIGHBOURS,
    QUANTIFIERS,
    Binder,
    Expression,
    Name,
)
from ldsymc.frontends.text.tokens import check_depth
from ldsymc.limits import Limits
from ldsymc.support.wording import counted

_FORMULAS = (*CONNECTIVES, *QUANTIFIERS, "compare", "true", "false")
_BUILT_IN_ARITIES = {"abs": 1, **dict.fromkeys(NEIGHBOURS, 1), **dict.fromkeys(EXTREMES, 0)}

Visible = Mapping[str, Binder]


class NameResolver:
    """Resolves one statement in place. Afterwards `free` has the variables that nothing introduces."""

    def __init__(self, scope: NameScope, vocabulary: Vocabulary, limits: Limits) -> None:
        self._scope, self._vocabulary, self._limits = scope, vocabulary, limits
        self.free: dict[str, Binder] = {}

    def formula(self, node: Expression, visible: Visible, depth: int = 1) -> None:
        check_depth(depth, node.token, self._limits)
        if node.kind == "apply":
            self._atom(node, visible)
        elif node.kind not in _FORMULAS:
            raise InputError("this is a term, where a formula must stand", node.token.place)
        elif node.kind == "<=" and any(self._is_term(child, visible) for child in node.children):
            raise InputError("<= is reverse implication", node.token.place, "for less or equal, write =<")
        elif node.kind == "=>" and all(self._is_term(child, visible) for child in node.children):
            raise InputError("=> is implication", node.token.place, "for greater or equal, write >=")
        visible = self._introduce(node, visible)
        bind = self.term if node.kind in ("atom", "compare") else self.formula
        for child in node.children[:1] if node.kind == "count" else node.children:
            bind(child, visible, depth + 1)

    def term(self, node: Expression, visible: Visible, depth: int = 1) -> None:
        check_depth(depth, node.token, self._limits)
        if node.kind == "apply":
            self._application(node, visible)
        elif node.kind in _FORMULAS:
            raise InputError("this is a formula, where a term must stand", node.token.place)
        for child in node.children:
            if child.kind == "set":
                inside = self._introduce(child, visible)
                self.formula(child.children[0], inside, depth + 1)
                for weight in child.children[1:]:
                    self.term(weight, inside, depth + 1)
            else:
                self.term(child, visible, depth + 1)

    def rule(self, node: Expression) -> None:
        (head, body), visible = node.children, self._introduce(node, {})
        if head.kind == "compare" and head.operators == ["="] and head.children[0].kind == "apply":
            head, value = head.children
            head.candidates = self._candidates(head, functions=True) or self._reject(head, "function")
            head.kind, head.children = "atom", [*head.children, value]
        elif head.kind == "apply":
            self._atom(head, visible)
        else:
            hint = "write p(...) <- body. or f(...) = value <- body."
            raise InputError("this cannot be the head of a rule", head.token.place, hint)
        head.candidates = [
            c for c in head.candidates if isinstance(c, SymbolDeclaration) and not c.is_constructor
        ]
        if not head.candidates:
            raise InputError(
                f"{head.name} is a type or a constructor, and cannot be defined", head.token.place
            )
        node.children[0] = head
        for argument in head.children:
            self.term(argument, visible)
        self.formula(body, visible)

    def _introduce(self, node: Expression, visible: Visible) -> Visible:
        if not node.binders:
            return visible
        for binder in node.binders:
            binder.type = binder.type_name and self._scope.type(binder.type_name, self._vocabulary)
        return {**visible, **{binder.token.text: binder for binder in node.binders}}

    def _is_term(self, node: Expression, visible: Visible) -> bool:
        if node.kind != "apply":
            return node.kind not in _FORMULAS
        is_known = node.token.text in visible or self._candidates(node, functions=True)
        return bool(is_known) and not self._candidates(node, functions=False)

    def _candidates(self, node: Expression, functions: bool) -> list[Declaration]:
        assert node.name
        return [
            declaration
            for declaration in self._scope.declarations(node.name, self._vocabulary)
            if declaration in self._vocabulary.declarations
            and is_function(declaration) == functions
            and len(declaration.columns) == len(node.children) + functions
        ]

    def _atom(self, node: Expression, visible: Visible) -> None:
        assert node.name
        built_in = [t for t in BUILT_IN if t.name == node.name.last and len(node.children) == 1]
        if str(node.name) in visible and not node.children and not self._candidates(node, functions=False):
            raise InputError(f"{node.name} is a variable, where a formula must stand", node.token.place)
        node.kind = "atom"
        node.candidates = (
            self._candidates(node, functions=False) or [*built_in] or self._reject(node, "predicate")
        )

    def _application(self, node: Expression, visible: Visible) -> None:
        name = node.name
        assert name
        may_be_variable = len(name.path) == 1 and not node.has_parentheses and name.result is None
        if may_be_variable and name.last in visible:
            self._variable(node, name, visible[name.last])
        elif candidates := self._candidates(node, functions=True):
            node.kind, node.candidates = "function", candidates
        elif _BUILT_IN_ARITIES.get(name.last) == len(node.children):
            node.kind = name.last
            if type_name := name.result or (name.arguments and name.arguments[0]):
                node.type = self._scope.type(type_name, self._vocabulary)
        elif name.last in AGGREGATES and node.has_parentheses:
            node.kind, node.children = name.last, list_form(name.last, node.children)
        elif may_be_variable:
            self._variable(node, name, self.free.setdefault(name.last, Binder(node.token)))
        else:
            self._reject(node, "function")

    def _variable(self, node: Expression, name: Name, binder: Binder) -> None:
        node.kind, node.binders = "variable", [binder]
        for type_name in name.arguments or ():
            type_ = self._scope.type(type_name, self._vocabulary)
            if binder.type not in (None, type_):
                raise InputError(f"{name.last} already has another type", type_name.token.place)
            binder.type = type_

    def _reject(self, node: Expression, wanted: str) -> list[Declaration]:
        name = node.name
        assert name
        others = self._vocabulary.named(name.last)
        if not others or not name.is_plain:
            raise undeclared(name, self._vocabulary)
        hint = f"it is declared as {' and '.join(other.signature for other in others)}"
        if all(is_function(other) != (wanted == "function") for other in others):
            needed = "a term" if wanted == "function" else "a formula"
            raise InputError(
                f"{name} is not a {wanted}, but {needed} must stand here", node.token.place, hint
            )
        raise InputError(
            f"{name} does not take {counted(len(node.children), 'argument')}", node.token.place, hint
        )
