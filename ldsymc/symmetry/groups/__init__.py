"""Symmetries as data and as permutations: groups, their action on atoms, and plans to break them."""
