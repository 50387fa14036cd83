"""Symmetries that no analysis of positions shows: proposed, then proved or rejected."""
