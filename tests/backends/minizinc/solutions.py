"""All solutions of compiled problems, from a real MiniZinc."""

from ldsymc_backends.minizinc.model import MiniZincModel
from ldsymc_backends.minizinc.solving.answers import END_OF_SOLUTION, Reader

from tests.helpers.minizinc_versions import run_models


def all_solutions(version, compilations):
    """For each compilation, its model's text and the structures that MiniZinc lists, unseen by the evaluator.

    With an objective, they are ever better ones.
    """
    texts = [MiniZincModel(compiled, prints=False).text() for compiled in compilations]
    runs = run_models(version, texts, "--all-solutions", "--output-mode", "json")
    for compiled, text, done in zip(compilations, texts, runs, strict=True):
        *solutions, ending = done.stdout.split(END_OF_SOLUTION)
        is_complete = "=" * 10 in ending or "=====UNSATISFIABLE=====" in ending
        assert done.status == 0 and is_complete, f"{done.stderr}\n{text}"
        assert "deprecated and will be removed" not in done.stderr, f"{done.stderr}\n{text}"
        reader = Reader(compiled)
        yield (
            text,
            [compiled.atoms.model(reader.answer(each + END_OF_SOLUTION).assignment) for each in solutions],
        )
