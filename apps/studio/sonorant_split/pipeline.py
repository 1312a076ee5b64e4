"""The steps from recordings and a text to a corpus."""

import itertools
import json
import os
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sonorant.api import (
    MAX_SPOKEN_BYTES,
    Frontend,
    Overrides,
    SonorantError,
    SonorantWarning,
    StrPath,
    prefix_errors,
    progress,
    read_text,
    write_bytes,
)
from sonorant.audio import SUFFIXES, open_audio
from sonorant_split.book import parse_book
from sonorant_split.checking import Standard
from sonorant_split.cutting import Cutter, Stretch, is_tight
from sonorant_split.features import cepstra
from sonorant_split.language import check_english, choose_frontend, likelier_language
from sonorant_split.learning import learn, sample_readings, sure_windows
from sonorant_split.report import kept_share, make_report
from sonorant_split.script import Script
from sonorant_split.seed import first_models
from sonorant_split.subtitles import spoken_text
from sonorant_split.transcribing import sounds
from sonorant_split.windows import Store, Window
from sonorant_split.writing import new_folder, stems, write_pieces

REPORT = "split-report.json"

_LANGUAGE_WINDOWS = 3
_RATES = range(8000, 384_001)
# What is taken for audio in a folder. A file that is named may have any suffix.
_SUFFIXES = (*SUFFIXES, ".m4b", ".mka", ".mkv", ".oga", ".wma")


def _recordings(audio: StrPath | Sequence[StrPath]) -> list[Path]:
    """List each file once, and check that it opens. A folder stands for its audio files."""
    found: dict[str, Path] = {}
    for given in map(Path, [audio] if isinstance(audio, str | os.PathLike) else audio):
        with prefix_errors(given):
            inside = sorted(given.glob("[!.]*")) if given.is_dir() else None
            paths = [p for p in inside if p.suffix.lower() in _SUFFIXES] if inside else [given]
            if inside == [] or not paths:
                raise SonorantError("this folder has no audio files")
        for path in paths:
            with prefix_errors(path):
                if not path.is_file():
                    raise SonorantError("not an ordinary file" if path.exists() else "no such file")
                with open_audio(path) as stream:
                    if stream.rate not in _RATES:
                        raise SonorantError(f"a rate of {stream.rate} Hz is outside 8 to 384 kHz")
            found.setdefault(os.path.realpath(path), path)
    if not found:
        raise SonorantError("no recording was given")
    return list(found.values())


def _script(path: StrPath, encoding: str | None, frontend: Frontend) -> Script:
    text = read_text(path, MAX_SPOKEN_BYTES, encoding)
    with prefix_errors(path):
        book = parse_book(spoken_text(text))
        if not len(book):
            raise SonorantError("it has no words")
        check_english(book, frontend)
        return Script(book, frontend)


def _check_match(windows: list[Window], store: Store, script: Script, frontend: Frontend) -> str:
    """Refuse a text that is not read. Returns a language that fits clearly better, if any."""
    sure = sure_windows(windows, store, script, first_models(script.phones), "finding the text")
    samples = []
    for window, _, (match, *_) in itertools.islice(sure, _LANGUAGE_WINDOWS):
        first, last = script.word_at(match.start), script.word_at(match.end)
        # With words to spare, since another language may match more of the window.
        words = script.book.quote(max(first - 10, 0), min(last + 10, len(script.book)))
        samples.append((cepstra(store.powers(window)), words))
    if not samples:
        raise SonorantError(
            "no part of it was heard in the audio. Is it the right text, and is its language "
            f"{frontend.language}? Name another with --language"
        )
    return likelier_language(frontend, samples) or ""


def _cut(
    windows: dict[Path, list[Window]], store: Store, script: Script
) -> dict[Path, list[Stretch]]:
    listener = learn([window for of_file in windows.values() for window in of_file], store, script)
    readings = sample_readings(listener, store)
    standard, tight, cuts = Standard.of(readings), is_tight(readings, script.book), {}
    for path, of_file in windows.items():
        heard = sounds(progress(of_file, f"aligning {path.name}"), store, listener, standard)
        frames = of_file[-1].start + of_file[-1].frames
        cuts[path] = list(Cutter(script, frames, tight).stretches(heard))
    return cuts


def _write(folder: Path, script: Script, cuts: dict[Path, list[Stretch]]) -> dict[str, Any]:
    pieces = {path: [s for s in stretches if not s.reason] for path, stretches in cuts.items()}
    names = {
        path: [f"{stem}_{number:04}" for number in range(1, len(pieces[path]) + 1)]
        for path, stem in stems(cuts).items()
    }
    report = make_report(script.book, cuts, names)
    if not report["pieces"]:
        reason = next(iter(report["speech_seconds_left_out"]), "silence")
        raise SonorantError(f"no piece of the audio can be kept. Most is left out as: {reason}")
    (folder / "wavs").mkdir()
    for path in cuts:
        shown = progress(pieces[path], f"writing {path.name}", "piece")
        write_pieces(path, shown, names[path], folder / "wavs")
    rows = "".join(f"{piece['id']}|{piece['text']}\n" for piece in report["pieces"])
    write_bytes(folder / "metadata.csv", rows.encode())
    account = json.dumps(report, indent=1, ensure_ascii=False) + "\n"
    write_bytes(folder / REPORT, account.encode(errors="backslashreplace"))
    return report


def split(
    audio: StrPath | Sequence[StrPath],
    text: StrPath,
    output: StrPath,
    *,
    language: str | None = None,
    encoding: str | None = None,
    overrides: Overrides = (),
) -> dict[str, Any]:
    """Cut recordings into the sentences of the file `text`, and write them as a corpus.

    `output` is a new or empty folder. `language` is as eSpeak NG names it, and English by default.
    `encoding` is the text's, if it is not UTF-8 and has no byte-order mark. `overrides` are as
    `--set`, for the front end and its lexicon. Returns the report of what was kept and left out,
    which is also written into the corpus.
    """
    frontend, paths = choose_frontend(language, overrides), _recordings(audio)
    with new_folder(Path(output)) as folder, tempfile.TemporaryFile(dir=folder) as scratch:
        script, store = _script(text, encoding, frontend), Store(scratch)
        windows = {p: list(progress(store.add(p), f"reading {p.name}")) for p in paths}
        every = [window for of_file in windows.values() for window in of_file]
        with prefix_errors(text):
            if better := _check_match(every, store, script, frontend):
                doubt = f"the speech fits the language {better} far better than {frontend.language}"
                # A front end that was named outright is taken at its word.
                if language or frontend.name == "english":
                    raise SonorantError(f"{doubt}. Try --language {better}")
                warnings.warn(doubt, SonorantWarning, stacklevel=2)
        report = _write(folder, script, _cut(windows, store, script))
    for unused in report["unused_recordings"]:
        warnings.warn(f"{unused}: nothing of it was kept", SonorantWarning, stacklevel=2)
    if (share := kept_share(report)) < 0.5:
        message = f"only {share:.0%} of the speech was kept. {REPORT} says why"
        warnings.warn(message, SonorantWarning, stacklevel=2)
    return report
