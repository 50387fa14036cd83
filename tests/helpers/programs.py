"""Real programs in tests: the solvers, and ldsymc's own command line."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import pytest

SOLVERS = {
    "embedded": ("dimacs", None),
    "kissat": ("dimacs", "kissat"),
    "cadical": ("dimacs", "cadical"),
    "rc2": ("wcnf", None),
    "clasp": ("opb", "clasp"),
    "minisat+": ("opb", "minisat+"),
    "sat4j": ("opb", "sat4j"),
    "minizinc": ("minizinc", None),
    "z3": ("smtlib", "z3"),
    "cvc5": ("smtlib", "cvc5"),
}
"""The target and `--solver` for each solver. All but the embedded ones are programs of that name."""
EMBEDDED = ("embedded", "rc2")


def needs(*programs):
    """Call inside a test: skips it if a program is not installed, or fails it when `CI` is set."""
    for program in programs:
        if shutil.which(program) is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")


def solver_options(name):
    """The API's keywords for one of the `SOLVERS`, which the calling test needs."""
    if name not in EMBEDDED:
        needs(name)
    return dict(zip(("target", "solver"), SOLVERS[name], strict=True))


class Run(NamedTuple):
    status: int
    stdout: str
    stderr: str


def run(*command, stdin="", timeout=120, **options):
    """Run a program to its end. The options are those of `subprocess.run`."""
    done = subprocess.run(
        list(map(str, command)), input=stdin, capture_output=True, text=True, timeout=timeout, **options
    )
    return Run(done.returncode, done.stdout, done.stderr)


def run_ldsymc(*arguments, **options):
    """The command line in a process of its own, which costs a third of a second."""
    return run(sys.executable, "-m", "ldsymc", *arguments, **options)


def cli(*arguments, stdin=""):
    """The command line in this process."""
    from ldsymc.cli import main

    contents = (stdin.encode(), b"", b"")
    streams = [io.TextIOWrapper(io.BytesIO(text), "utf-8", write_through=True) for text in contents]
    with pytest.MonkeyPatch.context() as patch, contextlib.ExitStack() as stack:
        for name, stream in zip(("stdin", "stdout", "stderr"), streams, strict=True):
            patch.setattr(sys, name, stack.enter_context(stream))
        try:
            status = main(list(map(str, arguments)))
        except SystemExit as stop:
            status = stop.code
        return Run(status, *(stream.buffer.getvalue().decode() for stream in streams[1:]))
