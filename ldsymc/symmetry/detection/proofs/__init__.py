"""Proofs on the sentences that a guess is a symmetry, which need no grounding."""
