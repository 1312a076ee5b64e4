"""A voice that is one speaker of a bundled voice, and so needs only a few lines of TOML."""

import tomllib
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import Change, Model, SonorantError, follow_change
from sonorant.speaking import as_voice

_DATA = Path(__file__).parent / "data"


def read_speaker(path: Path) -> Model:
    """Read a bundled file that names a `voice`, its `speaker`, their `language` and `loudness`."""
    if not path.parent.samefile(_DATA):
        raise SonorantError(f"{path}: use `export --speaker` to make a voice of one speaker")
    table = tomllib.loads(path.read_text("utf-8"))
    voice = as_voice(_DATA / f"{table['voice']}.voice", {"frontend.language": table["language"]})
    model = voice.as_speaker(table["speaker"]).model
    # A network that takes a pace of its own drops the other speakers.
    alone = follow_change(Change(model, pace=np.ones(model.layout.states)), {})
    kept = {key: attrs.evolve(part, origin=model.parts[key].origin) for key, part in alone.items()}
    # The voice measured its speakers on sentences of every language.
    provenance = {**model.provenance, "loudness": table["loudness"]}
    return attrs.evolve(model.with_parts(kept), provenance=provenance)
