"""The encodings meant for large problems, forced on random problems small enough for brute force."""

from importlib import import_module

import pytest

from tests.properties.drawing import THEMES
from tests.properties.test_random_problems import assert_holds

AS_IF_LARGE = {
    "ground.skeletons": {"_PAIRS": 0, "_TUPLES": 0, "_SHORT": 0},
    "ground.sum_terms": {"_UNARY": 1},
    "sat.encodings": {"_PAIRWISE": 2, "_NARROW_COUNTER": 0, "_FEW_CELLS": 0},
    "ground.levels": {"_UNARY_CLAUSES": 0},
    "ground.formulas": {"_PIECE": 4, "_LONGEST_PREFIX": 1},
    "ground.memo": {"_CAPACITY": 4},
    "relational.joins": {"_SMALL_PRODUCT": 0},
}


@pytest.mark.parametrize("theme", THEMES)
def test_binary_encodings_and_small_pieces_keep_the_models(theme, monkeypatch):
    for module, thresholds in AS_IF_LARGE.items():
        for name, value in thresholds.items():
            monkeypatch.setattr(import_module(f"ldsymc.{module}"), name, value)
    assert_holds("models", theme, range(100, 115))
