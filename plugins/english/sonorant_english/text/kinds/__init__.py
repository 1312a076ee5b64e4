"""The kinds of span. Each is a pattern and a function, added to its module's `KINDS`."""
