"""The encodings meant for large problems, forced on random problems small enough for brute force."""

import pytest

from ldsymc.tuning.encodings import Encodings
from tests.properties.drawing import THEMES
from tests.properties.test_random_problems import assert_holds

AS_IF_LARGE = Encodings(
    pairwise=2,
    counter_width=0,
    counter_variables=0,
    tabulated_pairs=0,
    tabulated_tuples=0,
    tabulated_inequality=0,
    unary_summand=1,
    unary_level_clauses=0,
    repeated_literals=1,
    batch_size=4,
    memo_bindings=4,
    listed_bindings=0,
    join_sample=2,
    bitmap_atoms=0,
)


@pytest.mark.parametrize("theme", THEMES)
def test_binary_encodings_and_small_batches_keep_the_models(theme):
    with AS_IF_LARGE.applied():
        assert_holds("models", theme, range(100, 115))
