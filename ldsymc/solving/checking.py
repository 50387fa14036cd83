"""Is a structure that someone gives a model? The evaluator decides, after a search for what is not shown.

A printed model has only the output vocabulary. It is a model if some values of the other symbols complete it.
"""

import json
import os
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ldsymc import frontends
from ldsymc.errors import InputError
from ldsymc.frontends import Source
from ldsymc.frontends.models.values import Values
from ldsymc.frontends.text.sources import names_tables
from ldsymc.ir.evaluator import Violation, violation
from ldsymc.ir.formulas import Member
from ldsymc.ir.problem import Definition, Objective, Problem, Sentence
from ldsymc.ir.structure import Structure
from ldsymc.ir.traversal import symbols_in
from ldsymc.ir.vocabulary import INT, Symbol


def given_models(
    model: Mapping[str, Any] | str | os.PathLike[str] | Source, problem: Problem
) -> list[Structure]:
    """From values, from a text or file that holds structures or JSON, or from a saved workbook or folder."""
    if isinstance(model, Mapping):
        return [Values(problem).tables(model)]
    if isinstance(model, os.PathLike) or (isinstance(model, str) and names_tables(model)):
        model = Source.read(model)
    source = Source("<model>", model) if isinstance(model, str) else model
    if not source.text.lstrip().startswith("{"):
        return list(frontends.read_models(source, problem))
    try:
        content = json.loads(source.text)
    except ValueError as error:
        place = source.place(getattr(error, "pos", 0))
        raise InputError(f"this is not JSON: {getattr(error, 'msg', error)}", place) from None
    models = content["models"] if content.keys() >= {"status", "models"} else [content]
    if not (models and isinstance(models, list) and all(isinstance(each, dict) for each in models)):
        raise InputError(f"{source.name} holds no model")
    return list(map(Values(problem).tables, models))


def check(problem: Problem, given: Structure, has_model: Callable[[Problem], bool]) -> None:
    """Raises `InputError` with the place of what fails."""
    if failure := _failure(problem, given, has_model):
        raise InputError(f"not a model: {failure}", failure.place)


def _failure(problem: Problem, given: Structure, has_model: Callable[[Problem], bool]) -> Violation | None:
    defined = {symbol for definition in problem.definitions for symbol in definition.defined}
    for symbol, table in given.items():
        if not table.is_two_valued:
            return Violation(f"the structure leaves part of {symbol.name} unknown", symbol.place)
    unknown = [symbol for symbol in problem.open_symbols if symbol not in given]
    for symbol in unknown:
        if symbol in problem.output and symbol not in defined:
            return Violation(f"the structure does not interpret {symbol.name}", symbol.place)
    if not unknown:
        return violation(problem, given)
    if failure := violation(_without(problem, unknown), given):
        return failure
    rest = replace(problem, structure={**problem.structure, **given})
    if rest.objective:  # any value will do, if it has one
        rest = replace(rest, sentences=(*rest.sentences, _is_defined(rest.objective)), objective=None)
    if has_model(rest):
        return None
    culprit = _first_to_fail(rest, has_model)
    names = ", ".join(symbol.name for symbol in unknown[:5]) + ", ..." * (len(unknown) > 5)
    if culprit is None:
        return Violation(f"there are no values for {names}")
    return Violation(f"no values for {names} satisfy this together with what comes before", culprit.place)


def _without(problem: Problem, unknown: list[Symbol]) -> Problem:
    """The symbols that have values, and the sentences that are about them alone."""
    return replace(
        problem,
        symbols=tuple(symbol for symbol in problem.symbols if symbol not in unknown),
        sentences=tuple(s for s in problem.sentences if set(unknown).isdisjoint(symbols_in(s.formula))),
        definitions=(),
        objective=None,
    )


def _is_defined(objective: Objective) -> Sentence:
    return Sentence(Member(INT, objective.term), objective.place, objective.text)


def _first_to_fail(problem: Problem, has_model: Callable[[Problem], bool]) -> Definition | Sentence | None:
    """Of a problem without a model: taking definitions and then sentences, the one that removes the last."""
    parts: list[Definition | Sentence | None] = [None, *problem.definitions, *problem.sentences]

    def fails(count: int) -> bool:
        sentences = problem.sentences[: max(0, count - len(problem.definitions))]
        return not has_model(replace(problem, definitions=problem.definitions[:count], sentences=sentences))

    return parts[bisect_left(range(len(parts) - 1), True, key=fails)]
