"""Why a problem has no model: a minimal set of sentences, narrowed down to instances and input facts.

Sentences are taken out first. What remains is a first-order theory with at least the symmetry of the whole,
so each test can break symmetry. Only then are instances and facts taken out, under a budget, since that
destroys the symmetry.
"""
