"""Mail addresses, web addresses, hosts and file names."""

import re

from sonorant_english.text import numbers, tables
from sonorant_english.text.context import preceded_by
from sonorant_english.text.kinds.words import say_word
from sonorant_english.text.spans import DIGITS, LETTERS, Evidence, Kinds, Match

KINDS = Kinds()

_SIGNS = {".": "dot", "-": "dash", "_": "underscore", ":": "colon", "?": "question mark"}
_DOMAINS = "com|org|net|edu|gov|io|dev|info|co|uk|ai|de|fr|ca|au|eu|local"
_FILE_TYPES = "txt|pdf|py|js|html?|wav|jpg|png|csv|json|md|docx?|ya?ml|toml|log|zip|exe"
_SPELT = ("ai", "au", "ca", "de", "edu", "eu", "io")
_PATH = r"""(?:[^\s<>"()]{0,500}[\w/])?"""
_HOST = rf"(?:[\w-]{{1,63}}\.){{1,5}}(?:{_DOMAINS}|{_FILE_TYPES}|COM|ORG)\b"
_IP_ADDRESS = r"\d{1,3}(?:\.\d{1,3}){3}"


def _port(digits: str) -> str:
    is_round = len(digits) < 3 or digits.endswith("000")
    return f"port {numbers.decimal(digits) if is_round else numbers.digits(digits)}"


def _address(match: Match) -> str:
    said = []
    port = re.match(r"(?:\w+://)?[\w.@-]+:(?=\d{1,5}(?:/|$))", match[0])
    is_file = port and re.search(rf"\.(?:{_FILE_TYPES}):", port[0])
    for found in re.finditer(r"[A-Za-z]+|\d+|.", match[0]):
        piece = found[0]
        if port and not is_file and found.end() == port.end():
            continue
        if piece.isdecimal():
            is_port = port and not is_file and found.start() == port.end()
            said.append(_port(piece) if is_port else numbers.digits(piece))
        elif piece.isascii() and piece.isalpha():
            said.append(numbers.spelt(piece) if piece in _SPELT else say_word(piece))
        elif piece in tables.CURRENCIES:
            said.append(tables.CURRENCIES[piece][0])
        else:
            said.append(_SIGNS.get(piece) or tables.SYMBOLS.get(piece, ""))
    return " ".join(said)


_MAIL = r"[\w.+-]{1,64}@[\w-]{1,63}(?:\.[\w-]{1,63}){0,8}"
KINDS.add(_MAIL, LETTERS + DIGITS, Evidence.BOTH, needs="@")(_address)
KINDS.add(rf"[a-z]{{2,8}}://{_PATH}", LETTERS, Evidence.BOTH, needs="/")(_address)
KINDS.add(rf"(?i:www)\.{_PATH}", "wW", Evidence.BOTH, needs=".")(_address)
KINDS.add(rf"{_HOST}(?:(?=/|:\d){_PATH})?", LETTERS + DIGITS, Evidence.BOTH, needs=".")(_address)


@KINDS.add(r":(\d{2,5})(?!\w|:\d)", ":", Evidence.BOTH, DIGITS)
def _port_of_host(match: Match) -> str | None:
    host = rf"{_IP_ADDRESS}|\b(?i:localhost|host|server)|[a-z]\.(?:lan|home|internal)"
    return _port(match[1]) if preceded_by(match, host) else None


@KINDS.add(r"\.(?=[a-z])|(?<=[A-Za-z])\.(?=\d)|(?<![^ (/])\.(?=[A-Z]{2}|[A-Z][a-z]{0,9}_)", ".")
def _dot(match: Match) -> str:
    return "dot"
