"""Grounding for a solver that has integer variables and global constraints.

The grounder keeps the Boolean structure and the tables. What changes here is the numbers: a numeric term is
a `Sum` over literals and integer variables, and a comparison is a linear constraint under some conditions.
"""
