"""Tables and cactus plots of the answers. In a total, each family counts the same, whatever its size."""

from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from benchmarks.answers.suite import verdicts
from benchmarks.answers.systems import SYSTEMS
from benchmarks.measuring import Result, grouped, table

_PANELS = {
    "classics": ["classics"],
    "designs": ["designs"],
    "costs and durations": ["optima", "weights", "held out"],
}
_LABELS = {
    "solve": "ldsymc solve (2 cores)",
    "CP-SAT": "CP-SAT (2 cores)",
    **{mode: f"ldsymc --symmetry {mode} | kissat" for mode in ("auto", "paper", "none")},
    **{breaker: f"{breaker} | kissat" for breaker in ("satsuma", "satsuma lex", "BreakID")},
}


def _systems(results: Sequence[Result]) -> list[str]:
    return [system for system in SYSTEMS if system in grouped(results, "system")]


def _shares(results: Sequence[Result], system: str) -> list[tuple[float, float]]:
    """The seconds and the weight of each answer, fastest first. The weights of all instances add up to 1."""
    families = grouped(results, "family")
    sizes = {family: len(grouped(own, "name")) for family, own in families.items()}
    answered = [r for r in results if r["system"] == system and r["answered"]]
    return sorted((r["seconds"], 1 / sizes[r["family"]] / len(families)) for r in answered)


def _totals(results: Sequence[Result]) -> str:
    def total(own: list[Result], system: str) -> str:
        shares, was_run = _shares(own, system), system in _systems(own)
        return f"{sum(weight for _, weight in shares):.0%} ({len(shares)})" if was_run else ""

    rows = [
        [kind, len(grouped(own, "family")), len(grouped(own, "name")), *(total(own, s) for s in SYSTEMS)]
        for kind, own in grouped(results, "set").items()
    ]
    return table(["set", "families", "instances", *SYSTEMS], rows)


def _per_family(results: Sequence[Result]) -> str:
    def count(own: list[Result]) -> str:
        statuses = [result["status"] for result in own if result["answered"]]
        return f"{len(statuses)} ({statuses.count('sat')})" if len(set(statuses)) > 1 else str(len(statuses))

    systems, rows = _systems(results), []
    for family, own in grouped(results, "family").items():
        counts = {system: count(found) for system, found in grouped(own, "system").items()}
        rows.append([family, len(grouped(own, "name")), *(counts.get(system, "") for system in systems)])
    return table(["family", "instances", *systems], rows)


def _per_instance(title: str, results: Sequence[Result]) -> str:
    def entry(result: Result) -> str:
        if result["answered"]:
            return f"{result['seconds']:.1f}"
        return "-" if result["objective"] is None else f"[{result['objective']}]"

    systems, rows = _systems(results), []
    for name, own in grouped(results, "name").items():
        entries = {result["system"]: entry(result) for result in own}
        rows.append([name, " or ".join(map(str, verdicts(own))), *(entries.get(s, "") for s in systems)])
    return table([title, "answer", *systems], rows)


def report(results: Sequence[Result]) -> str:
    sets = grouped(results, "set")
    classics = sets.pop("classics", [])
    large = [r for r in classics if r["family"] in ("pigeons", "queens") and int(r["name"].split()[1]) >= 100]
    tables = [_totals(results), _per_family(classics), _per_instance("instance", large)]
    tables += [_per_instance(kind, own) for kind, own in sets.items()]
    failures = [f"{r['key']} failed with {r['errors']}\n" for r in results if r["status"] == "failed"]
    return "\n".join(tables + failures)


def plot(results: Sequence[Result], path: Path) -> None:
    """How much of each set the systems answer within a given time."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    figure = Figure(figsize=(11, 4.9), layout="constrained")
    panels = figure.subplots(ncols=len(_PANELS), sharey=True)
    for axes, (title, kinds) in zip(panels, _PANELS.items(), strict=True):
        own = [result for result in results if result["set"] in kinds]
        for colour, system in enumerate(SYSTEMS):
            if shares := _shares(own, system):
                seconds, weights = zip(*shares, strict=True)
                is_ours = system in ("solve", "auto", "paper", "none")
                axes.step(
                    [0, *accumulate(weights)],
                    [seconds[0], *seconds],
                    "-" if is_ours else "--",
                    color=f"C{colour}",
                    linewidth=2.5 if system in ("solve", "auto") else 1.3,
                    label=_LABELS.get(system, system),
                )
        axes.set(title=f"{title}: {len(grouped(own, 'family'))} families", xlim=(0, 1), ylim=(0, 10))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.set_xlabel("instances answered, mean over the families")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("seconds each, start-up and compiling included")
    lines = {line.get_label(): line for axes in panels for line in axes.get_lines()}
    figure.legend(handles=lines.values(), loc="outside lower center", ncols=4, frameon=False)
    figure.savefig(path, dpi=100)
