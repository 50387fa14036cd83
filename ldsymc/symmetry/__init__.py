"""Finding symmetry on the first-order level, breaking it, and reporting on both.

Imports run one way: `groups`, then `detection`, then `breaking` and `classes`, then `report`.
"""
