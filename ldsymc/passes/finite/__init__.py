"""Finite types for the variables and symbols that are declared over `int`, `nat` or `string`."""
