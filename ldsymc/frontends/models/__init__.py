"""Models as text, as Python values, as JSON and as spreadsheets, and each of these back as tables."""
