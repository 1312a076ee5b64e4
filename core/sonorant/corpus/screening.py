"""Checks that a corpus holds speech, and that its texts can be that speech.

`validate` and `train` both ask here. Nothing is trained yet, so the evidence is coarse: how many
phones a text has, against how many syllables can be heard.
"""

import collections
import warnings
from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.audio.frames import Frames
from sonorant.audio.likeness import instead_of_speech
from sonorant.audio.measures import levels, syllables
from sonorant.base.arrays import Floats
from sonorant.base.errors import PluginError, SonorantError, SonorantWarning
from sonorant.context.utterance import Transcript
from sonorant.corpus.languages import transcript_of
from sonorant.corpus.rates import spread
from sonorant.corpus.readers import Corpus, Recording
from sonorant.interfaces import Frontend
from sonorant.model.streams import Layout
from sonorant.plugging.faults import blaming_plugins
from sonorant.running.workers import Workers, batches

MISFIT = "its text does not fit its audio"

_SAMPLED = 48
# Fewer peaks than this may be one word, with a breath and a click.
_LEAST_SYLLABLES = 5
# Syllables for each phone. Speech and song have a third, and a script whose letters are syllables
# has under one. A single take needs stronger evidence than most of a corpus does.
_DENSE_CORPUS, _DENSE_TAKE = 1.2, 2.0
# In a noisier take, the peaks may be other people's chatter.
_CLEAR_DB = 25
# A take with more phones a second than this needs no count of its syllables.
_SPARSE_PHONES = 2.5
_LEAST_REPEATS, _REPEATED_SHARE = 5, 0.8
_LEAST_COMPARED = 12
# A true corpus correlates by over 0.7, and one whose texts are shuffled by about 0.
_TRUE_CORRELATION, _SIGMAS, _ENOUGH_CORRELATION = 0.7, 2.5, 0.3
# Of log lengths.
_MOST_SCATTER = 0.2
_QUOTED = 40


def spoken_phones(transcript: Transcript) -> tuple[str, ...]:
    """Return the phones of a transcript's first reading, without its pauses."""
    phones = transcript.phones([0] * len(transcript.slots))
    return tuple(phone for phone in phones if phone not in transcript.pauses)


def fewest_phones(transcript: Transcript) -> int:
    """Count the phones and pauses of a transcript's shortest reading."""
    return sum(min(map(len, slot)) for slot in transcript.slots)


def _is_dense(count: int, phones: int, limit: float) -> bool:
    return count >= _LEAST_SYLLABLES and count > limit * phones


def check_fit(transcript: Transcript, samples: Floats, rate: int, layout: Layout) -> None:
    """Raise if a take's text has far too many phones for its audio, or far too few."""
    spoken, seconds = len(spoken_phones(transcript)), len(samples) / rate
    phones = fewest_phones(transcript)
    if phones * layout.states > layout.frames(seconds):
        raise SonorantError(f"{MISFIT}: {phones} phones cannot be said in {seconds:.2f} s")
    if spoken < _SPARSE_PHONES * seconds:
        count, _ = syllables(samples, rate)
        noise, speech = levels(samples, rate)
        if speech - noise > _CLEAR_DB and _is_dense(count, spoken, _DENSE_TAKE):
            raise SonorantError(f"{MISFIT}: {spoken} phones cannot make about {count} syllables")


@attrs.frozen
class _Sample:
    """The phones of a recording's text, and the syllables and seconds of sound that are heard.

    `instead` names its sound if that is not speech.
    """

    recording: Recording
    phones: tuple[str, ...]
    syllables: int
    seconds: float
    instead: str | None

    @property
    def quoted(self) -> str:
        text = self.recording.text
        return repr(text[:_QUOTED] + "..." * (len(text) > _QUOTED))


def _takes(recordings: Sequence[Recording], frontend: Frontend) -> list[_Sample]:
    takes = []
    for recording in recordings:
        try:
            # What is wrong with one recording is reported when it is analysed.
            with warnings.catch_warnings(), blaming_plugins():
                warnings.simplefilter("ignore", SonorantWarning)
                phones = spoken_phones(transcript_of(recording, frontend))
            samples, rate = recording.read(), recording.rate
            instead = instead_of_speech(Frames.of(samples, rate), len(phones))
            takes += (
                [_Sample(recording, phones, *syllables(samples, rate), instead)] if phones else []
            )
        except PluginError:
            raise
        except SonorantError:
            continue
    return takes


