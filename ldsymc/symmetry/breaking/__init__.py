"""From a group to a plan, and from a plan to lex-leader clauses."""
