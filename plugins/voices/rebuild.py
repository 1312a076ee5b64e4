"""Train a bundled voice again, and write it where the package keeps it.

ARCTIC's sentences b0408 to b0539 and the last 20 recordings of another language are never used, so
that a voice can be tested on them.
"""

import argparse
import collections
import logging
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

import sonorant
from sonorant.corpus.readers import Recording, read_corpus
from sonorant.plugging.assembly import select
from sonorant_voices.auto import VOCODER

HERE = Path(__file__).parent
HELD_OUT = 20
NOT_IN_THE_BASE = ("kathleen", "aew", "1462", "2086", "2412", "6241", "1988", "5694")

_TEST_SENTENCE = re.compile(r"arctic_b0(\d\d\d)")
_FIRST_TEST_SENTENCE = 408
_ARCTIC, _RUSSIAN = ((HERE / f"notices/{n}.txt").read_text("utf-8") for n in ("arctic", "russian"))
_MODEL = "It is a modification of those recordings: a statistical model that holds no audio."
_BASE = f"""The base was trained on slt, bdl and axb of CMU ARCTIC, and on 34 readers of LibriSpeech
dev-clean. {_MODEL}

LibriSpeech is by Vassil Panayotov, Guoguo Chen, Daniel Povey and Sanjeev Khudanpur.
(c) 2014 Vassil Panayotov, under CC BY 4.0: https://creativecommons.org/licenses/by/4.0/

{_ARCTIC}"""
_WITH_BASE = "CC BY 4.0, with CMU ARCTIC's notice"
_GENERAL = {"vocoder": "learned", "vocoder.steps": 0, "vocoder.generated_steps": 0}
_FROM_BASE = {"trainers": "mllr,mlp,compact", **_GENERAL}
_FROM_NOTHING = {"trainers": "hsmm,mlp,compact", **_GENERAL}


@attrs.frozen
class Bundled:
    """`terms` is the first line of the notice. With a `language`, it does not start from the base.

    At most `minutes` of the recordings are used.
    """

    terms: str
    notice: str
    settings: Mapping[str, Any] = attrs.field(factory=dict)
    language: str | None = None
    minutes: float = 1000


def _adapted(source: str) -> Bundled:
    return Bundled(
        _WITH_BASE, f"This voice is the base, adapted to {source}.\n\n{_BASE}", _FROM_BASE
    )


def _foreign(terms: str, source: str, language: str, more: str = "") -> Bundled:
    notice = f"This voice was trained on {source}.\n{_MODEL}\n\n{more}"
    return Bundled(terms, notice, _FROM_NOTHING, language, 35)


VOICES = {
    "base": Bundled(_WITH_BASE, _BASE),
    "slt-mlp": _adapted("the slt recordings of CMU ARCTIC"),
    "bdl": _adapted("the bdl recordings of CMU ARCTIC"),
    "kathleen": _adapted("the Rhasspy project's recordings of kathleen, which are under CC0"),
    "kerstin": _foreign("CC0", "the Rhasspy project's German recordings of kerstin", "de"),
    "flemishguy": _foreign("CC0", "the Rhasspy project's Dutch recordings of flemishguy", "nl"),
    "nsh": _foreign("BSD-like", "the Russian recordings msu_ru_nsh of Festvox", "ru", _RUSSIAN),
}


def _is_for_training(recording: Recording) -> bool:
    numbered = _TEST_SENTENCE.search(recording.audio.name)
    return not numbered or int(numbered[1]) < _FIRST_TEST_SENTENCE


def _chosen(name: str, corpora: Sequence[Path]) -> list[Recording]:
    voice, recordings = (
        VOICES[name],
        list(filter(_is_for_training, read_corpus(corpora).recordings)),
    )
    if name == "base":
        return [own for own in recordings if own.speaker not in NOT_IN_THE_BASE]
    chosen, seconds = [], 0.0
    for recording in recordings[: -HELD_OUT if voice.language else None]:
        if (seconds := seconds + recording.seconds) <= 60 * voice.minutes:
            chosen.append(attrs.evolve(recording, speaker=name.removesuffix("-mlp")))
    return chosen


def linked(recordings: Sequence[Recording], folder: Path) -> list[Path]:
    """A corpus for each speaker, of links to these recordings with their texts beside them."""
    counts = collections.Counter[str]()
    for recording in recordings:
        (own := folder / recording.speaker).mkdir(parents=True, exist_ok=True)
        (own / recording.audio.name).symlink_to(recording.audio.resolve())
        (own / recording.audio.name).with_suffix(".txt").write_text(recording.text, "utf-8")
        counts[recording.speaker] += 1
    return [folder / speaker for speaker in counts]


def finished(name: str, trained: sonorant.Voice) -> sonorant.Voice:
    """With its notice. The base names the learned vocoder, which `adapt` will then train."""
    voice, model = VOICES[name], trained.model
    if name == "base":
        config = model.config.overridden(VOCODER)
        written = {**config.choices, "vocoder": select("vocoder", config.choices["vocoder"]).choice}
        model = attrs.evolve(model, config=attrs.evolve(config, choices=written))
    return sonorant.Voice(attrs.evolve(model, licence=f"{voice.terms}\n\n{voice.notice}".strip()))


def rebuild(name: str, corpora: Sequence[Path], output: Path | None, jobs: int | None) -> None:
    voice = VOICES[name]
    with tempfile.TemporaryDirectory() as folder:
        own = linked(_chosen(name, corpora), Path(folder))
        usual: dict[str, Any] = {"overrides": voice.settings, "jobs": jobs}
        if name == "base":
            trained = sonorant.train(own, config="base", **usual)
        elif voice.language:
            trained = sonorant.train(own, config="mlp", language=voice.language, **usual)
        else:
            trained = sonorant.adapt("base", own, **usual)
    package = HERE.parent / "mlp/sonorant_mlp" if name == "slt-mlp" else HERE / "sonorant_voices"
    finished(name, trained).save(output or package / f"data/{name}.voice")


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=VOICES)
    parser.add_argument("corpora", metavar="CORPUS", nargs="+", type=Path)
    parser.add_argument("-o", "--output", metavar="VOICE", type=Path)
    parser.add_argument("-j", "--jobs", type=int)
    rebuild(**vars(parser.parse_args()))
