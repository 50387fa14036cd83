"""Tools that know nothing of logic: arrays, graphs, bytes, files, other programs and progress events."""
