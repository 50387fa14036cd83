"""Runs what a suite still lacks, and prints its tables. Needs LDSYMC_CORPUS, and the solvers on the PATH."""

import argparse
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks import answers, classes, compiling, conformance, cubes, wordings
from benchmarks.families import suite as families
from benchmarks.measuring import Result, Results


class Suite(NamedTuple):
    jobs: Callable[[Path], Iterator[tuple[str, Callable[[], Result]]]]
    report: Callable[[Sequence[Result]], str]
    contradictions: Callable[[Sequence[Result]], list[str]] | None
    workers: int


SUITES = {
    "answers": Suite(answers.jobs, answers.report, answers.contradictions, workers=2),
    "race": Suite(answers.race_jobs, answers.report, answers.contradictions, workers=1),
    "families": Suite(families.jobs, families.report, families.contradictions, workers=1),
    "cubes": Suite(cubes.jobs, cubes.report, cubes.contradictions, workers=1),
    "wordings": Suite(wordings.jobs, wordings.report, wordings.contradictions, workers=1),
    "classes": Suite(classes.jobs, classes.report, classes.contradictions, workers=1),
    "compile": Suite(compiling.jobs, compiling.report, None, workers=1),
    "corpus": Suite(conformance.jobs, conformance.report, conformance.contradictions, workers=2),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--only", default="", metavar="REGEX", help="run only the jobs whose names match")
    parser.add_argument("--again", action="store_true", help="also run the jobs that have a result")
    parser.add_argument("--workers", type=int, help="how many jobs run at a time")
    parser.add_argument(
        "--results", type=Path, default=Path("build/benchmarks"), help="where results are kept"
    )
    parser.add_argument(
        "--plot", type=Path, help="write the cactus plot of the answers here (needs matplotlib)"
    )
    arguments = parser.parse_args()
    suite, results = SUITES[arguments.suite], Results(arguments.results / f"{arguments.suite}.jsonl")
    with tempfile.TemporaryDirectory() as scratch:
        jobs = dict(suite.jobs(Path(scratch)))
        chosen = {key: job for key, job in jobs.items() if re.search(arguments.only, key)}
        results.complete(chosen, arguments.workers or suite.workers, arguments.again)
    found = [results.by_key[key] for key in jobs if key in results.by_key]
    print(suite.report(found))
    if arguments.plot:
        answers.plot(found, arguments.plot)
    wrong = suite.contradictions(found) if suite.contradictions else []
    for name in wrong:
        print(f"contradictory answers: {name}", file=sys.stderr)
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
