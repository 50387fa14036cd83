"""One plug-in per target, found through the entry-point group `ldsymc.backends`. Private."""
