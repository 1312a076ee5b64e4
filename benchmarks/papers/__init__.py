"""The experiments, most of them a paper's. `reproduce.py` runs them."""
