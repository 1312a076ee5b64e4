"""The data of the `learned` vocoder."""
