"""The ways in which people write costs and capacities, on seeded data against brute force.

Random formulas seldom have these shapes, and each has a route of its own.
"""

from random import Random

import numpy as np
import pytest
from ldsymc_backends.cpsat import CpSat
from ldsymc_backends.cpsat.library import Run, checked_model
from ldsymc_backends.cpsat.model import Model
from ldsymc_backends.cpsat.parameters import ENUMERATING
from ldsymc_backends.cpsat.text import model_text

from ldsymc.backend import Goal, Instance
from ldsymc.ground.integers.blocks import Maximum
from ldsymc.ground.integers.implied.totals import implied_by_totals
from ldsymc.limits import Limits
from ldsymc.pipeline.compilation import Compilation
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.integers import IntegerModels
from tests.helpers import brute_force
from tests.helpers.problems import load, specification

INPUT = "type J; type M; type N isa int; W(J) : int; C(M) : int; T(J, M) : int; D(M, M) : int"
INPUT += "; partial P(J, M) : int; partial E(M, M) : int; partial Loss(int) : int"
ON, AMOUNT, USED = "On(J) : M", "X(J) : N", "Used(M)"
LOADS = "!m: sum{j: On(j) = m: W(j)} =< C(m)."

CASES = {
    "a price per choice": (ON, "", "sum{j: true: T(j, On(j))}"),
    "a partial price": (f"partial {ON}", "", "sum{j: true: 2 * P(j, On(j))}"),
    "a price under its own condition": (ON, "", "sum{j m: On(j) = m: T(j, On(j)) * C(m)}"),
    "a price under another condition": (f"{ON}; Do(J)", "", "sum{j: Do(j): P(j, On(j))}"),
    "a condition on the choice": (ON, "", "sum{j: T(j, On(j)) > 1 | On(j) = m1: W(j)}"),
    "pairs": (ON, "", "sum{j k: true: W(j) * D(On(j), On(k))}"),
    "partial pairs": (f"partial {ON}", "", "sum{j[J] k[J]: j < k: E(On(j), On(k))}"),
    "used bins": (ON, LOADS, "sum{m: ?j: On(j) = m: C(m)}"),
    "counted bins": (ON, LOADS + "#{m: #{j: On(j) = m} > 0} =< 2.", "sum{j: true: T(j, On(j))}"),
    "open sites": (f"{ON}; {USED}", LOADS + "!j: Used(On(j)).", "sum{m: Used(m): C(m)}"),
    "capacity if open": (
        f"{ON}; {USED}",
        "!j: Used(On(j)). !m: Used(m) => sum{j: On(j) = m: W(j)} =< C(m).",
        "#{m: Used(m)}",
    ),
    "loads that differ by bin": (ON, "!m: sum{j: On(j) = m: T(j, m)} =< C(m) + 2.", "#{j: On(j) = m1}"),
    "loads of some bins": (f"partial {ON}", LOADS, "max{m[M]: m ~= m1: sum{j: On(j) = m: W(j)}}"),
    "a limit on some bins": (ON, "!m: m ~= m1 => sum{j: On(j) = m: W(j)} =< C(m).", "#{j: On(j) = m1}"),
    "one per slot": (ON, "!j k: j ~= k => On(j) ~= On(k) | W(j) = W(k).", "#{m[M]: ?j: On(j) = m}"),
    "a fixed charge": (AMOUNT, "", "sum{j: X(j) > 0: 3 + W(j) * X(j)}"),
    "output if running": (f"{AMOUNT}; Do(J)", "!j: ~Do(j) => X(j) = 0.", "sum{j: Do(j): 1 - W(j) * X(j)}"),
    "no output if idle": (
        f"{AMOUNT}; Go",
        "!j: ~Go => X(j) =< 0. sum{j: true: X(j)} =< 2.",
        "sum{j: Go: X(j)} + #{j[J]: Go}",
    ),
    "lateness": (AMOUNT, "", "sum{j: X(j) > W(j): T(j, m1) * (X(j) - W(j))}"),
    "near lateness": (AMOUNT, "", "sum{j: 2 * X(j) >= W(j): T(j, m1) * X(j) - T(j, m2)}"),
    "earliness": (f"partial {AMOUNT}", "", "sum{j k: ~(X(j) >= X(k)): 2 * (X(k) - X(j))}"),
    "lateness by cases": (
        f"{AMOUNT}; Y : N",
        "!j: X(j) > W(j) => Y = X(j) - W(j). !j: 2 * X(j) < W(j) => T(j, m1) * X(j) =< Y + 1.",
        "Y",
    ),
    "lateness through a flag": (
        f"{AMOUNT}; Y : N; Go",
        "Go <=> X(j1) > 1. Go => Y >= C(m1) * (X(j1) - 1). ~Go => Y =< X(j1).",
        "Y - X(j1)",
    ),
    "a named maximum": (f"{AMOUNT}; Y : N", "Y = max{j: X(j) ~= W(j): X(j) - 1} | Y = min(X(j1), 1).", "Y"),
    "the nearest site": (USED, "", "sum{j: true: W(j) * min{m: Used(m): T(j, m)}}"),
    "the farthest site": (USED, "", "max{j m: Used(m) & W(j) > 0: T(j, m)}"),
    "the greatest load": (ON, "", "max{m[M]: true: sum{j: On(j) = m: W(j)}}"),
    "a table of a load": (ON, "", "sum{m[M]: true: Loss(sum{j: On(j) = m: W(j)})}"),
    "the amount of a successor": ("X(M) : N; Next(M) : M", "!m: m ~= m1 => X(Next(m)) > X(m).", "X(m1)"),
    "a partial successor": ("X(J) : N; partial Top : J", "~(X(Top) < 1).", "sum{j: true: X(Top) - X(j)}"),
}


