"""Choose connected cells of a grid, with its centre among them. Every wording costs about the same."""

from itertools import product

import ldsymc
from tests.helpers.compiled import cnf, compilation, compiled_models
from tests.helpers.problems import load, specification

BASE, PAIRS = "!a b: link(a, b) <- near(a, b) & on(a) & on(b). ", " !a b: on(a) & on(b) & a ~= b => link(a, b)."
DOUBLING = "!a m b: link(a, b) <- link(a, m) & link(m, b)"
WORDINGS = {
    "doubling": "{ " + BASE + DOUBLING + ". }" + PAIRS,
    "guarded": "{ " + BASE + DOUBLING + " & on(a) & on(m) & on(b). } !a b: on(a) & on(b) => link(a, b).",
    "different": "{ " + BASE + DOUBLING + " & a ~= b. }" + PAIRS,
    "turned": "{ " + BASE + "!a b: link(a, b) <- link(b, a). " + DOUBLING + ". }" + PAIRS,
    "linear": "{ " + BASE + "!a m b: link(a, b) <- link(a, m) & near(m, b) & on(b). }" + PAIRS,
    "reflexive": "{ !a: link(a, a) <- on(a). !a m b: link(a, b) <- on(a) & near(a, m) & link(m, b). }" + PAIRS,
    "negated": "{ " + BASE + DOUBLING + ". } ~?a b: on(a) & on(b) & ~link(a, b).",
    "to the centre": "{ " + BASE + DOUBLING + ". } !b: on(b) => link(centre, b).",
    "rooted": "{ reached(centre). !a b: reached(b) <- reached(a) & near(a, b) & on(b). } !a: on(a) => reached(a).",
    "inwards": "{ !a: reached(a) <- a = centre | on(a) & ?b: near(a, b) & reached(b). } !a: on(a) <=> reached(a).",
}


def region(wording, side, size):
    cells = list(product(range(side), repeat=2))
    near = [f"c{a}_{b},c{c}_{d}" for (a, b), (c, d) in product(cells, repeat=2) if abs(a - c) + abs(b - d) == 1]
    defined = "link(Cell, Cell)" if "link" in WORDINGS[wording] else "reached(Cell)"
    return specification(
        f"type Cell; near(Cell, Cell); centre : Cell; on(Cell); {defined}",
        f"on(centre). #{{a: on(a)}} = {size}. {WORDINGS[wording]}",
        f"near = {{{'; '.join(near)}}} centre = c{side // 2}_{side // 2}",
    )


def test_every_wording_has_the_same_models():
    """Two neighbours of the centre, or one and a corner beside it."""
    assert {len(compiled_models(compilation(load(region(wording, 3, 3))))) for wording in WORDINGS} == {6 + 8}


def test_every_wording_has_the_same_group_and_about_the_same_size():
    texts = [region(wording, 7, 20) for wording in WORDINGS]
    assert {ldsymc.loads(text).symmetries().json()["order"] for text in texts} == {8}
    sizes = [len(cnf(compilation(load(text)))[0]) for text in texts]
    assert max(sizes) < 3 * min(sizes), sizes
