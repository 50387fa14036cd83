"""What has to be true of every problem. Each check compares the product with brute force on a draft."""

import re
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice, permutations, product
from random import Random

from pysat.solvers import Solver

import ldsymc
from ldsymc.errors import LimitError
from ldsymc.frontends.models.values import Values
from ldsymc.ir.elements import Constructed
from ldsymc.ir.evaluator import Evaluator
from ldsymc.ir.formulas import Not
from ldsymc.limits import Limits
from ldsymc.symmetry.groups.group import Mode
from tests.helpers import brute_force, orbits
from tests.helpers.compiled import as_mask, cnf, compilation, compiled_models
from tests.properties.drawing import spellings
from tests.properties.reference import judge


def _shown(models):
    """One of the smallest of some sets of atoms, for a failure's message."""
    return min(([f"{getattr(s, 'name', s)}{list(row)}" for s, row in atoms] for atoms in models), key=len)


def _assert_same(found, expected):
    assert found <= expected, f"a structure is wrongly a model\n{_shown(found - expected)}"
    assert expected <= found, f"a model is lost for no reason\n{_shown(expected - found)}"


def _named(problem, models):
    """Whole models, in a form that does not depend on which load of a text they come from."""
    atoms = (brute_force.true_atoms(model, problem.open_symbols) for model in models)
    return {frozenset((symbol.name, row) for symbol, row in true) for true in atoms}


def _undecided(problem, model, symbols):
    """The true atoms of those of the symbols that are open, but for the atoms that the problem gives."""
    symbols = [symbol for symbol in symbols if not problem.is_input(symbol)]
    given = brute_force.true_atoms(problem.structure, [s for s in symbols if s in problem.structure])
    return brute_force.true_atoms(model, symbols) - given


def same_models(draft):
    """Without breaking, the CNF has the problem's models and no others."""
    problem, reference = draft.problem(), draft.problem(wide=True)
    expected = _named(reference, brute_force.models(reference))
    _assert_same(_named(problem, compiled_models(compilation(problem))), expected)


def same_verdicts(draft):
    """For a problem too large to enumerate: the CNF and the evaluator agree on solutions and near them.

    The solutions of the negated sentence are there to find the models that the CNF loses.
    """
    problem, random = draft.problem(), Random(0)
    opposite = replace(
        problem, sentences=tuple(replace(s, formula=Not(s.formula)) for s in problem.sentences)
    )
    try:
        sides = [_Verdicts(problem), _Verdicts(opposite)]
    except LimitError as error:
        assert "integer" in str(error), f"a small problem is refused\n{error}"
        return
    for solution in [solution for side in sides for solution in side.solutions(random)]:
        for structure in (solution, *islice(brute_force.neighbours(problem, solution, random), 4)):
            for side in sides:
                side.compare(structure)


class _Verdicts:
    def __init__(self, problem):
        self._problem, self._compiled = problem, compilation(problem)
        self._solver = Solver("minisat22")
        self._solver.append_formula(cnf(self._compiled)[0])

    def solutions(self, random):
        atoms = self._compiled.atoms
        for density in (0.1, 0.5, 0.9):
            self._solver.set_phases(
                [v if random.random() < density else -v for v in range(1, atoms.count + 1)]
            )
            self._solver.conf_budget(300)
            if self._solver.solve_limited():
                yield atoms.model(as_mask(self._solver.get_model(), atoms.count))

    def compare(self, structure):
        atoms = self._compiled.atoms
        true = [
            atoms[s].literals(atoms[s].offsets(list(t.T), len(t)))
            for s in atoms.symbols
            for t in [structure[s].true]
        ]
        mask = as_mask([literal for literals in true for literal in literals.tolist()], atoms.count)
        is_stated = brute_force.true_atoms(atoms.model(mask), self._problem.open_symbols) == (
            everything := brute_force.true_atoms(structure, self._problem.open_symbols)
        )
        is_solution = is_stated and self._solver.solve(
            [v if mask[v] else -v for v in range(1, atoms.count + 1)]
        )
        fault = self._compiled.evaluator.violation(structure)
        assert not (is_solution and fault), f"a structure is wrongly a model\n{fault}\n{_shown([everything])}"
        assert is_solution or fault, f"a model is lost for no reason\n{_shown([everything])}"


def breaking_is_sound(draft, mode):
    """The group consists of symmetries, breaking keeps a model of each orbit, and just one if it says so."""
    problem = draft.problem()
    compiled, evaluator = compilation(problem, mode), Evaluator(problem)
    prepared, output = compiled.prepared, compiled.prepared.output
    values = {
        _undecided(prepared, model, problem.symbols): evaluator.objective_value(model)
        for model in brute_force.models(problem)
    }
    for generator in orbits.generators(compiled.group):
        act = orbits.action(generator)
        for model, value in values.items():
            assert act(model) in values, (
                f"a symmetry maps a model to no model\n{generator}\n{_shown([model])}"
            )
            assert values[act(model)] == value, f"a symmetry changes the objective\n{generator}"
        mixes = any((a in output) != (b in output) for a, b in generator.symbols.items())
        assert not mixes, f"a symmetry leaves the output vocabulary\n{generator}"
    kept = {_undecided(prepared, model, problem.symbols) for model in compiled_models(compiled)}
    assert kept <= values.keys(), f"breaking adds a model\n{_shown(kept - values.keys())}"
    for orbit in orbits.group_orbits(values, compiled.group):
        assert orbit & kept, f"breaking loses an orbit\n{_shown(orbit)}"
    if _api(problem).symmetries(symmetry=mode.value).json()["complete"]:
        shown = {frozenset(atom for atom in model if atom[0] in output) for model in kept}
        classes = orbits.group_orbits(shown, compiled.group, output)
        assert len(classes) == len(shown), "breaking is reported as complete, but it is not"