def problem_of(name, seed, direction="minimize"):
    random, (symbols, theory, cost) = Random(f"{name} {seed}"), CASES[name]
    jobs, machines, least = "abc", ("p", "q", "r"), -(seed % 2)

    def table(*axes, share=1.0):
        cells = [[]]
        for axis in axes:
            cells = [[*cell, element] for cell in cells for element in axis]
        rows = [
            f"{','.join(map(str, c))}->{random.randint(least, 4)}" for c in cells if random.random() < share
        ]
        return "{" + "; ".join(rows) + "}"

    data = f"""J = {{a; b; c}} M = {{p; q; r}} N = {{{least}..{least + 2}}} j1 = a m1 = p m2 = q
        W = {table(jobs)} C = {table(machines)} T = {table(jobs, machines)} D = {table(machines, machines)}
        P = {table(jobs, machines, share=0.7)} E = {table(machines, machines, share=0.7)}
        Loss = {table(range(-1, 7), share=0.8)}"""
    text = specification(
        f"{INPUT}; j1 : J; m1 : M; m2 : M; {symbols}", theory, data, f"term cost : V {{ {cost} }}"
    )
    return load(text, **{direction: "cost"})


def ground(problem, is_exact=False):
    model = Model(Compilation(problem, Mode.NONE, Limits(), compact=True))
    model.ground(is_exact)
    return model


def costs_of_all_solutions(problem):
    """Each solution's model with the cost that the solver sees."""
    model = ground(problem, is_exact=True)
    count, cost = model.unknowns.variables.count, model.cost
    model.blocks += implied_by_totals(model.blocks, count)
    for values in Run(checked_model(model_text(count, model.blocks, None)), ENUMERATING).solutions(count):
        own = values[np.abs(cost.literals)]
        total = cost.constant[0] + cost.weights @ np.where(cost.literals > 0, own, 1 - own)
        yield brute_force.projection(problem, model.compilation.atoms.model(model.assignment(values))), total


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("seed", range(2))
def test_each_model_is_one_solution_with_its_own_cost(name, seed):
    problem = problem_of(name, seed)
    compiled = Compilation(problem, Mode.NONE, Limits())
    value = compiled.evaluator.objective_value
    expected = {brute_force.projection(problem, model): value(model) for model in brute_force.models(problem)}
    with IntegerModels(paired_values=1000 * seed).applied():
        found = list(costs_of_all_solutions(problem))
    assert dict(found) == expected
    assert len(found) == len(expected)
    best = [value(compiled.atoms.model(s)) for s in CpSat().solutions(Instance(compiled), Goal.BEST, None)]
    assert min(best, default=None) == min(expected.values(), default=None)


