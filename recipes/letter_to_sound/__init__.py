"""The letter-to-sound model of the English front end."""
