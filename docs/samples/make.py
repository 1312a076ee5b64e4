"""Write a short sample of each bundled voice beside this file."""

from pathlib import Path

import sonorant

TEXTS = {
    "en": "This voice is a few megabytes. It reads books, letters, and news. Can you follow it?",
    "de": "Diese Stimme ist nur wenige Megabyte groß. Sie liest Bücher, Briefe und Nachrichten.",
    "es": "Esta voz ocupa solo unos pocos megabytes. Lee libros, cartas y noticias.",
    "fr": "Cette voix ne pèse que quelques mégaoctets. Elle lit des livres et des lettres.",
    "it": "Questa voce occupa solo pochi megabyte. Legge libri, lettere e notizie.",
    "nl": "Deze stem is maar een paar megabyte groot. Hij leest boeken, brieven en het nieuws.",
    "ru": "Этот голос занимает всего несколько мегабайт. Он читает книги, письма и новости.",
}

for own in sonorant.voices():
    speech = sonorant.load(own["name"]).say(TEXTS[own["language"][:2]])
    speech.save(Path(__file__).with_name(f"{own['name']}.mp3"))
