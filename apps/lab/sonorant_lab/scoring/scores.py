"""From a voice or a folder to its scores. All that can be checked is, before a model loads."""

import math
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from sonorant import Voice
from sonorant.api import (
    Overrides,
    SonorantError,
    SonorantWarning,
    StrPath,
    installed_names,
    prefix_errors,
    progress,
)
from sonorant.audio import SUFFIXES
from sonorant.measuring import named_systems, split_system
from sonorant.speaking import Speaker, as_voice
from sonorant_lab.scoring import hub, models
from sonorant_lab.scoring.clips import (
    Clip,
    corpus_clips,
    paired_clips,
    sound_clips,
    voice_clips,
)
from sonorant_lab.scoring.differences import PREDICTED, differences
from sonorant_lab.scoring.languages import speaks_english, whisper_code, whisper_code_of
from sonorant_lab.scoring.sentences import ENGLISH, Text, read_sentences
from sonorant_lab.scoring.words import error_rates, is_latin, plain_words

NOTE = "These figures are predictions by models, not a listening test."

_SUSPICIOUS_WER = 70


def _warn(message: str) -> None:
    warnings.warn(message, SonorantWarning, stacklevel=3)


def _audio_source(source: Voice | StrPath | None) -> Path | None:
    """Return the folder or audio file that `source` names, or None for a voice."""
    if source is None or isinstance(source, Voice):
        return None
    bundled = installed_names("voice")
    if source in bundled:
        if os.path.isdir(source):
            _warn(f"scoring the bundled voice {source}. For the folder, write ./{source}")
        return None
    if not os.path.exists(source):
        raise SonorantError(
            f"{source}: no such folder or file. The bundled voices are: {', '.join(bundled)}."
        )
    path = Path(source)
    return path if path.is_dir() or path.suffix.lower() in SUFFIXES else None


def _without_text(clips: Sequence[Clip]) -> list[Clip]:
    return [attrs.evolve(clip, text=None) for clip in clips]


def _spoken_by(
    voice: Voice, lines: Sequence[str] | None, language: str | None, sound_only: bool
) -> tuple[list[Clip], str | None]:
    """Return a voice's clips, and the language in which Whisper hears them, if it does."""
    english, tag = speaks_english(voice), voice.frontend.language
    if lines is None and not (language == "en" if language else english):
        raise SonorantError(
            f"the built-in sentences are English, and the language is {language or tag!r}: "
            "give sentences with --text"
        )
    clips = voice_clips(voice, lines or ENGLISH)
    if sound_only:
        return _without_text(clips), None
    if language or english:
        return clips, language
    if code := whisper_code_of(voice):
        return clips, code
    _warn(
        f"only the sound is scored, since no recogniser is known for the voice's language, {tag!r}."
        " --language names one"
    )
    return _without_text(clips), None


def _check_texts(clips: Sequence[Clip], language: str | None) -> None:
    texts = [clip.text for clip in clips if clip.text is not None]
    for clip in clips:
        if clip.text is not None and not plain_words(clip.text):
            raise SonorantError(f"{clip.name}: its text, {clip.text!r}, has no words")
    if not language and not is_latin(" ".join(texts)):
        raise SonorantError("the text is not English: give --language, or --sound-only")
    if count := sum(any(map(str.isdigit, text)) for text in texts):
        _warn(
            f"there are digits in {count} of the {len(texts)} sentences. A number counts as an "
            "error unless it is written as the recogniser writes it"
        )


def _check_audio(clips: Sequence[Clip], language: str | None) -> None:
    """Refuse any clip that cannot be scored. Leaving it out would flatter the rest."""
    for clip in progress(clips, "checking"):
        with prefix_errors(clip.name):
            samples, rate = clip.load()
            if language and len(samples) > models.WHISPER_SECONDS * rate:
                raise SonorantError(
                    f"it lasts {len(samples) / rate:.1f} s, and Whisper hears only "
                    f"{models.WHISPER_SECONDS} s: cut it into sentences, or give --sound-only"
                )


def _score_clip(clip: Clip, language: str | None) -> dict[str, Any]:
    with prefix_errors(clip.name):
        samples = models.at_model_rate(*clip.load())
    heard = None if clip.text is None else models.transcribe(samples, language, clip.text)
    return {"name": clip.name, "text": clip.text, "heard": heard, **models.predict_quality(samples)}


