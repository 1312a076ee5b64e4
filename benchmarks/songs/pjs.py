"""A singer trained on PJS (Koguchi and Takamichi), beside the rules and beside Sinsy.

PJS's `metadata.json` has each song's notes. It lacks the rest before the first, and some of its
syllables are not the ones that were sung. So the lyrics are taken from the phone labels.
"""

import difflib
import itertools
import json
import shutil
import time
from pathlib import Path

import numpy as np
import soundfile
from matplotlib.figure import Figure
from papers.bench import show

import sonorant
import sonorant_singing
from songs import measures, tunes
from sonorant.context import parse_labels
from sonorant_singing.performance import sung
from sonorant_singing.reading import Request, read_song
from sonorant_singing.rules import sing_by_rule
from sonorant_singing.singer.kana import kana_phones
from sonorant_singing.singer.trained import sing_as_trained
from sonorant_vocoders.libraries import library

TRAINING = 90
_KANA = [
    chr(code)
    for code in range(ord("あ"), ord("ん") + 1)
    if chr(code) not in "ぃぅぇぉゃゅょゎゐゑを"
]
_PAIRS = [a + b for a in "きぎしじちにひびぴみり" for b in "ゃゅょぇ"]
_PAIRS += [
    "てぃ",
    "でぃ",
    "とぅ",
    "どぅ",
    "ふぁ",
    "ふぃ",
    "ふぇ",
    "ふぉ",
    "うぃ",
    "うぇ",
    "うぉ",
    "いぇ",
]
_SPELLINGS = {" ".join(kana_phones(word)): word for word in reversed([*_KANA, *_PAIRS])}
# The cost of a syllable with no note, where one that starts on its note costs nothing.
_SKIP = 0.15


def _phones(path: Path) -> list[tuple[float, float, str]]:
    contexts = parse_labels(path.read_text()).contexts
    edges = itertools.pairwise([0.0, *(context.end for context in contexts)])
    return [(*span, context.phone) for span, context in zip(edges, contexts, strict=True)]


def _syllables(phones: list[tuple[float, float, str]]) -> list[tuple[float, str]]:
    """The time of each vowel, and its syllable in kana. A closure goes with the one before."""
    found, onset = [], ""
    for start, _, phone in phones:
        phone = phone.lower() if phone in "AIUEO" else phone
        if phone in "aiueoN":
            found.append((start, _SPELLINGS.get(f"{onset} {phone}".strip()) or _SPELLINGS[phone]))
        elif phone == "cl" and found and onset != "pau":
            found[-1] = found[-1][0], found[-1][1] + "っ"
        onset = "" if phone in "aiueoN" or phone == "cl" else phone.rstrip("0")
    return found


def _matched(starts: np.ndarray, vowels: np.ndarray) -> tuple[float, list[int]]:
    """The cost of the best way to give each vowel a note, in order, and those notes."""
    gaps = np.minimum(np.abs(vowels[:, None] - starts), 1)
    costs, back = gaps[0] + (starts > starts[0]), []
    for row in gaps[1:]:
        steps = np.arange(len(starts))[:, None] - np.arange(len(starts))
        options = costs + np.where(steps > 0, 0, np.where(steps == 0, _SKIP, np.inf))
        back.append(options.argmin(axis=1))
        costs = options.min(axis=1) + row
    path = [int(costs.argmin())]
    for pointers in reversed(back):
        path.append(int(pointers[path[-1]]))
    return float(costs.min()), path[::-1]


def _notes(entry: dict, phones: list) -> list[tuple[float, float, int, str]]:
    edges = np.cumsum([0, *map(float, entry["duration"].split())])
    pitches = np.array(entry["note_pitch"].split(), int)
    starts, ends = edges[:-1][pitches > 0], edges[1:][pitches > 0]
    times, texts = zip(*_syllables(phones), strict=True)
    offsets = times[0] - starts[0] + np.arange(-0.2, 0.2, 0.01)
    offset = min(offsets, key=lambda own: _matched(starts + own, np.array(times))[0])
    lyrics = [""] * len(starts)
    for index, text in zip(_matched(starts + offset, np.array(times))[1], texts, strict=True):
        lyrics[index] += text
    return list(
        zip(starts + offset, ends + offset, pitches[pitches > 0].tolist(), lyrics, strict=True)
    )


def prepare(dataset: Path, labels: Path, output: Path) -> None:
    """Write the corpora `train` and `test`: each recording, its score and its timed phones."""
    entries = json.loads((dataset / "metadata.json").read_text())
    for number, (audio, entry) in enumerate(
        zip(sorted(dataset.glob("wavs/*.wav")), entries, strict=True), 1
    ):
        (folder := output / ("train" if number <= TRAINING else "test")).mkdir(exist_ok=True)
        stem = folder / f"pjs{number:03}"
        shutil.copyfile(audio, stem.with_suffix(".wav"))
        lab = shutil.copyfile(labels / f"lab/{stem.name}.lab", stem.with_suffix(".lab"))
        tunes.write_midi(stem.with_suffix(".mid"), _notes(entry, _phones(lab)))


