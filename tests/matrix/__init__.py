"""The matrix of parts, which tests/test_matrix.py runs."""
