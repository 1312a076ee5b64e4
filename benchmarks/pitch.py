"""Measure the analysis of F0 against Praat's tracker, and on synthetic speech of known F0.

    python benchmarks/pitch.py FOLDER... [--first 24] [--conditions recorded telephone]

Each folder holds one speaker's recordings. Praat (`praat-parselmouth`) tracks them as recorded, and
that track is the reference for every condition that only filters them or adds noise. The synthetic
conditions speak the recordings' envelopes again through WORLD, at an F0 that is then the reference.

gross     of the frames that both call voiced, those whose F0 is more than 20% off
missed    of the reference's voiced frames, those called unvoiced
added     of the reference's unvoiced frames, those called voiced
cents     the median size of the error in F0
noise dB  the median aperiodicity of voiced frames, in the first band
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import soundfile
import soxr
from scipy.signal import fftconvolve, firwin

from sonorant.api import Config, Floats, Model
from sonorant_vocoders.libraries import library
from sonorant_vocoders.mlsa import Mlsa

RATE, SHIFT = 16_000, 80
MOST_SECONDS = 6
GROSS = 0.2

Take = tuple[Floats, Floats]
"""Samples, and the reference's F0 in Hz for each frame, 0 where unvoiced."""


def praat(samples: Floats, floor: float, ceiling: float) -> Floats:
    """Track F0 by Praat's autocorrelation method, with its default costs, at our frames' times."""
    import parselmouth

    sound = parselmouth.Sound(samples, RATE)
    found = sound.to_pitch_ac(SHIFT / RATE, pitch_floor=floor, pitch_ceiling=ceiling)
    nearest = np.rint(np.arange(len(samples) // SHIFT + 1) - found.x1 * RATE / SHIFT).astype(int)
    return np.pad(found.selected_array["frequency"], 1)[np.clip(nearest + 1, 0, found.nx + 1)]


def read_takes(folder: Path, first: int) -> list[Take]:
    """Read recordings, and track them in a range that a first, wide pass of Praat's has found."""
    recordings = []
    for path in sorted(p for p in folder.rglob("*") if p.suffix in (".wav", ".flac"))[:first]:
        samples, rate = soundfile.read(path, always_2d=True)
        recordings.append(soxr.resample(samples[: MOST_SECONDS * rate].mean(axis=1), rate, RATE))
    wide = np.concatenate([praat(samples, 60, 600) for samples in recordings[:6]])
    low, high = np.percentile(wide[wide > 0], [25, 75])
    return [(samples, praat(samples, 0.7 * low, 1.8 * high)) for samples in recordings]


def telephone(samples: Floats, f0: Floats) -> Take:
    """Keep 300 to 3,400 Hz, with 120 dB of rejection, and round to 16 bits."""
    taps = firwin(1001, [300, 3400], pass_zero=False, window=("kaiser", 12.0), fs=RATE)
    return np.rint(fftconvolve(samples, taps, "same") * 2**15) / 2**15, f0


def noisy(samples: Floats, f0: Floats, decibels: float = 5) -> Take:
    """Add pink noise, so many decibels under the recording."""
    white = np.fft.rfft(np.random.default_rng(len(samples)).normal(size=len(samples)))
    hertz = np.fft.rfftfreq(len(samples), 1 / RATE)
    noise = np.fft.irfft(white / np.sqrt(np.maximum(hertz, 50)), len(samples))
    return samples + noise * samples.std() / noise.std() * 10 ** (-decibels / 20), f0


def respoken(samples: Floats, f0: Floats, new_f0: Floats) -> Floats:
    """Speak the recording's envelope at another F0, with noise that grows with frequency."""
    world, times = library("pyworld"), np.arange(len(f0)) * SHIFT / RATE
    power = world.cheaptrick(samples, np.where(f0 > 0, f0, 150), times, RATE, fft_size=1024)
    ratios = np.where(new_f0[:, None] > 0, np.geomspace(0.03, 0.7, 513), 1.0)
    return world.synthesize(new_f0, power, ratios, RATE, 1000 * SHIFT / RATE)[: len(samples)]


def scaled(factor: float) -> Callable[[Floats, Floats], Take]:
    return lambda samples, f0: (respoken(samples, f0, factor * f0), factor * f0)


def creaky(samples: Floats, f0: Floats, start: float = 0) -> Take:
    """Creak from this share of the take on: 50 pulses a second, each period up to 25% off."""
    periods = np.random.default_rng(len(f0)).uniform(0.75, 1.25, len(f0)) / 50
    rates = 1 / periods[np.searchsorted(periods.cumsum(), np.arange(len(f0)) * SHIFT / RATE)]
    creak = (f0 > 0) & (np.arange(len(f0)) >= start * len(f0))
    return respoken(samples, f0, np.where(creak, rates, f0)), np.where(creak, 50, f0)


CONDITIONS: dict[str, Callable[[Floats, Floats], Take]] = {
    "recorded": lambda samples, f0: (samples, f0),
    "telephone": telephone,
    "noisy": noisy,
    "synthetic": scaled(1),
    "synthetic-telephone": lambda *take: telephone(*scaled(1)(*take)),
    "octave-down": scaled(0.5),
    "octave-down-telephone": lambda *take: telephone(*scaled(0.5)(*take)),
    "creak": creaky,
    "creaky-ends": lambda *take: creaky(*take, start=0.7),
    "whisper": scaled(0),
}


def errors(found: Floats, reference: Floats) -> str:
    """Format the gross, missed and added shares in percent, and the median error in cents."""
    voiced, both = reference > 0, (found > 0) & (reference > 0)
    ratios = found[both] / reference[both]
    kinds = np.abs(ratios - 1) > GROSS, found[voiced] == 0, found[~voiced] > 0
    cents = np.median(np.abs(1200 * np.log2(ratios))) if both.any() else np.nan
    return " | ".join(
        f"{x:5.1f}" for x in [*(100 * k.sum() / max(len(k), 1) for k in kinds), cents]
    )


def measure(takes: list[Take]) -> str:
    """Analyse the takes as training does, and format a row of the table."""
    options = Mlsa.Options()
    vocoder = Mlsa(options, Model(Config(), Mlsa.layout(options, RATE)))
    started = time.process_time()
    calibration = vocoder.calibrate([samples for samples, _ in takes])
    features = [vocoder.analyze(samples, calibration) for samples, _ in takes]
    seconds = time.process_time() - started
    found = np.concatenate([vocoder.streams.f0(streams) for streams in features])
    noise = np.concatenate([streams["bap"][:, 0] for streams in features])[found > 0]
    return (
        f"{calibration['f0_floor']}-{calibration['f0_ceiling']} | "
        f"{errors(found, np.concatenate([f0 for _, f0 in takes]))} | "
        f"{np.median(noise) if len(noise) else np.nan:.1f} | {seconds:.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument("--first", type=int, default=24, help="recordings of each speaker")
    parser.add_argument("--conditions", nargs="+", choices=CONDITIONS, default=list(CONDITIONS))
    given = parser.parse_args()
    print("| Speaker | Condition | Hz | gross | missed | added | cents | noise dB | CPU s |")
    print("|---" * 9 + "|")
    for folder in given.folders:
        takes = read_takes(folder, given.first)
        for name in given.conditions:
            row = measure([CONDITIONS[name](*take) for take in takes])
            print(f"| {folder.name} | {name} | {row} |", flush=True)


if __name__ == "__main__":
    main()
