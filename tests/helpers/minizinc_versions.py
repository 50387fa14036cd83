"""Runs models on the MiniZinc that is installed, and on a current one, which tests/run.sh takes from npm."""

import json
import os
import sys
import tempfile
from pathlib import Path

import pytest

from tests.helpers.programs import Run, needs, run

CURRENT = ("current gecode", "current chuffed")
VERSIONS = ("installed gecode", *CURRENT)

_PACKAGE = Path(sys.prefix, "npm", "node_modules", "minizinc")


def run_models(version, models, *options):
    """A `Run` for the text of each model. Many at once are cheaper, as the current version starts slowly."""
    arguments = ["--solver", version.split()[1], *options, "model.mzn"]
    if version not in CURRENT:
        needs("minizinc")
        return [_installed(model, arguments) for model in models]
    needs("node")
    if not _PACKAGE.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"tests/run.sh has not installed {_PACKAGE}")
    jobs = [{"args": arguments, "files": {"model.mzn": model}} for model in models]
    done = run("node", Path(__file__).with_name("current_minizinc.cjs"), _PACKAGE, stdin=json.dumps(jobs))
    assert done.status == 0, done.stderr
    return [Run(*result) for result in json.loads(done.stdout)]


def _installed(model, arguments):
    with tempfile.TemporaryDirectory() as directory:
        Path(directory, "model.mzn").write_text(model, encoding="utf-8")
        # Without the flag, version 2.6 gets some divisions by variables wrong.
        return run("minizinc", "--no-half-reifications", *arguments, cwd=directory)
