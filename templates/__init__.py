"""Jinja templates of the text targets. They format; they do not decide. Private."""
