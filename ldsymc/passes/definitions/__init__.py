"""Inductive definitions become tables where the input decides them, and sentences elsewhere."""
