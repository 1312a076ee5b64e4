"""Singing by rule: English songs of the OpenScore Lieder corpus, and ten simple songs."""

import random
import re
import time
import tracemalloc
import warnings
import zipfile
from pathlib import Path

import numpy as np
from papers.bench import show

import sonorant
import sonorant_singing
from songs import measures, tunes
from sonorant_singing.reading import Request, read_song

SONGS, MEASURED = 100, 20
_ENGLISH = {"the", "and", "of", "my", "you", "thy", "with", "to", "is", "that", "for", "thou"}


def english_songs(corpus: Path) -> list[Path]:
    """Those in which a twelfth of the syllables are among a few common English words."""
    found = []
    for path in sorted(corpus.rglob("*.mxl")):
        with zipfile.ZipFile(path) as archive:
            text = b"".join(map(archive.read, archive.namelist())).decode(errors="replace")
        syllables = re.findall(r"<text[^>]*>\W*(\w+)", text.lower())
        found += [path] * (sum(own in _ENGLISH for own in syllables) > len(syllables) / 12)
    return found


def lieder(corpus: Path, voice: sonorant.Voice, seed: int, count: int = SONGS) -> None:
    """Each is sung as it is written. The first 20 that are sung are measured too."""
    songs, speeds, cents, delays, drifts = english_songs(corpus), [], [], [], []
    for path in random.Random(seed).sample(songs, count):
        started = time.process_time()
        try:
            with warnings.catch_warnings(action="ignore"):
                speech = sonorant_singing.sing(path, voice)
        except sonorant.SonorantError as error:
            print(error, flush=True)
            continue
        speeds.append(speech.seconds / (time.process_time() - started))
        song = read_song(path.read_bytes(), Request())
        drifts.append(abs(speech.seconds - song.seconds))
        if len(speeds) <= MEASURED:
            pitches = [note.pitch for note in song.notes]
            track = measures.tracked(speech.samples, speech.rate, min(pitches), max(pitches))
            cents += list(measures.cents_off(track, song.notes))
            delays += list(measures.vowel_delays(speech, voice.frontend.is_vowel))
    show("songs", english=len(songs), sung=len(speeds), of=count, longest_drift=max(drifts))
    show("times real time", median=np.median(speeds), least=min(speeds))
    show("notes", count=len(cents), within_30_cents=np.mean(np.array(cents) <= 30))
    within = np.mean(np.abs(delays) <= 0.03)
    show("vowels", count=len(delays), median_delay=np.median(delays), within_30_ms=within)


def simple_songs(output: Path, voice: sonorant.Voice, transpose: int) -> None:
    (folder := output / "simple").mkdir(exist_ok=True)
    texts = []
    for number, tune in enumerate(tunes.TUNES.values(), 1):
        texts.append(tunes.write_tune(path := output / "tune.mid", *tune))
        sonorant_singing.sing(path, voice, transpose=transpose).save(folder / f"{number:04}.wav")
    show("simple songs", wer_pct=sonorant.score(folder, texts, language="en")["wer_pct"])


def memory(output: Path, voice: sonorant.Voice) -> None:
    tempo, lyrics, tune = tunes.TUNES["twinkle"]
    for times in (3, 30):
        tunes.write_tune(
            path := output / "long.mid", tempo, f"{lyrics} " * times, f"{tune} r " * times
        )
        tracemalloc.start()
        seconds = sum(chunk.seconds for chunk in sonorant_singing.stream(path, voice))
        show("memory", seconds=seconds, peak_mb=tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