def _summary(rows: list[dict[str, Any]], language: str | None) -> dict[str, Any]:
    wer = cer = None
    if recognised := rows[0]["text"] is not None:
        wer, cer = error_rates([row["text"] for row in rows], [row["heard"] for row in rows])
        # In a script with no spaces, only the rate of characters means anything.
        if wer > _SUSPICIOUS_WER and (cer > _SUSPICIOUS_WER / 2 or not language):
            _warn(
                "most words were missed. If the speech is clear, check that the text matches it "
                f"and that its language is {language or 'en'!r}: --language names another"
            )
    columns = {key: np.array([row[key] for row in rows]) for key in PREDICTED}
    return {
        "utterances": len(rows),
        "wer_pct": wer,
        "cer_pct": cer if language else None,
        **{key: float(column.mean()) for key, column in columns.items()},
        "margins": {
            key: 1.96 * float(column.std()) / math.sqrt(len(rows)) if len(rows) > 1 else None
            for key, column in columns.items()
        },
        "recogniser": models.recogniser(language).name if recognised else None,
        "language": (language or "en") if recognised else None,
        "note": NOTE,
        "each": rows,
    }


def _clips(
    source: Voice | StrPath | None,
    lines: Sequence[str] | None,
    language: str | None,
    sound_only: bool,
    first: int | None,
    overrides: Overrides,
    speaker: Speaker,
) -> tuple[list[Clip], str | None]:
    """Return a source's checked clips, and the language in which Whisper hears them, if it does."""
    if (path := _audio_source(source)) is None:
        voice = as_voice(source, overrides).as_speaker(speaker)
        clips, language = _spoken_by(voice, lines, language, sound_only)
    elif overrides or speaker is not None:
        raise SonorantError(f"{source} is audio, and settings and speakers are for a voice")
    elif lines and sound_only:
        raise SonorantError("--sound-only has no use for the text of recordings")
    elif lines:
        clips = paired_clips(path, lines, first)
    else:
        clips = sound_clips(path) if sound_only else corpus_clips(path)
    clips = clips[:first]
    if language and clips[0].text is None:
        raise SonorantError(f"{source} has no transcripts, so --language needs --text")
    _check_texts(clips, language)
    hub.check_extra()
    _check_audio(clips, language)
    return clips, language


def _said(clips: Sequence[Clip], language: str | None) -> list[str | None]:
    return [language, *(clip.text and plain_words(clip.text) for clip in clips)]


def score_clips(clips: Sequence[Clip], language: str | None) -> dict[str, Any]:
    """Score checked clips, and report as `score` does."""
    models.fetch(language, clips[0].text is not None)
    return _summary([_score_clip(c, language) for c in progress(clips, "scoring")], language)


def score(
    source: Voice | StrPath | None,
    text: Text | None = None,
    *,
    language: str | None = None,
    sound_only: bool = False,
    first: int | None = None,
    overrides: Overrides = (),
    speaker: Speaker = None,
    against: Sequence[Voice | StrPath] = (),
) -> dict[str, Any]:
    """Predict how clear and how good speech is, with the public models of the extra `score`.

    `source` is a voice, a folder of audio or one audio file. `text` is a file with a sentence a
    line, or a list of sentences: a voice speaks them, and a folder's files say them in name order.
    Without it, an English voice speaks 20 built-in sentences, a corpus has its own transcripts,
    and other audio is scored on its sound alone. `first` scores only so many utterances.

    `wer_pct` is the word error rate of an English recogniser. It is Whisper's, with `cer_pct` for
    characters, given a `language` or a voice that is not English. Both are None where there is no
    text, or with `sound_only`. `predicted_mos` (1 to 5), `predicted_pq` and `predicted_ce` (1 to
    10) are means over utterances, and `margins` has 1.96 standard errors of each. `each` has every
    utterance's scores, and what was heard.

    `against` lists more sources, such as `slt:generator=ml`, which must say the same sentences.
    Under that key, each has its own report and its `differences` from `source`: a `value`, and the
    `low` and `high` ends of its 95% interval.
    """
    language = whisper_code(language)
    if first is not None and first < 1:
        raise SonorantError(f"the number of utterances must be at least 1, not {first}")
    if sound_only and language:
        raise SonorantError("--language chooses a recogniser, and --sound-only uses none")
    lines = None if text is None else read_sentences(text)
    usual = lines, language, sound_only, first
    own, others = _clips(source, *usual, overrides, speaker), {}
    for name, other in named_systems(against).items():
        other, settings = split_system(other)
        others[name] = _clips(other, *usual, settings, None)
        if _said(*others[name]) != _said(*own):
            raise SonorantError(f"{name} must have the same sentences, in the same language")
    report = score_clips(*own)
    for name, clips in others.items():
        gaps = differences(theirs := score_clips(*clips), report)
        found = {key: gap and gap._asdict() for key, gap in gaps.items()}
        report.setdefault("against", {})[name] = theirs | {"differences": found}
    return report
