"""Several ways to search at once: who takes part, who runs when, and what they tell one another."""
