"""Facts about a problem, each derived in one place for the passes, the symmetry code and the backends."""
