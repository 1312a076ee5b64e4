"""The front end `score`: notes and lyrics to labels, with the time at which each note is sung."""

import difflib
import itertools
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs
import numpy as np

from sonorant.api import Floats, Frontend, Model, Part, SonorantError, component_class, option
from sonorant.context import PAUSES, Context, QuestionSet, TiedGaussians, Transcript, Utterance
from sonorant_singing.lyrics import Syllable, pronounced, with_first_syllable
from sonorant_singing.singer import kana, labels
from sonorant_singing.singer.labels import PAUSE, Sound
from sonorant_singing.singer.leaves import LAG, LENGTH
from sonorant_singing.singer.script import Script, is_script, parse_script
from sonorant_singing.song import LEAST_REST, Note, phrases

if TYPE_CHECKING:
    from sonorant.training import TrainingSet

_USUAL_PITCH, _CHANT_SECONDS, _CHANT_START, _CHANT_WORDS = 60, 0.25, 0.3, 40
# A lag takes at most this share of the notes on each side.
_MOST_LAG_SHARE = 0.3
_MOST_CONSONANT_SHARE = 0.6


@attrs.frozen
class ScoreOptions:
    language: str = option("ja", "Of the lyrics: ja for kana, en, or one of eSpeak NG's.")


class Reading(NamedTuple):
    """A song's sounds, with the contexts and the notes that they make."""

    sounds: Sequence[Sound]
    utterance: Utterance
    notes: Sequence[Note]
    syllables: Sequence[Syllable]

    def beats(self) -> dict[int, float]:
        """Map the place of each sound that starts a note or a rest to its time in the score."""
        found = {i: self.notes[s.note].start for i, s in enumerate(self.sounds) if s.part == 1}
        pauses = (i for i, sound in enumerate(self.sounds) if i and sound.part is None)
        rests = {i: self.notes[self.sounds[i].note].end for i in pauses}
        return dict(sorted((found | rests).items()))

    def timed(self, starts: dict[int, float]) -> Utterance:
        """Return the utterance, with the sounds at these places starting at these times."""
        contexts = enumerate(self.utterance.contexts, 1)
        timed = tuple(attrs.evolve(context, end=starts.get(i)) for i, context in contexts)
        return attrs.evolve(self.utterance, contexts=timed)


def _labelled_starts(reading: Reading, script: Script) -> dict[int, float]:
    """Find the start of each sound that the recording's own labels have too."""
    sounds, notes = reading.sounds, reading.notes
    places = [i for i, s in enumerate(sounds) if s.part != 1 or notes[s.note].syllable]
    ours = [sounds[i].phone.lower() for i in places]
    theirs = [PAUSE if n.lower().rstrip("0") in PAUSES else n.lower() for *_, n in script.phones]
    blocks = difflib.SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
    if 2 * sum(size for *_, size in blocks) < len(ours):
        raise SonorantError("its timed labels have other phones than the score's lyrics")
    return {places[a + k]: script.phones[b + k][0] for a, b, size in blocks for k in range(size)}


