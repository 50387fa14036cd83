"""Data from outside the specification: spreadsheets, JSON, ASP facts and Python values. See docs/inputs.md.

In this package a cell is a cell of a spreadsheet or an array, before it is read as an element.
"""

from ldsymc.frontends.data.reading import from_python, give_books, give_files, read_book, read_table

__all__ = ["from_python", "give_books", "give_files", "read_book", "read_table"]
