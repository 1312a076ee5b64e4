"""From a book's file to an audiobook."""

import logging
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from sonorant import Voice, load
from sonorant.api import (
    Overrides,
    SonorantError,
    SonorantWarning,
    StrPath,
    override_pairs,
    prefix_errors,
    progress,
    read_bytes,
    source_files,
)
from sonorant.context import Ending
from sonorant.speaking import Delivery, Speaker, as_voice, bundled_for, in_language
from sonorant.text import primary_tag
from sonorant.training import local_workers
from sonorant_narrate.book import Book, Chapter, one_line
from sonorant_narrate.reading import picked, read_book

if TYPE_CHECKING:
    from sonorant_narrate.containers import Cover
    from sonorant_narrate.outputs import Track
    from sonorant_narrate.pieces import Narrator, Piece

log = logging.getLogger("sonorant")

_SAMPLES, _SAMPLE_CHARACTERS = 12, 250
_MAX_COVER_BYTES = 32 << 20
# What a voice usually speaks in a second, for a list of chapters in a language that none speaks.
_USUAL_CHARACTERS = 14


def _voice(
    voice: Voice | StrPath | None, overrides: Overrides, language: str | None, book: Book
) -> Voice:
    """Open the voice that is named, or else a bundled one for the language."""
    if voice is None:
        if not language and book.language and not bundled_for(book.language)[0]:
            raise SonorantError(
                f"the book says that it is in {book.language!r}, which no bundled voice speaks. "
                "Name a voice, or give --language"
            )
        return load(None, overrides, language=language or book.language or None)
    opened = as_voice(voice, overrides)
    spoken = primary_tag(opened.frontend.language)
    if not language and book.language and spoken not in ("und", primary_tag(book.language)):
        message = f"the book says that it is in {book.language!r}, and is read as {spoken!r}"
        warnings.warn(f"{message}: see --language", SonorantWarning, stacklevel=3)
    return Voice(in_language(opened.model, language)) if language else opened


