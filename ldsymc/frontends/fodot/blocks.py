"""Parsing the blocks of an FO-dot file. Procedures and displays are skipped, never run."""

import re

from ldsymc.errors import InputError
from ldsymc.frontends.fodot.expressions import Context, PhraseParser
from ldsymc.frontends.fodot.listings import ListingParser
from ldsymc.frontends.fodot.syntax import (
    BOOLEAN_NAMES,
    LEXICON,
    BinderSyntax,
    BlockSyntax,
    DefinitionSyntax,
    StatementSyntax,
    SymbolSyntax,
    TypeSyntax,
    name_of,
    refusal,
)
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import END, Token, Tokens
from ldsymc.limits import Limits

_DEFAULT_NAMES = {"vocabulary": "V", "theory": "T", "structure": "S"}
_SEMANTICS = ("well-founded", "completion", "Kripke-Kleene", "co-induction", "stable")
"""Not IDP-Z3's `recursive`, in which a later rule overrides an earlier one, and 0 is the value by default."""
_ANNOTATIONS = re.compile(r"//[^\n]*|/\*.*?\*/|\[([^\]]*)\]", re.DOTALL)
_BRACES = re.compile(
    r"""[{}]|"(?>[^"\\\n]|\\.)*+"|'(?>[^'\\\n]|\\.)*+'|(?://|#(?!\{))[^\n{}]*+(?>\{[^\n{}]*\}[^\n{}]*+)*+"""
)


