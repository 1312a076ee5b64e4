"""Letter-to-sound: the model, and the code that trains it."""
