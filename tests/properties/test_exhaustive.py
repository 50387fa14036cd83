"""The pruned search and Ganak against brute force, with each mechanism forced in turn."""

from functools import partial
from itertools import product
from random import Random

import pytest

from ldsymc.pipeline.instance import Instance
from ldsymc.solving.exhaustive.class_search import ClassSearch, leaders_of, pruned_solutions
from ldsymc.solving.exhaustive.ganak import count_with_ganak
from ldsymc.solving.session import Abandoned
from ldsymc.symmetry.groups.group import Mode
from ldsymc.tuning.breaking import Breaking
from ldsymc.tuning.exhaustive import Exhaustive
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import assignments, cnf, compilation
from tests.helpers.problems import load, specification
from tests.properties import checks, planted
from tests.properties.catalogue import Property

_EAGER = {"spell": 1, "heavy_spell": 1, "backtracks_per_sample": 1, "samples_per_witness": 1000}
TUNINGS = {
    "default": Exhaustive(),
    "few ties": Exhaustive(ties=2, batch=3),
    "sampling": Exhaustive(**_EAGER, kept_units=1000),
    "steering": Exhaustive(**_EAGER, heavy_variables=0, heavy_per_atom=0, variables_per_link=1),
    "the plan's order": Exhaustive(**_EAGER, kept_units=1),
    "unfinished chain": Exhaustive(chain_work=15_000),
    "no chain": Exhaustive(bytes_at_a_time=1),
}
LITTLE_STATIC_BREAKING = Breaking(links=0, isomorphism_links=0, small_group=0, shortest_cut=1)

STRUCTURES = {
    "type T = {1..3} isa int; E(T, T); P(T)": """
        !x y: E(x, y) => ~E(y, x) | x = y
        !x: ?y: E(x, y) & P(y)
        !x y z: E(x, y) & E(y, z) => E(x, z)
        #{x y: E(x, y)} = 4
        !x y: E(x, y) => (P(x) <=> ~P(y))""",
    "type T = {1..5} isa int; E(T, T)": """
        !x y z: x < y & y < z => ~(E(x, y) & E(y, z) & E(x, z))
        !x y z: x < y & y < z => E(x, y) | E(y, z) | E(x, z)
        !x: #{y: E(x, y)} >= 2
        !x: #{y: E(x, y)} = 3""",
    "type T = {1..3} isa int; m(T, T) : T; c : T": """
        !x y: m(x, y) = m(y, x) & m(x, c) = x
        !x y z: m(m(x, y), z) = m(x, m(y, z))
        !x y: m(x, x) = c & m(x, m(x, y)) = y""",
    "type T = {1..4} isa int; partial f(T) : T; P(T)": """
        !x: P(x) <=> ?y: f(y) = x
        !x y: f(x) = y => P(x) & x ~= y
        !x: P(x) <=> f(f(x)) = x""",
}


def structure_problem(seed):
    """A graph or an algebra, perhaps with a hidden symbol, an objective or a three-valued table."""
    random = Random(seed)
    vocabulary = list(STRUCTURES)[seed % len(STRUCTURES)]
    sentences = random.sample(STRUCTURES[vocabulary].split("\n")[1:], random.randint(1, 2))
    sentences += ["!x y: E(x, y) => E(y, x) & x ~= y"] * ("1..5" in vocabulary)
    given, extra, choices = "", "", {}
    if "P(T)" in vocabulary:
        given = random.choice(["", "", "P<ct> = {1}", "P<cf> = {1; 2}"])
        choices = random.choice([{}, {}, {"maximize": "#{x[T]: P(x)}"}])
    if vocabulary.count(";") > 1 and random.random() < 0.5:
        kept = next(name for name in ("E/2", "m/2:1", "f/1:1") if f"{name[0]}(T" in vocabulary)
        extra = f"vocabulary Out {{ extern type V::T\n extern V::{kept} }}"
        choices = {**choices, "output_vocabulary": "Out"}
    return load(specification(vocabulary, ". ".join(sentences) + ".", given, extra), **choices)


def in_cubes(search, random):
    """Over a random partition, whose cubes are split further when they use up a small budget."""
    atoms = search.order.tolist()
    atoms = random.choice([atoms, random.sample(atoms, len(atoms))])
    cubes = [list(cube) for cube in product(*((atom, -atom) for atom in atoms[:2]))]
    for cube in cubes:
        try:
            yield from search.classes(cube, 5 if len(cube) < min(5, len(atoms)) else 10**9)
        except Abandoned:
            cubes += [[*cube, atoms[len(cube)]], [*cube, -atoms[len(cube)]]]
        if random.random() < 0.3:
            search.forget_exclusions()


