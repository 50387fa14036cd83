"""Tells the kinds of input apart and hands each to its reader, which is imported only if it is needed."""

from collections.abc import Sequence
from dataclasses import replace

from ldsymc.errors import InputError, LimitError, UsageError
from ldsymc.frontends.choices import Choices
from ldsymc.frontends.text.dialects import is_fodot, is_idp3_structure, is_smtlib
from ldsymc.frontends.text.sources import Source
from ldsymc.ir.problem import Problem
from ldsymc.limits import Limits

_DATA_SUFFIXES = (".lp", ".asp", ".json")
_TABLE_SUFFIXES = (".col", ".csv", ".tsv")


def load(sources: Sequence[Source], choices: Choices, limits: Limits) -> Problem:
    """The problem that the files state together. Its variables and symbols may still have infinite types."""
    if choices.minimize is not None and choices.maximize is not None:
        raise UsageError("--minimize and --maximize exclude one another")
    for source in sources:
        if source.suffix in _TABLE_SUFFIXES:
            hint = f"say which symbol it interprets: -D NAME=@{source.name}"
            raise InputError(f"{source.name} is a table, not a specification", hint=hint)
    data = [source for source in sources if source.holds_tables or source.suffix in _DATA_SUFFIXES]
    specifications = [source for source in sources if source not in data]
    if not specifications:
        raise InputError("there is no specification: no file has a vocabulary and a theory")
    try:
        problem = _read(specifications, data, choices, limits)
    except RecursionError:
        raise LimitError("the input is nested too deeply for Python's stack") from None
    return replace(problem, notices=(*(n for source in sources for n in source.notices), *problem.notices))


def _read(sources: Sequence[Source], data: Sequence[Source], choices: Choices, limits: Limits) -> Problem:
    printed = [source for source in sources if is_idp3_structure(source)]
    stated = [source for source in sources if source not in printed]
    if any(map(is_smtlib, stated)):
        from ldsymc.frontends.smtlib import read_smtlib

        return read_smtlib(stated, [*printed, *data], choices, limits)
    if any(map(is_fodot, stated)):
        from ldsymc.frontends.fodot.reader import read_fodot

        return read_fodot(stated, [*printed, *data], choices, limits)
    from ldsymc.frontends.idp3.reader import read_idp3
    from ldsymc.frontends.overrides import supply

    return read_idp3(sources, lambda assembly: supply(assembly, data, choices), choices, limits)
