"""The variables in scope, the elements that serve as constants, and which types fit together."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.assembler import Interpretation
from ldsymc.frontends.assembly.declarations import BUILT_IN, Declaration, SymbolDeclaration, TypeDeclaration
from ldsymc.frontends.fodot.structures import member
from ldsymc.frontends.fodot.syntax import BinderSyntax, Phrase, name_of
from ldsymc.frontends.fodot.vocabulary import Namespace
from ldsymc.frontends.text.tokens import Token
from ldsymc.ir.build import conjunction
from ldsymc.ir.elements import SYMBOLIC
from ldsymc.ir.formulas import Formula, Term, Value, Variable
from ldsymc.support.wording import suggestion


class Typed(NamedTuple):
    term: Term
    type: TypeDeclaration


class VariableScope:
    def __init__(self, vocabulary: Namespace, interpretation: Interpretation) -> None:
        self._vocabulary, self._interpretation = vocabulary, interpretation
        self.variables: dict[str, Typed] = {}

    @contextmanager
    def bound(
        self, binders: Sequence[BinderSyntax], uses: Sequence[Phrase | None]
    ) -> Iterator[tuple[tuple[Variable, ...], Formula]]:
        """Gives the new variables, and the condition that puts them in the predicates they range over."""
        outer, inner = self.variables, dict[str, Typed]()
        variables: list[Variable] = []
        guards: list[Formula] = []
        for binder in binders:
            range_ = self._range(binder, [use for use in uses if use])
            for token, type_ in zip(binder.variables, range_.columns, strict=True):
                if token.text in inner:
                    raise InputError(f"the variable {token.text} is bound twice here", token.place)
                variables.append(Variable(token.text, self._interpretation.type(type_), token.place))
                inner[token.text] = Typed(variables[-1], type_)
            if isinstance(range_, SymbolDeclaration):
                terms = [inner[token.text].term for token in binder.variables]
                guards.append(member(range_, terms, self._interpretation))
        self.variables = outer | inner
        yield tuple(variables), conjunction(guards)
        self.variables = outer

    def _range(self, binder: BinderSyntax, uses: list[Phrase]) -> Declaration:
        if binder.range:
            return self._vocabulary.set(binder.range, len(binder.variables))
        if len(binder.variables) != 1:
            raise InputError("a tuple of variables needs `in` and a predicate", uses[0].token.place)
        [variable], declared = binder.variables, self._vocabulary.variables
        if token := declared.get(variable.text) or declared.get(variable.text.rstrip("0123456789")):
            return self._vocabulary.set(token, 1)
        if len(types := self._positions(variable.text, uses)) != 1:
            hint = f"write `{variable.text} in TYPE`, or declare `var {variable.text} in TYPE`"
            raise InputError(f"cannot tell the type of {variable.text}", variable.place, hint)
        return types[0]

    def _positions(self, name: str, uses: list[Phrase]) -> list[TypeDeclaration]:
        """The types of the argument positions that a variable fills."""
        found: dict[TypeDeclaration, None] = {}
        for use in uses:
            if all(token.text != name for binder in use.binders for token in binder.variables):
                uses.extend(use.parts)
            symbol = self._vocabulary.named.get(name_of(use.token)) if use.kind == "apply" else None
            for part, type_ in zip(use.parts, symbol.columns if symbol else (), strict=False):
                if part.kind == "name" and part.token.text == name:
                    found[type_] = None
        return list(found)

    def element(self, token: Token) -> Typed:
        """In FO-dot, an element of any type is a constant."""
        name, found = name_of(token), self._interpretation
        if name in found.universe:
            value = found.value(name)
            for type_ in self._vocabulary.types:
                if value.code in found.types[type_].domain:
                    return Typed(value, type_)
        elements = [element for element in found.universe.symbolic[:10_000] if isinstance(element, str)]
        hint = suggestion(name, [*self.variables, *self._vocabulary.named, *elements])
        raise InputError(
            f"{name} is not a variable, a symbol or an element",
            token.place,
            hint or f"if it is a variable, quantify it: !{name} in TYPE: ...",
        )

    def is_numeric(self, type_: TypeDeclaration) -> bool:
        if type_ in BUILT_IN or self._interpretation.is_real(type_):
            return True
        return type_.constructors is None and self._interpretation.types[type_].domain.high < SYMBOLIC

    def fits(self, typed: Typed, wanted: TypeDeclaration) -> bool:
        """Whether the term could have a value of the wanted type, as far as their declarations tell."""
        if self.is_numeric(typed.type) and self.is_numeric(wanted):
            return True
        if any(typed.type.isa(ancestor) for ancestor in wanted.ancestors):
            return True
        if self._vocabulary.boolean in (typed.type, wanted) or wanted in BUILT_IN:
            return False
        domain = self._interpretation.types[wanted].domain
        if isinstance(typed.term, Value):
            return typed.term.code in domain
        return typed.type not in BUILT_IN and domain.includes(self._interpretation.types[typed.type].domain)
