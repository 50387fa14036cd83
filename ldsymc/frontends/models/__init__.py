"""Models as text, as Python values and as JSON, and each of these back as tables."""
