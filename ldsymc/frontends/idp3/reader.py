"""From IDP3 files to a problem: parse, select, settle names and types, assemble the data, translate."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ldsymc.errors import InputError, Notice
from ldsymc.frontends.assembly.assembler import Assembly, Interpretation
from ldsymc.frontends.assembly.declarations import CHARACTER
from ldsymc.frontends.assembly.definedness import unguarded_terms
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.idp3.name_resolution import NameResolver
from ldsymc.frontends.idp3.parsing.blocks import Block, Specification, parse_specification
from ldsymc.frontends.idp3.parsing.expressions import ExpressionParser
from ldsymc.frontends.idp3.parsing.lexer import Lexer, string_value
from ldsymc.frontends.idp3.scopes import Vocabulary
from ldsymc.frontends.idp3.selection import Selection, select
from ldsymc.frontends.idp3.syntax import Binder, RuleSet, Statement
from ldsymc.frontends.idp3.translation import Idp3Translator
from ldsymc.frontends.idp3.type_derivation import check_numeric, derive_types
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.spelling import spell
from ldsymc.frontends.text.tokens import END, Token
from ldsymc.ir.build import forall
from ldsymc.ir.formulas import TRUE, Formula, Node
from ldsymc.ir.problem import Definition, Objective, Problem, Sentence
from ldsymc.limits import Limits
from ldsymc.support.wording import suggestion

_CHARACTERS = [chr(code) for code in range(256)]


class _Typed(NamedTuple):
    """A statement whose names and types are settled, with its free variables."""

    statement: Statement
    free: list[Binder]


def read_idp3(
    sources: Sequence[Source], supply: Callable[[Assembly], None], choices: Choices, limits: Limits
) -> Problem:
    """`supply` adds the data from outside. It is passed in because it reads that data with our parsers."""
    specification = parse_specification(sources, limits)
    selection = select(specification, choices)
    vocabulary = selection.vocabulary
    sentences: list[_Typed] = []
    definitions: list[tuple[RuleSet, list[_Typed]]] = []
    for theory in selection.theories:
        for item in theory.statements:
            if isinstance(item, Statement):
                sentences.append(_typed(item, theory, limits))
            elif item.rules:
                definitions.append((item, [_typed(rule, theory, limits) for rule in item.rules]))
    cost = _cost(specification, selection, limits)

    assembly = _assembly(specification, selection, limits)
    for typed in filter(None, [*sentences, *(rule for _, rules in definitions for rule in rules), cost]):
        _mention_elements(typed.statement, assembly)
    supply(assembly)
    interpretation = assembly.finish(choices.size)
    _check_constants(interpretation)

    builder = _Builder(interpretation, vocabulary, limits)
    return interpretation.problem(
        [builder.sentence(sentence) for sentence in sentences],
        [builder.definition(rule_set, rules) for rule_set, rules in definitions],
        cost and builder.objective(cost.statement, selection.maximize),
        selection.output.symbols if selection.output else None,
        vocabulary.name,
    )


def _typed(statement: Statement, theory: Block, limits: Limits) -> _Typed:
    resolver = NameResolver(theory.scope, theory.vocabulary, limits)
    if statement.expression.kind == "<-":
        resolver.rule(statement.expression)
    else:
        resolver.formula(statement.expression, {})
    free = list(resolver.free.values())
    derive_types(statement.expression, free, theory.vocabulary.names)
    return _Typed(statement, free)


def _cost(specification: Specification, selection: Selection, limits: Limits) -> _Typed | None:
    objective = selection.objective
    if objective is None:
        return None
    if isinstance(objective, Block):
        statement, scope, vocabulary = objective.statements[0], objective.scope, objective.vocabulary
        assert isinstance(statement, Statement)
    else:
        tokens = Lexer([Source("--maximize" if selection.maximize else "--minimize", objective)], limits)
        statement = ExpressionParser(tokens).term()
        tokens.expect(END, "an operator or the end of the term")
        scope, vocabulary = selection.theories[0].scope, selection.vocabulary
    resolver = NameResolver(scope, vocabulary, limits)
    resolver.term(statement.expression, {})
    for name, binder in resolver.free.items():
        hint = suggestion(name, [*specification.blocks["term"], *vocabulary.names])
        raise InputError(
            f"{name} is not a term block, a constant or a bound variable", binder.token.place, hint
        )
    derive_types(statement.expression, [], vocabulary.names)
    check_numeric(statement.expression, "an objective must be")
    return _Typed(statement, [])


def _assembly(specification: Specification, selection: Selection, limits: Limits) -> Assembly:
    vocabulary = selection.vocabulary
    _qualify_namesakes(vocabulary, specification)
    assembly = Assembly(vocabulary.types, vocabulary.symbols, limits)
    assembly.notices += specification.notices
    for type_, tuples in vocabulary.listed.items():
        assembly.give(type_, tuples)
    for structure in selection.structures:
        for declaration, tuples, truth in structure.tables:
            assembly.give(declaration, tuples, truth)
    if any(CHARACTER in symbol.columns for symbol in vocabulary.symbols):
        assembly.mentioned += _CHARACTERS
    return assembly


def _qualify_namesakes(vocabulary: Vocabulary, specification: Specification) -> None:
    """Two imported symbols may both be `p[T]`. They become `V::p` and `W::p` in models and for `-D`."""
    for declarations in (vocabulary.types, vocabulary.symbols):
        counts = Counter(declaration.signature for declaration in declarations)
        for namesake in [declaration for declaration in declarations if counts[declaration.signature] > 1]:
            origin = next(v for v in specification.vocabularies.values() if namesake in v.declarations)
            namesake.name = f"{origin.name}::{namesake.name}"


def _mention_elements(statement: Statement, assembly: Assembly) -> None:
    for node in statement.expression.walk():
        if node.kind == "STRING":
            assembly.mentioned.append(string_value(node.token))
        elif node.type is CHARACTER or any(binder.type is CHARACTER for binder in node.binders):
            assembly.mentioned += _CHARACTERS


def _check_constants(interpretation: Interpretation) -> None:
    for symbol in interpretation.symbols.values():
        if symbol.result and not (symbol.arguments or symbol.partial or symbol.result.domain.size):
            name = symbol.result.name
            raise InputError(
                f"the constant {symbol.name} can have no value, since its type {name} is empty",
                symbol.place,
                f"list the elements of {name} in the structure, or pass -D {name}=N or --size N",
            )


class _Builder:
    """Translates statements, and warns about those that may not mean what they seem to."""

    def __init__(self, interpretation: Interpretation, vocabulary: Vocabulary, limits: Limits) -> None:
        self._interpretation = interpretation
        self._constants = [
            d.name for d in vocabulary.declarations if len(d.columns) == 1 and d.columns != (d,)
        ]
        self._translator = Idp3Translator(interpretation, limits)

    def sentence(self, typed: _Typed) -> Sentence:
        variables = self._translator.variables(typed.free)
        formula = forall(variables, self._translator.formula(typed.statement.expression))
        self._warn_free(typed.free, "sentence")
        self._warn_undefined([formula])
        return Sentence(formula, typed.statement.first.place, typed.statement.text)

    def definition(self, rule_set: RuleSet, typed_rules: Sequence[_Typed]) -> Definition:
        rules = []
        for typed in typed_rules:
            rules.append(rule := self._translator.rule(*typed))
            self._warn_free(typed.free, "rule")
            self._warn_undefined([rule.body])
            self._warn_undefined(rule.head, rule.body)
        return Definition(tuple(rules), rule_set.first.place, rule_set.text)

    def objective(self, statement: Statement, maximize: bool) -> Objective:
        term = self._translator.term(statement.expression)
        self._warn_undefined([term])
        return Objective(term, maximize, statement.first.place, statement.text)

    def _warn_free(self, free: Sequence[Binder], kind: str) -> None:
        """One warning for each name of an element or near miss of a constant, and one for all the others."""
        notices, plain = self._interpretation.notices, []
        for binder in free:
            name, place = binder.token.text, binder.token.place
            assert binder.type
            meaning = f"a free variable, so the {kind} holds for every {binder.type.name}"
            if self._is_element(binder):
                hint = (
                    f"a theory cannot see a structure's elements: declare the constant {name} : "
                    f"{binder.type.name}, and give {name} = {spell(name)} in the structure"
                )
                notices.append(Notice(f"{name} here is not the element {name} but {meaning}", place, hint))
            elif len(name) > 2 and (misspelt := suggestion(name, self._constants)):
                notices.append(Notice(f"{name} is not declared and becomes {meaning}", place, misspelt))
            else:
                plain.append(binder)
        if plain:
            names = [binder.token.text for binder in plain]
            subject = (
                f"{names[0]} is a free variable"
                if len(names) == 1
                else f"{', '.join(names)} are free variables"
            )
            message = f"{subject}, so the {kind} holds for all {'its' if len(names) == 1 else 'their'} values"
            notices.append(
                Notice(message, plain[0].token.place, f"to say so, start with !{' '.join(names)}:")
            )

    def _is_element(self, binder: Binder) -> bool:
        assert binder.type
        universe, name = self._interpretation.universe, binder.token.text
        return name in universe and universe.code(name) in self._interpretation.type(binder.type).domain

    def _warn_undefined(self, nodes: Sequence[Node], condition: Formula = TRUE) -> None:
        structure = self._interpretation.structure
        first_places: dict[str, Token] = {}
        for node in nodes:
            for term, reason in unguarded_terms(node, structure, condition):
                first_places.setdefault(reason, self._translator.tokens[id(term)])
        for reason, token in first_places.items():
            hint = "an atom with an undefined term is false; test for that first, as in (?y: f(x) = y) => ..."
            self._interpretation.notices.append(
                Notice(f"{reason}, which leaves the term undefined", token.place, hint)
            )
