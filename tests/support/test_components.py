import numpy as np
import pytest

from ldsymc.support.components import connected, strong_components


@pytest.mark.parametrize("seed", range(20))
def test_components_agree_with_the_transitive_closure(seed):
    sources, targets = np.random.default_rng(seed).integers(0, 12, (2, seed))
    steps = np.eye(12, dtype=bool)
    steps[sources, targets] = True
    reaches, joins = (np.linalg.matrix_power(matrix, 12) for matrix in (steps, steps | steps.T))
    assert (connected(12, sources, targets) == joins.argmax(axis=1)).all()
    for large in 0, 1000:
        strong = strong_components(12, sources, targets, large)
        assert ((strong[:, None] == strong) == (reaches & reaches.T)).all()
