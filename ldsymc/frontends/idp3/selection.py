"""Which blocks make the problem: those that the flags name, else the only ones, else those that `main` uses.

The Lua of `main` is never run. It is searched for calls such as `modelexpand(T, S)`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from ldsymc.errors import InputError, Notice, UsageError
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.idp3.parsing.blocks import Block, Procedure, Specification
from ldsymc.frontends.idp3.scopes import Vocabulary
from ldsymc.frontends.text.spelling import NAME
from ldsymc.support.wording import suggestion

T = TypeVar("T")

_OPTIMISERS = ("minimize", "maximize")
_ENUMERATORS = ("allmodels", "modelIterator")
_EXPANDERS = (*_OPTIMISERS, *_ENUMERATORS, "modelexpand", "modelexpandpartial", "onemodel", "sat")
_EXPLAINERS = ("printunsatcore", "unsatcore", "explainunsat")
_OTHER_INFERENCES = (*_EXPLAINERS, "calculatedefinitions", "optimalpropagate")
_IGNORED_EFFECTS = {
    r"stablesemantics\s*=\s*true": "main() asks for stable models, but ldsymc finds the well-founded ones",
    r"\b(?:make(?:True|False|Unknown)|setvocabulary)\s*\(|\[\s*\w+(?:\.\w+)+\s*\][\w.]*\s*=(?!=)": (
        "main() changes a structure or a theory, but ldsymc runs no Lua and takes the blocks as written"
    ),
}


class Call(NamedTuple):
    """An inference that `main` asks for. Each argument is the names of the blocks that are merged in it."""

    function: str
    arguments: list[tuple[str, ...]]

    def argument(self, index: int) -> tuple[str, ...]:
        return self.arguments[index] if index < len(self.arguments) else ()


class Selection(NamedTuple):
    vocabulary: Vocabulary
    theories: list[Block]
    structures: list[Block]
    objective: Block | str | None
    """A term block, or the text of a term."""
    maximize: bool
    output: Vocabulary | None


def select(specification: Specification, choices: Choices) -> Selection:
    blocks, calls = specification.blocks, _calls_of_main(specification)
    if not blocks["theory"]:
        raise InputError("there is no theory in the files", hint="add a block such as: theory T : V { ... }")
    theories = _choose(
        "theory", blocks["theory"], blocks["theory"], choices.theory, [c.argument(0) for c in calls]
    )
    calls = _calls_on(calls, 0, theories)
    vocabulary = _vocabulary_of(theories)
    fitting = {name: b for name, b in blocks["structure"].items() if _is_part(b.vocabulary, vocabulary)}
    called = [call.argument(1) for call in calls]
    structures = _choose(
        "structure", blocks["structure"], fitting or blocks["structure"], choices.structure, called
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
    called: Sequence[tuple[str, ...]],
) -> list[Block]:
    if flag is not None:
        return [_named(kind, known, name.strip()) for name in dict.fromkeys(flag.split(","))]
    if len(set(called)) == 1 and called[0] and all(name in known for name in called[0]):
        return [known[name] for name in dict.fromkeys(called[0])]
    usable = [block for block in candidates.values() if not block.vocabulary.refusal] or [
        *candidates.values()
    ]
    if len(usable) > 1:
        names = ", ".join(block.name for block in usable)
        raise UsageError(
            f"it is not clear which {kind} to use: {names}", hint=f"choose one with --{kind} NAME"
        )
    return usable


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
    asked = dict.fromkeys(
        (c.argument(2), c.function == "maximize") for c in calls if c.function in _OPTIMISERS
    )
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
    asked = {call.argument(3 if call.function in _OPTIMISERS else 2) for call in calls}
    names = asked.pop() if len(asked) == 1 else ()
    found = vocabularies.get(names[0]) if names else None
    return found if found and _is_part(found, whole) else None


def _calls_of_main(specification: Specification) -> list[Call]:
    calls: list[Call] = []
    for procedure in _reached_from_main(specification.procedures):
        code = procedure.code.replace("::", ".")
        calls += _Lua(code, procedure, specification).calls()
        for pattern, message in _IGNORED_EFFECTS.items():
            if re.search(pattern, code):
                specification.notices.append(Notice(message, procedure.place))
    return [call for call in calls if call.function in _EXPANDERS] or calls


def _reached_from_main(procedures: Mapping[str, Procedure]) -> list[Procedure]:
    reached = [name for name in procedures if name == "main"]
    for caller in reached:
        words = set(re.findall(NAME, procedures[caller].code))
        reached += [name for name in procedures if name.rpartition("::")[2] in words and name not in reached]
    return [procedures[name] for name in reached]


class _Lua:
    """Follows names through assignments, `merge` and `clone`. Any other value is unknown: the empty tuple."""

    def __init__(self, code: str, procedure: Procedure, specification: Specification) -> None:
        self._words = [*re.findall(r"[\w.]+|[=~<>]=|\S", code), "", ""]
        self._scope = procedure.scope
        self._known = {
            *specification.vocabularies,
            *(n for kind in specification.blocks.values() for n in kind),
        }
        self._assigned: dict[str, tuple[str, ...]] = {}

    def calls(self) -> Iterator[Call]:
        for index, word in enumerate(self._words[:-2]):
            function = word.removeprefix("stdspace.").removeprefix("inferences.")
            if self._words[index + 1] == "=":
                self._assigned[word] = self._value(index + 2)
            elif self._words[index + 1] == "(" and function in (*_EXPANDERS, *_OTHER_INFERENCES):
                yield Call(function, self._arguments(index + 1))

    def _value(self, index: int) -> tuple[str, ...]:
        word = self._words[index]
        if word and self._words[index + 1] == "(":
            parts = self._arguments(index + 1) if word in ("merge", "clone") else []
            return tuple(name for part in parts for name in part) if all(parts) else ()
        if word in self._assigned:
            return self._assigned[word]
        return tuple(name for name in self._scope.full_names(word.split(".")) if name in self._known)[:1]

    def _arguments(self, opener: int) -> list[tuple[str, ...]]:
        arguments, depth = [], 0
        for index in range(opener, len(self._words) - 2):
            word = self._words[index]
            depth += (word == "(") - (word == ")")
            if not depth:
                break
            if depth == 1 and word in ("(", ","):
                arguments.append(self._value(index + 1))
        return arguments
