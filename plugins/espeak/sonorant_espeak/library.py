"""eSpeak NG's shared library. It has one global state, so one lock guards it."""

import ctypes
import ctypes.util
import functools
import importlib
import itertools
import os
import threading

from sonorant.api import MissingExtraError, SonorantError, install_advice, unknown_name_error
from sonorant.text import folded_tag

SEPARATOR = "\u00b7"

_LOCK = threading.RLock()
_NO_AUDIO, _DO_NOT_EXIT, _UTF8, _IPA = 2, 0x8000, 1, 2
# In eSpeak NG 1.51 the voice `cmn` reads Chinese characters as their pinyin, in English.
_PREFERRED = dict.fromkeys(("cmn", "zh", "zh-cmn", "zh-cn"), "cmn-latn-pinyin")
# eSpeak NG keeps its data's path in 160 bytes, and adds to it there.
_LONGEST_PATH = 140
# The embedded command behind SSML's say-as. Its mode lasts until the next such command.
_SAY_AS, _CHARACTERS, _GLYPHS = "\x01{}Y", 0x12, 0x13
_selected = [b""]


class _Voice(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("languages", ctypes.c_void_p),
        ("identifier", ctypes.c_char_p),
    )


def _locate() -> tuple[str | None, bytes | None]:
    try:
        extra = importlib.import_module("espeakng_loader")
    except ImportError:
        return ctypes.util.find_library("espeak-ng"), None
    return extra.get_library_path(), os.fsencode(extra.get_data_path())


def _short_path(folder: bytes) -> bytes:
    """Return a path to the folder that is short enough for eSpeak NG, and lasts until exit."""
    if len(folder) <= _LONGEST_PATH:
        return folder
    if not os.path.isdir("/proc/self/fd"):
        raise SonorantError(
            f"eSpeak NG cannot read its data from a path of over {_LONGEST_PATH} bytes. Install it "
            f"under a shorter one than {os.fsdecode(folder)}"
        )
    return b"/proc/self/fd/%d" % os.open(folder, os.O_RDONLY)


@functools.cache
def _load() -> ctypes.CDLL | None:
    """Load the library, or return None if it is not installed. Raise if it cannot start."""
    try:
        path, data = _locate()
        if path is None:
            return None
        library = ctypes.CDLL(path)
        short = data and _short_path(data)
    except (OSError, RuntimeError) as error:
        raise SonorantError(f"eSpeak NG is installed, but did not load: {error}") from error
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_Voice))
    if library.espeak_Initialize(_NO_AUDIO, 0, short, _DO_NOT_EXIT) <= 0:
        place = os.fsdecode(data) if data else "the system's folder espeak-ng-data"
        raise SonorantError(f"eSpeak NG is installed, but cannot read its data in {place}")
    return library


def installed() -> bool:
    """Return whether the library is there and starts."""
    with _LOCK:
        try:
            return _load() is not None
        except SonorantError:
            return False


def _library() -> ctypes.CDLL:
    if (library := _load()) is None:
        remedy = f"Run `apt-get install espeak-ng`, or, {install_advice('espeak')}"
        raise MissingExtraError(f"eSpeak NG is not installed. {remedy}")
    return library


@functools.cache
def _voices() -> dict[str, bytes]:
    """Map each language to its voice, which lists languages as a priority byte and a string."""
    offers = []
    for pointer in itertools.takewhile(bool, _library().espeak_ListVoices(None)):
        voice = pointer.contents
        at = voice.languages
        while priority := ctypes.string_at(at, 1)[0]:
            language = ctypes.string_at(at + 1)
            offers.append((priority, language.decode().lower(), voice.identifier))
            at += len(language) + 2
    return {language: identifier for _, language, identifier in sorted(offers, reverse=True)}


def voice_for(language: str) -> bytes:
    """Find a language's listed voice. The library would take any other name as a path."""
    name = folded_tag(language)
    with _LOCK:
        voices = _voices()
    for candidate in (_PREFERRED.get(name), name, name.partition("-")[0]):
        if candidate in voices:
            return voices[candidate]
    error = unknown_name_error("language of eSpeak NG:", language, voices)
    raise SonorantError(f"{error} For another language, use frontend = 'letters'.")


@functools.cache
def check(language: str) -> None:
    """Raise unless the language is listed and has its dictionary, without which it is silent."""
    if not phonemes("a 1", language, ipa=True).strip():
        raise SonorantError(
            f"this copy of eSpeak NG lists the language {language!r}, but has no dictionary for "
            "it. Use frontend = 'letters'."
        )


def name_of(character: str, language: str, ipa: bool, capitals: bool = False) -> str:
    """Pronounce a character's name as `phonemes` would. With `capitals`, it says if it is one."""
    # In its private-use page, an ASCII character is never taken for punctuation or a space.
    text = chr(0xE000 + ord(character)) if character.isascii() else character
    with _LOCK:
        try:
            phonemes(_SAY_AS.format(_GLYPHS if capitals else _CHARACTERS), language, ipa)
            return phonemes(text, language, ipa)
        finally:
            phonemes(_SAY_AS.format(0), language, ipa)


def phonemes(text: str, language: str, ipa: bool) -> str:
    """Pronounce a text in IPA or in eSpeak's names, with `SEPARATOR` between a word's phones."""
    with _LOCK:
        library, voice = _library(), voice_for(language)
        if _selected[0] != voice:
            if library.espeak_SetVoiceByName(voice):
                _selected[0] = b""
                raise SonorantError(f"eSpeak NG cannot load its voice for {language!r}")
            _selected[0] = voice
        buffer = ctypes.create_string_buffer(text.encode(errors="ignore"))
        place, clauses = ctypes.c_void_p(ctypes.addressof(buffer)), []
        mode = ord(SEPARATOR) << 8 | _IPA * ipa
        while place.value:
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(place), _UTF8, mode) or b"")
    return b" ".join(clauses).decode(errors="ignore")
