"""A reader for each corpus layout: `read(folder, tree)` gives a `Reading` for each source."""
