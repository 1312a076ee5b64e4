"""Write a short sample of each bundled voice beside this file."""

from pathlib import Path

import sonorant

TEXTS = {
    "en": "This voice is a few megabytes. It reads books, letters, and news. Can you follow it?",
    "de": "Diese Stimme ist nur wenige Megabyte groß. Sie liest Bücher, Briefe und Nachrichten.",
    "nl": "Deze stem is maar een paar megabyte groot. Hij leest boeken, brieven en het nieuws.",
    "ru": "Этот голос занимает всего несколько мегабайт. Он читает книги, письма и новости.",
}

for own in sonorant.voices():
    speech = sonorant.load(own["name"]).say(TEXTS[own["language"][:2]])
    speech.save(Path(__file__).with_name(f"{own['name']}.mp3"))