class FodotParser:
    def __init__(self, source: Source, context: Context, limits: Limits) -> None:
        self._tokens, self._context = Tokens(source, LEXICON, limits), context
        self._expressions = PhraseParser(self._tokens, context, limits)
        self._listings = ListingParser(self._tokens)

    def blocks(self) -> list[BlockSyntax]:
        tokens, found = self._tokens, []
        while not tokens.at(END):
            if tokens.at("procedure", "display"):
                self._skip_block()
            elif tokens.at("@"):
                self._skip_prefix()
            elif tokens.at("template"):
                raise refusal("templates", tokens.next, "write out the sentences for each use")
            elif tokens.at(*_DEFAULT_NAMES):
                found.append(self._block())
            else:
                raise tokens.unexpected("a vocabulary, a theory or a structure")
        return found

    def _skip_block(self) -> None:
        keyword, depth = self._tokens.next, 0
        for match in _BRACES.finditer(keyword.source.text, keyword.end):
            depth += {"{": 1, "}": -1}.get(match[0], 0)
            if match[0] == "}" and depth <= 0:
                self._tokens.resume(Token("}", "}", match.start(), keyword.source))
                return
        raise InputError(f"this {keyword.text} block is never closed", keyword.place)

    def _skip_prefix(self) -> None:
        for wanted in ("@", "prefix", "NAME", ":", "QUOTED", "."):
            self._tokens.expect(wanted, "a line such as @prefix name: <https://example.org/terms#>.")

    def _block(self) -> BlockSyntax:
        tokens = self._tokens
        keyword, name = tokens.take(), tokens.accept("NAME")
        block = BlockSyntax(keyword, name.text if name else _DEFAULT_NAMES[keyword.text])
        if keyword.text != "vocabulary" and tokens.accept(":"):
            block.imports.append(tokens.expect("NAME", "the name of a vocabulary"))
        tokens.expect("{")
        while not tokens.accept("}"):
            if tokens.at(END):
                raise InputError(f"this {keyword.text} block is never closed", keyword.place)
            if keyword.text == "vocabulary":
                self._declaration(block)
            elif keyword.text == "structure" or tokens.after(tokens.next).kind in (":=", ":>"):
                self._interpretation(block)
            elif tokens.at("{"):
                block.definitions.append(self._definition())
            else:
                annotation, first, body = self._annotation(), tokens.next, self._expressions.expression()
                tokens.expect(".", "'.' or an operator")
                block.sentences.append(
                    StatementSyntax(body, first, tokens.text_from(first), annotation=annotation)
                )
        return block

    def _annotation(self) -> str:
        """What stands in brackets before the next token, where the lexer has skipped it."""
        last, first = self._tokens.last, self._tokens.next
        found = _ANNOTATIONS.findall(first.source.text, last.end, first.start)
        return "; ".join(" ".join(text.split()) for text in found if text.strip())

    def _declaration(self, block: BlockSyntax) -> None:
        tokens, set_name = self._tokens, self._expressions.set_name
        is_keyword = tokens.after(tokens.next).kind in ("NAME", "QUOTED")
        if tokens.at("@"):
            self._skip_prefix()
        elif is_keyword and tokens.accept("import"):
            block.imports.append(tokens.take())
        elif is_keyword and tokens.accept("var"):
            variable = tokens.take()
            tokens.expect("in")
            block.variables.append(BinderSyntax((variable,), range_ := set_name()))
            if range_.text in BOOLEAN_NAMES:
                self._context.booleans.add(variable.text)
                self._context.quantifies_booleans = True
        elif is_keyword and tokens.accept("type"):
            name = tokens.take()
            supertype = set_name() if tokens.accept("<:") else None
            if tokens.accept(":=", "is"):
                block.listings.append(self._listings.listing(name, is_complete=True))
            block.types.append(TypeSyntax(name, supertype or (set_name() if tokens.accept("<:") else None)))
        else:
            self._symbols(block)

    def _symbols(self, block: BlockSyntax) -> None:
        tokens, set_name = self._tokens, self._expressions.set_name
        if not tokens.at("NAME", "QUOTED"):
            raise tokens.unexpected("a declaration")
        names = [tokens.take()]
        while tokens.accept(","):
            names.append(set_name())
        if not tokens.accept(":"):
            raise tokens.unexpected("':'", "FO-dot declares `type T := {a, b}` and `p: T * T -> Bool`")
        is_marked = tokens.at("partial", "total") and tokens.after(tokens.next).kind not in ("*", "->")
        is_partial = is_marked and tokens.take().text == "partial"
        arguments = tokens.listed(set_name, ")", "*") if tokens.accept("(") else self._product("->")
        tokens.expect("->")
        result = set_name()
        domain, codomain = self._restrictions() if tokens.accept("(") else ([], None)
        block.symbols += [SymbolSyntax(n, arguments, result, is_partial, domain, codomain) for n in names]
        if result.text in BOOLEAN_NAMES:
            self._context.booleans.update(map(name_of, names))

    def _product(self, *followers: str) -> list[Token]:
        factors = [] if self._tokens.at(*followers) else [self._expressions.set_name()]
        while self._tokens.accept("*"):
            factors.append(self._expressions.set_name())
        return factors

    def _restrictions(self) -> tuple[list[Token], Token | None]:
        """`(domain: p * q, codomain: r)`, or for a predicate `(name <: p)`."""
        tokens, domain, codomain = self._tokens, [], None
        if tokens.after(tokens.next).kind == "<:" or tokens.at("domain"):
            tokens.take()
            tokens.expect("<:" if tokens.at("<:") else ":")
            domain = self._product(",", ")")
            tokens.accept(",")
        if tokens.accept("codomain"):
            tokens.expect(":")
            codomain = self._expressions.set_name()
        tokens.expect(")")
        return domain, codomain

    def _interpretation(self, block: BlockSyntax) -> None:
        tokens = self._tokens
        if not tokens.at("NAME", "QUOTED"):
            raise tokens.unexpected("the name of a type or symbol")
        name = tokens.take()
        if not tokens.accept(":=", ":>"):
            raise tokens.unexpected("':=' or ':>'", "FO-dot interprets a symbol as `p := {a, b}.`")
        block.listings.append(self._listings.listing(name, is_complete=tokens.last.kind == ":="))
        tokens.expect(".")

    def _definition(self) -> DefinitionSyntax:
        tokens, rules, annotation = self._tokens, [], self._annotation()
        opening, semantics = tokens.take(), _SEMANTICS[0]
        if tokens.accept("("):
            first = tokens.next
            while tokens.at("NAME", "-"):
                tokens.take()
            semantics = tokens.text_from(first)
            tokens.expect(")")
            if semantics not in _SEMANTICS:
                hint = "leave that out for the well-founded semantics, or write (completion) or (stable)"
                raise refusal(f"a definition under the {semantics} semantics", first, hint)
        while not tokens.accept("}"):
            rules.append(self._rule())
        return DefinitionSyntax(rules, opening, tokens.text_from(opening), semantics, annotation)

    def _rule(self) -> StatementSyntax:
        tokens, expressions = self._tokens, self._expressions
        first, binders = tokens.next, list[BinderSyntax]()
        while tokens.accept("!"):
            binders += expressions.binders()
            tokens.expect(":")
        if not tokens.at("NAME", "QUOTED", "$"):
            raise tokens.unexpected("the head of a rule")
        head = expressions.application()
        value = expressions.term() if tokens.accept("=", ":=", "is") else None
        body = expressions.expression() if tokens.accept("<-", "if") else None
        tokens.expect(".", "'.'" if body else "'<-' or '.'")
        return StatementSyntax(body, first, tokens.text_from(first), tuple(binders), head, value)
