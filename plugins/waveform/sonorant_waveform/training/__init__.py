"""Training the vocoder with PyTorch, which is the extra `neural`. Speaking imports none of it."""
