"""A sentence's accents, phrase breaks and pauses: by rule, or by a voice's own weights."""

import bisect
from collections.abc import Iterator, Mapping, Sequence

import attrs

from sonorant.api import Mark, Marking
from sonorant.context import Utterance
from sonorant_english import grammar, labels
from sonorant_english.phones import syllables
from sonorant_english.tokens import Break, Token

_LENGTHS = (1, 2, 3, 5, 8, 12, 18)


def _spans(ends: Sequence[bool]) -> Iterator[tuple[int, int]]:
    """Yield each phrase's first word and end, given whether one ends after each word."""
    start = 0
    for end, last in enumerate(ends, 1):
        if last or end == len(ends):
            yield start, end
            start = end


@attrs.frozen(eq=False)
class Sentence:
    """Words, the pronunciation of each, and in a recording whether a pause follows each."""

    tokens: Sequence[Token]
    spoken: Sequence[str]
    heard: Sequence[bool] | None = None

    def _by_rule(self) -> tuple[list[bool], list[bool], list[bool]]:
        """Decide for each word if it has an accent, ends a phrase, and has a pause after it."""
        written = [bool(token.after) for token in self.tokens]
        pauses = list(self.heard or written)
        # A reader who runs through a comma still lengthens and inflects the word before it.
        ends = [pause or mark for pause, mark in zip(pauses, written, strict=True)]
        accents = [a for s, e in _spans(ends) for a in grammar.accents(self.tokens[s:e])]
        return accents, ends, pauses

    def _labelled(
        self, accents: Sequence[bool], ends: Sequence[bool], pauses: Sequence[bool]
    ) -> Utterance:
        phrases = []
        opening: Sequence[Token] = ()
        for start, end in _spans(ends):
            phrase = self.tokens[start:end]
            opening = opening or phrase
            rows = zip(phrase, self.spoken[start:end], accents[start:end], strict=True)
            words = [labels.Word(syllables(s), grammar.word_class(t), mark) for t, s, mark in rows]
            phrases.append(labels.Phrase(words, grammar.end_tone(phrase, opening), pauses[end - 1]))
            if phrase[-1].after >= Break.STOP:
                opening = ()
        return Utterance(labels.contexts(phrases), tuple(token.text for token in self.tokens))

    def _features(self) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
        """Yield the features that the text gives each word, and the gap after it."""
        tokens = self.tokens
        classes = ["", *map(grammar.word_class, tokens), "", ""]
        counts = [len(syllables(word)) for word in self.spoken]
        for start, end in _spans([bool(token.after) for token in tokens]):
            for i in range(start, end):
                word, (before, here, after, later) = tokens[i].text, classes[i : i + 4]
                behind = bisect.bisect(_LENGTHS, sum(counts[start : i + 1]))
                stop = next((k for k in range(i + 1, len(tokens)) if tokens[k].after), i)
                ahead = bisect.bisect(_LENGTHS, sum(counts[i + 1 : stop + 1]))
                mark, following = int(tokens[i].after), tokens[min(i + 1, len(tokens) - 1)].text
                shared = "any", f"mark={mark}", f"word={word}", f"classes={here},{after}"
                of_word = (
                    f"class={here}", f"before={before},{here}", f"syllables={min(counts[i], 4)}",
                    f"first={i == start}", f"last={i == end - 1},{here}",
                    f"given={any(token.text == word for token in tokens[:i])},{here}",
                )  # fmt: skip
                of_gap = (
                    f"next={following}", f"after={mark > 0},{after}", f"later={after},{later}",
                    f"behind={mark > 0},{behind}", f"ahead={mark > 0},{ahead}",
                    f"shorter={mark > 0},{min(behind, ahead)}",
                )  # fmt: skip
                yield (*shared, *of_word), (*shared, *of_gap)

    def marking(self) -> Marking:
        """List the open choices. A full stop always pauses; a pause or a mark ends a phrase."""
        tokens, marks = self.tokens, []
        usual = attrs.evolve(self, heard=None)._by_rule()[0]
        for i, (of_word, of_gap) in enumerate(self._features()):
            marks.append(Mark("accent", i, of_word, usual[i]))
            if i < len(tokens) - 1 and tokens[i].after < Break.STOP:
                pause = self.heard[i] if self.heard else None
                marks.append(Mark("pause", i, of_gap, bool(tokens[i].after), pause))
                if not tokens[i].after:
                    marks.append(Mark("break", i, of_gap, False, pause or None))

        def utterance(values: Sequence[bool]) -> Utterance:
            accents, ends = list(usual), [bool(token.after) for token in tokens]
            pauses = list(self.heard or ends)
            by_kind = {"accent": accents, "break": ends, "pause": pauses}
            for mark, value in zip(marks, values, strict=True):
                by_kind[mark.kind][mark.word] = value
            ends = [end or pause for end, pause in zip(ends, pauses, strict=True)]
            return self._labelled(accents, ends, pauses)

        return Marking(marks, utterance)

    def utterance(self, weights: Mapping[str, Mapping[str, float]]) -> Utterance:
        if not weights:
            return self._labelled(*self._by_rule())
        marking = self.marking()
        return marking.utterance(marking.likeliest(weights))
