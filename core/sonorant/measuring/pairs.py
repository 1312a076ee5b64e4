"""Natural and generated streams side by side. Every measure and plot is built on them."""

import contextlib
import functools
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence

import attrs

from sonorant.base.arrays import Bools, Floats, Ints
from sonorant.base.errors import SonorantError, SonorantWarning, unknown_name_error
from sonorant.base.files import StrPath
from sonorant.corpus.readers import Corpus, read_corpus
from sonorant.interfaces import Phones
from sonorant.interfaces.example import Example
from sonorant.measuring.timing import Timing
from sonorant.model.config import Overrides
from sonorant.model.gaussian import Gaussian
from sonorant.model.streams import Features, Layout
from sonorant.plugging.faults import blaming_plugins
from sonorant.running.workers import Workers
from sonorant.speaking.loading import as_voice
from sonorant.speaking.voice import Speaker, Voice
from sonorant.training.alignment import aligned_by, aligned_examples, analysed_examples
from sonorant.training.sentences import fingerprint, learnt_sentences

OWN = "own"
"""As an aligner, each voice's own. As a speaker, each recording's own."""

_NAMED = 5


@attrs.frozen(eq=False, slots=False)
class Pair:
    """One recording, and what a voice generates for its phones at their recorded times.

    `natural` and `generated` are `(frames, dims)` by stream name, with NaN where unvoiced.
    """

    voice: Voice
    example: Example
    phones: Phones
    natural: Features
    generated: Features

    @classmethod
    def of(cls, voice: Voice, example: Example) -> "Pair":
        phones = Phones.ask(voice.model.questions, example.utterance)
        generated = voice.generate(phones, example.durations)
        return cls(voice, example, phones, example.features(), generated)

    def __repr__(self) -> str:
        return f"<Pair {self.name}, {self.example.frames} frames>"

    @property
    def name(self) -> str:
        return self.example.name

    @property
    def text(self) -> str:
        return self.example.transcript.text

    @property
    def layout(self) -> Layout:
        return self.voice.model.layout

    @property
    def durations(self) -> Ints:
        """The aligned frames of each state, `(phones, states)`."""
        return self.example.durations

    @functools.cached_property
    def speech(self) -> Bools:
        """A mask `(frames,)` that is false in pauses."""
        return self.example.utterance.speech(self.durations)

    @functools.cached_property
    def gaussians(self) -> Mapping[str, Gaussian]:
        """What the acoustic model gave the generator, by stream name."""
        with blaming_plugins(type(self.voice.acoustic)):
            return self.voice.acoustic.gaussians(self.phones, self.durations)

    def spoken(self, kind: str) -> tuple[Floats, Floats] | None:
        """Return the generated and natural frames outside pauses, of any stream of this kind."""
        if (stream := self.layout.find(kind)) is None or not self.speech.any():
            return None
        return self.generated[stream.name][self.speech], self.natural[stream.name][self.speech]


def is_own(speaker: Speaker, voice: Voice) -> bool:
    """Tell whether each recording's own speaker is asked for."""
    return isinstance(speaker, str) and speaker == OWN and OWN not in voice.speakers()


def cast(voice: Voice, speaker: Speaker) -> Voice:
    """Return the voice as the one speaker that is asked for, if one is."""
    return voice if is_own(speaker, voice) else voice.as_speaker(speaker)


def pairs_of(examples: Iterable[Example], voice: Voice, speaker: Speaker) -> Iterator[Pair]:
    """Generate each aligned example, with a voice that `cast` has given for `speaker`."""
    as_speaker = functools.lru_cache(maxsize=1)(voice.as_speaker)
    each = is_own(speaker, voice) and voice.speakers()
    for example in examples:
        if each and example.speaker not in each:
            raise unknown_name_error("speaker", example.speaker, each)
        yield Pair.of(as_speaker(example.speaker) if each else voice, example)


