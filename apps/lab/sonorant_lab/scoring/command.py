from collections.abc import Iterator
from typing import Any

import click

import sonorant
from sonorant.cli import flags
from sonorant.measuring import Difference

_PREDICTED = {
    "predicted_mos": ("predicted MOS", "mean opinion score, 1 to 5, by Distill-MOS"),
    "predicted_pq": ("predicted PQ", "production quality, 1 to 10, by Audiobox Aesthetics"),
    "predicted_ce": ("predicted CE", "content enjoyment, 1 to 10, by Audiobox Aesthetics"),
}


def _rows(scores: dict[str, Any]) -> Iterator[tuple[str, str, str]]:
    yield "utterances", str(scores["utterances"]), ""
    if scores["wer_pct"] is None:
        yield "WER", "-", "only the sound was scored"
    else:
        heard_by = f"by {scores['recogniser']} ({scores['language']})"
        yield "WER", f"{scores['wer_pct']:.1f}%", f"word error rate, {heard_by}"
    if scores["cer_pct"] is not None:
        yield "CER", f"{scores['cer_pct']:.1f}%", "character error rate"
    for key, (title, meaning) in _PREDICTED.items():
        margin = scores["margins"][key]
        yield title, f"{scores[key]:.2f}" + ("" if margin is None else f" ± {margin:.2f}"), meaning


@click.command()
@click.argument("source", metavar="VOICE|DIR")
@click.option("--text", metavar="FILE", help="The sentences, one a line, in the files' name order.")
@click.option(
    "--language", metavar="CODE", help="Recognise with Whisper, in a language such as nl."
)
@click.option("--sound-only", is_flag=True, help="Use no recogniser.")
@click.option("--first", type=int, metavar="N", help="Score only the first N utterances.")
@click.option(
    "--against", multiple=True, metavar="VOICE|DIR", help="Score this too, and give the difference."
)
@flags.overrides
@flags.speaker
@flags.as_json
def command(as_json: bool, **options: Any) -> None:
    """Predict the word error rate and quality of a voice, or of audio.

    The figures are predictions by public models, not a listening test. It needs the extra `score`.

    Without --text, an English voice speaks 20 built-in sentences, a corpus has its own
    transcripts, and other audio is scored on its sound alone.
    """
    scores = sonorant.score(**options)
    if as_json:
        flags.print_json(scores)
        return
    for title, figure, meaning in _rows(scores):
        click.echo(f"{title:<15}{figure:<13}{meaning}".rstrip())
    for name, other in scores.get("against", {}).items():
        flags.print_lines([f"{name}, and its difference with a 95% interval"])
        for key, gap in other["differences"].items():
            title = _PREDICTED[key][0] if key in _PREDICTED else key[:3].upper()
            click.echo(f"{title:<15}{other[key]:<13.2f}{Difference(**gap):.2f}")
    click.echo(scores["note"])
