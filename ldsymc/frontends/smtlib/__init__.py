"""SMT-LIB."""
