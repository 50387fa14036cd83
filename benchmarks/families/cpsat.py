"""`cpsat.py FAMILY DATA SECONDS`: what a practitioner would write for CP-SAT, global constraints included.

It runs on two workers with the default parameters, and prints its answer as `ldsymc solve --json` would.
"""

import json
import pickle
import sys
import time
from importlib import import_module
from pathlib import Path


def main() -> None:
    start = time.monotonic()
    from ortools.sat.python import cp_model

    family, data, seconds = sys.argv[1:]
    modules = [
        import_module(f"benchmarks.families.cpsat_{name}") for name in ("classics", "designs", "costs")
    ]
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    state = next(getattr(module, family) for module in modules if hasattr(module, family))
    state(model, pickle.loads(Path(data).read_bytes()))
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = max(0, float(seconds) - (time.monotonic() - start))
    optimises = model.has_objective()
    statuses = {"OPTIMAL": "optimal" if optimises else "sat", "FEASIBLE": "sat", "INFEASIBLE": "unsat"}
    status = statuses.get(solver.status_name(solver.solve(model)), "unknown")
    value = round(solver.objective_value) if optimises and status in ("sat", "optimal") else None
    print(json.dumps({"status": status, "objective": value}))


if __name__ == "__main__":
    main()
