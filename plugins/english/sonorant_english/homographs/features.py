"""What the model sees of a word's surroundings, as short strings such as `w-1=the`."""

from collections.abc import Sequence

from sonorant_english.homographs.classes import word_class
from sonorant_english.homographs.table import SENSE, Homograph
from sonorant_english.tokens import Break, Token

REACH = 10
"""The words seen on each side, within the sentence."""

_EDGE, _COMMA = "#", ","
_ADVERBS = ("not", "adverb", "ly")
_MODIFIERS = ("adjective", "maybe adjective", "adjective or verb", "number", "degree")
_VERBAL = ("to", "modal", "do", "be", "have", "past", "third", "verb", "causative", "ing")
_PAST = ("was", "were", "had", "said", "yesterday", "ago", "last", "earlier")
_STEM = 5
"""A word's first letters stand for all its forms."""

Neighbour = tuple[str, str]
"""A word and its class. Punctuation and the edge of the sentence count as words."""


def _neighbour(token: Token) -> Neighbour:
    return token.text, "letter" if token.spelt else word_class(token.text)


def _sides(tokens: Sequence[Token], i: int) -> tuple[list[Neighbour], list[Neighbour]]:
    """List the neighbours to the left and to the right, nearest first, padded with edges."""
    left: list[Neighbour] = []
    for token in reversed(tokens[max(i - REACH, 0) : i]):
        if token.after >= Break.CLAUSE:
            break
        left += [(_COMMA, _COMMA)] * bool(token.after) + [_neighbour(token)]
    right: list[Neighbour] = []
    for j in range(i, min(i + REACH, len(tokens) - 1)):
        if tokens[j].after >= Break.CLAUSE:
            break
        right += [(_COMMA, _COMMA)] * bool(tokens[j].after) + [_neighbour(tokens[j + 1])]
    edges = [(_EDGE, _EDGE)] * 3
    return left + edges, right + edges


def _case(tokens: Sequence[Token], i: int, opens: bool) -> str:
    """Say what the word's capital shows: nothing at an opening, or in text all of one case."""
    if len({token.capital for token in tokens[max(i - REACH, 0) : i + REACH]}) == 1:
        return "none"
    return "opening" if opens and tokens[i].capital else "upper" if tokens[i].capital else "lower"


def _first_not(side: Sequence[Neighbour], skipped: Sequence[str]) -> int:
    return next(i for i, (_, kind) in enumerate(side) if kind not in skipped)


def context(tokens: Sequence[Token], i: int) -> tuple[list[str], list[str], list[str]]:
    """Describe word `i` by its closest neighbours, the wider syntax, and the topic."""
    left, right = _sides(tokens, i)
    (before, before_class), (after, after_class) = left[0], right[0]
    case = _case(tokens, i, before == _EDGE)
    past_adverbs = _first_not(left, _ADVERBS)
    (head, head_class), (_, outer_class) = left[past_adverbs : past_adverbs + 2]
    close = [
        f"case={case}",
        f"w-1={before}",
        f"w+1={after}",
        f"c-1={before_class}",
        f"c+1={after_class}",
        f"w-2,w-1={left[1][0]} {before}",
        f"w+1,w+2={after} {right[1][0]}",
        f"c-1,c+1={before_class} {after_class}",
        f"head={head}",
    ]
    verb = next((kind for _, kind in left if kind in _VERBAL), _EDGE)
    later_verb = next((kind for _, kind in right if kind in _VERBAL), _EDGE)
    next_capital = after not in (_EDGE, _COMMA) and tokens[i + 1].capital
    syntax = [
        f"w-2={left[1][0]}",
        f"w+2={right[1][0]}",
        f"c-2={left[1][1]}",
        f"c+2={right[1][1]}",
        f"c-2,c-1={left[1][1]} {before_class}",
        f"c-3,c-2,c-1={left[2][1]} {left[1][1]} {before_class}",
        f"c+1,c+2={after_class} {right[1][1]}",
        f"w-2,c-1={left[1][0]} {before_class}",
        f"c-2,w-1={left[1][1]} {before}",
        f"w-1,c+1={before} {after_class}",
        f"c-1,w+1={before_class} {after}",
        f"head class={head_class}",
        f"outer,head class={outer_class} {head_class}",
        f"past modifiers={left[_first_not(left, _MODIFIERS)][1]}",
        f"ahead of modifiers={right[_first_not(right, _MODIFIERS + _ADVERBS)][1]}",
        f"verb,head class={verb} {head_class}",
        f"verb,later verb={verb} {later_verb}",
        f"case,c-1={case} {before_class}",
        f"case,next capital={case} {next_capital}",
        f"past nearby={any(word in _PAST or kind == 'past' for word, kind in left + right)}",
        f"end-1={before[-2:]}",
        f"end+1={after[-2:]}",
    ]
    topic = [f"near={word[:_STEM]}" for word, _ in left + right if len(word) > 3]
    return close, syntax, list(dict.fromkeys(topic))


def features(homograph: Homograph, tokens: Sequence[Token], i: int) -> list[str]:
    """List the features of one occurrence, as `kind|owner|feature`. The kind sets the prior."""
    close, syntax, topic = context(tokens, i)
    names = [f"bias|{homograph.stem}", f"bias|{homograph.word} alone"]
    names += [f"own|{homograph.word}|{name}" for name in close]
    if homograph.contrast in (SENSE, "past/verb", "noun/past"):
        names += [
            f"own|{homograph.word}|{name}"
            for name in syntax
            if name.startswith(("c-", "c+", "case", "w"))
        ]
    kind = "topic" if homograph.contrast == SENSE else "hint"
    names += [f"{kind}|{homograph.word}|{name}" for name in topic]
    return names + shared(homograph.contrast, close + syntax)


def shared(contrast: str, names: Sequence[str]) -> list[str]:
    """Name the features whose weights serve every word with this contrast."""
    if contrast == SENSE:
        return []
    # What precedes a noun and never a verb is much the same for all their forms.
    owners = [contrast] if contrast == "past/verb" else [contrast, "any"]
    return [f"shared|{owner}|{name}" for owner in owners for name in names]
