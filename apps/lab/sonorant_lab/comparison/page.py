"""The page. Every name and sentence goes through `escape`, and the script reads them as text."""

import base64
import hashlib
import importlib.resources
from collections.abc import Iterator, Sequence
from html import escape

import attrs
import numpy as np

from sonorant import Speech
from sonorant.api import Floats
from sonorant_lab.comparison.figures import line_plot, spectrogram
from sonorant_lab.tables import Table


@attrs.frozen(eq=False)
class System:
    """What the page shows of one voice.

    `gv` `(dims − 1,)` and `tracks` `(frames,)` are each a pair: generated, then natural.
    """

    name: str
    speech: Sequence[Speech]
    gv: tuple[Floats, Floats]
    tracks: tuple[Floats, Floats]
    frame_seconds: float
    recording: str


def _plots(systems: Sequence[System]) -> Iterator[str]:
    first = systems[0]
    shown = [("natural", first, 1), *((f"s{i % 6} d{i // 6}", s, 0) for i, s in enumerate(systems))]
    keys = "".join(
        f'<li><svg viewBox="0 0 30 8"><polyline class="{style}" points="0,4 30,4"/></svg>'
        f"{'natural' if side else escape(system.name)}</li>"
        for style, system, side in shown
    )
    legend = f'<ul class="legend">{keys}</ul>'
    yield f"<h2>Global variance</h2><p>The mean over the test corpus.</p>{legend}"
    gv = [(style, np.log10(s.gv[side] + 1e-12)) for style, s, side in shown]
    lines = [(style, 1.0 + np.arange(len(y)), y) for style, y in gv]
    yield line_plot(lines, "mel-cepstral coefficient", "log₁₀ variance")
    yield f"<h2>A trajectory</h2><p>Of {escape(first.recording)}, as timed.</p>{legend}"
    tracks = [(style, s.frame_seconds, s.tracks[side]) for style, s, side in shown]
    lines = [(style, step * np.arange(len(y)), y) for style, step, y in tracks]
    yield line_plot(lines, "seconds", "second mel-cepstral coefficient")


def _samples(systems: Sequence[System], sentences: Sequence[str]) -> Iterator[str]:
    yield "<h2>Speech</h2><p>Spectrograms run from 0 to 8 kHz, over 70 dB, with pre-emphasis.</p>"
    for index, sentence in enumerate(sentences):
        yield f'<article><h3>{escape(sentence)}</h3><div class="samples">'
        for system in systems:
            speech, name = system.speech[index], escape(system.name)
            yield f"<figure><figcaption>{name}</figcaption>{speech._repr_html_()}"
            yield f'<img alt="Spectrogram of {name}" src="{spectrogram(speech)}"></figure>'
        yield "</div></article>"


_BLIND = """
<section id="blind" hidden>
<p id="progress" aria-live="polite"></p>
<div id="trial"><h3 id="sentence"></h3><div class="samples">
<figure><figcaption>A</figcaption><audio id="a" controls aria-label="A"></audio></figure>
<figure><figcaption>B</figcaption><audio id="b" controls aria-label="B"></audio></figure>
</div><p>Which sounds more natural?
<button data-choice="A">A</button> <button data-choice="B">B</button>
<button data-choice="neither">No preference</button></p></div>
<p><label>Listener <input id="listener"></label> <button id="save">Save choices as CSV</button></p>
</section>
"""


def render(table: Table, systems: Sequence[System], sentences: Sequence[str]) -> str:
    files = importlib.resources.files(__package__)
    style, script = ((files / name).read_text(encoding="utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        "default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'; "
        f"script-src 'sha256-{digest}'"
    )
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{policy}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>Sonorant comparison</title><style>{style}</style>",
            '<header><h1>Sonorant comparison</h1><button id="mode"></button></header>',
            '<section id="report">',
            f"<h2>Measures</h2>{table.html()}",
            *_plots(systems),
            *_samples(systems, sentences),
            f"</section>{_BLIND}<script>{script}</script></html>\n",
        ]
    )
