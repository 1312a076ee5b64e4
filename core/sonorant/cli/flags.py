"""Flags, input and output that several commands share."""

import functools
import json
import os
import sys
from collections.abc import Callable, Iterable
from typing import Any

import click

from sonorant.base.errors import SonorantError
from sonorant.base.files import (
    MAX_SPOKEN_BYTES,
    choose_codec,
    decode,
    decode_argument,
    prefix_errors,
    read_stream,
    read_text,
)

__all__ = [
    "aligner",
    "as_json",
    "config",
    "each",
    "encoding",
    "force",
    "include_trained",
    "jobs",
    "language",
    "loudness",
    "overrides",
    "pauses",
    "print_json",
    "speaker",
    "speed",
    "spoken_language",
    "voice",
    "work",
]


def overrides(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--set`, and `--lexicon` as a short way to set that key."""

    @click.option("--set", "pairs", multiple=True, metavar="KEY=VALUE", help="Set a config key.")
    @click.option("--lexicon", metavar="FILE", help="Pronunciations: a word and its phones a line.")
    @functools.wraps(command)
    def merged(pairs: tuple[str, ...], lexicon: str | None, **options: Any) -> Any:
        more = [f"lexicon={json.dumps(lexicon, ensure_ascii=False)}"] if lexicon else []
        return command(overrides=(*pairs, *more), **options)

    return merged


def loudness(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--loudness` as a short way to set that key. It goes below `overrides`."""

    @click.option(
        "--loudness",
        type=click.FloatRange(-70, 0, max_open=True),
        metavar="LUFS",
        help="How loud to speak. Default: -23.",
    )
    @functools.wraps(command)
    def merged(overrides: tuple[str, ...], loudness: float | None, **options: Any) -> Any:
        more = [f"loudness={loudness}"] if loudness else []
        return command(overrides=(*overrides, *more), **options)

    return merged


def _checked_encoding(_: click.Context, __: click.Parameter, name: str | None) -> str | None:
    choose_codec(b"", name)
    return name


def _decoded_words(context: click.Context, _: click.Parameter, words: Iterable[str]) -> Any:
    return tuple(decode_argument(word, context.params.get("encoding", "utf-8")) for word in words)


words = click.argument("words", nargs=-1, metavar="[TEXT]...", callback=_decoded_words)
encoding = click.option(
    "--encoding",
    metavar="NAME",
    help="Of text with no byte-order mark, such as cp1250. Default: UTF-8.",
    callback=_checked_encoding,
    is_eager=True,
)
columns = click.option(
    "--columns",
    metavar="id,text,speaker",
    help="What each column of a table holds, in order: these, and perhaps language. A - skips one.",
)
speakers = click.option(
    "--speakers",
    metavar="one|folders|PATTERN",
    help="Who speaks: one person, one for each folder, or a regular expression's first group.",
)
voice = click.option("-v", "--voice", metavar="VOICE", help="A voice file or a bundled voice.")
config = click.option("--config", metavar="PRESET|FILE", help="A preset or a TOML file.")
aligner = click.option(
    "--aligner", metavar="VOICE", help="It times the phones for all. Default: the first. Or: own."
)
each = click.option("--each", metavar="FILE.csv", help="Write a row for each sentence.")
include_trained = click.option(
    "--include-trained", is_flag=True, help="Keep the sentences that a voice was trained on."
)
language = click.option("--language", metavar="TAG", help="The speaker's language, such as de.")
spoken_language = click.option(
    "--language", metavar="TAG", help="The text's language, such as de. It picks a voice too."
)
speed = click.option("--speed", type=float, metavar="X", help="Times the normal rate.")
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
jobs = click.option("--jobs", "-j", type=int, metavar="N", help="Workers. Default: one a core.")
work = click.option(
    "--work", metavar="DIR", help="Folder for the cache. Default: ~/.cache/sonorant."
)
speaker = click.option(
    "--speaker",
    metavar="NAME",
    help="A speaker of the voice, factors (1,-0.5) or a:0.3,b:0.7.",
    callback=lambda _, __, name: name and decode_argument(name),
)
max_utterances = click.option(
    "--max-utterances", type=int, metavar="N", help="Use at most so many of each speaker's."
)
licence = click.option(
    "--licence",
    "--license",
    metavar="FILE",
    help="A notice to store in the voice.",
    callback=lambda _, __, path: read_text(path, 1 << 20) if path else "",
)
force = click.option("--force", is_flag=True, help="Replace recordings and edited files too.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def corpora(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the corpus folders, and the flags that say how to read them."""
    folders = click.argument("corpora", nargs=-1, required=True, metavar="CORPUS...")
    return folders(columns(speakers(encoding(command))))


def pauses(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add `--sentence-pause` and `--paragraph-pause`."""
    for name, usual in (("paragraph", 1), ("sentence", 0.5)):
        text = f"The silence after a {name}. Default: {usual}, at the normal speed."
        command = click.option(f"--{name}-pause", type=float, metavar="SECONDS", help=text)(command)
    return command


def print_json(value: Any) -> None:
    """Print a value as indented JSON."""
    click.echo(json.dumps(value, indent=2))


def report_written(path: str) -> None:
    click.echo(f"wrote {path} ({os.path.getsize(path) / 1e6:.1f} MB)", err=True)


def print_lines(lines: Iterable[str]) -> None:
    """Print lines without control codes, which a name or a voice from elsewhere may hold."""
    for line in lines:
        click.echo("".join(c for c in line if c.isprintable() or c == "\t"))


def _is_epub(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with prefix_errors(path), open(path, "rb") as file:
        head = file.read(100)
    return head.startswith(b"PK\3\4") and (b"epub+zip" in head or path.lower().endswith(".epub"))


def read_input(path: str, encoding: str | None = "utf-8") -> str:
    """Read the text of a file, or of standard input for `-`."""
    if path != "-":
        if _is_epub(path):
            raise SonorantError(f"{path}: this is an EPUB book. `sonorant narrate` reads those")
        return read_text(path, MAX_SPOKEN_BYTES, encoding)
    with prefix_errors("standard input"):
        return decode(read_stream(sys.stdin.buffer, MAX_SPOKEN_BYTES), encoding)
