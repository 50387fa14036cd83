"""The problem as frozen data, and the evaluator that defines its meaning. Private."""
