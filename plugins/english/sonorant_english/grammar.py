"""Word classes, accents and end tones, by rule."""

from collections.abc import Sequence

from sonorant_english.tokens import Break, Token, wordset

CONTENT = "content"
FALL, CONTINUATION, RISE = "L-L%", "L-H%", "H-H%"

FUNCTION_WORDS = {
    "aux": wordset("""am is are was were be been being has have had do does did isn't aren't wasn't
        weren't hasn't haven't hadn't don't doesn't didn't ain't"""),
    "cc": wordset("and but or nor yet plus"),
    "det": wordset("""a an the this these those each every some any no all both another either
        neither many"""),
    "in": wordset("""about across after against along although among around as at because before
        behind below beneath beside between beyond by despite during for from if in into of on onto
        over per since than that though through till toward towards under unless until upon via
        whether while with within without"""),
    "md": wordset("""can cannot could may might must ought shall should will would can't couldn't
        mustn't shan't shouldn't won't wouldn't"""),
    "pps": wordset("""i me my you your he him his she her it its we us our they them their i'm i've
        i'll i'd you're you've you'll you'd he's he'll he'd she's she'll she'd it's it'll we're
        we've we'll we'd they're they've they'll they'd"""),
    "to": wordset("to"),
    "wp": wordset("""how what when where which who whom whose why how's what's when's where's who's
        why's"""),
}
_CLASSES = {word: name for name, words in FUNCTION_WORDS.items() for word in words}
_EMPHATIC = wordset("all both each every no many another neither cannot how what why")


def word_class(token: Token) -> str:
    """Return the word's class, which is one of Festival's guessed parts of speech."""
    return CONTENT if token.spelt else _CLASSES.get(token.text, CONTENT)


def accents(phrase: Sequence[Token]) -> list[bool]:
    """Mark the words of a phrase that carry a pitch accent. At least one does."""
    marks = [
        word_class(token) == CONTENT or token.text in _EMPHATIC or token.text.endswith("n't")
        for token in phrase
    ]
    # A final particle or auxiliary is prominent ("come in"), but a final pronoun is not.
    if not any(marks) or word_class(phrase[-1]) not in ("pps", "to"):
        marks[-1] = True
    return marks


def end_tone(phrase: Sequence[Token], opening: Sequence[Token]) -> str:
    """Choose the boundary tone of a phrase, in the sentence whose first phrase is `opening`."""
    after = phrase[-1].after
    if after <= Break.COMMA:
        return CONTINUATION
    if after < Break.QUESTION:
        return FALL
    if word_class(phrase[0]) in ("aux", "md"):
        return RISE
    return FALL if _asks_wh(phrase) or _asks_wh(opening) else RISE


def _asks_wh(phrase: Sequence[Token]) -> bool:
    classes = (word_class(t) for t in phrase if t.text not in ("so", "then", "well", "now"))
    return next((name for name in classes if name not in ("cc", "in", "to")), None) == "wp"
