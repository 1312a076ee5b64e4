"""Listens to every recording once, before any analysis: its speech, its level and its faults."""

import collections
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.audio.activity import Activity, find_speech, speech_level
from sonorant.audio.frames import Frames
from sonorant.audio.likeness import Voiceprint, instead_of_speech, strangers
from sonorant.audio.measures import bandwidth, levels
from sonorant.audio.reading import describe
from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import prefix_errors
from sonorant.context.utterance import Transcript
from sonorant.corpus.languages import readable, transcript_of
from sonorant.corpus.readers import Corpus, Recording
from sonorant.corpus.screening import check_fit, check_texts, spoken_phones
from sonorant.interfaces import Frontend
from sonorant.interfaces.example import audio_digest
from sonorant.model.streams import Layout
from sonorant.plugging.faults import blaming_plugins
from sonorant.running.workers import Workers, batches

REMARKS = "clipped", "noisy", "quiet", "other_voice", "stray_sounds", "long_silence", "no_silence"

_CLIPPED_SHARE = 1e-3
_NOISY_DB = 20
_QUIET_DB = -40
_LONG_SILENCE, _NO_SILENCE = 2.0, 0.02


@attrs.frozen(eq=False)
class Take:
    """A recording that can be used, and what was heard in it.

    `digest` is its file's. `level` and `noise` are in dB under full scale, `hertz` is its
    bandwidth, and `remarks` are those of `REMARKS` that apply.
    """

    recording: Recording
    transcript: Transcript
    digest: str
    format: str
    activity: Activity
    level: float
    noise: float
    hertz: float
    voiceprint: Voiceprint
    remarks: tuple[str, ...]


def _listen(recording: Recording, frontend: Frontend, layout: Layout) -> Take:
    transcript = transcript_of(recording, frontend)
    if not (phones := len(spoken_phones(transcript))):
        raise SonorantError("its text has nothing to say")
    digest = audio_digest(recording.audio, recording.span)
    samples, rate = recording.read(), recording.rate
    frames = Frames.of(samples, rate)
    if other := instead_of_speech(frames, phones):
        raise SonorantError(f"there is no speech in it, only {other}")
    check_fit(transcript, samples, rate, layout)
    activity = find_speech(frames, phones)
    level, (noise, _) = speech_level(frames, activity), levels(samples, rate)
    format_, clipped = describe(recording.audio, recording.span)
    silences = activity.speech[0], recording.seconds - activity.speech[1]
    edges = frames.above(25, 8)[[1, -2]]
    found = {
        "clipped": clipped > _CLIPPED_SHARE,
        # Clipping brings the speech nearer to the noise, and is then the fault to name.
        "noisy": level - noise < _NOISY_DB and clipped <= _CLIPPED_SHARE,
        "quiet": level < _QUIET_DB,
        "stray_sounds": activity.has_strays,
        "long_silence": max(silences) > _LONG_SILENCE,
        "no_silence": any(edges & (np.array(silences) < _NO_SILENCE)),
    }
    remarks = tuple(remark for remark, applies in found.items() if applies)
    sound = level, noise, bandwidth(samples, rate), Voiceprint.of(frames)
    return Take(recording, transcript, digest, format_, activity, *sound, remarks)


def _listen_to_batch(
    recordings: Sequence[Recording], frontend: Frontend, layout: Layout
) -> list[Take | str]:
    """Give each recording its take, or the reason why it is left out."""
    results: list[Take | str] = []
    for recording in recordings:
        try:
            with prefix_errors(recording.where), blaming_plugins():
                results.append(_listen(recording, frontend, layout))
        except PluginError:
            raise
        except SonorantError as error:
            results.append(str(error))
    return results


def _sharing(transcript: Transcript, known: dict[Any, Any]) -> Transcript:
    """Share a transcript's slots with the others, so that a word's phones are held once."""
    try:
        slots = tuple(known.setdefault(slot, slot) for slot in transcript.slots)
    except TypeError:
        # A front end may have given lists.
        return transcript
    return attrs.evolve(transcript, slots=slots)


def by_speaker(takes: Sequence[Take]) -> dict[str, list[Take]]:
    """Group takes by their speaker's name."""
    groups = collections.defaultdict(list)
    for take in takes:
        groups[take.recording.speaker].append(take)
    return groups


def _with_strangers(takes: Sequence[Take]) -> list[Take]:
    """Remark on each take whose voice is not its speaker's usual one."""
    # Clipping and noise change a voiceprint too, and have remarks of their own.
    sound = [take for take in takes if not {"clipped", "noisy"} & set(take.remarks)]
    odd = {
        theirs[index]
        for theirs in by_speaker(sound).values()
        for index in strangers([take.voiceprint for take in theirs])
    }
    return [attrs.evolve(t, remarks=(*t.remarks, "other_voice")) if t in odd else t for t in takes]


def listen(
    corpus: Corpus, frontend: Frontend, layout: Layout, workers: Workers, varied: bool = True
) -> tuple[list[Take], list[str]]:
    """Screen a corpus. Return its usable takes, and a line for each other recording.

    Raise if there is no take, or if `check_texts` does. `varied` is for that function.
    """
    corpus, left_out = readable(corpus, frontend)
    check_texts(corpus, frontend, workers, varied)
    # A cluster's workers have another current folder.
    absolute = [attrs.evolve(r, audio=r.audio.absolute()) for r in corpus.recordings]
    done = workers.map(_listen_to_batch, batches(absolute), frontend, layout, label="listening")
    takes = []
    known: dict[Any, Any] = {}
    results = (result for batch in done for result in batch)
    for recording, result in zip(corpus.recordings, results, strict=True):
        if isinstance(result, str):
            left_out.append(result)
        else:
            transcript = _sharing(result.transcript, known)
            takes.append(attrs.evolve(result, recording=recording, transcript=transcript))
    if not takes:
        raise corpus.nothing_usable([*left_out, *corpus.left_out])
    return _with_strangers(takes), left_out
