"""Each command, as calls to the API and the printing of what they return."""

import sys
from argparse import Namespace
from collections.abc import Callable
from contextlib import closing, nullcontext
from pathlib import Path

from ldsymc.api import Problem, Result, SearchOptions, make_explainer, make_search, read
from ldsymc.backend import GaveUp, Status
from ldsymc.cli.answers import Printer
from ldsymc.cli.console import Console
from ldsymc.errors import InputError, UsageError
from ldsymc.frontends import Choices, Source
from ldsymc.ir import problem as ir
from ldsymc.limits import Limits
from ldsymc.support.resources import OutOfTime, within_resources
from ldsymc.targets import DEFAULT_TARGET


def run(arguments: Namespace) -> None:
    console = Console()
    fills_the_screen = (
        arguments.command == "compile" and not arguments.out and sys.stdout and sys.stdout.isatty()
    )
    try:
        with nullcontext() if fills_the_screen else console.progress(), within_resources(_limits(arguments)):
            _COMMANDS[arguments.command](arguments, console)
    finally:
        if arguments.stats:
            console.tell(console.statistics())


def _compile(arguments: Namespace, console: Console) -> None:
    problem = _load(arguments, console)
    how = {"target": arguments.target, "options": arguments.options, "symmetry": arguments.symmetry}
    if arguments.out in (None, "-"):
        with console.output() as out:
            problem.compile(out, **how)
    else:
        problem.compile(arguments.out, **how)


def _solve(arguments: Namespace, console: Console) -> None:
    """With a range of sizes, the answer is that of the first size that is not unsatisfiable."""
    wanted = None if arguments.all else arguments.n or arguments.best or 1
    sizes = arguments.size if isinstance(arguments.size, range) else [arguments.size]
    printer, limits, search = Printer(console, arguments), _limits(arguments), None
    try:
        with console.time_limit(arguments.time_limit):
            sources = _sources(arguments)  # once, as a pipe cannot be read again
        for size in sizes:
            search = None
            _, source = _read(arguments, console, sources, size)
            if not printer.begin(source):
                break
            how = _search_options(arguments, console)
            search = make_search(source, limits, console, how, wanted, ranks=arguments.best is not None)
            with closing(search.models_or_best()) as models:
                for model in models:
                    printer.add(model)
            if search.status is not Status.UNSAT:
                break
    except (OutOfTime, GaveUp, KeyboardInterrupt):
        printer.finish(search or Result(Status.UNKNOWN, []), is_complete=False)
        raise
    printer.finish(search or Result(Status.UNSAT, []), is_complete=True)
    if search and search.status is Status.UNSAT:
        console.suggest("`ldsymc explain`, with the same files and data, says why there is no model")


def _count(arguments: Namespace, console: Console) -> None:
    problem = _load(arguments, console)
    console.print(str(problem.count(**_search_options(arguments, console))))


def _explain(arguments: Namespace, console: Console) -> None:
    import json

    from ldsymc.solving.explanation.report import Explanation

    explainer = None
    try:
        written, _ = _read(arguments, console, None, arguments.size)
        seconds = arguments.time_limit and arguments.time_limit - console.elapsed
        explainer = make_explainer(written, _limits(arguments), console, arguments.symmetry, seconds)
        explainer.run()
    except (OutOfTime, KeyboardInterrupt) as error:
        stopped: BaseException | None = error
    else:
        stopped = None
    found = explainer.explanation() if explainer else Explanation(Status.UNKNOWN)
    console.print(json.dumps(found.json(), ensure_ascii=False) if arguments.json else found.text())
    if stopped:
        raise stopped


def _symmetries(arguments: Namespace, console: Console) -> None:
    import json

    report = _load(arguments, console).symmetries(symmetry=arguments.symmetry)
    if arguments.json:
        console.print(json.dumps(report.json(), ensure_ascii=False))
    else:
        console.print(report.dot() if arguments.dot else report.text())


def _decode(arguments: Namespace, console: Console) -> None:
    if sys.stdin is None or sys.stdin.isatty():
        example = f"ldsymc {arguments.files[0]} | kissat | ldsymc decode {arguments.files[0]}"
        raise UsageError("decode reads a solver's output from standard input", hint=example)
    printer, (_, source) = Printer(console, arguments), _read(arguments, console, None, arguments.size)
    problem = Problem(source, _limits(arguments), console)
    output = sys.stdin.buffer.read().decode("utf-8-sig", "replace")
    result = problem.decode(output, target=arguments.target or DEFAULT_TARGET, options=arguments.options)
    printer.begin(source)
    for model in result.models:
        printer.add(model)
    printer.finish(result, is_complete=result.stopped is None)
    if result.stopped:
        raise GaveUp(result.stopped)


def _check(arguments: Namespace, console: Console) -> None:
    problem = _load(arguments, console)
    problem.check(_standard_input() if arguments.model == "-" else Path(arguments.model))
    console.print("the structure is a model")


_COMMANDS: dict[str, Callable[[Namespace, Console], None]] = {
    "compile": _compile,
    "solve": _solve,
    "count": _count,
    "explain": _explain,
    "symmetries": _symmetries,
    "decode": _decode,
    "check": _check,
}


def _standard_input() -> Source:
    """Under the name that messages give it on every system."""
    if sys.stdin is None:
        raise InputError("standard input is closed")
    try:
        return Source.of_bytes("/dev/stdin", sys.stdin.buffer.read())
    except OSError as error:
        raise InputError(f"cannot read standard input: {error.strerror}") from None


def _sources(arguments: Namespace) -> list[Source]:
    return [_standard_input() if file == "-" else Source.read(file) for file in arguments.files]


def _limits(arguments: Namespace) -> Limits:
    return Limits(size=arguments.max_size, atoms=arguments.max_atoms, depth=arguments.max_depth)


def _load(arguments: Namespace, console: Console) -> Problem:
    return Problem(_read(arguments, console, None, arguments.size)[1], _limits(arguments), console)


def _read(
    arguments: Namespace, console: Console, sources: list[Source] | None, size: int | None
) -> tuple[ir.Problem, ir.Problem]:
    choices = Choices(
        theory=arguments.theory,
        structure=arguments.structure,
        output_vocabulary=arguments.output_vocabulary,
        minimize=arguments.minimize,
        maximize=arguments.maximize,
        size=size,
        data=dict(arguments.data),
    )
    with console.time_limit(getattr(arguments, "time_limit", None)):
        return read(sources or _sources(arguments), choices, _limits(arguments), console)


def _search_options(arguments: Namespace, console: Console) -> SearchOptions:
    return SearchOptions(
        target=arguments.target,
        options=arguments.options,
        solver=arguments.solver,
        symmetry=arguments.symmetry,
        up_to=arguments.up_to,
        time_limit=arguments.time_limit and arguments.time_limit - console.elapsed,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        checkpoint=arguments.checkpoint,
    )
