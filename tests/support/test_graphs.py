import subprocess
import sys
from itertools import combinations, permutations

import numpy as np
import pytest

from ldsymc.support.arrays import inverse
from ldsymc.support.graphs import ColouredGraph

PAIRS = np.array(list(combinations(range(4), 2)))
GRAPHS = [PAIRS[(number >> np.arange(6)) % 2 == 1] for number in range(64)]
COLOURS = np.array([0, 0, 0, 1])
KEEPING_COLOURS = [np.array([*images, 3]) for images in permutations(range(3))]


def renamed(edges, names):
    return frozenset(map(frozenset, names[edges].tolist()))


@pytest.mark.parametrize("nauty_vertices", [4, 0], ids=["nauty", "bliss"])
def test_forms_and_groups_agree_with_enumeration(nauty_vertices):
    forms = set()
    for edges in GRAPHS:
        graph, images = (
            ColouredGraph(COLOURS, edges, nauty_vertices),
            [renamed(edges, p) for p in KEEPING_COLOURS],
        )
        assert graph.order() == images.count(images[0])
        assert all(renamed(edges, np.array(generator)) == images[0] for generator in graph.generators())
        assert bool(graph.generators()) == (graph.order() > 1)
        forms.add((frozenset(images), renamed(edges, inverse(graph.canonical_labelling()))))
    assert len(forms) == len(dict(forms)) == len({form for _, form in forms})


def test_igraph_does_the_whole_job_without_pynauty():
    script = """
import sys
sys.modules["pynauty"] = None
import numpy as np
from ldsymc.support.graphs import ColouredGraph
path = ColouredGraph(np.zeros(3, np.int64), np.array([[0, 1], [1, 2]]), 100)
print(path.order(), path.generators(), sorted(path.canonical_labelling().tolist()))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "2 [[2, 1, 0]] [0, 1, 2]\n"