class ScoreFrontend(Frontend):
    """Contexts of notes, for a voice that is trained on songs. It chants any other text."""

    name = "score"
    Options = ScoreOptions

    def __init__(self, options: ScoreOptions, model: Model) -> None:
        super().__init__(options, model)
        self._lyrics: Frontend = kana.Kana(None, model)
        if (language := options.language.lower()) != "ja":
            name = "english" if language in ("en", "en-us") else "espeak"
            cls = component_class("frontend", name)
            chosen = cls.Options(language=language) if name == "espeak" else cls.Options()
            self._lyrics = cls(chosen, model)
        self._trees, self.compass = list[TiedGaussians](), None
        if part := model.parts.get(self.key()):
            shape = (1,), 1, len(model.questions.binary)
            self._trees = [TiedGaussians.from_part(part, name, *shape) for name in (LAG, LENGTH)]
            self.compass = tuple(part.array("compass", 2).tolist())

    @classmethod
    def options_for_language(cls, language: str) -> Mapping[str, Any] | None:
        """Offer to read lyrics in any language."""
        return {"language": language}

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, Any]]:
        return [{"language": "en"}, {}]

    @classmethod
    def fit(cls, options: ScoreOptions, model: Model, data: "TrainingSet") -> Part:
        from sonorant_singing.singer.lags import fit_lags

        untrained = cls(options, attrs.evolve(model, parts={}))
        return fit_lags(model, data, lambda notes: untrained.read(notes).beats())

    @property
    def language(self) -> str:
        return self.options.language

    def is_vowel(self, phone: str) -> bool:
        return self._lyrics.is_vowel(phone)

    def passages(self, pieces: Iterable[str]) -> Iterator[str]:
        yield "".join(pieces)

    def _chants(self, text: str) -> Iterator[list[Note]]:
        """Turn plain text into a note for each vowel, in the middle of the voice's range."""
        pitch = round(sum(self.compass) / 2) if self.compass else _USUAL_PITCH
        words = [w for utterance in self._lyrics.utterances(text) for w in utterance.words]
        for start in range(0, len(words), _CHANT_WORDS):
            notes: list[Note] = []
            for word in words[start : start + _CHANT_WORDS]:
                phones = [c for u in self._lyrics.utterances(word) for c in u.contexts]
                vowels = sum(not c.pause and self.is_vowel(c.phone) for c in phones)
                for turn in range(max(vowels, 1)):
                    at, syllable = _CHANT_START + _CHANT_SECONDS * len(notes), "'" if turn else word
                    notes.append(Note(at, at + _CHANT_SECONDS, pitch, syllable, turn > 0))
            yield notes

    def read(self, notes: Sequence[Note]) -> Reading:
        sounds, words, note_count, syllables = [Sound(PAUSE, 0)], list[str](), 0, list[Syllable]()
        for run in phrases(notes := with_first_syllable(notes, self.language)):
            if note_count and run[0].start - notes[note_count - 1].end >= LEAST_REST:
                sounds.append(Sound(PAUSE, note_count - 1))
            spoken, in_run = pronounced(self._lyrics, run, lambda u: [1.0] * len(u.contexts))
            sounds += labels.sounds_of(spoken.contexts, in_run, note_count, len(words))
            words, note_count, syllables = (
                words + list(spoken.words),
                note_count + len(run),
                syllables + in_run,
            )
        sounds.append(Sound(PAUSE, note_count - 1))
        rows = zip(labels.labels_of(sounds, notes), sounds, strict=True)
        contexts = tuple(Context(label, s.phone, s.part is None, s.word) for label, s in rows)
        return Reading(sounds, Utterance(contexts, tuple(words)), notes, syllables)

    def as_sung(self, reading: Reading) -> Utterance:
        """Time a song as the singer would: each note lags, and its vowel fills what is left."""
        beats = reading.beats()
        if not self._trees:
            return reading.timed(beats)
        answers = self.model.questions.answers(reading.utterance.labels)
        lags, lengths = (tree.means[tree.forest.find(answers)[:, 0], 0] for tree in self._trees)
        times = np.array([*beats.values()])
        gaps: Floats = _MOST_LAG_SHARE * np.diff(times, prepend=0, append=np.inf)
        sung = times + np.clip(lags[list(beats)], -gaps[:-1], gaps[1:])
        starts = dict(zip(beats, sung.tolist(), strict=True))
        for (first, start), (end, time) in itertools.pairwise([(0, 0.0), *starts.items()]):
            spans = lengths[first + 1 : end]
            spans = spans * min(_MOST_CONSONANT_SHARE * (time - start) / max(spans.sum(), 1e-9), 1)
            starts |= zip(range(first + 1, end), time - spans[::-1].cumsum()[::-1], strict=True)
        return reading.timed(starts)

    def utterances(self, text: str) -> Iterator[Utterance]:
        for notes in [parse_script(text).notes] if is_script(text) else self._chants(text):
            yield self.as_sung(self.read(notes))

    def realise(self, transcript: Transcript, choices: Sequence[int]) -> Utterance:
        if not is_script(transcript.text):
            plain = super().realise(transcript, choices)
            untimed = tuple(attrs.evolve(context, end=None) for context in plain.contexts)
            return attrs.evolve(plain, contexts=untimed)
        script = parse_script(transcript.text)
        reading = self.read(script.notes)
        starts = _labelled_starts(reading, script) if script.phones else reading.beats()
        return reading.timed(starts)

    def transcript(self, text: str, name: str) -> Transcript:
        # Labels that do not fit are found now, while the recording can still be named.
        self.realise(transcript := super().transcript(text, name), ())
        return transcript

    def questions(self) -> QuestionSet:
        return self.questions_for([PAUSE])

    def questions_for(self, phones: Collection[str]) -> QuestionSet:
        classes = {name: members.split() for name, members in kana.CLASSES.items()}
        vowels = [phone for phone in phones if self.is_vowel(phone)]
        consonants = [phone for phone in phones if phone not in (*vowels, PAUSE)]
        return labels.question_set(phones, {"vowel": vowels, "consonant": consonants, **classes})
