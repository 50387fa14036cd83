"""The jobs that work on a grounding. They run in a worker, and send each smaller conflict as they find it."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from ldsymc.errors import Error, InputError
from ldsymc.ir.formulas import TRUE, Variable
from ldsymc.ir.problem import Problem
from ldsymc.ir.rewriting import nodes_of, reads
from ldsymc.ir.vocabulary import Role, Symbol
from ldsymc.limits import Limits
from ldsymc.passes import make_finite
from ldsymc.solving.explanation.facts import described, facts_read, needed_facts
from ldsymc.solving.explanation.instances import (
    Chosen,
    needed_instances,
    needed_sentences,
    outer_variables,
    with_instances,
)
from ldsymc.solving.explanation.subtheories import is_real, lacks_values, may_give_values, unknown_reals
from ldsymc.solving.worker import Send, sending_errors
from ldsymc.support.resources import within_resources


class Narrowed(NamedTuple):
    instances: dict[int, list[dict[str, int | str]]]
    """By the number of a sentence, for those that were narrowed down."""
    facts: list[str]
    is_minimal: bool
    """Each of the instances is needed, and so is each fact that was tested."""


@dataclass(frozen=True)
class GroundJob(ABC):
    """`problem` is not yet finite, and has no model. A step that meets a limit just ends the job."""

    problem: Problem
    limits: Limits

    def __call__(self, send: Send) -> None:
        with sending_errors(send, "narrowing a conflict"), suppress(Error), within_resources(self.limits):
            for message in self.messages(make_finite(self.problem, self.limits)):
                send(message)

    @abstractmethod
    def messages(self, finite: Problem) -> Iterator[object]: ...

    def removable(self, finite: Problem) -> list[int]:
        """The numbers of the user's sentences, less those whose bounds would stay behind in `finite`."""
        reals, written = unknown_reals(self.problem), enumerate(self.problem.sentences)
        numbers = [n for n, each in written if not (each.is_auxiliary or may_give_values(each, reals))]
        bounded = {
            old for old, new in zip(self.problem.symbols, finite.symbols, strict=True) if old is not new
        }
        bounded.intersection_update(self.problem.open_symbols)
        rest = self.problem
        for number in list(numbers):
            if reads(rest.sentences[number].formula, bounded):
                sentences = list(rest.sentences)
                sentences[number] = replace(sentences[number], formula=TRUE)
                if _keeps_bounds(fewer := replace(rest, sentences=tuple(sentences)), finite, self.limits):
                    rest = fewer
                else:
                    numbers.remove(number)
        return numbers


def _keeps_bounds(fewer: Problem, finite: Problem, limits: Limits) -> bool:
    try:
        symbols = make_finite(fewer, limits).symbols
    except InputError:
        return False
    pairs = zip(finite.symbols, symbols, strict=True)
    return all(a.includes(b) for old, new in pairs for a, b in zip(old.domains, new.domains, strict=True))


class FindSentences(GroundJob):
    """Sends the numbers of the sentences that can go, and of those that are known to be needed."""

    def messages(self, finite: Problem) -> Iterator[tuple[set[int], set[int]]]:
        numbers = self.removable(finite)
        for chosen in needed_sentences(finite, numbers, self.limits) if numbers else ():
            yield set(numbers) - chosen.bindings.keys(), set(chosen.bindings if chosen.is_minimal else ())


class FindInstances(GroundJob):
    def messages(self, finite: Problem) -> Iterator[Narrowed]:
        chosen = Chosen({}, True)
        yield self._narrowed(finite, chosen, described(finite, facts_read(finite, self.limits)))
        for chosen in needed_instances(finite, self.removable(finite), self.limits):
            read = facts_read(with_instances(finite, chosen.bindings), self.limits)
            yield self._narrowed(finite, chosen, described(finite, read))
        narrow = with_instances(finite, chosen.bindings)
        read = facts_read(narrow, self.limits)
        for listing, is_minimal in needed_facts(narrow, read, self._relaxable(finite, read), self.limits):
            yield self._narrowed(finite, chosen._replace(is_minimal=is_minimal), described(finite, listing))

    def _relaxable(self, finite: Problem, read: Collection[Symbol]) -> list[Symbol]:
        """The given symbols that can be opened. One from which a type was made cannot, as that would stay."""
        given = [s for s in finite.symbols if s.role is Role.USER and s in finite.structure]
        found = [symbol for symbol in given if not finite.is_input(symbol)]
        variables = (node for node in nodes_of(finite) if isinstance(node, Variable))
        if unknown_reals(finite) or any(v.is_built_in or is_real(v.type, finite) for v in variables):
            return found
        rest, has_bounds = self.problem, any(symbol.built_in for symbol in finite.open_symbols)
        for symbol in (s for s in given if s in read and finite.is_input(s) and not s.built_in):
            opened = replace(rest, structure={s: t for s, t in rest.structure.items() if s is not symbol})
            if not any(is_real(type_, finite) for type_ in symbol.columns) and (
                not has_bounds or _keeps_bounds(opened, finite, self.limits)
            ):
                rest = opened
                found.append(symbol)
        return found

    def _narrowed(self, finite: Problem, chosen: Chosen, facts: list[str]) -> Narrowed:
        def plain(code: int) -> int | str:
            element = finite.universe.element(code)
            return element if isinstance(element, int) else str(element)

        instances = {}
        for number, rows in chosen.bindings.items():
            names = [variable.name for variable in outer_variables(finite.sentences[number].formula)[0]]
            instances[number] = [dict(zip(names, map(plain, row), strict=True)) for row in rows.tolist()]
        empty = [s.result.name for s in self.problem.symbols if s.result and lacks_values(s)]
        return Narrowed(
            instances, [*(f"{name} has no elements" for name in empty), *facts], chosen.is_minimal
        )
