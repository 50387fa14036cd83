"""The Python API: `load` a problem, then compile, solve, count or explain it. See docs/python.md.

A `Problem` does not change, and each call works on its own, so one problem can serve many threads.
"""

from __future__ import annotations

import io
import os
import warnings
from collections.abc import Callable, Collection, Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np

from ldsymc import frontends, passes
from ldsymc.backend import Answer, Backend, GaveUp, Instance, Status
from ldsymc.errors import Notice, UsageError
from ldsymc.frontends import Choices, Source
from ldsymc.frontends.models.values import Model, Values
from ldsymc.ir import problem as ir
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.solving.session import is_compact
from ldsymc.support.events import Event, Improved, Number, Observer, ignore, stage
from ldsymc.support.files import buffered, write_files
from ldsymc.support.resources import OutOfTime, within_resources
from ldsymc.symmetry.groups.group import Mode
from ldsymc.targets import DEFAULT_TARGET, find_backend, optimising_targets, target_for

if TYPE_CHECKING:
    from ldsymc.solving.cubes.orders import Spread
    from ldsymc.solving.explanation.explainer import Explainer
    from ldsymc.solving.explanation.report import Explanation
    from ldsymc.solving.feeding import ClauseSink
    from ldsymc.solving.search import Search
    from ldsymc.symmetry.report import Report

__all__ = ["Model", "Problem", "Result", "load"]

FileName: TypeAlias = str | os.PathLike[str]
Symmetry: TypeAlias = Literal["auto", "paper", "none"]

_MODES = {"auto": Mode.AUTO, "paper": Mode.PAPER, "none": Mode.NONE}


class SearchOptions(TypedDict, total=False):
    """The keywords that `solve`, `models` and `count` share. Each is the flag of that name."""

    target: str | None
    options: Collection[str]
    solver: str | None
    symmetry: Symmetry
    up_to: Literal["isomorphism", "symmetry"] | None
    time_limit: float | None
    """In seconds, from the start of the call."""
    jobs: int | None
    scheduler: Any
    """The address of a Dask scheduler, or a `distributed.Client`."""
    checkpoint: FileName | None


@dataclass(frozen=True)
class Result:
    status: Status
    """A str: `sat`, `unsat`, `optimal` or `unknown`."""
    models: list[Model]
    objective: Number | None = None
    stopped: str | None = None
    """Why the search ended early, if it did. There may then be more models, or better ones."""
    bound: Number | None = None
    """It is proved that no model has a better objective value."""
    objectives: list[Number] | None = None
    """With `best`: the objective value of each model."""


def _warn(event: Event) -> None:
    if isinstance(event, Notice):
        warnings.warn(str(event), stacklevel=1)


def load(
    *files: FileName,
    text: str | None = None,
    formulas: Iterable[Any] | None = None,
    data: Mapping[str, object] | None = None,
    size: int | None = None,
    theory: str | None = None,
    structure: str | None = None,
    output_vocabulary: str | None = None,
    minimize: str | None = None,
    maximize: str | None = None,
    limits: Limits | None = None,
) -> Problem:
    """Read a problem from files, from text, or from both; or take it as pysmt formulas.

    `data` is `-D`: for the name of a type or symbol, a Python value, a path, or text as that flag takes it.
    The other keywords are the flags of their names.
    """
    if size is not None and not (isinstance(size, int | np.integer) and size >= 0):
        raise UsageError(f"the size is a number of elements, not {size!r:.60}")
    size = None if size is None else int(size)
    choices = Choices(theory, structure, output_vocabulary, minimize, maximize, size, data or {})
    limits = limits or Limits()
    if formulas is None:
        texts = [] if text is None else [Source("<text>", text)]
        written, source = read([*map(Source.read, files), *texts], choices, limits, _warn)
        return Problem(source, limits, written=written)
    if files or text is not None:
        raise UsageError("formulas cannot be combined with files or text")
    from ldsymc.frontends.smtlib import load_formulas

    with within_resources(limits):
        listed = (
            list(formulas) if isinstance(formulas, Iterable) and not isinstance(formulas, str) else [formulas]
        )
        written = load_formulas(listed, choices, limits)
        return Problem(_finite(written, limits, _warn), limits, written=written)


