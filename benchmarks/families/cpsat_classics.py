"""CP-SAT models of the paper's four families, and of graph colouring."""

from benchmarks.families.cpsat_designs import CpModel, Data, grid, transposed


def pigeons(m: CpModel, d: Data) -> None:
    m.add_all_different(m.new_int_var(1, d["n"] - 1, "") for _ in range(d["n"]))


def crew(m: CpModel, d: Data) -> None:
    flies = grid(m, len(d["staff"]), len(d["has"]))
    for aboard, staff, needs in zip(flies, d["staff"], d["needs"], strict=True):
        m.add(sum(aboard) == staff)
        for skill, need in enumerate(needs):
            m.add(sum(x for x, has in zip(aboard, d["has"], strict=True) if has[skill]) >= need)
    for rota in transposed(flies):
        for first in range(len(rota) - d["rest"]):
            m.add_at_most_one(rota[first : first + d["rest"] + 1])


def graceful(m: CpModel, d: Data) -> None:
    labels = [m.new_int_var(0, d["m"], "") for _ in range(d["n"])]
    gaps = [m.new_int_var(1, d["m"], "") for _ in d["edge"]]
    for (u, v), gap in zip(d["edge"], gaps, strict=True):
        m.add_abs_equality(gap, labels[u - 1] - labels[v - 1])
    m.add_all_different(labels)
    m.add_all_different(gaps)


def queens(m: CpModel, d: Data) -> None:
    columns = [m.new_int_var(1, d["n"], "") for _ in range(d["n"])]
    for slope in -1, 0, 1:
        m.add_all_different(column + slope * row for row, column in enumerate(columns))


def colouring(m: CpModel, d: Data) -> None:
    colours = [m.new_int_var(1, d["k"], "") for _ in range(d["n"])]
    for u, v in d["edge"]:
        m.add(colours[u - 1] != colours[v - 1])
