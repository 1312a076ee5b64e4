"""Statistical parametric speech synthesis."""
