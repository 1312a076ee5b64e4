"""Train a bundled voice again, and write it where the package keeps it.

ARCTIC's sentences b0408 to b0539 and the last 20 recordings of another language are never used, so
that a voice can be tested on them.
"""

import logging
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs
import click

import sonorant
from sonorant.api import Choice, component_class
from sonorant.corpus import Recording, read_corpus
from sonorant_voices.auto import GENERAL_VOCODER, VOCODER, tuning

HERE = Path(__file__).parent
PLUGINS = HERE.parents[1] / "plugins"
HELD_OUT, _FOREIGN_MINUTES = 20, 30
NOT_IN_THE_BASE = ("kathleen", "aew", "1462", "2086", "2412", "6241", "1988", "5694")
TEACHERS = {"lark": ("af_heart", 120), "heron": ("am_echo", 30)}
"""For each distilled voice, the voice of Kokoro that teaches it and the minutes that it reads."""

_BASES = "base", "polyglot"
_TEST_SENTENCE = re.compile(r"arctic_b0(\d\d\d)")
_FIRST_TEST_SENTENCE = 408
_ARCTIC, _RUSSIAN, _KOKORO, _ASTERISK = (
    (HERE / f"notices/{name}.txt").read_text("utf-8")
    for name in ("arctic", "russian", "kokoro", "asterisk")
)
_SLT = (PLUGINS / "hmm/sonorant_hmm/data/slt.NOTICE").read_text("utf-8")
_MODEL = "It is a modification of those recordings: a statistical model that holds no audio."
_LIBRISPEECH = """\
LibriSpeech is by Vassil Panayotov, Guoguo Chen, Daniel Povey and Sanjeev Khudanpur.
(c) 2014 Vassil Panayotov, under CC BY 4.0: https://creativecommons.org/licenses/by/4.0/"""
_BASE = f"""The base was trained on slt, bdl and axb of CMU ARCTIC, and on 34 readers of LibriSpeech
dev-clean. {_MODEL}

{_LIBRISPEECH}

{_ARCTIC}"""
_POLYGLOT = f"""\
polyglot was trained on 34 readers of LibriSpeech dev-clean, slt and bdl of CMU ARCTIC,
the Rhasspy project's kerstin (CC0), Festvox's msu_ru_nsh, and Asterisk's prompts.
{_MODEL}
It also learnt from synthetic speech by Kokoro-82M, in the voices af_heart, am_echo, ef_dora,
em_alex, ff_siwis, if_sara and im_nicola.

{_LIBRISPEECH}

{_ASTERISK}
{_KOKORO}
{_RUSSIAN}
{_ARCTIC}"""
_WITH_POLYGLOT = "CC BY 4.0 and other notices, partly distilled from Kokoro"
_WITH_BASE = "CC BY 4.0, with CMU ARCTIC's notice"
_FROM_BASE = {"trainers": "mllr,mlp,compact", **GENERAL_VOCODER}
_OWN_VOCODER = {"vocoder": "learned", "vocoder.steps": 1500, "vocoder.generated_steps": 500}
_LARK = {"trainers": "pooled,conv,compact", "conv.epochs": 15, "generator.sharpness": 1.3}
_HERON = {"trainers": "mllr,conv,compact", "conv.epochs": 16, **GENERAL_VOCODER}
_FROM_POLYGLOT = {**tuning(_FOREIGN_MINUTES), **VOCODER}


@attrs.frozen
class Bundled:
    """How a voice is made: by training `preset`, or with none by adapting `start`.

    At most `minutes` of the recordings are used. `plugin` is the one that holds the voice.
    """

    notice: str
    preset: str | None
    settings: Mapping[str, Any] = attrs.field(factory=dict)
    language: str | None = None
    minutes: float = 1000
    plugin: str = "voices"
    start: str = "base"


def _adapted(source: str, plugin: str = "voices") -> Bundled:
    notice = f"{_WITH_BASE}\n\nThis voice is the base, adapted to {source}.\n\n{_BASE}"
    return Bundled(notice, None, _FROM_BASE, plugin=plugin)


def _foreign(source: str, language: str) -> Bundled:
    notice = f"{_WITH_POLYGLOT}\n\nThis voice is polyglot, adapted to {source}.\n\n{_POLYGLOT}"
    return Bundled(notice, None, _FROM_POLYGLOT, language, _FOREIGN_MINUTES, start="polyglot")


def _distilled(how: str) -> str:
    terms = "Apache 2.0, distilled from Kokoro"
    return f"{terms}\n\nThis voice {how}.\n{_MODEL}\n\n{_KOKORO}"


