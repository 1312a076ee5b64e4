"""Not a paper's: words missed in fast speech, beside normal speech that `sox tempo` compresses."""

import subprocess

import numpy as np

import sonorant
from papers.bench import Bench, show
from sonorant_lab.scoring.models import at_model_rate, transcribe
from sonorant_lab.scoring.words import error_rates

CASES = (("slt-mlp", 1.5), ("slt-mlp", 2), ("slt-mlp", 3), ("slt", 2), ("bdl", 2), ("kathleen", 2))


def _compressed(speech: sonorant.Speech, speed: float) -> np.ndarray:
    command = f"sox -V1 -t f32 -r {speech.rate} -c 1 - -t f32 - tempo -s {speed}".split()
    return np.frombuffer(subprocess.check_output(command, input=speech.samples.tobytes()), "f4")


def run(bench: Bench) -> None:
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
