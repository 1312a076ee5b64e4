"""Speaking, as a line of steps over one value: read, pace, generate, shape, vocode, finish."""

import collections.abc
import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from sonorant.base.arrays import Floats, Ints
from sonorant.base.errors import SonorantError
from sonorant.context.passages import ends_paragraph
from sonorant.context.utterance import Context, Utterance
from sonorant.interfaces import Frontend, Phones
from sonorant.model.streams import LOG_F0, MEL_CEPSTRUM, Features, Layout
from sonorant.plugging.faults import (
    blaming_plugins,
    check_shape,
    describe,
    from_caller,
    wrong_result,
)
from sonorant.speaking import loudness
from sonorant.speaking.conversion import converted, same_frames
from sonorant.speaking.pacing import Pace, Pacer, with_more_speech
from sonorant.speaking.pauses import Spacer
from sonorant.speaking.prosody import Directed
from sonorant.speaking.rises import with_rises
from sonorant.speaking.speech import Span, Speech, Timings
from sonorant.speaking.supervision import checkpoint
from sonorant.speaking.take import Components, Take
from sonorant.speaking.trajectories import trajectories

_SILENCE = Utterance((Context("pau", "pau", pause=True),))
# A longer utterance is vocoded in blocks, which bounds the vocoder's memory and can be stopped.
_LONGEST_WHOLE_SECONDS, _BLOCK_SECONDS = 60.0, 5.0
_TRIES = 3


def _take(voice: Components, directed: Directed) -> Take:
    voice = directed.voice or voice
    if not isinstance(directed.utterance, Utterance):
        found = type(directed.utterance).__name__
        raise wrong_result(voice.frontend, f"a {found}, where an Utterance is needed")
    return Take(voice, directed, Phones.ask(voice.model.questions, directed.utterance))


def _plain(frontend: Frontend, pieces: Iterable[str]) -> Iterator[Directed]:
    for passage in frontend.passages(pieces):
        for number, utterance in enumerate(frontend.utterances(passage)):
            yield Directed(utterance, text=None if number else passage)
        if ends_paragraph(passage):
            yield Directed.paragraph()


def read(voice: Components, pieces: Iterable[str], ssml: bool = False) -> Iterator[Take]:
    """Read a text that comes in pieces, lazily, and yield a take for each utterance."""
    with blaming_plugins(type(voice.frontend)):
        if ssml:
            from sonorant.speaking.ssml.reading import read_ssml

            script = read_ssml(from_caller(pieces), voice)
        else:
            script = _plain(voice.frontend, from_caller(pieces))
        yield from (_take(voice, directed) for directed in script)


def read_labels(voice: Components, labels: str) -> Take:
    """Read the content of an HTS label file as a take."""
    with blaming_plugins(type(voice.frontend)):
        return _take(voice, Directed(voice.frontend.labels(labels)))


def _pacer(take: Take) -> Pacer:
    model = take.voice.model
    return Pacer(take.voice.duration, model.layout, model.config.settings.hurry)


def _with_pace(take: Take, paced: Pace) -> Take:
    return take._replace(pace=paced, silence=np.zeros(len(paced.lengths), int))


def _at_speed(take: Take, speed: float | None) -> Take:
    if not len(take.phones):
        return take
    return _with_pace(take, take.directed.pace(_pacer(take), take.phones, speed))


def _unhurried(take: Take) -> Ints:
    return _pacer(take).at_speed(take.phones, 1.0).lengths


def _with_breaks(take: Take) -> Take:
    if take.pace is None or not take.directed.breaks:
        return take
    paced, silence = take.directed.with_breaks(take.pace, take.voice.model.layout)
    return take._replace(pace=paced, silence=take.silence + silence)


