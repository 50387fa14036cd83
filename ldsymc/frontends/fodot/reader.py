"""From FO-dot files to a problem. Unless the user names one, all theories and structures hold together."""

from collections.abc import Sequence

from ldsymc.errors import InputError, Notice, Place, UsageError
from ldsymc.frontends.assembly.assembler import Assembly, Interpretation
from ldsymc.frontends.assembly.definedness import unguarded_terms
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.fodot.blocks import FodotParser
from ldsymc.frontends.fodot.expressions import Context, PhraseParser
from ldsymc.frontends.fodot.semantics import under_semantics
from ldsymc.frontends.fodot.structures import ListingLoader
from ldsymc.frontends.fodot.syntax import LEXICON, BlockSyntax, Phrase, StatementSyntax, name_of
from ldsymc.frontends.fodot.translation import PhraseTranslator
from ldsymc.frontends.fodot.vocabulary import Namespace
from ldsymc.frontends.overrides import supply
from ldsymc.frontends.text.sources import Source
from ldsymc.frontends.text.tokens import END, Tokens
from ldsymc.ir.formulas import Apply, Atom, Implies, Node
from ldsymc.ir.problem import Definition, Objective, Problem, Rule, Sentence
from ldsymc.ir.traversal import symbols_in
from ldsymc.limits import Limits
from ldsymc.support.wording import suggestion


def read_fodot(
    sources: Sequence[Source], data: Sequence[Source], choices: Choices, limits: Limits
) -> Problem:
    context = Context()
    blocks = [block for source in sources for block in FodotParser(source, context, limits).blocks()]
    goal = _goal(choices, context, limits)
    theories = _chosen(blocks, "theory", choices.theory)
    stated = [*theories, *_chosen(blocks, "structure", choices.structure)]
    vocabularies = _vocabularies(stated, blocks, sources[0])
    vocabulary = Namespace(vocabularies, stated)

    assembly = Assembly(vocabulary.types, vocabulary.symbols, limits)
    assembly.notices += context.notices
    if context.quantifies_booleans or any(vocabulary.boolean in d.columns for d in vocabulary.named.values()):
        assembly.types.append(vocabulary.boolean)
    structures = ListingLoader(vocabulary, assembly)
    for block in [*vocabularies, *stated]:
        for listing in block.listings:
            structures.give(listing)
    supply(assembly, data, choices)
    interpretation = assembly.finish(choices.size)

    sentences, definitions = structures.finish(interpretation), []
    translator = _WarningTranslator(vocabulary, interpretation)
    for theory in theories:
        sentences += map(translator.sentence, theory.sentences)
        for syntax in theory.definitions:
            if syntax.rules:
                rules = tuple(map(translator.rule, syntax.rules))
                written = Definition(rules, syntax.first.place, syntax.text, syntax.annotation)
                definition, ties = under_semantics(written, syntax, interpretation)
                definitions.append(definition)
                sentences += ties
    objective = goal and translator.objective(goal, choices.maximize is not None)
    output = None
    if choices.output_vocabulary is not None:
        shown = _vocabularies(_chosen(blocks, "vocabulary", choices.output_vocabulary), blocks, sources[0])
        names = {name_of(symbol.name) for block in shown for symbol in block.symbols}
        output = [symbol for symbol in vocabulary.symbols if symbol.name in names]
    return interpretation.problem(sentences, definitions, objective, output, vocabularies[-1].name)


class _WarningTranslator:
    """Warns of terms that may be undefined. IDP-Z3 and SLI refuse those, unless they have a guard."""

    def __init__(self, vocabulary: Namespace, found: Interpretation) -> None:
        self._vocabulary, self._found, self._translator = (
            vocabulary,
            found,
            PhraseTranslator(vocabulary, found),
        )

    def sentence(self, statement: StatementSyntax) -> Sentence:
        assert statement.body
        formula = self._translator.formula(statement.body)
        self._warn(statement.first.place, formula)
        return Sentence(formula, statement.first.place, statement.text, statement.annotation)

    def rule(self, statement: StatementSyntax) -> Rule:
        rule = self._translator.rule(statement)
        self._warn(rule.place, Implies(rule.body, Atom(rule.symbol, rule.head)))
        return rule

    def objective(self, goal: Phrase, maximize: bool) -> Objective:
        term = self._translator.number(goal).term
        self._warn(goal.token.place, term)
        return Objective(term, maximize, goal.token.place, goal.token.source.text)

    def _warn(self, place: Place | None, node: Node) -> None:
        used, restrictions = {symbol.name for symbol in symbols_in(node)}, self._vocabulary.restrictions
        tested = {f.name for f, (domain, _) in restrictions.items() if any(d.name in used for d in domain)}
        reasons = dict.fromkeys(
            reason
            for term, reason in unguarded_terms(node, self._found.structure)
            if term not in self._translator.guarded
            and not (isinstance(term, Apply) and term.symbol.name in tested)
        )
        self._translator.guarded.clear()
        hint = "an atom with an undefined term is false; guard it, as in <<...>> or [[...]]"
        for reason in reasons:
            self._found.notices.append(Notice(f"{reason}, which leaves the term undefined", place, hint))


def _goal(choices: Choices, context: Context, limits: Limits) -> Phrase | None:
    if (source := choices.objective()) is None:
        return None
    tokens = Tokens(source, LEXICON, limits)
    term = PhraseParser(tokens, context, limits).expression()
    tokens.expect(END, "the end of the term")
    return term


def _chosen(blocks: Sequence[BlockSyntax], keyword: str, name: str | None) -> list[BlockSyntax]:
    candidates = [block for block in blocks if block.keyword.text == keyword]
    chosen = [block for block in candidates if name in (None, block.name)]
    if name is not None and not chosen:
        names = ", ".join(block.name for block in candidates)
        raise UsageError(f"there is no {keyword} {name}", hint=f"the choices are {names}" if names else None)
    return chosen


def _vocabularies(
    users: Sequence[BlockSyntax], blocks: Sequence[BlockSyntax], source: Source
) -> list[BlockSyntax]:
    """The vocabularies that `users` need, directly or through imports, in the order written."""
    declared: dict[str, BlockSyntax] = {}
    for block in _chosen(blocks, "vocabulary", None):
        if declared.setdefault(block.name, block) is not block:
            raise InputError(f"there are two vocabularies named {block.name}", block.keyword.place)
    if not declared:
        raise InputError("there is no vocabulary", source.place(0))
    used = dict.fromkeys(block.name for block in users if block.keyword.text == "vocabulary")
    pending = list(users)
    if not users or any(not block.imports and block.keyword.text != "vocabulary" for block in users):
        used |= dict.fromkeys(["V"] if "V" in declared and users else declared)
        pending += map(declared.__getitem__, used)
    for block in pending:
        for name in block.imports:
            if name.text not in declared:
                raise InputError(
                    f"there is no vocabulary {name.text}", name.place, suggestion(name.text, declared)
                )
            if name.text not in used:
                used[name.text] = None
                pending.append(declared[name.text])
    return [block for block in declared.values() if block.name in used]
