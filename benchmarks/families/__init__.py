"""Designs, schedules and costs: natural models without tricks, against what one would write for CP-SAT."""