def read(
    sources: Sequence[Source], choices: Choices, limits: Limits, observe: Observer
) -> tuple[ir.Problem, ir.Problem]:
    """Private: the problem that the sources state, as it is written and with finite types."""
    with within_resources(limits), stage("reading", observe):
        written = frontends.load(sources, choices, limits)
        return written, _finite(written, limits, observe)


def _finite(problem: ir.Problem, limits: Limits, observe: Observer) -> ir.Problem:
    source = passes.make_finite(problem, limits)
    for notice in source.notices:
        observe(notice)
    return source


def sizes_of(source: ir.Problem) -> dict[str, int]:
    """Private."""
    return {type_.name: type_.domain.size for type_ in source.types if type_.domain.is_finite}


class Problem:
    """A theory with its data. Made by `load`."""

    def __init__(
        self, source: ir.Problem, limits: Limits, observe: Observer = _warn, written: ir.Problem | None = None
    ) -> None:
        self._source, self._limits, self._observe = source, limits, observe
        self._written = written or source

    @property
    def sizes(self) -> dict[str, int]:
        """The number of elements of each finite type."""
        return sizes_of(self._source)

    @overload
    def compile(
        self, *, target: str | None = ..., options: Collection[str] = ..., symmetry: Symmetry = ...
    ) -> str: ...

    @overload
    def compile(
        self,
        out: FileName | BinaryIO,
        *,
        target: str | None = ...,
        options: Collection[str] = ...,
        symmetry: Symmetry = ...,
    ) -> None: ...

    def compile(
        self,
        out: FileName | BinaryIO | None = None,
        *,
        target: str | None = None,
        options: Collection[str] = (),
        symmetry: Symmetry = "auto",
    ) -> str | None:
        """Write the problem to a path or a binary file, or return its text.

        The target is by default the one that the path's suffix names, or else DIMACS.
        """
        if target is None:
            target = target_for(Path(out)) if isinstance(out, str | os.PathLike) else DEFAULT_TARGET
        backend = find_backend(target, options)
        instance = Instance(self._compilation(symmetry, backend), backend.native)
        if not backend.keeps_objective:
            self._tell_objective_is_lost(target, backend.options)
        elif (objective := self._source.objective) and (factor := objective.denominator) != 1:
            message = f"the objective is made whole, so a solver will report {factor} times its value"
            self._observe(Notice(message, objective.place))
        with within_resources(self._limits), stage("writing", self._observe):
            if out is None:
                backend.write(instance, text := io.BytesIO())
                return text.getvalue().decode()
            if isinstance(out, str | os.PathLike):
                write_files(backend.files(instance, Path(out)))
            else:
                with buffered(out) as stream:
                    backend.write(instance, stream)
        return None

    def add_clauses(self, solver: ClauseSink, *, symmetry: Symmetry = "auto") -> int:
        """Add the CNF to a python-sat solver, and return its number of variables. `decode` reads a model."""
        from ldsymc.solving.feeding import feed

        self._tell_objective_is_lost("CNF")
        with within_resources(self._limits):
            return self._compilation(symmetry).ground(lambda block: feed(solver, block)).variables

    def solve(
        self,
        n: int | None = 1,
        *,
        best: int | None = None,
        on_improvement: Callable[[Any], None] | None = None,
        **how: Unpack[SearchOptions],
    ) -> Result:
        """Find `n` models, or all for None; with an objective, optimal ones.

        `best` asks instead for that many models in order of their objective values, the best first.
        If the time runs out or the solver gives up, the result has what was found, or the best model so far.
        `on_improvement` is called with each better value of the objective.
        """

        def observe(event: Event) -> None:
            self._observe(event)
            if on_improvement and isinstance(event, Improved):
                on_improvement(event.objective)

        if best is not None and n != 1:
            raise UsageError("`best` says how many models to find, so it cannot be combined with `n`")
        ranks, models, stopped = best is not None, [], None
        search = make_search(self._source, self._limits, observe, how, best if ranks else n, ranks=ranks)
        try:
            for model in search.models_or_best():
                models.append(model)
        except (OutOfTime, GaveUp) as error:
            stopped = error.message
        return Result(search.status, models, search.objective, stopped, search.bound, search.objectives)

    def models(self, **how: Unpack[SearchOptions]) -> Generator[Model, None, None]:
        """All models, or all optimal ones, as they are found. Raises an `Error` if the search stops early."""
        return make_search(self._source, self._limits, self._observe, how, None).models()

    def count(self, **how: Unpack[SearchOptions]) -> int:
        """The number of models, or of optimal ones. Raises an `Error` if the search stops early."""
        return make_search(self._source, self._limits, self._observe, how, None, counts=True).count_models()

    def explain(self, *, symmetry: Symmetry = "auto", time_limit: float | None = None) -> Explanation:
        """Why there is no model: a minimal set of sentences, with the instances and facts that matter.

        The result has the methods `text` and `json`. Out of time, it has the smallest conflict so far.
        """
        explainer = make_explainer(self._written, self._limits, self._observe, symmetry, time_limit)
        try:
            explainer.run()
        except OutOfTime as error:
            return explainer.explanation(error.message)
        return explainer.explanation()

    def symmetries(self, *, symmetry: Symmetry = "auto") -> Report:
        """What was found and how it is broken, with the methods `text`, `json` and `dot`."""
        from ldsymc.symmetry.report import make_report

        c = self._compilation(symmetry)
        with within_resources(self._limits), stage("reporting", self._observe):
            return make_report(c.analysed, c.atoms, c.group, c.plan, c.mode, c.limits)

    def decode(
        self, answer: str | Sequence[int], *, target: str = DEFAULT_TARGET, options: Collection[str] = ()
    ) -> Result:
        """Check and translate a solver's output for the compiled problem, or the literals of a model."""
        from ldsymc.solving.verification import believed, verified

        backend = find_backend(target, options)
        compilation = self._compilation("none", backend)
        with within_resources(self._limits), stage("decoding", self._observe):
            instance = Instance(compilation, backend.native)
            if isinstance(answer, str):
                said = believed(backend.read(answer, instance), compilation)
            else:
                said = Answer(Status.SAT, instance.assignment(answer))
            if said.assignment is None:
                is_decided = said.status is Status.UNSAT
                return Result(said.status, [], stopped=None if is_decided else "the solver gave no answer")
            hint = "decode needs the files, the data and the target that the problem was compiled with"
            found = verified(compilation, said.assignment, hint)
        models, objective = [Values(self._source).model(found.tables)], self._source.objective
        if objective is None or found.objective is None:
            return Result(Status.SAT, models)
        value = objective.as_written(found.objective)
        return Result(said.status, models, value, bound=value if said.status is Status.OPTIMAL else None)

    def check(self, model: Mapping[str, Any] | str | os.PathLike[str] | Source) -> None:
        """Raise an `InputError` that says what fails, unless this is a model.

        It is given as values, as the text of a structure or of `--json`, as the `Path` of such a text, or as
        the path that `Model.save` wrote to.
        """
        from ldsymc.solving.checking import check, given_models

        def has_model(source: ir.Problem) -> bool:
            return bool(Problem(replace(source, notices=()), self._limits, self._observe).solve().models)

        with within_resources(self._limits):
            for given in given_models(model, self._source):
                check(self._source, given, has_model)

    def _compilation(self, symmetry: str, backend: Backend | None = None) -> Compilation:
        compact = backend is not None and is_compact(backend, solving=False)
        return Compilation(self._source, _mode(symmetry), self._limits, self._observe, compact)

    def _tell_objective_is_lost(self, target: str, options: Collection[str] = ()) -> None:
        if objective := self._source.objective:
            hint = f"`solve` optimises it, and these targets keep it: {', '.join(optimising_targets())}"
            if "optimize" in options:
                hint = f"`-O optimize` adds it for Z3, {hint}"
            message = f"{target} cannot express the objective, so a solver will find any model, not the best"
            self._observe(Notice(message, objective.place, hint))


