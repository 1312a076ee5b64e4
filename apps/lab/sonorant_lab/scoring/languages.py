"""Which recogniser hears which language."""

from sonorant import Voice
from sonorant.api import SonorantError, unknown_name_error
from sonorant.text import primary_tag

# Listed here so that a wrong code is refused without importing the models' libraries.
WHISPER_LANGUAGES = frozenset(
    """
    af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw he
    hi hr ht hu hy id is it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my ne nl
    nn no oc pa pl ps pt ro ru sa sd si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz
    vi yi yo zh
    """.split()  # noqa: SIM905
)
_WHISPER_SPELLINGS = {"cmn": "zh", "fil": "tl", "jv": "jw", "nb": "no"}


def _code(tag: str) -> str:
    """Return the language of a tag such as `nl-BE`, as Whisper spells it."""
    code = primary_tag(tag)
    return _WHISPER_SPELLINGS.get(code, code)


def whisper_code(tag: str | None) -> str | None:
    """Return Whisper's code for a user's tag, or raise if it does not know the language."""
    if tag is None or _code(tag) in WHISPER_LANGUAGES:
        return tag and _code(tag)
    error = unknown_name_error("language", tag, WHISPER_LANGUAGES)
    raise SonorantError(f"{error} For any other, score with --sound-only")


def speaks_english(voice: Voice) -> bool:
    return _code(voice.frontend.language) == "en"


def whisper_code_of(voice: Voice) -> str | None:
    """Return Whisper's code for a voice's language, or None if it has none."""
    code = _code(voice.frontend.language)
    return code if code in WHISPER_LANGUAGES else None
