"""One HTML page that compares voices: by ear, by eye and by the numbers."""
