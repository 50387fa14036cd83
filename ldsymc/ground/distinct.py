"""Moved to `ground.globals`."""

from ldsymc.ground.globals.distinct import require_distinct

__all__ = ["require_distinct"]