def _api(problem):
    return ldsymc.Problem(problem, Limits(), lambda _: None)


def _structures(problem, models):
    return [{**problem.structure, **Values(problem).tables(model)} for model in models]


def solver_agrees(draft, lists=True, **how):
    """`solve` has the right status and optimum with and without breaking, and lists and counts right."""
    problem = draft.problem()
    optimum, models = brute_force.optimal(problem, brute_force.models(problem))
    status = "unsat" if not models else "optimal" if problem.objective else "sat"
    expected = brute_force.projections(problem, models)
    for symmetry in ("auto", "none") if lists and problem.objective else ("auto",):
        result = _api(problem).solve(symmetry=symmetry, **how)
        assert (result.status, result.objective) == (status, optimum), (
            f"the answer is wrong\n{symmetry} {result}"
        )
        assert brute_force.projections(problem, _structures(problem, result.models)) <= expected
    if lists:
        listed = _structures(problem, _api(problem).models(**how))
        _assert_same(brute_force.projections(problem, listed), expected)
        assert len(listed) == len(expected), "a model is listed twice"
        assert _api(problem).count(**how) == len(expected), "the count is wrong"


def one_model_per_class(draft, up_to, **how):
    """`--up-to` lists one model of each orbit of its group."""
    problem = draft.problem()
    compiled = compilation(problem, Mode.AUTO if up_to == "symmetry" else Mode.ISOMORPHISM)
    _, models = brute_force.optimal(problem, brute_force.models(problem))
    expected = {_undecided(compiled.prepared, model, problem.output) for model in models}
    classes = orbits.group_orbits(expected, compiled.group, problem.output)
    assert all(orbit <= expected for orbit in classes), "the group does not preserve the models"
    listed = _structures(problem, _api(problem).models(up_to=up_to, **how))
    found = [_undecided(compiled.prepared, model, problem.output) for model in listed]
    hits = [sum(model in orbit for model in found) for orbit in classes]
    assert hits == [1] * len(found), f"not one model for each class\n{hits}"


def isomorphism_classes_are_counted(draft):
    """For a problem that neither orders `A` and `B` nor computes with them, however their elements are spelt.

    Brute force works on a spelling in which no two types share an element, with one permutation for both.
    """
    apart = replace(draft, spelling=("a", "b"))
    problem = apart.problem(wide=True)
    universe, named = problem.universe, re.findall(r'"(\w+)"', apart.text)
    roots = [map(universe.element, t.domain.codes.tolist()) for t in problem.types if t.name in ("A", "B")]
    roots = [[element for element in root if element not in named] for root in roots]
    elements = [element for root in roots for element in root]
    images = [[element for part in parts for element in part] for parts in product(*map(permutations, roots))]
    given = brute_force.true_atoms(problem.structure, problem.structure)
    given |= {(type_, (code,)) for type_ in problem.types for code in type_.domain.codes.tolist()}
    renamings = [_renaming(dict(zip(elements, image, strict=True)), universe) for image in images]
    group = [rename for rename in renamings if rename(given) == given]
    classes = orbits.orbits(brute_force.projections(problem), group)
    for spelling in spellings(draft):
        counted = _api(replace(draft, spelling=spelling).problem()).count(up_to="isomorphism")
        assert counted == len(classes), (
            f"the isomorphism classes are miscounted\n{counted}, not {len(classes)}, spelt {spelling}"
        )


def renaming_changes_no_count(draft):
    """For any problem. The new names are in the order of the old ones."""
    counts = {
        spelling: _api(replace(draft, spelling=spelling).problem()).count(up_to="isomorphism")
        for spelling in spellings(draft)
    }
    assert len(set(counts.values())) == 1, f"the count depends on the names of elements\n{counts}"


def _renaming(images, universe):
    def image(element):
        if isinstance(element, Constructed):
            return Constructed(element.name, tuple(map(image, element.arguments)))
        return images.get(element, element)

    moved = cache(lambda code: universe.code(image(universe.element(code))))
    return lambda atoms: frozenset((name, tuple(map(moved, row))) for name, row in atoms)


def evaluators_agree(draft):
    """On some models and on some other structures."""
    problem = draft.problem()
    evaluator, judged = Evaluator(problem), Counter()
    for structure in brute_force.structures(problem):
        is_model = evaluator.violation(structure) is None
        judged[is_model] += 1
        if judged[is_model] <= 8 or not judged[is_model] % 8:
            found = is_model, evaluator.objective_value(structure) if is_model else None
            atoms = _shown([brute_force.true_atoms(structure, problem.open_symbols)])
            assert found == judge(problem, structure), f"the evaluators differ\n{found} on {atoms}"
