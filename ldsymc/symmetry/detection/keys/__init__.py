"""Symmetry that depends on a key, such as a renaming of the groups in each week."""
