"""Propositional constraints and their encodings, on arrays of literals. Nothing here is first-order."""
