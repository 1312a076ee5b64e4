"""What the recipes of the letter-to-sound and homograph models need of the front end."""

from sonorant_english.homographs.classes import word_class
from sonorant_english.homographs.features import context, features, shared
from sonorant_english.homographs.model import HOMOGRAPH_MODEL, Classifier, hashed
from sonorant_english.homographs.table import find, rows
from sonorant_english.lexicon import LEXICON
from sonorant_english.lts.model import FIRST_SOUND, LetterToSound, letter_inputs, sound_inputs
from sonorant_english.lts.model import MODEL as LTS_MODEL
from sonorant_english.lts.model import load as load_lts
from sonorant_english.text.scanner import normalise

__all__ = [
    "FIRST_SOUND",
    "HOMOGRAPH_MODEL",
    "LEXICON",
    "LTS_MODEL",
    "Classifier",
    "LetterToSound",
    "context",
    "features",
    "find",
    "hashed",
    "letter_inputs",
    "load_lts",
    "normalise",
    "rows",
    "shared",
    "sound_inputs",
    "word_class",
]
