"""What is measured on sung audio, with trackers that are not the project's own."""

import itertools

import numpy as np
from scipy.signal import butter, sosfiltfilt

from sonorant import Speech
from sonorant_vocoders.libraries import library

STEP = 0.005
_VOICELESS = ("s", "sh", "f", "th", "ch", "t", "k", "p")


def tracked(samples: np.ndarray, rate: int, low: float, high: float) -> np.ndarray:
    """MIDI numbers every 5 ms by WORLD's DIO, from a fifth under `low` to one over `high`."""
    world, samples = library("pyworld"), samples.astype(float)
    floor, ceiling = (440 * 2 ** ((pitch - 69) / 12) for pitch in (low - 7, high + 7))
    f0, times = world.dio(samples, rate, floor, ceiling, frame_period=1000 * STEP)
    f0 = world.stonemask(samples, f0, times, rate)
    return 69 + 12 * np.log2(np.where(f0 > 0, f0, np.nan) / 440)


def cents_off(track: np.ndarray, notes: list) -> np.ndarray:
    """For each note over 150 ms, the median of its middle third. It is infinite if unvoiced."""
    errors = []
    for note in (note for note in notes if note.end - note.start > 0.15):
        third = (note.end - note.start) / 3
        own = track[round((note.start + third) / STEP) : round((note.end - third) / STEP) + 1]
        heard = own[np.isfinite(own)]
        errors.append(100 * abs(np.median(heard) - note.pitch) if len(heard) else np.inf)
    return np.array(errors)


def vowel_delays(speech: Speech, is_vowel) -> np.ndarray:
    """Seconds from a note to its vowel, where a voiceless consonant makes that plain to see.

    The vowel starts where the band under 1 kHz first comes within 10 dB of its level in the vowel.
    """
    low = sosfiltfilt(butter(4, 1000, fs=speech.rate, output="sos"), speech.samples)
    size = round(STEP * speech.rate)
    power = np.square(low[: len(low) // size * size]).reshape(-1, size).mean(axis=1)
    power, phones, delays = np.convolve(power, np.ones(3) / 3, "same"), speech.timings.phones, []
    notes = speech.timings.notes
    middles = np.array([(note.start + note.end) / 2 for note in notes])
    for before, own in itertools.pairwise(phones):
        held = np.flatnonzero((middles > own.start) & (middles < own.end))
        if before.text in _VOICELESS and is_vowel(own.text) and len(held):
            first, at, end = (round(t / STEP) for t in (before.start, own.start, own.end))
            quiet = first + power[first : at + 1].argmin()
            loud = power[quiet:end] > np.median(power[at:end]) / 10
            delays.append((quiet + loud.argmax()) * STEP - notes[held[0]].start)
    return np.array(delays)
