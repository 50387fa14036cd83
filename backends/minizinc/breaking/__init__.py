"""The symmetry section: a plan's lex-leader constraints, as comprehensions over the user's own arrays.

Every constraint compares a solution with one of its images, in the one `Order` of the plan, on all variables
or on the first ones. So the first solution of each orbit satisfies them all.
"""
