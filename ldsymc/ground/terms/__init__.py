"""Open terms as literals: one per value, a ladder of order literals, or a weighted sum."""