def _in_length(takes: list[Take], seconds: float, spacer: Spacer | None) -> list[Take]:
    """Make the takes and their pauses last `seconds`, to the frame."""
    if not (spoken := [take for take in takes if len(take.phones)]):
        return []
    pacer, phones = _pacer(spoken[0]), [take.phones for take in spoken]
    total = pacer.check_length(phones, seconds)

    def spaced(paces: Iterable[Pace], speed: float) -> tuple[list[Take], int]:
        """Return the takes at these paces, and by how many frames they fall short."""
        given = iter(paces)
        paced = [_with_pace(take, next(given)) if len(take.phones) else take for take in takes]
        paced = list(Spacer(spacer.pauses)(paced, speed)) if spacer else paced
        return paced, total - sum(int((t.pace.lengths + t.silence).sum()) for t in paced if t.pace)

    speed = 1 - spaced([pacer.at_speed(each, 1.0) for each in phones], 1.0)[1] / total
    # The pauses depend on the speech, so the speech's share is found by trying.
    frames, least = total, sum(map(len, phones))
    for _ in range(_TRIES):
        paced, missing = spaced(pacer.in_length(phones, frames), speed)
        if not missing:
            return paced
        frames = max(frames + missing, least)
    paces = with_more_speech([(t.pace, t.phones) for t in paced if t.pace], missing)
    return [take._replace(pace=pace) for take, pace in zip(paced, paces, strict=True)]


def pace(
    takes: Iterable[Take], speed: float | None, length: float | None, spacer: Spacer | None = None
) -> Iterator[Take]:
    """Give each take its durations, and with a `spacer` its pauses.

    A total `length` needs all the takes before the first.
    """
    if length is not None:
        yield from _in_length(list(takes), length, spacer)
        return
    paced: Iterator[Take] = (_at_speed(take, speed) for take in takes)
    paced = map(_with_breaks, spacer(paced, speed or 1.0, _unhurried) if spacer else paced)
    for take in paced:
        if any(style.stretches for style in take.directed.styles):
            from sonorant.speaking.ssml.stretches import stretched

            yield from stretched(itertools.chain([take], paced), speed or 1.0)
        else:
            yield take


def generate(take: Take) -> Take:
    """Give a take the trajectory of each stream, in the frames that are heard."""
    if take.pace is None:
        return take
    voice, heard = take.voice, take.pace.heard()
    checkpoint(voice.model.layout.seconds(take.pace.durations.sum()))
    generated = trajectories(voice.acoustic, voice.generator, take.phones, take.pace.durations)
    return take._replace(features={name: track[heard] for name, track in generated.items()})


def shape(take: Take, semitones: float = 0.0) -> Take:
    """Move a take's pitch as its front end and its SSML ask, and all of it by `semitones`."""
    if take.pace is None:
        return take
    if (stream := take.voice.model.layout.find(LOG_F0)) is None:
        if semitones:
            raise SonorantError("this voice has no log F0 stream, so its pitch cannot move")
        return take
    contexts = take.directed.utterance.contexts
    track = with_rises(take.features[stream.name], contexts, take.pace.lengths)
    if semitones or take.directed.styles:
        shifts = take.directed.pitch_shifts(take.pace.lengths, track, take.places)
        track += shifts[:, None] + semitones * math.log(2) / 12
    return take._replace(features={**take.features, stream.name: track})


def drafted(takes: Iterable[Take], semitones: float) -> Iterator[Take]:
    """Generate and shape each take."""
    return (shape(generate(take), semitones) for take in takes)


def synthesize(voice: Components, features: Features) -> Floats:
    """Run the vocoder, and check that it gives samples `(frames · shift,)`."""
    layout, seed = voice.model.layout, voice.model.config.settings.seed
    frames, blocks = len(next(iter(features.values()))), []
    checkpoint()
    with blaming_plugins(type(voice.vocoder)):
        if layout.seconds(frames) <= _LONGEST_WHOLE_SECONDS:
            samples = voice.vocoder.synthesize(features, seed)
        else:
            block = max(layout.frames(_BLOCK_SECONDS), 1)
            ends = [*range(block, frames, block), frames]
            for samples in voice.vocoder.stream(lambda _: features, ends, seed):
                checkpoint()
                blocks.append(samples)
            samples = np.concatenate(blocks)
    check_shape(voice.vocoder, "samples", samples, (frames * layout.shift,))
    return samples


def peak_of(voice: Components, samples: Floats) -> float:
    """Return the largest magnitude among the vocoder's samples, or raise if it is not finite."""
    peak = max(float(samples.max(initial=0)), -float(samples.min(initial=0)))
    if not math.isfinite(peak):
        raise SonorantError(f"the voice's parameters make {describe(type(voice.vocoder))} unstable")
    return peak


