"""CP-SAT's parameters for few cores, where its defaults leave out what proves most optima.

With two workers it runs one complete search, whose relaxation has no clauses and no conditional constraints,
beside its local searches. A search that relaxes everything proves what that one cannot, and is many times
slower on the rest. So both run, with the local searches, even if the three have to share cores.
"""

from ldsymc.support.system import cores
from ldsymc.tuning.integers import IntegerSearch

ENUMERATING = "num_workers: 1 enumerate_all_solutions: true"
_PROVING = "num_workers: 1 linearization_level: 0"
"""For one core among several, where another CP-SAT has the relaxations. Once symmetry is broken, the last
step of a proof is a plain search, which is many times as fast without them."""
_SHORTAGE = (
    "num_workers: 1 linearization_level: 2 add_lp_constraints_lazily: false symmetry_level: 0 "
    "cp_model_probing_level: 0 max_presolve_iterations: 1 "
    "max_number_of_conflicts: 20 max_deterministic_time: 0.1"
)
"""A brief look at the full relaxation. Where demands add up to more than there is, it refutes at once what
takes clause learning exponential time."""
_MORE_SEARCHES = ("full_lp", "core", "quick_restart")
_FEWEST_WORKERS, _ENOUGH_WORKERS = 3, 8


def for_any_solution(threads: int, constraints: int, has_sums: bool, breaks_symmetry: bool) -> list[str]:
    """One run after another, until one answers."""
    if breaks_symmetry and threads == 1 < cores():
        return [_PROVING]
    is_worth_relaxing = has_sums and constraints <= IntegerSearch.current().eager_constraints
    return [_SHORTAGE] * is_worth_relaxing + [f"num_workers: {threads}"]


def for_the_best(threads: int, constraints: int, breaks_symmetry: bool) -> str:
    if threads == 1 < cores():
        return _PROVING
    if threads >= _ENOUGH_WORKERS:
        return f"num_workers: {threads}"
    is_lazy = constraints > IntegerSearch.current().eager_constraints
    full_lp = f"linearization_level: 2 add_lp_constraints_lazily: {is_lazy}"
    workers = max(threads, _FEWEST_WORKERS)
    searches = ["no_lp" if breaks_symmetry else "default_lp", *_MORE_SEARCHES][: 2 * workers // 3]
    return (
        f"num_workers: {workers} num_full_subsolvers: {len(searches)} subsolvers: {searches} "
        f'subsolver_params {{ name: "full_lp" {full_lp} }}'
    )
