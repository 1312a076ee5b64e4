"""From IPA to the dictionary's phones. A British or narrow symbol takes the nearest."""

import re
import unicodedata

from sonorant.api import SonorantError

_SYMBOLS = """
    AA:ɑ,ɒ,a AE:æ AH:ʌ,ɐ AO:ɔ AW:aʊ,au,ɑʊ AX:ə AY:aɪ,ai,ɑɪ,ʌɪ EH:ɛ,e ER:ɝ,ɚ,ɜɹ,ɜr,ɜ EY:eɪ,ei
    IH:ɪ,ɨ,ᵻ IY:i OW:oʊ,əʊ,ou,o OY:ɔɪ,oɪ,ɔi UH:ʊ UW:u,ʉ B:b CH:tʃ,ʧ D:d,ɾ DH:ð F:f G:ɡ,g HH:h,ɦ
    JH:dʒ,ʤ K:k,x L:l,ɫ M:m N:n NG:ŋ P:p R:ɹ,r,ɻ S:s SH:ʃ T:t,ʔ TH:θ V:v W:w,ʍ Y:j Z:z ZH:ʒ
"""
_PHONES = {
    symbol: entry.partition(":")[0]
    for entry in _SYMBOLS.split()
    for symbol in entry.partition(":")[2].split(",")
}
_STRESSES = {"ˈ": "1", "'": "1", "ˌ": "2"}
_SYMBOL = re.compile("|".join(sorted(_PHONES, key=len, reverse=True)) + "|.")


def arpabet(ipa: str) -> str:
    """Convert IPA to the dictionary's phones. With no stress marked, vowels get no digits."""
    text = re.sub("([lmn])\u0329", r"ə\1", unicodedata.normalize("NFD", ipa))
    text = re.sub("[\u0300-\u036fːˑ:ʰ‿/\\[\\]]", "", text)
    unstressed = "0" * any(mark in text for mark in _STRESSES)
    phones, stress = [], unstressed
    for symbol in _SYMBOL.findall(text):
        if symbol in _STRESSES:
            stress = _STRESSES[symbol]
        elif symbol in _PHONES and _PHONES[symbol][0] in "AEIOU":
            phones.append(_PHONES[symbol] + stress)
            stress = unstressed
        elif symbol in _PHONES:
            phones.append(_PHONES[symbol])
        elif symbol not in ". -":
            raise SonorantError(f"English has no sound {symbol!r}, as in {ipa!r}")
    if not phones:
        raise SonorantError(f"{ipa!r} has no sound")
    return " ".join(phones)
