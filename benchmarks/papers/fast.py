"""Not a paper's: words missed in fast speech, beside normal speech that `sox tempo` compresses."""

import subprocess
from pathlib import Path

import numpy as np

import sonorant
from papers.bench import Bench, show
from sonorant.audio import read_audio
from sonorant_lab.scoring.models import RATE, at_model_rate, transcribe
from sonorant_lab.scoring.words import error_rates

CASES = (("slt-mlp", 1.5), ("slt-mlp", 2), ("slt-mlp", 3), ("slt", 2), ("bdl", 2), ("kathleen", 2))


def _compressed(speech: sonorant.Speech, speed: float) -> np.ndarray:
    command = f"sox -V1 -t f32 -r {speech.rate} -c 1 - -t f32 - tempo -s {speed}".split()
    return np.frombuffer(subprocess.check_output(command, input=speech.samples.tobytes()), "f4")


def _espeak(line: str, speed: float, wav: Path) -> np.ndarray:
    # Its usual rate is 175 words a minute.
    subprocess.run(["espeak-ng", "-ven-us", f"-s{175 * speed}", "-w", wav, line], check=True)
    return read_audio(wav, RATE).astype("f4")


def _by_both(title: str, takes: list[np.ndarray], lines: list[str]) -> None:
    """Score by wav2vec2, and the first 50 by whisper-small, which is given five at a time."""
    heard, gap = [transcribe(take, None, "") for take in takes], np.zeros(RATE // 2, "f4")
    texts, whispered = [], []
    for first in range(0, min(len(lines), 50), 5):
        texts.append(" ".join(lines[first : first + 5]))
        joined = np.concatenate([x for take in takes[first : first + 5] for x in (take, gap)])
        whispered.append(transcribe(joined, "en", texts[-1]))
    show(title, wav2vec2=error_rates(lines, heard)[0], whisper=error_rates(texts, whispered)[0])


def run(bench: Bench) -> None:
    swift, lines = sonorant.load("swift"), bench.sentences
    for speed in (2, 3):
        _by_both(f"swift at {speed}", [swift.say(x, speed=speed).samples for x in lines], lines)
        takes = [_espeak(line, speed, bench.output / "espeak.wav") for line in lines]
        _by_both(f"eSpeak NG at {speed}", takes, lines)
    for name, speed in CASES:
        voice, rates = sonorant.load(name), {}
        ways = {
            "ours": [voice.say(line, speed=speed).samples for line in bench.sentences],
            "sox": [_compressed(voice.say(line), speed).copy() for line in bench.sentences],
        }
        for way, takes in ways.items():
            heard = [transcribe(at_model_rate(own, voice.rate), None, "") for own in takes]
            rates[way] = error_rates(bench.sentences, heard)[0]
        show(f"{name} at {speed:g}, WER", **rates)
