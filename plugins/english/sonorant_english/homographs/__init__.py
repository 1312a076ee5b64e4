"""Words whose sound depends on their use, told apart by a model of their surroundings."""

from collections.abc import Sequence

from sonorant_english.homographs.table import find
from sonorant_english.tokens import Token, wordset

_PASSIVE = wordset("is are was were be been being")
_OBJECTS = wordset("a an the it that this these those me you him her us them my your his our their")


def readings(tokens: Sequence[Token], i: int) -> tuple[str, ...]:
    """List the pronunciations of word `i`, likeliest first, or none unless it is a homograph."""
    if tokens[i].text == "used":
        return ("Y UW1 S T", "Y UW1 Z D") if _is_habit(tokens, i) else ("Y UW1 Z D", "Y UW1 S T")
    homograph = find(tokens[i].text)
    if homograph is None:
        return ()
    # Text with no homograph never pays for these imports, or for the model.
    from sonorant_english.homographs.features import features
    from sonorant_english.homographs.model import load

    second = load().log_odds(features(homograph, tokens, i)) > 0
    return homograph.readings[::-1] if second else homograph.readings


def _is_habit(tokens: Sequence[Token], i: int) -> bool:
    """Say whether `used` is as in "we used to walk" or "is used to it", not "is used to cut"."""
    following = [token.text for token in tokens[i + 1 : i + 3]]
    if tokens[i].after or following[:1] != ["to"]:
        return False
    if _PASSIVE.isdisjoint(token.text for token in tokens[max(i - 2, 0) : i] if not token.after):
        return True
    gerund = following[-1].endswith("ing") and following[-1] != "bring"
    return bool(tokens[i + 1].after) or following[-1] in _OBJECTS or gerund
