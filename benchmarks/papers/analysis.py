"""Not a paper's own: dev recordings through `mlsa` after each kind of analysis."""

import attrs
import soundfile

import sonorant
from papers.bench import Bench
from sonorant.corpus.readers import read_corpus
from sonorant_vocoders.mlsa import Mlsa

RECORDINGS = 20
KINDS = {"cheaptrick": {}, "ml": {"envelope": "ml"}, "20-bands": {"bands": 20}}


def run(bench: Bench) -> None:
    recordings = read_corpus(bench.corpus("dev")).recordings[:RECORDINGS]
    takes = [soundfile.read(recording.audio)[0] for recording in recordings]
    for kind, given in KINDS.items():
        options = Mlsa.Options(**given)
        model = attrs.evolve(sonorant.load("slt").model, layout=Mlsa.layout(options, 16_000))
        vocoder, folder = Mlsa(options, model), bench.folder(f"{bench.speaker}-analysed-{kind}")
        calibration = vocoder.calibrate(takes)
        for number, take in enumerate(takes, 1):
            samples = vocoder.synthesize(vocoder.analyze(take, calibration), 0)
            samples *= min(take.std() / samples.std(), 1 / abs(samples).max())
            soundfile.write(folder / f"{number:04}.wav", samples, 16_000)
        bench.score(folder, [recording.text for recording in recordings])
