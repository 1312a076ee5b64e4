from typing import Any

import click

import sonorant
from sonorant.cli import flags

_REMARKS = {
    "clipped": "clipped",
    "quiet": "very quiet",
    "long_silence": "over 2 s of silence at an end, which is trimmed",
    "no_silence": "no silence at an end",
    "unknown_words": "unknown words, whose sound is guessed",
    "rare_phones": "phones with under 5 examples",
    "missing_phones": "phones with no example",
}
_SHOWN = 20


def _lines(report: dict[str, Any]) -> list[str]:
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
    lines += ["formats:", *(f"  {name}: {count}" for name, count in report["formats"].items())]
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
def command(as_json: bool, **options: Any) -> None:
    """Report on recordings and transcripts, before training."""
    report = sonorant.validate(**options)
    flags.print_json(report) if as_json else flags.print_lines(_lines(report))
