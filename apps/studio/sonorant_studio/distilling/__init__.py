"""Makes a corpus by having another synthesizer, the teacher, read a text."""
