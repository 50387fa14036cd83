"""The parser of a file's blocks. Names of blocks, types and listed symbols are looked up as they are read."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ldsymc.errors import InputError, Notice, Place
from ldsymc.frontends.assembly.declarations import BUILT_IN, Declaration, is_function
from ldsymc.frontends.assembly.tables import Truth
from ldsymc.frontends.assembly.tuples import RawTuples
from ldsymc.frontends.idp3.parsing.expressions import ExpressionParser, parse_path
from ldsymc.frontends.idp3.parsing.lexer import Lexer, Refusal
from ldsymc.frontends.idp3.parsing.structures import Entry, FactListParser, parse_entry
from ldsymc.frontends.idp3.parsing.vocabularies import VocabularyParser
from ldsymc.frontends.idp3.scopes import NameScope, Vocabulary, undeclared
from ldsymc.frontends.idp3.syntax import Name, RuleSet, Statement
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import END, Token
from ldsymc.limits import Limits
from ldsymc.support.wording import suggestion

_HEADERS = (
    *("vocabulary", "theory", "structure", "factlist", "term", "query", "procedure", "namespace"),
    *("ltcvocabulary", "aspstructure", "fobdd"),
)
_DEFAULT_NAMES = {"vocabulary": "V", "theory": "T", "structure": "S", "term": "cost", "query": "Q"}


class Block:
    """A theory, a structure or a term."""

    def __init__(self, name: str, vocabulary: Vocabulary, scope: NameScope, place: Place) -> None:
        self.name, self.vocabulary, self.scope, self.place = name, vocabulary, scope, place
        self.statements: list[Statement | RuleSet] = []
        self.tables: list[tuple[Declaration, RawTuples, Truth]] = []
        self.refusal: Refusal | None = None
        """Why the block cannot be compiled, to be raised if it is chosen."""


class Procedure(NamedTuple):
    parameters: list[str]
    code: str
    scope: NameScope
    place: Place


class Specification(NamedTuple):
    """All that the files declare, by full names."""

    vocabularies: dict[str, Vocabulary]
    blocks: dict[str, dict[str, Block]]
    """The blocks of each kind: theory, structure and term."""
    procedures: dict[str, Procedure]
    notices: list[Notice]


def parse_specification(sources: Sequence[Source], limits: Limits) -> Specification:
    tokens = Lexer(sources, limits)
    specification = Specification({}, {"theory": {}, "structure": {}, "term": {}}, {}, tokens.notices)
    parser = _BlockParser(tokens, specification)
    parser.blocks(END)
    while tokens.next_file():
        parser.blocks(END)
    return specification


class _BlockParser:
    def __init__(self, tokens: Lexer, specification: Specification) -> None:
        self._tokens, self._specification = tokens, specification
        self._scope = NameScope(specification.vocabularies, set())

    def blocks(self, closer: str) -> None:
        tokens = self._tokens
        while not tokens.at(closer):
            if self._using():
                continue
            header = tokens.next.text.lower()
            if header not in _HEADERS:
                hint = suggestion(tokens.next.text, (*_HEADERS, "include", "using"))
                raise tokens.unexpected("a block, such as a vocabulary, a theory or a structure", hint)
            token = tokens.take()
            if header == "namespace":
                self._namespace()
            elif header == "procedure":
                self._procedure(token)
            elif header.endswith("vocabulary"):
                self._vocabulary(token, is_linear_time=header == "ltcvocabulary")
            else:
                self._block(header, token)

    def _using(self) -> bool:
        tokens, scope = self._tokens, self._scope
        if not tokens.at("using") or tokens.after(tokens.next).text.lower() not in (
            "namespace",
            "vocabulary",
        ):
            return False
        tokens.take()
        if tokens.take().text.lower() == "namespace":
            self._scope = scope.using_namespace(parse_path(tokens, "a namespace"))
        else:
            self._scope = scope._replace(
                used=(*scope.used, scope.vocabulary(parse_path(tokens, "a vocabulary")))
            )
        return True

    def _body(self, item: Callable[[], object]) -> NameScope:
        """Parse items between braces. Returns the scope at their end, which holds only inside them."""
        tokens, outer = self._tokens, self._scope
        opener = tokens.expect("{")
        try:
            while not tokens.accept("}"):
                if tokens.at(END):
                    raise InputError("this brace is never closed", opener.place)
                if not self._using():
                    item()
            return self._scope
        finally:
            self._scope = outer

    def _skip_body(self) -> None:
        self._tokens.expect("{")
        self._tokens.skip_until(self._tokens.braces - 1)

    def _namespace(self) -> None:
        tokens, outer = self._tokens, self._scope
        name = tokens.expect("NAME", "the name of the namespace").text
        outer.namespaces.add(outer.qualified(name))
        self._scope = outer._replace(path=(*outer.path, name))
        tokens.expect("{")
        with tokens.nested():
            self.blocks("}")
        tokens.take()
        self._scope = outer

    def _procedure(self, header: Token) -> None:
        tokens = self._tokens
        name = self._scope.qualified(tokens.expect("NAME", "the name of the procedure").text)
        if not (head := tokens.take_match(re.compile(r"\([^(){}]*\)"))):
            raise tokens.unexpected("the parameters of the procedure, in parentheses")
        parameters = re.findall(r"\w+", head[0])
        self._specification.procedures[name] = Procedure(
            parameters, tokens.take_lua(), self._scope, header.place
        )

    def _new_name(self, kind: str, header: Token, taken: Sequence[str]) -> str:
        token = self._tokens.accept("NAME")
        name = self._scope.qualified(token.text if token else _DEFAULT_NAMES.get(kind, kind))
        if name in taken:
            raise InputError(
                f"there is already a {kind} {name}", (token or header).place, "rename one of them"
            )
        return name

    def _vocabulary(self, header: Token, is_linear_time: bool) -> None:
        tokens, vocabularies = self._tokens, self._specification.vocabularies
        vocabulary = Vocabulary(self._new_name("vocabulary", header, list(vocabularies)))
        vocabularies[vocabulary.name] = vocabulary
        if is_linear_time:
            tokens.take_match(re.compile(r"[<(][^{}]*"))  # the symbols for time, its start and its successor
            for name in (f"{vocabulary.name}_ss", f"{vocabulary.name}_bs"):
                vocabularies[name] = Vocabulary(name)
                reason = f"{name} is derived from a linear-time vocabulary, which cannot be compiled"
                vocabularies[name].refusal = Refusal(reason, header.place, f"use {vocabulary.name} itself")
        parser, braces = VocabularyParser(tokens, vocabulary), tokens.braces
        try:
            self._body(lambda: parser.declaration(self._scope))
        except InputError as error:
            if not vocabulary.refusal and not isinstance(error, Refusal):
                raise
            vocabulary.refusal = vocabulary.refusal or error
            tokens.skip_until(braces)

    def _block(self, header: str, token: Token) -> None:
        tokens = self._tokens
        kind = "structure" if header in ("factlist", "aspstructure") else header
        blocks = self._specification.blocks.get(kind, {})
        name = self._new_name(kind, token, list(blocks))
        block = Block(name, self._vocabulary_of_block(), self._scope, token.place)
        if kind in ("query", "fobdd"):
            self._skip_body()
            return
        blocks[name], braces = block, tokens.braces
        try:
            if block.vocabulary.refusal:
                self._skip_body()
            elif header == "structure":
                self._structure(block)
            elif kind == "structure":
                self._fact_list(block)
            else:
                self._formulas(block, kind)
        except Refusal as refusal:
            block.refusal = refusal
            tokens.skip_until(braces)

    def _vocabulary_of_block(self) -> Vocabulary:
        if self._tokens.accept(":"):
            return self._scope.vocabulary(parse_path(self._tokens, "a vocabulary"))
        vocabularies = list(self._specification.vocabularies.values())
        if len(vocabularies) != 1:
            raise self._tokens.unexpected("':' and the vocabulary of this block")
        return vocabularies[0]

    def _formulas(self, block: Block, kind: str) -> None:
        parser = ExpressionParser(self._tokens)

        def term() -> Statement:
            if block.statements:
                raise self._tokens.unexpected("an operator or '}'")
            statement = parser.term()
            self._tokens.accept(".")
            return statement

        block.scope = self._body(
            lambda: block.statements.append(term() if kind == "term" else parser.theory_item())
        )
        if kind == "term" and not block.statements:
            raise InputError(f"the term block {block.name} is empty", block.place)

    def _structure(self, block: Block) -> None:
        def add_entry() -> None:
            entry = parse_entry(self._tokens)
            block.tables.append((*self._choose(entry, block.vocabulary), entry.truth))

        self._body(add_entry)

    def _fact_list(self, block: Block) -> None:
        """Whatever a fact list leaves out is false, even if that leaves a total function without a value."""
        facts, nothing = FactListParser(self._tokens), RawTuples.of([], 0, block.place)
        self._body(facts.parse)
        listed: dict[Declaration, RawTuples] = dict.fromkeys(block.vocabulary.symbols, nothing)
        listed.update(self._choose(entry, block.vocabulary) for entry in facts.entries())
        for declaration, tuples in listed.items():
            if is_function(declaration):
                block.tables += [(declaration, tuples, Truth.TRUE), (declaration, nothing, Truth.UNKNOWN)]
            else:
                block.tables.append((declaration, tuples, Truth.EXACT))

    def _choose(self, entry: Entry, vocabulary: Vocabulary) -> tuple[Declaration, RawTuples]:
        found = _bounded(entry.name, vocabulary) or self._scope.declarations(entry.name, vocabulary)
        if candidates := [declaration for declaration in found if declaration in vocabulary.declarations]:
            return entry.choose(candidates)
        raise undeclared(entry.name, vocabulary)


def _bounded(name: Name, vocabulary: Vocabulary) -> list[Declaration]:
    """A printed model names an overloaded symbol over `int` by the bounds found for it: `p["1..5"]`."""
    if name.arguments is None:
        return []
    written = [column.last for column in (*name.arguments, *([name.result] if name.result else []))]
    shaped = [
        declaration
        for declaration in vocabulary.named(name.last)
        if len(declaration.columns) == len(written) and is_function(declaration) == bool(name.result)
    ]
    if any([column.name for column in declaration.columns] == written for declaration in shaped):
        return []
    return [
        declaration
        for declaration in shaped
        if all(c in BUILT_IN or c.name == text for c, text in zip(declaration.columns, written, strict=True))
    ]
