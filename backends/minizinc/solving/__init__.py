"""Running MiniZinc, and reading what it prints."""
