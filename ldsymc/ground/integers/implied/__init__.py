"""Constraints that follow from the ground ones and help the solver. None removes a model."""
