import pytest

from ldsymc.tuning.cubes import Cubing


@pytest.fixture
def tiny_cubes():
    """No budget suffices, so that even a small problem is cut into many cubes."""
    with Cubing(shortest_seconds=0, share_of_elapsed=0, conflicts=1, models=2, most_pieces=3).applied():
        yield
