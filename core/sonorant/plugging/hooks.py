"""How a package tells Sonorant what it supplies.

A plugin is a module named in the `sonorant` entry-point group, with any of these hooks. It may set
`SONORANT_API` to the version of the plugin API that it needs.
"""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import pluggy

if TYPE_CHECKING:
    from sonorant.interfaces import Component
    from sonorant.model.config import Config

API_VERSION = 1

hookimpl = pluggy.HookimplMarker("sonorant")
_hookspec = pluggy.HookspecMarker("sonorant")


@attrs.frozen
class Lazy:
    """A component that is imported on first use. `target` is `module:Class`."""

    kind: str
    name: str
    target: str


@attrs.frozen
class VoiceFormat:
    """Another kind of voice file, known by its suffix or by the bytes that it starts with.

    `reader` names `module:function(path) -> Model`, and `writer` names
    `module:function(model, path)`.
    """

    suffix: str
    magic: bytes
    reader: str
    writer: str | None = None


@attrs.frozen
class CorpusEntry:
    """A recording that a corpus layout found, and what is said in it.

    A relative `audio` is taken from the current folder. With no `speaker`, the folder names them.
    """

    audio: Path = attrs.field(converter=Path)
    text: str = attrs.field(validator=attrs.validators.instance_of(str))
    speaker: str | None = attrs.field(default=None, converter=attrs.converters.optional(str))


@attrs.frozen
class Performer:
    """A kind of file, other than text, that the server's voices can perform.

    `target` names `module:function(voice, data, options, warn) -> Iterator[Speech]`. It is given
    the file's bytes, the request's other parameters as text, and a function to call with each
    warning. `suffixes` are those that the web page offers to open. `choices` may name
    `module:function(data, options)`, which lists the values that the file offers for each option.
    """

    target: str
    suffixes: tuple[str, ...]
    choices: str | None = None


@attrs.frozen
class Survey:
    """What a preset's chooser is told. `config` is that preset with the user's front end.

    `minutes` and `speakers` count the corpus, and `rate` is the sample rate that its sound needs.
    """

    config: "Config"
    minutes: float
    speakers: int
    rate: int
    jobs: int


@attrs.frozen
class Recipe:
    """A chooser's answer: adapt the bundled `voice` if one is named, or else train `preset`.

    `settings` are dotted keys, as after `--set`. `reason` ends the sentence "chose this, as", and
    `minutes` is how long it should take.
    """

    reason: str
    minutes: float
    preset: str = attrs.field(default="default", kw_only=True)
    voice: str = attrs.field(default="", kw_only=True)
    settings: Mapping[str, Any] = attrs.field(factory=dict, kw_only=True)


@_hookspec
def sonorant_components() -> Iterable["Lazy | type[Component]"]:
    """Components, as classes or as `Lazy` references."""
    raise NotImplementedError


@_hookspec
def sonorant_presets() -> Mapping[str, Mapping[str, Any]]:
    """Named configs. The key `preset` in one names another that it starts from.

    With the key `chooser`, a `module:function(Survey) -> Recipe`, `train` follows that recipe.
    """
    raise NotImplementedError


@_hookspec
def sonorant_commands() -> Mapping[str, str]:
    """Subcommands, each the `module:name` of a Click command."""
    raise NotImplementedError


@_hookspec
def sonorant_calls() -> Mapping[str, str]:
    """Functions to offer as `sonorant.NAME`, each a `module:function`."""
    raise NotImplementedError


@_hookspec
def sonorant_voices() -> Mapping[str, Path]:
    """Voice files that can be loaded by name."""
    raise NotImplementedError


@_hookspec
def sonorant_formats() -> Iterable[VoiceFormat]:
    """Voice file formats."""
    raise NotImplementedError


@_hookspec
def sonorant_finders() -> Mapping[str, str]:
    """Name what finds a corpus in its folders, as `default`. Most plugins add a layout.

    It is a `module:function(folders, columns, speakers, encoding) -> Corpus`.
    """
    raise NotImplementedError


@_hookspec
def sonorant_layouts() -> Mapping[str, str]:
    """Corpus layouts by name, each a `module:function(folder) -> Iterable[CorpusEntry]`.

    The function is offered each folder of a corpus, and gives nothing if the layout is another.
    """
    raise NotImplementedError


@_hookspec
def sonorant_measures() -> Mapping[str, str]:
    """Measures for `eval` by name, each the `module:name` of a `sonorant.measuring.Measure`."""
    raise NotImplementedError


@_hookspec
def sonorant_performers() -> Mapping[str, Performer]:
    """Kinds of file that the server takes, by name."""
    raise NotImplementedError