def unlearnt(corpus: Corpus, voices: Iterable[Voice]) -> Corpus:
    """Leave out the sentences that any of the voices was trained on, and name them."""
    learnt = set[bytes]().union(*(learnt_sentences(voice.model.provenance) for voice in voices))
    known = {r.name: None for r in corpus.recordings if fingerprint(r.text) in learnt}
    advice = "To measure those too, give --include-trained"
    if len(known) == len(corpus.recordings):
        raise SonorantError(f"{corpus.source}: every sentence here was trained on. {advice}")
    if known:
        names = ", ".join([*list(known)[:_NAMED], *["..."] * (len(known) > _NAMED)])
        message = f"left out {len(known)} whose sentences were trained on: {names}. {advice}"
        warnings.warn(message, SonorantWarning, stacklevel=3)
    return attrs.evolve(
        corpus, recordings=tuple(r for r in corpus.recordings if r.name not in known)
    )


@attrs.frozen(eq=False, slots=False)
class TestSet:
    """A corpus, and the voice whose alignment all others get. With None each aligns for itself.

    Unless that voice was `chosen` by the user, one with other phones may fall back on its own.
    """

    __test__ = False

    corpus: Corpus
    aligner: Voice | None
    chosen: bool
    jobs: int | None = None
    work: StrPath | None = None
    _timings: dict[str, Timing] = attrs.field(factory=dict, init=False)

    @classmethod
    def of(
        cls,
        voices: Sequence[Voice],
        corpus: Corpus,
        aligner: Voice | StrPath | None = None,
        include_trained: bool = False,
        jobs: int | None = None,
        work: StrPath | None = None,
    ) -> "TestSet":
        """Make the test of these voices. By default the first is the aligner."""
        shared = None if aligner == OWN else as_voice(voices[0] if aligner is None else aligner)
        corpus = corpus if include_trained else unlearnt(corpus, voices)
        return cls(corpus, shared, aligner is not None, jobs, work)

    def _keep(self, examples: Iterable[Example], layout: Layout) -> None:
        for example in examples:
            assert example.aligned
            found = Timing(example.transcript, example.aligned[1], layout.seconds(1))
            self._timings[example.name] = found

    def _timed(self, voice: Voice, examples: Sequence[Example], workers: Workers) -> list[Example]:
        timed = [(self._timings[e.name], e) for e in examples if e.name in self._timings]
        if all(timing.fits(example) for timing, example in timed):
            laid = (timing.laid_on(e, voice.frontend, voice.model.layout) for timing, e in timed)
            return list(filter(None, laid))
        cause = "it reads the texts as other phones than the aligner does"
        if self.chosen:
            raise SonorantError(f"{cause}: give --aligner {OWN}")
        message = f"a voice has its own alignment, which flatters it, since {cause}"
        warnings.warn(message, SonorantWarning, stacklevel=2)
        return aligned_by(voice, examples, self.corpus, workers)

    @contextlib.contextmanager
    def examples(self, voice: Voice) -> Iterator[tuple[list[Example], Workers]]:
        """Yield the corpus in a voice's own streams and on the test's alignment, with workers."""
        running = self.corpus, self.jobs, self.work
        if self.aligner is None or (voice is self.aligner and not self._timings):
            with aligned_examples(voice, *running) as (examples, workers):
                self._keep(examples if self.aligner else (), voice.model.layout)
                yield examples, workers
            return
        if not self._timings:
            with aligned_examples(self.aligner, *running) as (examples, _):
                self._keep(examples, self.aligner.model.layout)
        with analysed_examples(voice, *running) as (examples, workers):
            yield self._timed(voice, examples, workers), workers


def paired(
    voice: Voice | StrPath | None,
    corpora: StrPath | Sequence[StrPath] | Corpus,
    *,
    aligner: Voice | StrPath | None = None,
    include_trained: bool = False,
    overrides: Overrides = (),
    speaker: Speaker = None,
    jobs: int | None = None,
    work: StrPath | None = None,
) -> Iterator[Pair]:
    """Yield the natural and the generated streams of each recording, frame for frame.

    `aligner` is the voice that finds the phones' times: give the same one to compare voices.
    Sentences that the voice was trained on are left out, unless `include_trained`. The `speaker`
    `own` is each recording's own. For a corpus that needs flags, give what `read_corpus` returns.
    """
    voice = cast(as_voice(voice, overrides), speaker)
    corpus = corpora if isinstance(corpora, Corpus) else read_corpus(corpora, part="test")
    test = TestSet.of([voice], corpus, aligner, include_trained, jobs, work)
    with test.examples(voice) as (examples, _):
        return pairs_of(examples, voice, speaker)
