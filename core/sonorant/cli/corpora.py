"""The commands that read a corpus."""

from typing import Any

import click

import sonorant
from sonorant.cli import flags

_REMARKS = {
    "clipped": "clipped",
    "noisy": "very noisy",
    "quiet": "very quiet",
    "other_voice": "someone else, or another microphone",
    "stray_sounds": "a sound outside the speech, which is cut",
    "long_silence": "over 2 s of silence at an end, which is trimmed",
    "no_silence": "no silence at an end",
    "unknown_words": "unknown words, whose sound is guessed",
    "rare_phones": "phones with under 5 examples",
    "missing_phones": "phones with no example",
}
_SHOWN = 20


def _report_lines(report: dict[str, Any]) -> list[str]:
    lines = [
        f"{report['recordings']} recordings can be used: {report['minutes']:.1f} minutes, "
        f"of which {report['speech_minutes']:.1f} are speech"
    ]
    if report["layouts"]:
        lines += ["read as:", *(f"  {line}" for line in report["layouts"])]
    lines.append("speakers:")
    for name, count in report["speakers"].items():
        sound = report["sound"][name]
        lines.append(
            f"  {name}: {count}, noise at {sound['noise_db']} dB ({sound['snr_db']} dB under the "
            f"speech), sound up to {sound['bandwidth_hz'] / 1000:.1f} kHz"
        )
    for key in filter(report.get, ("languages", "formats")):
        lines += [f"{key}:", *(f"  {name}: {count}" for name, count in report[key].items())]
    lines.append(report["rate_reason"])
    lines.append(f"phones: {len(report['phones'])}")
    for key, title in _REMARKS.items():
        items = list(report[key])
        more = [f"and {len(items) - _SHOWN} more, which --json lists"] * (len(items) > _SHOWN)
        lines.append(f"{title}: {len(items)}")
        lines += ["  " + ", ".join([*items[:_SHOWN], *more])] * bool(items)
    lines += [f"left out: {len(report['left_out'])}", *(f"  {x}" for x in report["left_out"])]
    return [*lines, "advice:", *(f"  {line}" for line in report["advice"])]


@click.command()
@flags.corpora
@flags.language
@flags.config
@flags.overrides
@flags.max_utterances
@flags.as_json
@flags.jobs
def validate(as_json: bool, **options: Any) -> None:
    """Report on recordings and transcripts, before training."""
    report = sonorant.validate(**options)
    flags.print_json(report) if as_json else flags.print_lines(_report_lines(report))


@click.command()
@flags.corpora
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
@flags.language
@flags.config
@flags.overrides
@flags.max_utterances
@flags.jobs
@flags.work
@flags.scheduler
@flags.licence
def train(corpora: tuple[str, ...], output: str, **options: Any) -> None:
    """Train a voice from recordings and their transcripts."""
    sonorant.train(corpora, output, **options)
    flags.report_written(output)


@click.command()
@click.argument("voice")
@flags.corpora
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
@flags.language
@flags.overrides
@flags.speaker
@flags.max_utterances
@flags.jobs
@flags.work
@flags.scheduler
@flags.licence
def adapt(voice: str, corpora: tuple[str, ...], output: str, **options: Any) -> None:
    """Adapt a voice to a few recordings of another speaker."""
    sonorant.adapt(voice, corpora, output, **options)
    flags.report_written(output)


@click.command()
@click.argument("voice")
@flags.corpora
@click.option("-o", "--output", required=True, metavar="VOICE", help="The voice file to write.")
@flags.overrides
@flags.max_utterances
@flags.jobs
@flags.work
def fit(voice: str, corpora: tuple[str, ...], output: str, **options: Any) -> None:
    """Fit the components of --set onto a voice, from its own speaker's recordings."""
    sonorant.fit(voice, corpora, output, **options)
    flags.report_written(output)


@click.command()
@click.argument("voice")
@flags.corpora
@click.option("-o", "--output", required=True, metavar="DIR", help="The folder for the labels.")
@flags.overrides
@flags.speaker
@flags.jobs
@flags.work
@flags.force
def align(voice: str, corpora: tuple[str, ...], output: str, **options: Any) -> None:
    """Write TextGrids and timed HTS labels for recordings."""
    timings = sonorant.align(voice, corpora, output, **options)
    click.echo(f"wrote {len(timings)} TextGrids and label files to {output}", err=True)
