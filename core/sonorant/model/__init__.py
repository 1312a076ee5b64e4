"""A voice as plain data, and the file that holds it."""
