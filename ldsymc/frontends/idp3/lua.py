"""What `main` asks for. Its Lua is never run, but searched for calls such as `modelexpand(T, S)`.

Blocks are followed through assignments, `merge`, `clone`, and the parameters and results of procedures.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from ldsymc.errors import Notice
from ldsymc.frontends.idp3.parsing.blocks import Specification

OPTIMISERS = ("minimize", "maximize")
_ENUMERATORS = ("allmodels", "modelIterator")
_EXPANDERS = (*OPTIMISERS, *_ENUMERATORS, "modelexpand", "modelexpandpartial", "onemodel", "sat")
_EXPLAINERS = ("printunsatcore", "unsatcore", "explainunsat")
_OTHER_INFERENCES = (*_EXPLAINERS, "calculatedefinitions", "optimalpropagate")
_IGNORED_EFFECTS = {
    r"stablesemantics\s*=\s*true": "main() asks for stable models, but ldsymc finds the well-founded ones",
    r"\b(?:make(?:True|False|Unknown)|setvocabulary)\s*\(|\[\s*\w+(?:\.\w+)+\s*\][\w.]*\s*=(?!=)": (
        "main() changes a structure or a theory, but ldsymc runs no Lua and takes the blocks as written"
    ),
}

Blocks: TypeAlias = tuple[str, ...]
"""The names of the blocks that are merged in a value. Any other value is the empty tuple."""


class Call(NamedTuple):
    """An inference that `main` asks for."""

    function: str
    arguments: list[Blocks]
    depth: int
    """0 in `main` itself, 1 in a procedure that it calls, and so on."""

    def argument(self, index: int) -> Blocks:
        return self.arguments[index] if index < len(self.arguments) else ()


def calls_of_main(specification: Specification) -> list[Call]:
    if "main" not in specification.procedures:
        return []
    calls = _Invocation(specification, {}, ("main",), {}).calls
    return [call for call in calls if call.function in _EXPANDERS] or calls


class _Invocation:
    """One procedure with known arguments, read from top to bottom whatever its branches and loops."""

    def __init__(
        self,
        specification: Specification,
        done: dict[object, "_Invocation"],
        stack: tuple[str, ...],
        assigned: Mapping[str, Blocks],
    ) -> None:
        """`stack` ends in this procedure. `assigned` has its parameters, and the global variables."""
        self._specification, self._done, self._stack, self._assigned = (
            specification,
            done,
            stack,
            dict(assigned),
        )
        self._procedure = specification.procedures[stack[-1]]
        self._locals = set(self._procedure.parameters)
        code = self._procedure.code.replace("::", ".")
        self._words = [*re.findall(r"[\w.]+|[=~<>]=|\S", code), "", ""]
        self.calls: list[Call] = []
        self.results: set[Blocks] = set()
        for index in range(len(self._words) - 2):
            self._read(index)
        for pattern, message in _IGNORED_EFFECTS.items():
            if re.search(pattern, code):
                specification.notices.append(Notice(message, self._procedure.place))

    def _read(self, index: int) -> None:
        word, following = self._words[index : index + 2]
        function = word.removeprefix("stdspace.").removeprefix("inferences.")
        if following == "=":
            self._assigned[word] = self._value(index + 2)
        elif word == "local":
            self._locals.add(following)
        elif word == "return":
            self.results.add(self._value(index + 1))
        elif following == "(" and function in (*_EXPANDERS, *_OTHER_INFERENCES):
            self.calls.append(Call(function, self._arguments(index), 0))
        for helper in self._helpers(index):
            deeper = (call._replace(depth=call.depth + 1) for call in helper.calls)
            self.calls += [call for call in deeper if call not in self.calls]

    def _helpers(self, index: int) -> list["_Invocation"]:
        """The procedures that this word names. One that is only mentioned may be called, on anything."""
        helpers, last = [], self._words[index].rpartition(".")[2]
        for name, procedure in self._specification.procedures.items():
            if name.rpartition("::")[2] == last and name not in self._stack:
                passed = dict(zip(procedure.parameters, self._arguments(index), strict=False))
                hidden = {*self._locals, *procedure.parameters}
                visible = {variable: v for variable, v in self._assigned.items() if variable not in hidden}
                assigned = {variable: blocks for variable, blocks in (visible | passed).items() if blocks}
                key = (name, frozenset(assigned.items()))
                if key not in self._done:
                    self._done[key] = _Invocation(
                        self._specification, self._done, (*self._stack, name), assigned
                    )
                helpers.append(self._done[key])
        return helpers

    def _value(self, index: int) -> Blocks:
        word, specification = self._words[index], self._specification
        if word in ("merge", "clone") and self._words[index + 1] == "(":
            parts = self._arguments(index)
            return tuple(name for part in parts for name in part) if all(parts) else ()
        if word and self._words[index + 1] == "(":
            results = {result for helper in self._helpers(index) for result in helper.results}
            return results.pop() if len(results) == 1 else ()
        if word in self._assigned:
            return self._assigned[word]
        kinds: Sequence[Mapping[str, object]] = [specification.vocabularies, *specification.blocks.values()]
        names = self._procedure.scope.full_names(word.split("."))
        return tuple(name for name in names if any(name in kind for kind in kinds))[:1]

    def _arguments(self, function: int) -> list[Blocks]:
        arguments, depth = [], 0
        for index in range(function + 1, len(self._words) - 2):
            word = self._words[index]
            depth += (word == "(") - (word == ")")
            if depth <= 0:
                break
            if depth == 1 and word in ("(", ","):
                arguments.append(self._value(index + 1))
        return arguments