def _too_short(takes: Sequence[_Sample]) -> str | None:
    dense = [t for t in takes if _is_dense(t.syllables, len(t.phones), _DENSE_CORPUS)]
    if 2 * len(dense) <= len(takes):
        return None
    worst = max(dense, key=lambda take: take.syllables / len(take.phones))
    return (
        f"most are far too short. {worst.recording.where} has about {worst.syllables} syllables, "
        f"and its text is {worst.quoted}"
    )


def _repeated(takes: Sequence[_Sample]) -> str | None:
    phones, count = collections.Counter(take.phones for take in takes).most_common(1)[0]
    if count < max(_LEAST_REPEATS, _REPEATED_SHARE * len(takes)):
        return None
    take = next(take for take in takes if take.phones == phones)
    which = "every take has" if count == len(takes) else "most takes have"
    return f"{which} the text {take.quoted}, and a voice needs many different ones"


def _unrelated(takes: Sequence[_Sample]) -> str | None:
    """Give the evidence if no measure of the takes' length follows that of their texts."""
    if len(takes) < _LEAST_COMPARED or np.median([t.syllables for t in takes]) < _LEAST_SYLLABLES:
        return None
    rows = [(len(t.phones), t.syllables, t.seconds, t.recording.seconds) for t in takes]
    logs = np.log(np.maximum(rows, 0.1))
    written, *measures = (logs - logs.mean(axis=0)).T
    # Where many people read much the same, their paces differ by more than their texts do.
    if len({take.recording.speaker for take in takes}) > 1 and np.std(written) < _MOST_SCATTER:
        return None
    # By Fisher's transform: the lowest correlation that so few takes of a true corpus would show.
    least = np.tanh(np.arctanh(_TRUE_CORRELATION) - _SIGMAS / (len(takes) - 3) ** 0.5)
    for heard in measures:
        correlation = written @ heard / (np.linalg.norm(written) * np.linalg.norm(heard) + 1e-9)
        # Sentences of one length have no correlation, but nor do they scatter.
        if correlation > min(least, _ENOUGH_CORRELATION) or np.std(heard - written) < _MOST_SCATTER:
            return None
    worst = max(takes, key=lambda take: take.syllables / len(take.phones))
    return (
        f"the longer takes do not have the longer texts. {worst.recording.where} has about "
        f"{worst.syllables} syllables, and its text is {worst.quoted}"
    )


def check_texts(corpus: Corpus, frontend: Frontend, workers: Workers, varied: bool = True) -> None:
    """Raise if a speaker or the whole corpus has no speech, or texts that cannot be what was said.

    With `varied`, one text for nearly every take is refused too, even if it is what was said.
    """
    by_speaker = collections.defaultdict(list)
    for recording in corpus.recordings:
        # A cluster's workers have another current folder.
        absolute = attrs.evolve(recording, audio=recording.audio.absolute())
        by_speaker[recording.speaker].append(absolute)
    sampled = [
        recording for theirs in by_speaker.values() for recording in spread(theirs, _SAMPLED)
    ]
    groups: dict[str, list[_Sample]] = collections.defaultdict(list)
    for takes in workers.map(_takes, batches(sampled), frontend, label="checking texts"):
        for take in takes:
            groups[""].append(take)
            if len(by_speaker) > 1:
                groups[f" of the speaker {take.recording.speaker!r}"].append(take)
    tests = (_too_short, _repeated, _unrelated) if varied else (_too_short, _unrelated)
    for whose, takes in reversed(groups.items()):
        # One bad take of a speaker who has few is left out, and does not condemn the corpus.
        if whose and len(takes) < _LEAST_REPEATS:
            continue
        noises = [take for take in takes if take.instead]
        if 2 * len(noises) > len(takes):
            which = "the" if len(noises) == len(takes) else "most"
            raise SonorantError(
                f"{corpus.source}: there is no speech in {which} takes{whose}: "
                f"{noises[0].recording.where} has only {noises[0].instead}. "
                "Listen to it, and check which input was recorded"
            )
        takes = [take for take in takes if not take.instead]
        if cause := next(filter(None, (test(takes) for test in tests)), None):
            raise SonorantError(
                f"{corpus.source}: the texts{whose} cannot be what was said: {cause}. "
                "Check that each take has its own words, and not another column or another row"
            )
