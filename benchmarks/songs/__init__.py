"""The experiments on singing. `singing.py` runs them."""
