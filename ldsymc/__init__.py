"""Compile first-order model expansion problems for your solver, with their symmetry broken."""
