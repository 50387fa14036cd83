"""Seeded random problems, and what has to be true of them. `python -m tests.properties` runs more seeds."""
