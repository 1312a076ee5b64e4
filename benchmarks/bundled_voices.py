"""A bundled voice beside its own recordings, by `sonorant score`.

It speaks the last 20 sentences of CORPUS. For an English voice, give its dev set. For another, give
its whole corpus, since those 20 were left out of its training.
"""

import sys
import tempfile
from pathlib import Path

import sonorant
from sonorant.corpus import read_corpus

HELD_OUT = 20
AXES = ("cer_pct", "predicted_mos", "predicted_pq", "predicted_ce")


def main(name: str, corpus: str) -> None:
    voice, recordings = sonorant.load(name), read_corpus(corpus).recordings[-HELD_OUT:]
    texts = [recording.text for recording in recordings]
    with tempfile.TemporaryDirectory() as folder:
        for number, take in enumerate(recordings):
            Path(folder, f"{number}{take.audio.suffix}").symlink_to(take.audio.resolve())
        for label, source in (("recorded", folder), ("spoken", voice)):
            report = sonorant.score(source, texts, language=voice.frontend.language)
            print(f"{name}, {label}:", ", ".join(f"{a} {report[a]:.2f}" for a in AXES), flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(f"usage: {sys.argv[0]} VOICE CORPUS\n\n{__doc__}")
    main(*sys.argv[1:])
