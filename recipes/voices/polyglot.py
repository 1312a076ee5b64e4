"""Gather the corpus of `polyglot` into FOLDER, from the folders in SOURCES.

SOURCES holds `dev-clean`, `slt`, `bdl`, `kerstin`, `nsh`, `lark` and `heron`, and `asterisk`,
into which Debian's asterisk-core-sounds-it and -ru and their -g722 packages are unpacked. Kokoro
reads the other languages into SOURCES, unless they are there.
"""

import contextlib
import csv
import gzip
import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import av
import click
import numpy as np
import soundfile

import sonorant
from recipes.voices import kokoro
from recipes.voices.bands import filled
from recipes.voices.rebuild import HELD_OUT, HERE, NOT_IN_THE_BASE, is_for_training
from sonorant.corpus import Recording, read_corpus

RATE = 24_000
SPEAKERS = {
    "lark": ("en-us", 20),
    "heron": ("en-us", 10),
    "slt": ("en-us", 7),
    "bdl": ("en-us", 7),
    "kerstin": ("de", 24),
    "nsh": ("ru", 20),
    "ivrvoice": ("ru", 9),
    "carlo": ("it", 9),
}
"""Each speaker's language, and the most minutes that are taken."""

TEACHERS = "ef_dora", "em_alex", "ff_siwis", "if_sara", "im_nicola"
_PROMPTS = {"ivrvoice": "ru_RU_f_IvrvoiceRU", "carlo": "it_IT_m_Carlo"}
_READER_MINUTES, _TEACHER_MINUTES = 2, 10
# The sound of these stops short of half of their rate.
_EDGES = {"kerstin": 7000, "ivrvoice": 7500, "carlo": 7500}


def _unpack_prompts(asterisk: Path, name: str, folder: Path) -> None:
    """Decode a speaker's telephone prompts, and put each one's text beside it."""
    language, share = SPEAKERS[name][0], asterisk / "usr/share"
    listing = share / f"doc/asterisk-core-sounds-{language}/core-sounds-{language}.txt.gz"
    folder.mkdir(exist_ok=True)
    for line in gzip.decompress(listing.read_bytes()).decode().splitlines():
        stem, _, text = (cell.strip() for cell in line.partition(": "))
        source = share / "asterisk/sounds" / _PROMPTS[name] / f"{stem}.g722"
        is_plain = not re.search(r"[^\w ,.!?']|\d|\.\.", text) and len(text.split()) > 1
        if is_plain and source.is_file():
            with av.open(str(source)) as audio:
                samples = np.hstack([frame.to_ndarray()[0] for frame in audio.decode(audio=0)])
            soundfile.write(target := folder / f"{stem.replace('/', '-')}.flac", samples, 16_000)
            target.with_suffix(".txt").write_text(text, "utf-8")


def _distil(voice: str, folder: Path, teacher: str | None) -> None:
    language = kokoro.LANGUAGES[voice[0]]
    with contextlib.ExitStack() as stack:
        url = teacher or stack.enter_context(kokoro.serving(kokoro.reader(voice)))
        order = {"teacher_voice": voice, "teacher_model": "kokoro", "minutes": _TEACHER_MINUTES}
        sonorant.distil(url, HERE / f"sentences/{language}.txt", folder, language=language, **order)


def _speakers(
    sources: Path, teacher: str | None
) -> Iterator[tuple[str, str, float, Sequence[Recording]]]:
    """Yield each speaker's name, language, minutes and recordings."""
    readers = read_corpus(sources / "dev-clean").recordings
    for name in sorted({recording.speaker for recording in readers} - set(NOT_IN_THE_BASE)):
        yield name, "en-us", _READER_MINUTES, [r for r in readers if r.speaker == name]
    for name, (language, minutes) in SPEAKERS.items():
        if name in _PROMPTS:
            _unpack_prompts(sources / "asterisk", name, sources / name)
        recordings = read_corpus(sources / name).recordings[:-HELD_OUT]
        yield name, language, minutes, list(filter(is_for_training, recordings))
    for voice in TEACHERS:
        name, language = voice.partition("_")[2], kokoro.LANGUAGES[voice[0]]
        if not (sources / name).exists():
            _distil(voice, sources / name, teacher)
        yield name, language, _TEACHER_MINUTES, read_corpus(sources / name).recordings


def _copy(recording: Recording, edge: float, target: Path) -> None:
    samples = recording.read(RATE)
    samples = filled(samples, RATE, edge) if edge < RATE / 2 else samples
    soundfile.write(target, 0.9 * samples / np.abs(samples).max(), RATE, "PCM_24")


@click.command(help=__doc__)
@click.argument("sources", type=Path)
@click.argument("folder", type=Path)
@click.option("--teacher", metavar="URL", help="A server of Kokoro. Default: start one.")
def main(sources: Path, folder: Path, teacher: str | None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    rows = [("file", "text", "speaker", "language")]
    for name, language, minutes, recordings in _speakers(sources, teacher):
        ends = np.cumsum([recording.seconds for recording in recordings])
        for number, recording in enumerate(recordings[: int(sum(ends < 60 * minutes))]):
            target = folder / f"{name}-{number:04}.flac"
            _copy(recording, _EDGES.get(name, recording.rate / 2), target)
            rows.append((target.name, recording.text, name, language))
    with (folder / "metadata.csv").open("w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows(rows)


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    main()
