"""From FO-dot files to a problem. Unless the user names one, all theories and structures hold together."""

from collections.abc import Sequence

from ldsymc.errors import InputError, Notice, UsageError
from ldsymc.frontends.assembly import Assembly, Interpretation
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.fodot.blocks import BlockParser
from ldsymc.frontends.fodot.expressions import Context, ExpressionParser
from ldsymc.frontends.fodot.structures import Structures
from ldsymc.frontends.fodot.syntax import LEXICON, Block, Expression, name_of
from ldsymc.frontends.fodot.translation import Translator
from ldsymc.frontends.fodot.vocabulary import Vocabulary
from ldsymc.frontends.idp3.definedness import unguarded_terms
from ldsymc.frontends.overrides import supply
from ldsymc.frontends.text import Source, suggestion
from ldsymc.frontends.tokens import END, Tokens
from ldsymc.ir.formulas import Apply, Formula
from ldsymc.ir.problem import Definition, Objective, Problem, Rule, Sentence
from ldsymc.ir.traversal import symbols_in
from ldsymc.limits import Limits

_GUARDS = ("[[", "<<", "⟨⟨", "ifdef")


def read_fodot(
    sources: Sequence[Source], data: Sequence[Source], choices: Choices, limits: Limits
) -> Problem:
    context = Context()
    blocks = [block for source in sources for block in BlockParser(source, context, limits).blocks()]
    goal = _goal(choices, context, limits)
    theories = _chosen(blocks, "theory", choices.theory)
    stated = [*theories, *_chosen(blocks, "structure", choices.structure)]
    vocabularies = _vocabularies(stated, blocks, sources[0])
    vocabulary = Vocabulary(vocabularies, stated)

    assembly = Assembly(vocabulary.types, vocabulary.symbols, limits)
    assembly.notices += context.notices
    if context.quantifies_booleans or any(vocabulary.boolean in d.columns for d in vocabulary.named.values()):
        assembly.types.append(vocabulary.boolean)
    structures = Structures(vocabulary, assembly)
    for block in [*vocabularies, *stated]:
        for listing in block.listings:
            structures.give(listing)
    supply(assembly, data, choices)
    interpretation = assembly.finish(choices.size)

    sentences, definitions = structures.complete(interpretation), []
    translator = Translator(vocabulary, interpretation)
    for theory in theories:
        for sentence in theory.sentences:
            assert sentence.body
            sentences.append(Sentence(translator.formula(sentence.body), sentence.first.place, sentence.text))
            _warn_of_undefined(sentences[-1].formula, sentences[-1], vocabulary, interpretation)
        for rules, first, text in theory.definitions:
            definitions += (
                [Definition(tuple(map(translator.rule, rules)), first.place, text)] if rules else []
            )
    for rule in (rule for definition in definitions for rule in definition.rules):
        _warn_of_undefined(rule.body, rule, vocabulary, interpretation)
    objective = goal and Objective(
        translator.number(goal).term, choices.maximize is not None, goal.token.place, goal.token.source.text
    )
    output = None
    if choices.output_vocabulary is not None:
        shown = _vocabularies(_chosen(blocks, "vocabulary", choices.output_vocabulary), blocks, sources[0])
        names = {name_of(symbol.name) for block in shown for symbol in block.symbols}
        output = [symbol for symbol in vocabulary.symbols if symbol.name in names]
    return interpretation.problem(sentences, definitions, objective, output, vocabularies[-1].name)


def _warn_of_undefined(
    formula: Formula, origin: Sentence | Rule, vocabulary: Vocabulary, found: Interpretation
) -> None:
    """IDP-Z3 and SLI refuse such a formula, unless it has a guard or they can prove it defined."""
    if any(guard in origin.text for guard in _GUARDS):
        return
    used = {symbol.name for symbol in symbols_in(formula)}
    guarded = {
        f.name for f, (domain, _) in vocabulary.restrictions.items() if any(d.name in used for d in domain)
    }
    for term, reason in unguarded_terms(formula, found.structure):
        if not (isinstance(term, Apply) and term.symbol.name in guarded):
            hint = "an atom with an undefined term is false; guard it, as in <<...>> or [[...]]"
            found.notices.append(Notice(f"{reason}, which leaves the term undefined", origin.place, hint))


def _goal(choices: Choices, context: Context, limits: Limits) -> Expression | None:
    flag, text = (
        ("--minimize", choices.minimize) if choices.maximize is None else ("--maximize", choices.maximize)
    )
    if text is None:
        return None
    tokens = Tokens(Source(flag, text), LEXICON, limits)
    term = ExpressionParser(tokens, context, limits).expression()
    tokens.expect(END, "the end of the term")
    return term


def _chosen(blocks: Sequence[Block], keyword: str, name: str | None) -> list[Block]:
    candidates = [block for block in blocks if block.keyword.text == keyword]
    chosen = [block for block in candidates if name in (None, block.name)]
    if name is not None and not chosen:
        names = ", ".join(block.name for block in candidates)
        raise UsageError(f"there is no {keyword} {name}", hint=f"the choices are {names}" if names else None)
    return chosen


def _vocabularies(users: Sequence[Block], blocks: Sequence[Block], source: Source) -> list[Block]:
    """Those that the blocks are, or use, or that these import, in the order written."""
    declared: dict[str, Block] = {}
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
