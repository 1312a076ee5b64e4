"""Words whose sound depends on their use, told apart by their neighbours."""

from collections.abc import Sequence

from sonorant_english.grammar import CONTENT, word_class
from sonorant_english.lexicon import look_up
from sonorant_english.tokens import Token, wordset

# As a noun or adjective, and as a verb.
PAIRS = {
    "bow": ("B OW1", "B AW1"),
    "close": ("K L OW1 S", "K L OW1 Z"),
    "dove": ("D AH1 V", "D OW1 V"),
    "house": ("HH AW1 S", "HH AW1 Z"),
    "live": ("L AY1 V", "L IH1 V"),
    "lives": ("L AY1 V Z", "L IH1 V Z"),
    "record": ("R EH1 K ER0 D", "R IH0 K AO1 R D"),
    "records": ("R EH1 K ER0 D Z", "R IH0 K AO1 R D Z"),
    "sow": ("S AW1", "S OW1"),
    "tear": ("T IH1 R", "T EH1 R"),
    "tears": ("T IH1 R Z", "T EH1 R Z"),
    "wind": ("W IH1 N D", "W AY1 N D"),
    "winds": ("W IH1 N D Z", "W AY1 N D Z"),
}
# In these families the lexicon has both forms, and one feature marks the verb.
_VERB_STRESSED_LATE = wordset("""addict attribute combat compound compress conduct conflict console
    construct content contest contract contrast convert convict decrease desert digest discharge
    escort extract import incline increase insert insult object perfect permit present produce
    progress project protest rebel refuse reject subject survey suspect transfer transport""")
_VERB_VOICED = wordset("abuse excuse misuse use")
_VERB_IN_ATE = wordset("""advocate alternate appropriate approximate associate delegate deliberate
    duplicate elaborate estimate graduate moderate separate""")
_USUALLY_VERBS = wordset("""live tear sow use uses excuse produce produces refuse refuses reject
    rejects construct convert compress insert""")
_STEMS = _VERB_STRESSED_LATE | _VERB_VOICED | _VERB_IN_ATE
HOMOGRAPHS = frozenset(
    {*PAIRS, *_STEMS, *(f"{s}s" for s in _STEMS), "read", "lead", "wound", "used"}
)

_SUBJECTS = wordset("i you we they he she who")
_BEFORE_VERB = _SUBJECTS | wordset("""to please let's do does did don't doesn't didn't i'll you'll
    he'll she'll we'll they'll i'd you'd we'd they'd""")
_BEFORE_NOUN = wordset("""a an the my your his her its our their no any every each some another too
    very so quite many""")
_OBJECTS = wordset("a an the my your his her its our their me him it us them this these those")
_ADVERBS = wordset("not never always often also just already still ever really only first")
_PERFECT = wordset("""have has had having i've you've we've they've haven't hasn't hadn't is are was
    were be been being he she it well widely""")
_PAST = wordset("yesterday ago last earlier was were had said")
_METAL = wordset("pipe pipes pencil pencils paint poisoning weight weights shot acid bullet")
_REACH = 8


def choose(tokens: Sequence[Token], i: int) -> str | None:
    """The pronunciation of word `i`, which is in `HOMOGRAPHS`."""
    word = tokens[i].text
    previous = _previous(tokens, i)
    following = "" if tokens[i].after else tokens[i + 1].text
    bids = previous in _BEFORE_VERB - _SUBJECTS or word_class(Token(previous)) == "md"
    if word == "read":
        near = (token.text for token in tokens[max(i - _REACH, 0) : i + _REACH])
        opener = _previous(tokens, i - 1) if previous in _SUBJECTS else ""
        if bids or not previous or opener in _BEFORE_VERB or word_class(Token(opener)) == "md":
            return "R IY1 D"
        past = previous in _PERFECT or opener in _PERFECT or not _PAST.isdisjoint(near)
        return "R EH1 D" if past else "R IY1 D"
    if word == "lead":
        metal = following in _METAL or previous in ("of", "with", "like", "as", "molten")
        return "L EH1 D" if metal and not bids else "L IY1 D"
    if word == "wound":
        coiled = following in ("up", "down", "around", "round", "through") or following in _OBJECTS
        coiled = (coiled or previous in _SUBJECTS) and previous not in _BEFORE_NOUN and not bids
        return "W AW1 N D" if coiled else "W UW1 N D"
    if word == "used":
        habit = following == "to" and previous not in ("is", "are", "be", "been", "being")
        return "Y UW1 S T" if habit else "Y UW1 Z D"
    verb = bids or previous in _SUBJECTS or _is_verb(word, previous, following)
    if word in PAIRS:
        return PAIRS[word][verb]
    return next((form for form in look_up(word) if _is_verb_form(word, form) == verb), None)


def _previous(tokens: Sequence[Token], i: int) -> str:
    """The word before, in the same phrase, past one adverb."""
    for token in reversed(tokens[max(i - 2, 0) : i]):
        if token.after:
            break
        if token.text not in _ADVERBS:
            return token.text
    return ""


def _is_verb(word: str, previous: str, following: str) -> bool:
    kind = word_class(Token(previous))
    if previous in _BEFORE_NOUN or previous.endswith("'s") or kind == "aux" or following == "of":
        return False
    if kind == "in" and previous not in ("that", "if"):
        return False
    if word == "lives":
        return kind == CONTENT and following in ("in", "on", "at", "with", "near", "here", "there")
    return following in _OBJECTS or word in _USUALLY_VERBS


def _is_verb_form(word: str, form: str) -> bool:
    stem = word if word in _STEMS else word[:-1]
    if stem in _VERB_VOICED:
        return "UW1 Z" in form
    if stem in _VERB_IN_ATE:
        return "EY2 T" in form
    return next(filter(str.isdigit, form)) != "1"
