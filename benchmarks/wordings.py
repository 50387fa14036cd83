"""Time to the answer for many wordings of one problem, and time to compile long lists of small sentences."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks import wordings_problems as problems
from benchmarks.measuring import LDSYMC, Job, Result, run, table

_LIMIT = 120
_REPEATS = 3
_TRIVIAL = "vocabulary V { p }\ntheory T : V { p. }\nstructure S : V { }\n"


def _timed(family: str, wording: str, text: str, path: Path, *command: str) -> Result:
    """The least CPU time of a few runs."""
    path.write_text(text)
    runs = [run([LDSYMC, *command, path], _LIMIT)]
    runs += [run([LDSYMC, *command, path], _LIMIT) for _ in range(_REPEATS - 1) if runs[0].cpu_seconds < 5]
    lines = (runs[0].output + runs[0].errors).splitlines()
    answer = next((line.removeprefix("// ") for line in lines if line.endswith("satisfiable")), None)
    seconds = round(min(done.cpu_seconds for done in runs), 2)
    return {"family": family, "wording": wording, "seconds": seconds, "answer": answer}


def jobs(scratch: Path) -> Iterator[Job]:
    families = {
        "pigeons": problems.pigeons(20, 19),
        "colouring": problems.colouring(120, problems.hidden_clique(120, 22, 0.4), 21),
        "Latin squares": problems.latin_squares(12),
        "connectivity": problems.connectivity(9, 40),
    }
    for family, wordings in families.items():
        for name, text in wordings.items():
            yield Job(
                f"{family}: {name}", partial(_timed, family, name, text, scratch / "wording.idp", "solve")
            )
    lists = {("trivial", "idp"): _TRIVIAL}
    for count in 5_000, 50_000:
        lists |= {(f"{count:,}", suffix): text for suffix, text in problems.small_sentences(count).items()}
    for (count, suffix), text in lists.items():
        name, path = f"{count} ({suffix})", scratch / f"list.{suffix}"
        yield Job(f"sentences: {name}", partial(_timed, "sentences", name, text, path, "compile"))


def report(results: Sequence[Result]) -> str:
    rows = []
    for result in results:
        fastest = min(other["seconds"] for other in results if other["family"] == result["family"])
        figures = f"{result['seconds']:.2f} s", f"{result['seconds'] / fastest:.1f}"
        rows.append([result["family"], result["wording"], result["answer"] or "", *figures])
    return table(["problem", "wording", "answer", "CPU time", "times the fastest"], rows)


def contradictions(results: Sequence[Result]) -> list[str]:
    answers = {(result["family"], result["answer"]) for result in results if result["answer"]}
    return sorted(family for family, answer in answers if (family, f"un{answer}") in answers)