def classes_are_exact(problem, mode, tunings, seed=0, models=None):
    compiled = compilation(problem, mode)
    optimum, models = brute_force.optimal(problem, brute_force.models(problem) if models is None else models)
    if optimum is not None:
        compiled = compiled.at_objective(optimum)

    def shown(model):
        """A ruler is mirrored between its ends, even if the input gives those."""
        rulers = brute_force.true_atoms(model, set(compiled.group.rulers) & set(problem.output))
        return checks._undecided(compiled.prepared, model, problem.output) | rulers

    classes = orbits.group_orbits(set(map(shown, models)), compiled.group)
    class_of = {model: number for number, orbit in enumerate(classes) for model in orbit}

    def numbered(pairs):
        return [(class_of[shown(compiled.atoms.model(solution))], key) for solution, key in pairs]

    for name in tunings:
        with TUNINGS[name].applied():
            whole = numbered(ClassSearch(compiled).all_classes())
            assert sorted(number for number, _ in whole) == list(range(len(classes))), name
            assert set(numbered(in_cubes(ClassSearch(compiled), Random(seed)))) == set(whole), name
            key = leaders_of(compiled).key
            others = list(assignments(cnf(compiled)[0], compiled.atoms.count))
            others = Random(seed).sample(others, min(8, len(others)))
            assert set(numbered((each, key(each)) for each in others)) <= set(whole), name
            try:
                assert len(numbered((each, 0) for each in pruned_solutions(compiled))) == bool(classes), name
            except Abandoned:
                assert not (leaders_of(compiled).relates_rows and leaders_of(compiled).can_prune), name


def from_the_cnf(problem):
    """Other properties compare these with brute force."""
    plain = compilation(problem)
    return [plain.atoms.model(each) for each in assignments(cnf(plain)[0], plain.atoms.count)]


def some_tunings(seed, count):
    return [list(TUNINGS)[(seed * count + i) % len(TUNINGS)] for i in range(count)]


def check_structure(seed):
    problem = structure_problem(seed)
    with Random(seed).choice([Breaking(), LITTLE_STATIC_BREAKING]).applied():
        mode = [Mode.ISOMORPHISM, Mode.AUTO, Mode.PAPER][seed % 3]
        classes_are_exact(problem, mode, some_tunings(seed, 3), seed, from_the_cnf(problem))


def check_plant(name, seed):
    problem = planted.draw(name, seed)[0].problem()
    classes_are_exact(problem, Mode.AUTO, some_tunings(seed + len(name), 3), seed, from_the_cnf(problem))


def check_random(draft, mode):
    with LITTLE_STATIC_BREAKING.applied():
        classes_are_exact(draft.problem(), mode, ["few ties", "sampling"])


def ganak_agrees(draft):
    problem = draft.problem()
    compiled = compilation(problem)
    optimum, models = brute_force.optimal(problem, brute_force.models(problem))
    instance = Instance(compiled if optimum is None else compiled.at_objective(optimum))
    assert count_with_ganak(instance) == len(brute_force.projections(problem, models))


def assert_holds(check, theme, seeds):
    for seed in seeds:
        if found := Property(check).counterexample(theme, seed, attempts=30):
            raise AssertionError(f"seed {seed} of {theme} fails, shrunk to\n{found[0]}") from found[1]


@pytest.mark.parametrize("seed", range(12))
def test_graphs_and_algebras_have_each_class_once(seed):
    check_structure(seed)


@pytest.mark.parametrize("name", planted.PLANTS)
def test_keyed_groups_negations_and_mirrors_have_each_class_once(name):
    check_plant(name, 1)


@pytest.mark.parametrize("mode", [Mode.ISOMORPHISM, Mode.AUTO])
@pytest.mark.parametrize("theme", ["plain", "types", "objectives", "definitions"])
def test_random_problems_have_each_class_once(theme, mode):
    assert_holds(partial(check_random, mode=mode), theme, range(600, 603))


@pytest.mark.parametrize("theme", ["plain", "logic", "arithmetic", "aggregates", "definitions", "objectives"])
def test_ganak_counts_as_brute_force_does(theme):
    assert_holds(ganak_agrees, theme, range(620, 626))
