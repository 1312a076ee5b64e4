"""The letter-to-sound model, which guesses the sound of a word that the lexicon lacks."""
