"""Choose connected cells of a grid, with its centre among them. Every wording costs about the same."""

from itertools import combinations, product

from ldsymc.symmetry.groups.group import Mode
from tests.helpers import orbits
from tests.helpers.compiled import cnf, compilation, compiled_models
from tests.helpers.problems import load, specification, symbol

BASE, PAIRS = (
    "!a b: link(a, b) <- near(a, b) & on(a) & on(b). ",
    " !a b: on(a) & on(b) & a ~= b => link(a, b).",
)
DOUBLING = "!a m b: link(a, b) <- link(a, m) & link(m, b)"
WORDINGS = {
    "doubling": "{ " + BASE + DOUBLING + ". }" + PAIRS,
    "guarded": "{ " + BASE + DOUBLING + " & on(a) & on(m) & on(b). } !a b: on(a) & on(b) => link(a, b).",
    "different": "{ " + BASE + DOUBLING + " & a ~= b. }" + PAIRS,
    "turned": "{ " + BASE + "!a b: link(a, b) <- link(b, a). " + DOUBLING + ". }" + PAIRS,
    "linear": "{ " + BASE + "!a m b: link(a, b) <- link(a, m) & near(m, b) & on(b). }" + PAIRS,
    "reflexive": "{ !a: link(a, a) <- on(a). !a m b: link(a, b) <- on(a) & near(a, m) & link(m, b). }"
    + PAIRS,
    "negated": "{ " + BASE + DOUBLING + ". } ~?a b: on(a) & on(b) & ~link(a, b).",
    "to the centre": "{ " + BASE + DOUBLING + ". } !b: on(b) => link(centre, b).",
    "rooted": "{ reached(centre). !a b: reached(b) <- reached(a) & near(a, b) & on(b). }"
    " !a: on(a) => reached(a).",
    "inwards": "{ !a: reached(a) <- a = centre | on(a) & ?b: near(a, b) & reached(b). }"
    " !a: on(a) <=> reached(a).",
}


def region(wording, side, size):
    cells = list(product(range(side), repeat=2))
    near = [
        f"c{a}_{b},c{c}_{d}" for (a, b), (c, d) in product(cells, repeat=2) if abs(a - c) + abs(b - d) == 1
    ]
    defined = "link(Cell, Cell)" if "link" in WORDINGS[wording] else "reached(Cell)"
    return specification(
        f"type Cell; near(Cell, Cell); centre : Cell; on(Cell); {defined}",
        f"on(centre). #{{a: on(a)}} = {size}. {WORDINGS[wording]}",
        f"near = {{{'; '.join(near)}}} centre = c{side // 2}_{side // 2}",
    )


def test_every_wording_has_the_same_models():
    """Two neighbours of the centre, or one and a corner beside it."""
    assert {len(compiled_models(compilation(load(region(wording, 3, 3))))) for wording in WORDINGS} == {6 + 8}


def orbits_of_pairs(text):
    """The group as it acts on the chosen cells. The wordings differ in their other symbols."""
    compiled = compilation(load(text), Mode.AUTO)
    on = symbol(compiled.source, "on")
    pairs = combinations(on.arguments[0].domain.codes.tolist(), 2)
    found = orbits.group_orbits({frozenset((on, (cell,)) for cell in pair) for pair in pairs}, compiled.group)
    return frozenset(frozenset(frozenset(row for _, row in pair) for pair in orbit) for orbit in found)


def test_every_wording_has_the_symmetry_of_the_square():
    (found,) = {orbits_of_pairs(region(wording, 5, 9)) for wording in WORDINGS}
    assert max(map(len, found)) == 8


def test_every_wording_has_about_the_same_size():
    sizes = [len(cnf(compilation(load(region(wording, 7, 20))))[0]) for wording in WORDINGS]
    assert max(sizes) < 3 * min(sizes), sizes