def _timing_errors(timings: sonorant.Timings, phones: list) -> list[float]:
    """Seconds between our start of each phone and the labeller's. A held vowel counts once."""
    firsts = {syllable.start for syllable in timings.syllables}
    pairs = itertools.pairwise([None, *timings.phones])
    ours = [own for last, own in pairs if not last or own.text != last.text or own.start in firsts]
    names = [[own.text.lower() for own in ours], [name.lower() for *_, name in phones]]
    blocks = difflib.SequenceMatcher(None, *names, autojunk=False).get_matching_blocks()
    return [ours[a + k].start - phones[b + k][0] for a, b, size in blocks for k in range(size)]


def compare(voice: sonorant.Voice, folder: Path, plot: Path) -> None:
    """Both ways of singing use the voice's spectra. F0 counts where all three are voiced."""
    singers = {"rules": sing_by_rule, "trained": sing_as_trained}
    cents, times = ({name: [] for name in singers} for _ in range(2))
    for path in sorted(folder.glob("*.mid")):
        song, tracks = read_song(path.read_bytes(), Request()), {}
        span = min(note.pitch for note in song.notes), max(note.pitch for note in song.notes)
        tracks["singer"] = measures.tracked(*soundfile.read(path.with_suffix(".wav")), *span)
        for name, singer in singers.items():
            chunks = list(sung(voice, song, singer))
            samples = np.concatenate([chunk.samples for chunk in chunks])
            tracks[name] = measures.tracked(samples, voice.rate, *span)
            timings = sonorant.Timings.joined([chunk.timings for chunk in chunks])
            times[name] += _timing_errors(timings, _phones(path.with_suffix(".lab")))
        real, *ours = rows = np.array(
            [t[: min(map(len, tracks.values()))] for t in tracks.values()]
        )
        for name, track in zip(singers, ours, strict=True):
            cents[name] += list(100 * (track - real)[np.isfinite(rows).all(axis=0)])
    for name in singers:
        pitch, timing = np.abs(cents[name]), 1000 * np.abs(times[name])
        show(f"{name}, F0 error in cents", mean=pitch.mean(), rms=np.sqrt(np.mean(pitch**2)))
        show(f"{name}, phone starts in ms", mean=timing.mean(), rms=np.sqrt(np.mean(timing**2)))
    _plot(tracks, song.notes, plot)


def _plot(tracks: dict[str, np.ndarray], notes: list, path: Path, seconds: float = 7) -> None:
    figure, first = Figure((9, 1.9 * len(tracks)), layout="constrained"), notes[0].start - 0.3
    shown = [note for note in notes if note.start < first + seconds]
    pitches = [note.pitch for note in shown]
    for axes, (name, track) in zip(figure.subplots(len(tracks)), tracks.items(), strict=True):
        axes.hlines(pitches, [n.start for n in shown], [n.end for n in shown], "silver", lw=6)
        axes.plot(np.arange(len(track)) * measures.STEP, track, lw=1)
        axes.set(
            xlim=(first, first + seconds), ylim=(min(pitches) - 3, max(pitches) + 3), ylabel=name
        )
    figure.savefig(path)


def beside_sinsy(voice: sonorant.Voice, score: Path, plot: Path, rounds: int = 3) -> None:
    """Sinsy's voice is a woman's, so ours sings an octave lower. Each time is the best round's."""
    pysinsy = library("pysinsy")

    def theirs() -> tuple[np.ndarray, int]:
        samples, rate = pysinsy.synthesize(str(score))
        return samples / 32768, rate

    def ours() -> tuple[np.ndarray, int]:
        return sonorant_singing.sing(score, voice, transpose=-12).samples, voice.rate

    notes, tracks = read_song(score.read_bytes(), Request()).notes, {}
    low, high = min(note.pitch for note in notes), max(note.pitch for note in notes)
    for name, sing, down in (("Sinsy", theirs, 0), ("trained", ours, 12)):
        costs = []
        for _ in range(rounds):
            started, (samples, rate) = time.process_time(), sing()
            costs.append(time.process_time() - started)
        tracks[name] = measures.tracked(samples, rate, low - down, high - down) + down
        errors, speed = measures.cents_off(tracks[name], notes), len(samples) / rate / min(costs)
        show(name, within_30_cents=np.mean(errors <= 30), median=np.median(errors), speed=speed)
    _plot(tracks, notes, plot)
