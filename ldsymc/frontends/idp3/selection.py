"""Which blocks make the problem: those that the flags name, else the only ones, else those that `main` uses.

Where the calls of `main` and of its helpers disagree, the nearest to `main` count: a helper often solves
something on the side, such as a theory that draws the model.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from ldsymc.errors import InputError, UsageError
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.idp3.lua import OPTIMISERS, Call, calls_of_main
from ldsymc.frontends.idp3.parsing.blocks import Block, Specification
from ldsymc.frontends.idp3.scopes import Vocabulary
from ldsymc.support.wording import suggestion

T = TypeVar("T")


class Selection(NamedTuple):
    vocabulary: Vocabulary
    theories: list[Block]
    structures: list[Block]
    objective: Block | str | None
    """A term block, or the text of a term."""
    maximize: bool
    output: Vocabulary | None


def select(specification: Specification, choices: Choices) -> Selection:
    blocks, calls = specification.blocks, calls_of_main(specification)
    if not blocks["theory"]:
        raise InputError("there is no theory in the files", hint="add a block such as: theory T : V { ... }")
    theories = _choose("theory", blocks["theory"], blocks["theory"], choices.theory, calls, 0)
    calls = _calls_on(calls, 0, theories)
    vocabulary = _vocabulary_of(theories)
    fitting = {name: b for name, b in blocks["structure"].items() if _is_part(b.vocabulary, vocabulary)}
    structures = _choose(
        "structure", blocks["structure"], fitting or blocks["structure"], choices.structure, calls, 1
    )
    calls = _calls_on(calls, 1, structures)
    objective, maximize = _objective(blocks["term"], choices, calls, vocabulary)
    for block in (*theories, *structures, *([objective] if isinstance(objective, Block) else [])):
        if refusal := block.vocabulary.refusal or block.refusal:
            raise refusal
        _check_part(block.vocabulary, vocabulary, block)
    output = _output(specification.vocabularies, choices, calls, vocabulary)
    return Selection(vocabulary, theories, structures, objective, maximize, output)


def _named(kind: str, known: Mapping[str, T], name: str) -> T:
    """A name needs its namespaces only where it is ambiguous without them."""
    matches = [name] if name in known else [full for full in known if full.endswith(f"::{name}")]
    if len(matches) == 1:
        return known[matches[0]]
    if matches:
        raise UsageError(f"the {kind} {name} is ambiguous", hint=f"choose among {', '.join(matches)}")
    listing = f"the choices are {', '.join(known)}" if known else None
    raise UsageError(f"there is no {kind} {name}", hint=suggestion(name, known) or listing)


def _choose(
    kind: str,
    known: Mapping[str, Block],
    candidates: Mapping[str, Block],
    flag: str | None,
    calls: Sequence[Call],
    index: int,
) -> list[Block]:
    if flag is not None:
        return [_named(kind, known, name.strip()) for name in dict.fromkeys(flag.split(","))]

    def agreed(calls: Sequence[Call]) -> list[Block]:
        called = {call.argument(index) for call in calls}
        names = called.pop() if len(called) == 1 else ()
        return [known[name] for name in dict.fromkeys(names)] if all(name in known for name in names) else []

    if blocks := agreed(calls):
        return blocks
    usable = [block for block in candidates.values() if not block.vocabulary.refusal] or [
        *candidates.values()
    ]
    if len(usable) > 1:
        if blocks := agreed(_nearest(calls)):
            return blocks
        names = ", ".join(block.name for block in usable)
        raise UsageError(
            f"it is not clear which {kind} to use: {names}", hint=f"choose one with --{kind} NAME"
        )
    return usable


def _nearest(calls: Sequence[Call]) -> list[Call]:
    depth = min((call.depth for call in calls), default=0)
    return [call for call in calls if call.depth == depth]


def _calls_on(calls: list[Call], index: int, blocks: Sequence[Block]) -> list[Call]:
    """The calls with these blocks at `index`, or all calls if a flag chose blocks that `main` never uses."""
    return [call for call in calls if call.argument(index) == tuple(block.name for block in blocks)] or calls


def _vocabulary_of(theories: Sequence[Block]) -> Vocabulary:
    merged = Vocabulary(
        max((theory.vocabulary for theory in theories), key=lambda v: len(v.declarations)).name
    )
    for theory in theories:
        merged.extend(theory.vocabulary)
    for type_ in merged.types:  # a later vocabulary may have declared a type that contains it
        for ancestor in type_.ancestors:
            merged.add(ancestor)
    return merged


def _is_part(part: Vocabulary, whole: Vocabulary) -> bool:
    return whole.includes(part) and not part.refusal


def _check_part(part: Vocabulary, whole: Vocabulary, block: Block | None = None) -> None:
    if stray := next((d for d in part.declarations if d not in whole.declarations), None):
        raise InputError(
            f"the vocabulary {part.name} has {stray.name}, which the theory's vocabulary {whole.name} lacks",
            block.place if block else stray.place,
            f"to share it, one must import it from the other, as in: extern vocabulary {part.name}",
        )


def _objective(
    terms: Mapping[str, Block], choices: Choices, calls: Sequence[Call], vocabulary: Vocabulary
) -> tuple[Block | str | None, bool]:
    flag = choices.maximize if choices.minimize is None else choices.minimize
    if flag is not None:
        is_block = any(f"::{name}".endswith(f"::{flag}") for name in terms)
        return _named("term", terms, flag) if is_block else flag, choices.minimize is None
    optimising = _nearest([call for call in calls if call.function in OPTIMISERS])
    asked = dict.fromkeys((call.argument(2), call.function == "maximize") for call in optimising)
    if not asked:
        return None, False
    (names, maximize), *others = asked
    if others or len(names) != 1 or names[0] not in terms:
        hint = f"choose one with --minimize or --maximize: {', '.join(terms) or 'there is no term block'}"
        raise UsageError("it is not clear which term main() optimises", hint=hint)
    is_overridden = choices.theory is not None and not _is_part(terms[names[0]].vocabulary, vocabulary)
    return None if is_overridden else terms[names[0]], maximize


def _output(
    vocabularies: Mapping[str, Vocabulary], choices: Choices, calls: Sequence[Call], whole: Vocabulary
) -> Vocabulary | None:
    if choices.output_vocabulary is not None:
        output = _named("vocabulary", vocabularies, choices.output_vocabulary)
        if output.refusal:
            raise output.refusal
        _check_part(output, whole)
        return output
    asked = {call.argument(3 if call.function in OPTIMISERS else 2) for call in calls}
    names = asked.pop() if len(asked) == 1 else ()
    found = vocabularies.get(names[0]) if names else None
    return found if found and _is_part(found, whole) else None
