"""Make the `learned` vocoder's noise, whose level is unusually even, as FOLDER/breath.npz."""

from pathlib import Path

import click
import numpy as np

from sonorant.api import Floats
from sonorant_nn import noise, pack_weights
from sonorant_waveform.recipe import BREATH_LENGTH

_WINDOWS = (512, 64, 256, 128)
_OVERLAP = 4
_ROUNDS = 8


def even_noise() -> Floats:
    """Make `BREATH_LENGTH` samples of unit variance, whose end joins their start.

    Each step keeps only the phases of a short-time spectrum, as Griffin and Lim (1984) do for a
    given magnitude, and the steps take turns between window lengths.
    """
    samples = noise(0, 0, BREATH_LENGTH).astype(float)
    for size in _WINDOWS * _ROUNDS:
        window = np.hanning(size + 1)[:-1]
        starts = np.arange(0, BREATH_LENGTH, size // _OVERLAP)
        places = (starts[:, None] + np.arange(size)) % BREATH_LENGTH
        spectra = np.fft.rfft(samples[places] * window)
        frames = np.fft.irfft(spectra / (np.abs(spectra) + 1e-12)) * window
        samples = np.bincount(places.ravel(), frames.ravel())
    return samples / samples.std()


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    np.savez(folder / "breath", **pack_weights({"noise": even_noise()}, 8))  # type: ignore[arg-type]


if __name__ == "__main__":
    main()
