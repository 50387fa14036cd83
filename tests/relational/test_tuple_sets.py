import numpy as np
import pytest

from ldsymc.ir.elements import Domain
from ldsymc.ir.vocabulary import Symbol, Type
from ldsymc.relational.tuple_sets import TupleSet
from ldsymc.tuning.encodings import Encodings


@pytest.mark.parametrize("bitmap_atoms", [0, 1000])
def test_a_set_knows_all_its_tuples_and_the_latest_as_it_fills_up(bitmap_atoms):
    with Encodings(bitmap_atoms=bitmap_atoms).applied():
        tuples = TupleSet(Symbol("P", (Type("T", Domain(0, 999)),)))
    tuples.take_latest()
    expected = set()
    for keys in np.random.default_rng(0).integers(0, 1000, (12, 2, 20)):
        for some in keys:
            tuples.add(some)
        assert tuples.take_latest()[:, 0].tolist() == sorted(set(keys.flat) - expected)
        expected.update(keys.flat)
        assert tuples.keys().tolist() == sorted(expected)
