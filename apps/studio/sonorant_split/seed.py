"""First models for any language's phones, from the nearest of the bundled English ones."""

import collections
import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from sonorant_split.acoustics import STATES, Gaussians

_MOST_PHONES = 96
# Each English phone, and the IPA symbols and plain letters that are nearest to it.
_NEAREST = """
    aa:aɑɒɶ ae:æ ah:ʌɐ ao:ɔ ax:əɘɤ eh:ɛœ er:ɚɝɜɞ ey:e ih:ɪɨᵻʏøɵ iy:iy ow:o uh:ʊɯᵿ uw:uʉ b:bβɓ
    ch:ʧ d:dɖɗɾɽ dh:ð f:fɸ g:gɡɟɢɣ hh:hɦħxχʁʀʕ jh:ʤ k:kcq l:lɫɭʎɬ m:mɱ n:nɳɲ ng:ŋɴ p:p r:rɹɻ s:sß
    sh:ʃʂɕç t:tʈʔ th:θ v:vʋ w:wʍɥ y:jʝ z:z zh:ʒʐʑ
"""
_LETTERS = {c: entry.split(":")[0] for entry in _NEAREST.split() for c in entry.split(":")[1]}
_PAIRS = {
    "aɪ": "ay", "ai": "ay", "aʊ": "aw", "au": "aw", "eɪ": "ey", "oʊ": "ow", "əʊ": "ow",
    "ɔɪ": "oy", "ɔø": "oy", "tʃ": "ch", "tɕ": "ch", "dʒ": "jh", "dʑ": "jh",
}  # fmt: skip


@functools.cache
def _english() -> tuple[list[str], Gaussians]:
    with np.load(Path(__file__).parent / "data" / "seed.npz") as stored:
        factors = stored["factors"].astype(float)
        covariances = factors @ factors.transpose(0, 2, 1)
        return stored["phones"].tolist(), Gaussians(stored["means"].astype(float), covariances)


def _like_letter(letter: str) -> str | None:
    """Find a letter's English phone: as IPA, without its accents, or by its name (BE as b)."""
    if found := _LETTERS.get(letter) or _LETTERS.get(unicodedata.normalize("NFD", letter)[0]):
        return found
    if unicodedata.category(letter) not in ("Ll", "Lo"):
        return None
    name = unicodedata.name(letter, "").partition(" WITH ")[0].rpartition(" ")[2].lower()
    return _LETTERS.get(re.sub("^e(?=.$)|^y(?=[aeiou]$)", "", name)[:1])


def english_phones() -> list[str]:
    """List the phones of the bundled models, without the pause."""
    return _english()[0][1:]


@functools.lru_cache(maxsize=4096)
def likeness(phone: str, english: bool = False) -> tuple[str, ...]:
    """Return the English phones that a phone starts and ends like, or none if it is not known.

    It is IPA or a letter, unless it is said to be `english`.
    """
    if english and phone in english_phones():
        return phone, phone
    if pair := _PAIRS.get(phone[:2]):
        return pair, pair
    like = list(filter(None, map(_like_letter, phone.lower())))
    return (like[0], like[-1]) if like else ()


class PhoneSet:
    """A text's commonest phones, numbered from 1 as in `names`, whose last stands for any other."""

    def __init__(self, counts: collections.Counter[str]) -> None:
        self.names = [*sorted(phone for phone, _ in counts.most_common(_MOST_PHONES)), ""]
        self._numbers = {phone: number for number, phone in enumerate(self.names, 1)}
        rarest_first = sorted(self.names, key=counts.__getitem__)
        self._alike = {likeness(phone): self._numbers[phone] for phone in rarest_first}

    def number(self, phone: str) -> int:
        """Return a phone's number, or else that of the commonest phone that is like it."""
        return self._numbers.get(phone) or self._alike.get(likeness(phone), len(self.names))


def is_english(phones: Iterable[str]) -> bool:
    """Tell whether all these phones are named as the bundled ones are."""
    return set(phones) <= {*_english()[0], ""}


def first_models(phones: Sequence[str]) -> Gaussians:
    """Make models for the pause and these phones. One like no English phone is all speech."""
    names, english = _english()
    native = is_english(phones)
    speech = english.means[STATES:]
    broad = english.covariances[STATES:].mean(axis=0) + np.cov(speech.T)
    rows = list(range(STATES))
    for phone in phones:
        like = likeness(phone, native)
        firsts = [STATES * names.index(name) for name in like]
        rows += [firsts[0], firsts[0] + 1, firsts[1] + 2] if like else [-1] * STATES
    means = np.vstack([english.means, speech.mean(axis=0)])
    return Gaussians(means[rows], np.concatenate([english.covariances, broad[None]])[rows])
