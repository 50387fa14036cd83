"""The permutations of elements that preserve the input."""
