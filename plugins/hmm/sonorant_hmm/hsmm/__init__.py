"""The multi-stream MSD-HSMM: its lattice, its statistics, and the recipe that trains it."""