def make_search(
    source: ir.Problem,
    limits: Limits,
    observe: Observer,
    how: SearchOptions,
    wanted: int | None,
    counts: bool = False,
    ranks: bool = False,
) -> Search:
    """Private: the search behind `solve`, for the command line too, which prints models as they come."""
    from ldsymc.solving.search import Search
    from ldsymc.solving.tasks import Task

    if unknown := sorted(how.keys() - SearchOptions.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    if wanted is not None and wanted < 1:
        raise UsageError("the number of models must be at least 1")
    if ranks and not source.objective:
        raise UsageError("--best needs an objective", hint="give one with --minimize or --maximize")
    target, solver, mode = how.get("target"), how.get("solver"), _mode(how.get("symmetry", "auto"))
    backend = find_backend(DEFAULT_TARGET if target is None else target, how.get("options", ()))
    cpsat = partial(find_backend, "cpsat") if target is None and solver is None else None
    classes = _classes(how.get("up_to"), mode)
    task = Task(source, limits, mode, backend, solver, wanted, counts, classes, ranks, cpsat)
    return Search(task, how.get("time_limit"), observe, _spread(how))


def _spread(how: SearchOptions) -> Spread | None:
    from ldsymc.solving.cubes.orders import Spread

    spread = Spread(how.get("jobs"), how.get("scheduler"), how.get("checkpoint"))
    if spread == Spread():
        return None
    if spread.jobs is not None and not (isinstance(spread.jobs, int) and spread.jobs > 0):
        raise UsageError(f"the number of jobs is a whole number above 0, not {spread.jobs!r:.60}")
    if spread.jobs is not None and spread.scheduler is not None:
        raise UsageError("--jobs runs cubes here and --scheduler on a cluster, so give only one of them")
    if how.get("solver") is not None or how.get("target") not in (None, DEFAULT_TARGET):
        message = "--jobs, --scheduler and --checkpoint use the built-in SAT solver"
        raise UsageError(message, hint="leave out -t and --solver")
    return spread


def make_explainer(
    written: ir.Problem, limits: Limits, observe: Observer, symmetry: Symmetry, time_limit: float | None
) -> Explainer:
    """Private: behind `explain`, for the command line too, which prints what it has on Ctrl-C."""
    from ldsymc.solving.explanation.explainer import Explainer

    def has_model(part: ir.Problem, seconds: float | None) -> bool:
        how = SearchOptions(symmetry=symmetry, time_limit=seconds)
        return bool(list(make_search(part, limits, ignore, how, 1).models()))

    return Explainer(written, limits, has_model, time_limit, observe)


def _mode(symmetry: str) -> Mode:
    if symmetry not in _MODES:
        raise UsageError(f"the symmetry is one of {', '.join(_MODES)}, not {symmetry!r}")
    return _MODES[symmetry]


def _classes(up_to: str | None, mode: Mode) -> Mode | None:
    if up_to is None:
        return None
    if up_to not in ("isomorphism", "symmetry"):
        raise UsageError(f"models can be taken up to isomorphism or symmetry, not {up_to!r}")
    if mode is Mode.NONE:
        raise UsageError("--up-to needs symmetry, so it cannot be combined with --symmetry none")
    return Mode.ISOMORPHISM if up_to == "isomorphism" else mode