def relaxed_bound(text):
    """What the solver knows of the cost from its relaxation alone, without cuts, presolve or search."""
    model, bounds = ground(load(text, minimize="cost")), []
    settings = "num_workers: 1 linearization_level: 2 cut_level: 0 add_lp_constraints_lazily: false "
    settings += "cp_model_presolve: false cp_model_probing_level: 0 stop_after_root_propagation: true"
    run = Run(checked_model(model_text(model.unknowns.variables.count, model.blocks, model.cost)), settings)
    run.tell_bounds(bounds.append)
    list(run.solutions(0))
    return max(bounds)


@pytest.mark.parametrize(
    ("theory", "cost", "bound"),
    [
        (LOADS, "#{m[M]: ?j: On(j) = m}", 4),
        (LOADS, "#{m[M]: sum{j: On(j) = m: W(j)} > 0}", 4),
        (LOADS + "!j: Used(On(j)).", "#{m: Used(m)}", 4),
        ("", "max{m[M]: true: sum{j: On(j) = m: W(j)}}", 6),
        ("", "sum{j k: true: D(On(j), On(k))}", 144),
    ],
)
def test_the_relaxation_knows_the_bound_that_a_person_sees(theory, cost, bound):
    vocabulary = f"type J; type M; W(J) : int; C(M) : int; D(M, M) : int; {ON}; {USED}"
    theory += "{ !j: W(j) = 3. } { !m: C(m) = 10. } { !m: D(m, m) = 1. !m n: D(m, n) = 2 <- m ~= n. }"
    text = specification(vocabulary, theory, "J = {1..12} M = {1..6}", f"term cost : V {{ {cost} }}")
    assert relaxed_bound(text) == bound


@pytest.mark.parametrize(
    "theory",
    [
        "!j: X(j) > 5 => Y(j) = X(j) - 5.",
        "!j: Do(j) <=> X(j) > 5. !j: Do(j) => Y(j) = X(j) - 5. !j: ~Do(j) => Y(j) = 0.",
        "!j: Y(j) = max(0, X(j) - 5).",
    ],
)
def test_the_relaxation_sees_lateness_in_each_wording(theory):
    vocabulary = f"type J; type N isa int; {AMOUNT}; Y(J) : N; Do(J)"
    theory += " sum{j: true: X(j)} >= 70."
    text = specification(
        vocabulary, theory, "J = {1..10} N = {0..50}", "term cost : V { sum{j: true: Y(j)} }"
    )
    assert relaxed_bound(text) == 20


def test_a_tight_packing_is_refuted_by_its_total_alone():
    weights = "W = {" + "; ".join(f"{j}->{20 + j}" for j in range(1, 31)) + "}"
    theory = "!m: sum{j: On(j) = m: W(j)} =< 106."
    model = ground(
        load(
            specification(
                f"type J; type M; W(J) : int; {ON}", theory, f"J = {{1..30}} M = {{1..10}} {weights}"
            )
        )
    )
    count = model.unknowns.variables.count

    def is_refuted(blocks):
        settings = "num_workers: 1 linearization_level: 0 symmetry_level: 0 max_number_of_conflicts: 10"
        run = Run(checked_model(model_text(count, blocks, None)), settings)
        return not list(run.solutions(0)) and run.is_complete

    assert is_refuted(model.blocks + implied_by_totals(model.blocks, count))
    assert not is_refuted(model.blocks)


def test_a_maximum_that_is_given_a_name_stays_a_maximum():
    assert sum(isinstance(block, Maximum) for block in ground(problem_of("a named maximum", 0)).blocks) == 2


def test_lateness_is_a_maximum_and_needs_no_literal():
    model = ground(problem_of("lateness", 0))
    maxima = sum(block.results.size for block in model.blocks if isinstance(block, Maximum))
    assert maxima and model.unknowns.variables.count == 3 + maxima
