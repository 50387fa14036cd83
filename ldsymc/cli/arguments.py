"""The flags of each command, each declared once."""

from argparse import Action, ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from pathlib import Path
from typing import Any

from ldsymc.limits import Limits

_COMMANDS = {
    "compile": "write the problem for a solver; the word `compile` may be left out",
    "solve": "find a model, an optimal model, or all of them",
    "count": "print the number of models",
    "explain": "say why there is no model: which sentences conflict, for what, and given which facts",
    "symmetries": "explain what symmetry was found, how it is broken, and what prevents more",
    "decode": "read a solver's output from standard input and print it as a model",
    "check": "say whether a structure is a model, and if not, which sentence fails",
}
_EXIT_STATUSES = """exit status: 0 for any answer, 1 for bad input or a failed check, 2 for bad usage,
3 when a limit or the solver stopped the run"""
_LIMITS = {
    "size": "ground size of one sentence",
    "atoms": "undecided atoms, and elements or tuples of one table",
    "depth": "nesting of formulas and terms",
}


def parse(argv: Sequence[str]) -> Namespace:
    """Exits with status 2 on bad usage, and with 0 after `--help`."""
    is_named = bool(argv) and argv[0] in _COMMANDS
    command = argv[0] if is_named else "compile"
    parser = _parser(command, is_named)
    arguments = parser.parse_intermixed_args(list(_with_terms_attached(argv[is_named:])))
    arguments.command = command
    for file in arguments.files:
        if file in _COMMANDS and not Path(file).is_file():
            parser.error(f"the command comes first: ldsymc {file} FILE...")
    if isinstance(arguments.size, range) and command != "solve":
        parser.error("only `solve` takes a range of sizes")
    if getattr(arguments, "up_to", None) and arguments.symmetry == "none":
        parser.error("--up-to needs symmetry, so it cannot be combined with --symmetry none")
    return arguments


def _with_terms_attached(argv: Iterable[str]) -> Iterator[str]:
    """A term may start with a minus sign, which would otherwise make it a flag."""
    words = iter(argv)
    for word in words:
        term = next(words, None) if word in ("--minimize", "--maximize") else None
        yield word if term is None else f"{word}={term}"


