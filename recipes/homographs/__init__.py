"""The homograph model of the English front end."""