def levelled(voice: Components, samples: Floats, gains: Floats | None = None) -> Floats:
    """Bring the vocoder's samples to the config's loudness, times `gains` `(samples,)`.

    If they pass full scale even at the usual loudness, all are scaled down. Beyond that, only the
    peaks are limited.
    """
    peak, asked = peak_of(voice, samples), loudness.asked_gain(voice.model)
    gain = loudness.usual_gain(voice.model, samples) * min(asked, 1)
    samples = samples / peak if gain * peak > 1 else samples * gain
    if gains is None and asked <= 1:
        return samples
    from sonorant.audio.limiting import amplified

    gains = np.ones(len(samples)) if gains is None else gains
    return amplified(samples, max(asked, 1) * gains, voice.model.layout.rate)


def vocode(take: Take) -> Take:
    """Give a take its samples, as loud as the config and its SSML ask."""
    if take.pace is None:
        return take
    samples = synthesize(take.voice, take.features)
    gains = take.directed.gains(take.pace.lengths, len(samples))
    return take._replace(samples=levelled(take.voice, samples, gains))


def f0_of(voice: Components, features: Features) -> Floats:
    """Return F0 in Hz `(frames,)`: 0 where unvoiced, and throughout if the voice has no log F0."""
    if stream := voice.model.layout.find(LOG_F0):
        return np.fmax(np.exp(np.minimum(features[stream.name][:, 0], 20)), 0)
    return np.zeros(len(next(iter(features.values()))))


def cepstra_of(take: Take, frames: int) -> Floats:
    """Return a take's mel-cepstra over its speech's `frames`, with NaN in the added silence."""
    if take.pace is None or not (stream := take.voice.model.layout.find(MEL_CEPSTRUM)):
        return np.zeros((frames, 0))
    rows = np.pad(take.features[stream.name], ((1, 0), (0, 0)), constant_values=np.nan)
    numbers = np.arange(1.0, len(rows))
    numbers = take.directed.with_silence(numbers, take.pace.lengths, take.silence).astype(int)
    # SSML may have chosen a voice whose frames have another length.
    return rows[numbers[np.arange(frames) * len(numbers) // max(frames, 1)]]


def timed(take: Take, frame: int) -> tuple[Timings, int]:
    """Return the timings of a take that starts at `frame`, and the frame at which it ends."""
    directed, layout = take.directed, take.voice.model.layout
    if take.pace:
        spoken = [(directed.utterance, take.pace.lengths + take.silence)]
        if take.silence[0] and not directed.utterance.contexts[0].pause:
            spoken[0][1][0] -= take.silence[0]
            spoken.insert(0, (_SILENCE, take.silence[:1].astype(int)))
    else:
        pause = layout.frames(sum(directed.breaks.values()))
        spoken = [(_SILENCE, np.array([pause]))] if pause else []
    timings = Timings.of(spoken, layout, frame)
    end = frame + sum(int(lengths.sum()) for _, lengths in spoken)
    start = layout.seconds(frame)
    marks = (
        directed.timed_marks(timings.words, start, layout.seconds(end)) if directed.marks else ()
    )
    passages = () if directed.text is None else (Span(start, start, directed.text),)
    return Timings(timings.words, timings.phones, timings.labels, marks, passages=passages), end


def finish(
    takes: Iterable[Take], output: Layout, frame: int = 0
) -> collections.abc.Generator[Speech, None, None]:
    """Turn each take into speech, with its breaks put in. The first starts at `frame`.

    All of it has the sample rate and the frames of `output`, whichever voices SSML has chosen.
    """
    for take in takes:
        directed, layout = take.directed, take.voice.model.layout
        if not (take.pace or directed.breaks or directed.marks):
            continue
        start = frame if same_frames(layout, output) else 0
        timings, end = timed(take, start)
        if take.pace:
            tracks, lengths = (take.samples, f0_of(take.voice, take.features)), take.pace.lengths
            samples, f0 = (directed.with_silence(x, lengths, take.silence) for x in tracks)
        else:
            samples, f0 = np.zeros((end - start) * layout.shift), np.zeros(end - start)
        speech = Speech(
            np.asarray(samples, np.float32), layout.rate, timings, f0.astype(np.float32)
        )
        if not same_frames(layout, output):
            speech = converted(speech, output, frame)
        frame += len(speech.f0)
        yield speech
