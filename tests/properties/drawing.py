"""Draws whole problems. Each has a few of the language's features, so that most keep some symmetry."""

import re
from contextlib import suppress
from dataclasses import replace
from random import Random

from ldsymc.errors import InputError
from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.traversal import bound_variables, walk
from tests.helpers import brute_force
from tests.properties import idioms
from tests.properties.drafts import FORMULA, NUMBER, Draft, phrase
from tests.properties.grammar import Grammar
from tests.properties.signatures import Signature

_SIDE_FEATURES = ("subtypes", "partial", "three-valued", "empty", "constructed", "order", "output", "idioms")
_NUMERIC = ("integers", "arithmetic", "aggregates")

THEMES = {
    "plain": ((), ("subtypes", "partial", "idioms")),
    "logic": ((), _SIDE_FEATURES),
    "idioms": (("idioms",), (*_SIDE_FEATURES, "integers", "integers")),
    "arithmetic": (("integers", "arithmetic"), (*_SIDE_FEATURES, "aggregates", "other dialects")),
    "aggregates": (("aggregates",), (*_SIDE_FEATURES, *_NUMERIC, "integers", "other dialects")),
    "other dialects": (("integers", "arithmetic", "other dialects"), (*_SIDE_FEATURES, "definitions")),
    "unbounded": (("integers", "unbounded"), (*_SIDE_FEATURES, *_NUMERIC, "definitions")),
    "definitions": (("definitions",), (*_SIDE_FEATURES, "integers")),
    "recursive aggregates": (("definitions", "aggregates"), (*_SIDE_FEATURES, *_NUMERIC, "other dialects")),
    "objectives": (("objective", "aggregates"), (*_SIDE_FEATURES, *_NUMERIC, "integers", "definitions")),
    "types": (
        ("spellings",),
        ("subtypes", "constructed", "partial", *("built-in", "strings") * 3, *("overloading", "derived") * 2),
    ),
}
"""The features that a theme always has, and those that it sometimes has."""

LARGE = 2**300
_CANDIDATES, _SAMPLES = 6, 12
_WITH_DEFINITIONS = 100
"""A smaller budget, as each structure then costs a well-founded model."""


def draw(theme, seed, budget=300, rounds=1):
    """The draft of a problem with at most `budget` structures. With `LARGE`, its types are larger too.

    The sentences of one round mostly have a model together, and those of several often have none.
    """
    random = Random(f"{theme} {seed}")
    always, sometimes = THEMES[theme]
    features = {*always, *(feature for feature in sometimes if random.random() < 0.25)}
    if budget == LARGE:
        features.add("large")
    elif "definitions" in features:
        budget = min(budget, _WITH_DEFINITIONS)
    signature = Signature(random, features, budget)
    grammar = Grammar(random, features, signature)
    declarations = signature.declarations + ["type Wide = { -9..9 } isa int"] * ("unbounded" in features)
    draft = Draft(tuple(declarations), tuple(signature.tables), axioms=tuple(signature.axioms))
    if "spellings" in features:
        draft = replace(draft, spelling=random.choice(spellings(draft)))
    if "definitions" in features:
        draft = _with_definitions(draft, grammar)
    if "output" in features:
        shown = random.sample(signature.open, random.randint(1, max(1, len(signature.open) - 1)))
        draft = replace(draft, output=tuple(symbol.extern for symbol in shown))
    if "objective" in features:
        draft = replace(draft, objective=_objective(grammar), maximize=grammar.chance(0.4))
    if budget == LARGE:
        return replace(draft, sentences=(_sentence(grammar),))
    drawn = [_with_sentences(draft, grammar).sentences for _ in range(rounds)]
    draft = replace(draft, sentences=sum(drawn, ()))
    return _with_untyped_variables(draft) if "derived" in features else draft


