"""Runs properties on more seeds than the tests do: `python -m tests.properties auto --seeds 1000 2000`."""

import argparse
import sys
import traceback
from collections import Counter

from tests.properties.catalogue import PROPERTIES
from tests.properties.drawing import THEMES
from tests.properties.shrinking import kind


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("properties", nargs="+", choices=PROPERTIES)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 100), metavar=("FIRST", "END"))
    parser.add_argument("--theme", action="append", choices=THEMES)
    parser.add_argument(
        "--show", type=int, default=2, help="how many failures of one kind to shrink and show"
    )
    arguments = parser.parse_args()
    failures, runs = Counter(), 0
    for seed in range(*arguments.seeds):
        for name in arguments.properties:
            checked = PROPERTIES[name]
            for theme in (theme for theme in checked.themes if theme in (arguments.theme or THEMES)):
                runs += 1
                if not (found := checked.counterexample(theme, seed, attempts=0)):
                    continue
                failures[name, kind(found[1])] += 1
                if failures[name, kind(found[1])] <= arguments.show:
                    draft, error = checked.counterexample(theme, seed)
                    trace = traceback.format_exception(
                        error, limit=0 if type(error) is AssertionError else -3
                    )
                    print(f"=== {name}, theme {theme}, seed {seed}\n{draft}\n{''.join(trace)}", flush=True)
        print(f"seed {seed}: {runs} runs", end="\r", file=sys.stderr, flush=True)
    print(f"{failures.total()} failures in {runs} runs", *failures.items(), sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
