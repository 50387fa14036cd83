"""Linear constraints as clauses: sums as ladders, their running totals, and the counters that bound them."""