def spellings(draft):
    """Ways to name the elements of `A` and `B`: apart, alike, and like those of a built-in type."""
    if any("isa string" in line for line in draft.declarations):
        return [("a", "b"), ("s", "s"), ("a", "s"), ("b", "b")]
    return [("a", "b"), ("", ""), ("a", ""), ("b", "b")]


def _with_untyped_variables(draft):
    """Where the reader derives just the types that were written."""

    def types(candidate):
        nodes = [node for sentence in candidate.problem().sentences for node in walk(sentence.formula)]
        return [variable.type.name for node in nodes for variable in bound_variables(node)]

    untyped = (phrase(FORMULA, re.sub(r"(?<=\d)\[[AB]]", "", str(sentence))) for sentence in draft.sentences)
    derived = replace(draft, sentences=tuple(untyped))
    with suppress(InputError):
        return derived if types(derived) == types(draft) else draft
    return draft


def _objective(grammar):
    """Without fractions, as an objective that can be one is refused."""
    grammar = Grammar(grammar.random, grammar.features, grammar.signature)
    grammar.has_fractions = False
    term = grammar.aggregate((), 1) if grammar.chance(0.7) else grammar.term(NUMBER, (), 2)
    return phrase(NUMBER, "(@ + @)", term, grammar.aggregate((), 0)) if grammar.chance(0.3) else term


def _with_definitions(draft, grammar):
    """Tries again, mostly, if the definitions alone have no model."""
    while True:
        defined = replace(
            draft, definitions=tuple(_definition(grammar) for _ in range(1 + grammar.chance(0.12)))
        )
        if (
            "large" in grammar.features
            or grammar.chance(0.2)
            or brute_force.models(defined.problem(wide=True))
        ):
            return defined


def _definition(grammar):
    signature = grammar.signature
    pool = signature.symbols if grammar.chance(0.1) else signature.open
    defined = grammar.random.sample(pool, min(len(pool), 1 + grammar.chance(0.35)))
    grammar.favoured, rules = defined + signature.open, []
    for symbol in defined:
        if symbol.arguments and not symbol.result and grammar.chance(0.4):
            rules += idioms.reachability(grammar, symbol)
        else:
            rules += [grammar.rule(symbol) for _ in range(grammar.random.choice((1, 1, 2, 3)))]
    grammar.favoured = signature.open
    return tuple(rules)


def _sentence(grammar):
    if grammar.chance(0.85 if grammar.features.isdisjoint(_NUMERIC[1:]) else 0.3, "idioms"):
        idiom = grammar.random.choice(
            (idioms.pairwise,) * 3 + (idioms.counting, idioms.diagonal, idioms.undirected)
        )
        if found := idiom(grammar) or idioms.pairwise(grammar):
            return found
    return grammar.formula((), grammar.random.choice((1, 2, 2, 3, 3)))


def _with_sentences(draft, grammar):
    """Prefers sentences that some of a few sampled structures satisfy and others do not."""
    candidates = tuple(_sentence(grammar) for _ in range(_CANDIDATES))
    problem = replace(draft, sentences=candidates, objective=None).problem(wide=True)
    samples = list(brute_force.structures(problem))
    if problem.definitions:
        samples = brute_force.models(replace(problem, sentences=()))
    samples = grammar.random.sample(samples, min(len(samples), _SAMPLES))
    wanted = grammar.random.choice((0, 0, 1) if draft.definitions else (1, 1, 2, 3))
    chosen = []
    for candidate, sentence in zip(candidates, problem.sentences, strict=False):  # the axioms follow
        if len(chosen) == wanted:
            break
        evaluator = Evaluator(replace(problem, sentences=(sentence,), definitions=()))
        satisfying = [sample for sample in samples if evaluator.violation(sample) is None]
        if 0 < len(satisfying) < len(samples) or grammar.chance(0.12):
            chosen.append(candidate)
            samples = satisfying
        elif not satisfying and grammar.chance(0.12):
            chosen.append(phrase(FORMULA, "~(@)", candidate))
    return replace(draft, sentences=tuple(chosen))
