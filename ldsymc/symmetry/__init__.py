"""Finding symmetry on the first-order level, breaking it, and reporting on both."""