def _likely_seconds(
    chapters: Mapping[int, Chapter], voice: Voice | None, delivery: Delivery
) -> list[float]:
    """Estimate each chapter's length from the voice's pace in a few of the paragraphs."""
    paragraphs = [
        " ".join(text.split()) for chapter in chapters.values() for text in chapter.paragraphs
    ]
    longer = [text for text in paragraphs if len(text) > _SAMPLE_CHARACTERS / 2] or paragraphs
    samples = [text[:_SAMPLE_CHARACTERS] for text in longer[:: -(-len(longer) // _SAMPLES)]]
    speed = delivery.speed or 1.0
    pace = 1 / (_USUAL_CHARACTERS * speed)
    if voice:
        with warnings.catch_warnings(action="ignore", category=SonorantWarning):
            spoken = [voice.say(text, **delivery.controls()).timings.words for text in samples]
        pace = sum(w[-1].end - w[0].start for w in spoken if w) / sum(map(len, samples))
    pause = delivery.pauses().after(Ending.PARAGRAPH, speed)
    return [
        pause + sum(pace * len(" ".join(text.split())) + pause for text in chapter.paragraphs)
        for chapter in chapters.values()
    ]


def _cover(path: StrPath | None, book: Book) -> "Cover | None":
    from sonorant_narrate.containers import as_cover

    if path is not None:
        data = read_bytes(path, _MAX_COVER_BYTES)
        with prefix_errors(path):
            return as_cover(data)
    try:
        return as_cover(book.cover) if book.cover else None
    except SonorantError as error:
        warnings.warn(f"{error}, so it is left out", SonorantWarning, stacklevel=3)
        return None


def _tracks(
    narrator: "Narrator",
    chapters: Mapping[int, Chapter],
    pieces: Mapping[int, Sequence["Piece"]],
    jobs: int | None,
) -> Iterator["Track"]:
    """Speak the pieces that have no file yet, and yield each chapter that has any sound."""
    from sonorant_narrate.outputs import Track
    from sonorant_narrate.pieces import speak

    distinct = dict.fromkeys(piece for each in pieces.values() for piece in each)
    wanted = [piece for piece in distinct if not narrator.is_spoken(piece)]
    if len(wanted) < len(distinct):
        log.info(
            "resuming: %d of %d pieces are spoken already",
            len(distinct) - len(wanted),
            len(distinct),
        )
    with (
        tempfile.TemporaryDirectory() as shared,
        local_workers(1 if len(wanted) < 2 and jobs != 0 else jobs, Path(shared)) as workers,
    ):
        spoken_in_turn = zip(wanted, workers.map(speak, wanted, narrator), strict=False)
        finished = iter(progress(spoken_in_turn, "narrating", "piece", len(wanted)))
        waiting = set(wanted)
        for place, (number, chapter) in enumerate(chapters.items(), 1):
            while not waiting.isdisjoint(pieces[number]):
                waiting.remove(next(finished)[0])
            packets = 0
            for spoken in map(narrator.spoken, pieces[number]):
                packets += len(spoken.sizes)
                for message in dict.fromkeys(spoken.warnings):
                    warnings.warn(f"chapter {number}: {message}", SonorantWarning, stacklevel=3)
            if packets:
                log.info("%d of %d: %s", place, len(chapters), chapter.title)
                yield Track(number, chapter.title, pieces[number], packets)
            else:
                message = f"chapter {number} has nothing that the voice can speak, and is left out"
                warnings.warn(message, SonorantWarning, stacklevel=3)


def narrate(
    book: StrPath,
    output: StrPath | None = None,
    *,
    voice: Voice | StrPath | None = None,
    overrides: Overrides = (),
    language: str | None = None,
    speaker: Speaker = None,
    speed: float | None = None,
    pitch: float = 0.0,
    sentence_pause: float | None = None,
    paragraph_pause: float | None = None,
    chapters: str | Iterable[int] | None = None,
    format: str | None = None,
    timings: StrPath | None = None,
    title: str | None = None,
    author: str | None = None,
    cover: StrPath | None = None,
    encoding: str | None = None,
    jobs: int | None = None,
    force: bool = False,
) -> list[dict[str, Any]]:
    """Read a book into an `.m4b` file, or into a folder with an `mp3` or `m4a` for each chapter.

    Return each chapter's `number`, `title` and `seconds`. With no `output`, nothing is written, and
    the seconds are estimates. `chapters` picks some, as `"1,3-5"` or as numbers. A run that was
    stopped goes on from where it was.
    """
    delivery, overrides = (
        Delivery(speed, sentence_pause, paragraph_pause),
        override_pairs(overrides),
    )
    opened = read_book(book, encoding)
    title, author = one_line(title or opened.title), one_line(author or opened.author)
    opened = attrs.evolve(opened, title=title, author=author)
    chosen = picked(opened, chapters)
    if output is None:
        has_voice = voice is not None or bundled_for(language or opened.language or "en")[0]
        reader = (
            _voice(voice, overrides, language, opened).as_speaker(speaker) if has_voice else None
        )
        lengths = zip(chosen.items(), _likely_seconds(chosen, reader, delivery), strict=True)
        return [{"number": n, "title": c.title, "seconds": round(s, 1)} for (n, c), s in lengths]

    from sonorant_narrate.coding import Codec
    from sonorant_narrate.outputs import Output
    from sonorant_narrate.pieces import Narrator, pieces_of

    inputs = [book, cover, *source_files(voice, overrides)]
    target, picture = (
        Output(output, format, timings, opened, chosen, inputs, force),
        _cover(cover, opened),
    )
    reader = _voice(voice, overrides, language, opened).as_speaker(speaker)
    reader.say("", pitch=pitch)
    frontend, codec = reader.frontend, Codec.of(target.format, reader.rate)
    literal = str if opened.has_markup else frontend.literal
    pieces = {
        n: pieces_of([*map(literal, c.paragraphs)], frontend, delivery) for n, c in chosen.items()
    }
    narrator = Narrator(reader.model, delivery, pitch, codec, target.pieces.absolute())
    with target.working():
        if tracks := list(_tracks(narrator, chosen, pieces, jobs)):
            target.write(narrator, tracks, picture)
    if not tracks:
        raise SonorantError(f"{book}: the voice can speak none of it")
    return [
        {"number": t.number, "title": t.title, "seconds": t.packets * codec.frame / codec.rate}
        for t in tracks
    ]
