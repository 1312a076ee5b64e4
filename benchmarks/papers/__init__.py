"""One experiment for each paper. `reproduce.py` runs them."""
