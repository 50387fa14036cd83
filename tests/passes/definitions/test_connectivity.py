"""Choose connected cells of a grid, with its centre among them. Every wording costs about the same."""

from itertools import combinations

from benchmarks.wordings_problems import connectivity
from ldsymc.symmetry.groups.group import Mode
from tests.helpers import orbits
from tests.helpers.compiled import cnf, compilation, compiled_models
from tests.helpers.problems import load, symbol


def test_every_wording_has_the_same_models():
    """Two neighbours of the centre, or one and a corner beside it."""
    assert {len(compiled_models(compilation(load(text)))) for text in connectivity(3, 3).values()} == {6 + 8}


def orbits_of_pairs(text):
    """The group as it acts on the chosen cells. The wordings differ in their other symbols."""
    compiled = compilation(load(text), Mode.AUTO)
    on = symbol(compiled.source, "on")
    pairs = combinations(on.arguments[0].domain.codes.tolist(), 2)
    found = orbits.group_orbits({frozenset((on, (cell,)) for cell in pair) for pair in pairs}, compiled.group)
    return frozenset(frozenset(frozenset(row for _, row in pair) for pair in orbit) for orbit in found)


def test_every_wording_has_the_symmetry_of_the_square():
    (found,) = {orbits_of_pairs(text) for text in connectivity(5, 9).values()}
    assert max(map(len, found)) == 8


def test_every_wording_has_about_the_same_size():
    sizes = [len(cnf(compilation(load(text)))[0]) for text in connectivity(7, 20).values()]
    assert max(sizes) < 3 * min(sizes), sizes