def _parser(command: str, is_named: bool) -> ArgumentParser:
    listing = "\n".join(f"  {name:<12}{purpose}" for name, purpose in _COMMANDS.items())
    overview = (
        f"Compile first-order logic and data for a solver, with symmetry broken.\n\ncommands:\n{listing}"
    )
    parser = ArgumentParser(
        prog=f"ldsymc {command}" if is_named else "ldsymc",
        usage=f"ldsymc {command if is_named else '[COMMAND]'} FILE... [options]",
        description=_COMMANDS[command] if is_named else overview,
        epilog=_EXIT_STATUSES,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="IDP3, FO-dot, SMT-LIB, or data such as a workbook"
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    _add_command_flags(parser, command)
    _add_problem_flags(parser)
    return parser


def _add_command_flags(parser: ArgumentParser, command: str) -> None:
    add = parser.add_argument
    if command in ("compile", "solve", "count", "decode"):
        default = "a portfolio of solvers" if command in ("solve", "count") else "dimacs"
        targets = "dimacs, wcnf, opb, cpsat, minizinc, smtlib, or a plug-in"
        add("-t", "--target", help=f"{targets}; by default {default}")
        add(
            "-O",
            dest="options",
            action="append",
            default=[],
            metavar="OPTION",
            help="an option of the target",
        )
    if command == "compile":
        add("-o", dest="out", help="the file to write; its suffix implies -t, and .gz and .xz compress")
    if command in ("solve", "count"):
        add("--solver", metavar="NAME_OR_COMMAND", help="kissat, cadical, clasp, ..., or a command line")
        add("--up-to", choices=("isomorphism", "symmetry"), help="exactly one model per class")
        where = parser.add_mutually_exclusive_group()
        where.add_argument("--jobs", type=_positive, metavar="N", help="search in cubes, on N processes")
        where.add_argument("--scheduler", metavar="ADDRESS", help="search in cubes, on this Dask cluster")
        add("--checkpoint", metavar="FILE", help="record finished cubes here, and resume from them")
    if command in ("solve", "count", "explain"):
        add("--time-limit", type=_seconds, metavar="S", help="seconds for the whole run")
    if command == "solve":
        number = parser.add_mutually_exclusive_group()
        number.add_argument("-n", type=_positive, help="the number of models to find")
        number.add_argument("--all", action="store_true", help="find every model")
        number.add_argument("--best", type=_positive, metavar="K", help="find the K best models, in order")
    if command in ("solve", "decode", "explain", "symmetries"):
        form = parser.add_mutually_exclusive_group()
        form.add_argument("--json", action="store_true", help="print one JSON object")
        if command == "symmetries":
            form.add_argument("--dot", action="store_true", help="draw the graphs, for Graphviz")
        else:
            form.add_argument("--table", action="store_true", help="print each symbol as a list or a grid")
            add("--save", metavar="PATH", help="write the model to out.xlsx, or as CSV files to out/")
    if command == "check":
        add(
            "--model", required=True, help="a structure, or what --json or --save wrote; - for standard input"
        )
    add("--stats", action="store_true", help="report the time per stage and the size of each sentence")


def _add_problem_flags(parser: ArgumentParser) -> None:
    problem = parser.add_argument_group("the problem")
    add = problem.add_argument
    add(
        "-D",
        dest="data",
        action="append",
        default=[],
        type=_definition,
        metavar="NAME=VALUE",
        help="a type's size or range, a constant, or a data file: Colour=5, Label=0..25, Edge=@graph.col",
    )
    add(
        "--size", type=_sizes, metavar="N", help="of each type that nothing else fixes; solve also takes A..B"
    )
    add("--theory", metavar="NAME", help="the theory to use, if there are several")
    add("--structure", metavar="NAME", help="the structure to use, if there are several")
    add("--output-vocabulary", metavar="NAME", help="show, and tell models apart by, these symbols only")
    objective = problem.add_mutually_exclusive_group()
    for flag in ("--minimize", "--maximize"):
        objective.add_argument(flag, metavar="TERM", help="a term block's name, or a term")
    add(
        "--symmetry",
        choices=("auto", "paper", "none"),
        default="auto",
        help="auto is the default; paper is the method of Devriendt et al. (2016) and nothing more",
    )
    limits = parser.add_argument_group("limits")
    for name, meaning in _LIMITS.items():
        default = getattr(Limits, name)
        limits.add_argument(
            f"--max-{name}", type=_positive, default=default, metavar="N", help=f"{meaning} ({default:,})"
        )


class _Version(Action):
    def __call__(self, parser: ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version

        print(f"ldsymc {version('ldsymc')}")
        parser.exit()


def _positive(text: str) -> int:
    """Also as the messages print it, with commas, or as 2e9."""
    try:
        number = float(text.replace(",", ""))
    except ValueError:
        number = 0
    if not (number >= 1 and number.is_integer()):
        raise ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(min(number, 2**62))


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = 0
    if not 0 < seconds < inf:
        raise ArgumentTypeError(f"{text!r} is not a number of seconds above 0")
    return seconds


def _sizes(text: str) -> int | range:
    low, dots, high = text.partition("..")
    if not (low.isdecimal() and (high.isdecimal() or not dots)):
        raise ArgumentTypeError(f"{text!r} is neither a size, such as 5, nor a range, such as 1..8")
    if dots and int(low) > int(high):
        raise ArgumentTypeError(f"the range {text} is empty")
    return range(int(low), int(high) + 1) if dots else int(low)


def _definition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise ArgumentTypeError(f"{text!r} is not NAME=VALUE, such as Colour=5 or Edge=@graph.col")
    return name.strip(), value
