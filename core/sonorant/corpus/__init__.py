"""Finding recordings and their transcripts, and turning them into cached features."""
