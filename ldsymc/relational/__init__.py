"""Joins and formulas over known tables, for many bindings at once. Private."""

from ldsymc.relational.database import Database
from ldsymc.relational.rows import Rows

__all__ = ["Database", "Rows"]
