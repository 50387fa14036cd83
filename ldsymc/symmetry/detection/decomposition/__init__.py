"""Which argument positions have to be permuted together, and what input they must preserve."""
