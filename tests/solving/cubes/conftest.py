import pytest

from ldsymc.tuning.cubes import Cubing


@pytest.fixture
def tiny_cubes():
    """No budget suffices, so that even a small problem is cut into many cubes."""
    with Cubing(shortest_seconds=0, share_of_elapsed=0, conflicts=1, models=2, most_pieces=3).applied():
        yield


@pytest.fixture
def short_rounds():
    """The budget suffices, but a cube is searched in many parts and rounds."""
    with Cubing(shortest_seconds=5, models=1, class_models=1, parts_per_round=2).applied():
        yield
