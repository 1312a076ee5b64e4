"""How clear speech is and how good it sounds, as public models predict it."""
