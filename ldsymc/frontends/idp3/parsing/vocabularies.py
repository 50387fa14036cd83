"""The parser of a vocabulary's declarations."""

from ldsymc.errors import InputError
from ldsymc.frontends.assembly.declarations import (
    BUILT_IN,
    Declaration,
    SymbolDeclaration,
    TypeDeclaration,
    is_function,
)
from ldsymc.frontends.assembly.tuples import parse_integer
from ldsymc.frontends.idp3.parsing.expressions import parse_name, parse_path
from ldsymc.frontends.idp3.parsing.lexer import Lexer
from ldsymc.frontends.idp3.parsing.listings import parse_table
from ldsymc.frontends.idp3.scopes import NameScope, Vocabulary, undeclared
from ldsymc.frontends.text.tokens import Token
from ldsymc.support.wording import suggestion


class VocabularyParser:
    """Adds one declaration at a time to its vocabulary."""

    def __init__(self, tokens: Lexer, vocabulary: Vocabulary) -> None:
        self._tokens, self._vocabulary = tokens, vocabulary

    def declaration(self, scope: NameScope) -> None:
        tokens = self._tokens
        is_keyword = tokens.after(tokens.next).kind == "NAME"
        if is_keyword and tokens.accept("type"):
            self._type(scope)
        elif is_keyword and tokens.accept("extern"):
            self._extern(scope)
        else:
            self._symbol(scope, partial=bool(is_keyword and tokens.accept("partial")))

    def _type_name(self, scope: NameScope) -> TypeDeclaration:
        """A type from another vocabulary becomes part of this one."""
        name = parse_path(self._tokens, "a type")
        type_ = scope.type(name, self._vocabulary)
        for home in scope.homes(name, self._vocabulary):
            if type_ in home.declarations:
                self._vocabulary.add(type_, home)
        return type_

    def _type_names(self, scope: NameScope) -> list[TypeDeclaration]:
        types = [self._type_name(scope)]
        while self._tokens.accept(","):
            types.append(self._type_name(scope))
        return types

    def _arguments(self, scope: NameScope) -> list[TypeDeclaration]:
        return self._tokens.listed(lambda: self._type_name(scope), ")") if self._tokens.accept("(") else []

    def _type(self, scope: NameScope) -> None:
        tokens, name = self._tokens, self._tokens.expect("NAME")
        type_, subtypes = TypeDeclaration(name.text, name.place), []
        self._declare(type_, name)
        if tokens.at("constructed") and tokens.after(tokens.next).text == "from":
            self._constructors(type_, scope)
        while tokens.at("=") or (tokens.at("isa", "contains") and tokens.after(tokens.next).kind == "NAME"):
            if tokens.accept("isa"):
                type_.supertypes += self._type_names(scope)
            elif tokens.accept("contains"):
                subtypes += self._type_names(scope)
            else:
                tokens.take()
                self._vocabulary.listed[type_] = parse_table(tokens).for_declaration(type_)
        related = (*type_.supertypes, *subtypes)
        if constructed := next((t for t in subtypes if t.constructors), None):
            raise InputError(f"the constructed type {constructed.name} has no supertypes", name.place)
        if type_.constructors and related:
            hint = f"declare a subtype after it, as in: type Some isa {type_.name}"
            raise InputError(f"the constructed type {type_.name} takes no isa or contains", name.place, hint)
        if type_ in related or any(type_.isa(subtype) for subtype in subtypes):
            raise InputError(f"the type {name.text} would lie within itself", name.place)
        for subtype in subtypes:
            if subtype in BUILT_IN:
                raise InputError(f"a type cannot contain the infinite type {subtype.name}", name.place)
            subtype.supertypes.append(type_)

    def _constructors(self, type_: TypeDeclaration, scope: NameScope) -> None:
        tokens = self._tokens

        def constructor() -> SymbolDeclaration:
            name = tokens.expect("NAME", "a constructor")
            declaration = SymbolDeclaration(name.text, self._arguments(scope), type_, place=name.place)
            self._declare(declaration, name)
            return declaration

        for word in ("constructed", "from", "{"):
            tokens.expect(word)
        type_.constructors = tokens.listed(constructor, "}")

    def _symbol(self, scope: NameScope, partial: bool) -> None:
        tokens, name = self._tokens, self._tokens.expect("NAME", "a declaration or '}'")
        arguments = self._arguments(scope)
        result = self._type_name(scope) if tokens.accept(":") else None
        if partial and result is None:
            raise InputError("only a function can be partial", name.place, "give its result after a colon")
        if not arguments and tokens.at("NAME") and tokens.next.place.line == name.place.line:
            self._reject_misspelt_keyword(name)
        self._declare(SymbolDeclaration(name.text, arguments, result, partial, name.place), name)

    def _reject_misspelt_keyword(self, name: Token) -> None:
        """`Type Node` would otherwise declare two propositions."""
        keywords = ("type", "partial", "extern", "isa", "contains", "constructed")
        if self._tokens.last is name and (hint := suggestion(name.text, keywords)):
            raise InputError(f"{name.text} is not a keyword", name.place, hint)

    def _declare(self, declaration: Declaration, name: Token) -> None:
        for other in (*self._vocabulary.named(name.text), *(t for t in BUILT_IN if t.name == name.text)):
            if isinstance(declaration, TypeDeclaration):
                is_same = isinstance(other, TypeDeclaration)
            else:
                is_same = other.columns == declaration.columns and is_function(other) == is_function(
                    declaration
                )
            if is_same:
                hint = f"it is also at {other.place}" if other.place else "it is built in"
                raise InputError(f"{name.text} is declared twice", name.place, hint)
        self._vocabulary.add(declaration)

    def _extern(self, scope: NameScope) -> None:
        tokens = self._tokens
        if tokens.accept("vocabulary", "Vocabulary"):
            self._vocabulary.extend(scope.vocabulary(parse_path(tokens, "a vocabulary")))
            return
        if tokens.accept("type"):
            self._type_name(scope)
            return
        name = parse_name(tokens)
        homes = [home for home in scope.homes(name, self._vocabulary) if home is not self._vocabulary]
        home = next((h for h in homes if h.named(name.last)), homes[0] if homes else self._vocabulary)
        found = scope._replace(used=(self._vocabulary,)).declarations(name, home)
        if slash := tokens.accept("/"):
            arity = parse_integer(tokens.expect("INTEGER", "an arity").text, slash.place)
            has_result = bool(tokens.accept(":") and tokens.expect("INTEGER", "1"))
            found = [
                d for d in found if len(d.columns) == arity + has_result and is_function(d) == has_result
            ]
        if not found:
            raise undeclared(name, home)
        for declaration in found:
            self._vocabulary.add(declaration, home)
