"""Draws line plots as SVG and spectrograms as PNG. Their only text is numbers and our titles.

Pillow writes no SVG, and `compare` must work without a plotting library, so the plots are ours.
"""

import base64
import io
from collections.abc import Sequence

import numpy as np
from PIL import Image

from sonorant import Speech
from sonorant.api import Floats

_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _EDGE = 900, 260, 62, 42, 12
_TOP_HZ = 8000
_LOUDEST_DB, _RANGE_DB = -22, 70


def _ticks(low: float, high: float) -> Floats:
    rough = max(high - low, 1e-9) / 6
    unit = 10 ** np.floor(np.log10(rough))
    step = unit * next(factor for factor in (1, 2, 5, 10) if factor * unit >= rough)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0


def line_plot(lines: Sequence[tuple[str, Floats, Floats]], x_title: str, y_title: str) -> str:
    """Draw lines as SVG. Each line is its CSS class, and x and y `(points,)`."""
    xs, ys = np.concatenate([x for _, x, _ in lines]), np.concatenate([y for _, _, y in lines])
    x0, x1, y0, y1 = xs.min(), xs.max(), ys.min(), ys.max()

    def across(x: Floats) -> Floats:
        return _LEFT + (x - x0) / max(x1 - x0, 1e-9) * (_WIDTH - _LEFT - _EDGE)

    def down(y: Floats) -> Floats:
        return _EDGE + (y1 - y) / max(y1 - y0, 1e-9) * (_HEIGHT - _BOTTOM - _EDGE)

    parts = [
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{y_title} by {x_title}">'
    ]
    for value, y in zip(ticks := _ticks(y0, y1), down(ticks), strict=True):
        parts.append(f'<path class="grid" d="M{_LEFT} {y:.1f}H{_WIDTH - _EDGE}"/>')
        parts.append(f'<text class="y" x="{_LEFT - 6}" y="{y + 4:.1f}">{value:g}</text>')
    for value, x in zip(ticks := _ticks(x0, x1), across(ticks), strict=True):
        parts.append(f'<text x="{x:.1f}" y="{_HEIGHT - _BOTTOM + 17}">{value:g}</text>')
    parts.append(f'<text x="{(_WIDTH + _LEFT) / 2}" y="{_HEIGHT - 4}">{x_title}</text>')
    parts.append(
        f'<text transform="translate(13 {(_HEIGHT - _BOTTOM) / 2}) rotate(-90)">{y_title}</text>'
    )
    for style, x, y in lines:
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(across(x), down(y), strict=True))
        parts.append(f'<polyline class="{style}" points="{points}"/>')
    return "".join([*parts, "</svg>"])


def spectrogram(speech: Speech) -> str:
    """Draw a spectrogram as a data URI, always at 0 to 8 kHz, 5 ms a column, and 70 dB."""
    window = np.hanning(round(0.02 * speech.rate))
    padded = np.pad(np.diff(speech.samples), len(window) // 2 + 1)
    frames = np.lib.stride_tricks.sliding_window_view(padded, len(window))[:: speech.rate // 200]
    # Bins 40 Hz apart, whatever the rate.
    spectra = np.abs(np.fft.rfft(frames * window, speech.rate // 40)) / window.sum()
    decibels = 20 * np.log10(spectra[:, : _TOP_HZ // 40] * speech.rate / 16_000 + 1e-9)
    grey = 255 * np.clip((_LOUDEST_DB - decibels) / _RANGE_DB, 0, 1)
    Image.fromarray(grey.T[::-1].astype(np.uint8)).save(png := io.BytesIO(), "png")
    return "data:image/png;base64," + base64.b64encode(png.getvalue()).decode()
