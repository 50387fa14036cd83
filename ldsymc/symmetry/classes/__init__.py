"""Telling classes of symmetric models apart, for `--up-to`."""