VOICES = {
    "lark": Bundled(
        _distilled("was trained on synthetic speech by af_heart, a voice of Kokoro-82M"),
        "conv",
        {**_LARK, **_OWN_VOCODER},
    ),
    "heron": Bundled(
        _distilled("is lark, adapted to synthetic speech by am_echo, a voice of Kokoro-82M"),
        None,
        _HERON,
        start="lark",
    ),
    "swift": Bundled(
        _distilled("was trained on synthetic speech by lark, a pupil of Kokoro-82M's af_heart"),
        "trajectory",
        {"vocoder.order": 29, "generator.sharpness": 1.3, "generator.steps": 0},
    ),
    "slt": Bundled(_SLT, "default", plugin="hmm"),
    "base": Bundled(f"{_WITH_BASE}\n\n{_BASE}", "base"),
    "polyglot": Bundled(f"{_WITH_POLYGLOT}\n\n{_POLYGLOT}", "polyglot", language="en-us"),
    "slt-mlp": _adapted("the slt recordings of CMU ARCTIC", "mlp"),
    "bdl": _adapted("the bdl recordings of CMU ARCTIC"),
    "kathleen": _adapted("the Rhasspy project's recordings of kathleen, which are under CC0"),
    "kerstin": _foreign("the Rhasspy project's German recordings of kerstin", "de"),
    "flemishguy": _foreign("the Rhasspy project's Dutch recordings of flemishguy", "nl"),
    "nsh": _foreign("the Russian recordings msu_ru_nsh of Festvox", "ru"),
}


def is_for_training(recording: Recording) -> bool:
    numbered = _TEST_SENTENCE.search(recording.audio.name)
    return not numbered or int(numbered[1]) < _FIRST_TEST_SENTENCE


def _chosen(name: str, corpora: Sequence[Path]) -> list[Recording]:
    voice = VOICES[name]
    recordings = list(filter(is_for_training, read_corpus(corpora).recordings))
    if name == "base":
        return [recording for recording in recordings if recording.speaker not in NOT_IN_THE_BASE]
    chosen, seconds = [], 0.0
    for recording in recordings[: -HELD_OUT if voice.language else None]:
        if (seconds := seconds + recording.seconds) <= 60 * voice.minutes:
            chosen.append(attrs.evolve(recording, speaker=name.removesuffix("-mlp")))
    return chosen


def _linked(recordings: Sequence[Recording], folder: Path) -> list[Path]:
    """Make a corpus for each speaker, of links to these recordings with their texts beside them."""
    for recording in recordings:
        link = folder / recording.speaker / recording.audio.name
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(recording.audio.resolve())
        link.with_suffix(".txt").write_text(recording.text, "utf-8")
    return sorted(folder.iterdir())


def finished(name: str, trained: sonorant.Voice) -> sonorant.Voice:
    """Attach the voice's notice, and give a base the vocoder that `adapt` is to train."""
    config = trained.model.config
    if name in _BASES:
        choice = config.overridden(VOCODER).choices["vocoder"]
        options = attrs.asdict(component_class("vocoder", choice.name).Options(**choice.options))
        choices = {**config.choices, "vocoder": Choice(choice.name, options)}
        config = attrs.evolve(config, choices=choices)
    licence = VOICES[name].notice.strip()
    return sonorant.Voice(attrs.evolve(trained.model, config=config, licence=licence))


def rebuild(name: str, corpora: Sequence[Path], output: Path | None, jobs: int | None) -> None:
    """Train a voice on these corpora, and write it to `output` or else over the bundled one."""
    voice = VOICES[name]
    with tempfile.TemporaryDirectory() as folder:
        # polyglot's recordings were chosen when its corpus was gathered.
        chosen = corpora if name == "polyglot" else _linked(_chosen(name, corpora), Path(folder))
        usual: dict[str, Any] = {
            "overrides": voice.settings,
            "jobs": jobs,
            "language": voice.language,
        }
        if voice.preset:
            trained = sonorant.train(chosen, config=voice.preset, **usual)
        else:
            trained = sonorant.adapt(voice.start, chosen, **usual)
    bundled = PLUGINS / voice.plugin / f"sonorant_{voice.plugin}/data/{name}.voice"
    finished(name, trained).save(output or bundled)


@click.command(help=__doc__)
@click.argument("name", type=click.Choice(VOICES))
@click.argument("corpora", nargs=-1, required=True, type=Path)
@click.option("-o", "--output", type=Path, help="Default: the bundled voice.")
@click.option("-j", "--jobs", type=int)
def main(name: str, corpora: Sequence[Path], output: Path | None, jobs: int | None) -> None:
    rebuild(name, corpora, output, jobs)


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    main()
