"""Joins and formulas over known tables, for many bindings at once. Private."""
