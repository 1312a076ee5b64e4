"""`sonorant-hts-engine` against the real binary."""

import numpy as np
import pytest

from hts_support import LABELS, assert_parity, constructed_voice, debian_voice, japanese_labels


def seeded_flags(seed, voices=1):
    """About half of the flags, each with a value from its useful range."""
    rng = np.random.default_rng(seed)
    ranges = {
        "-b": (0, 0.6), "-r": (0.5, 2.5), "-fm": (-8, 8), "-u": (0.1, 0.9), "-jm": (0, 1.3),
        "-jf": (0, 2), "-g": (-12, 6), "-a": (0.35, 0.6),
    }  # fmt: skip
    flags = {flag: [round(rng.uniform(*span), 3)] for flag, span in ranges.items()}
    flags |= {"-s": [rng.choice([16_000, 44_100])], "-p": [rng.integers(60, 300)], "-z": [1600]}
    chosen = [
        word
        for flag, values in flags.items()
        if seed and rng.random() < 0.45
        for word in (flag, *values)
    ]
    return [*chosen, *(["-i", voices, *rng.uniform(0, 1, voices).round(2)] if voices > 1 else [])]


def written(path, lines):
    path.write_text("".join(f"{line}\n" for line in lines))
    return path


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["slt", "ona"])
@pytest.mark.slow
def test_debians_voices(data, tmp_path, name, seed):
    lines = (data / f"hts/alice-labels/alice{seed + 1:02}.lab").read_text().splitlines()[:60]
    labels = written(tmp_path / "a.lab", lines)
    assert_parity(tmp_path, "-m", debian_voice(name), *seeded_flags(seed), labels)


@pytest.mark.parametrize("seed", range(9))
def test_the_japanese_voices_alone_and_interpolated(data, tmp_path, seed):
    styles = np.roll(["normal", "happy", "angry"], seed)[: 1 + seed // 3]
    voices = [word for style in styles for word in ("-m", data / f"hts/mei/mei_{style}.htsvoice")]
    labels = written(tmp_path / "a.lab", japanese_labels(seed))
    assert_parity(tmp_path, *voices, *seeded_flags(seed, len(styles)), labels)


def test_each_vector_width(data, tmp_path, each_build):
    labels = data / "hts/slt-labels/arctic_a0001.lab"
    assert assert_parity(tmp_path, "-m", debian_voice("slt"), "-vp", labels) > 60


def voice_flags(folder, count=1, **shape):
    for seed in range(count):
        (folder / f"{seed}.htsvoice").write_bytes(constructed_voice(seed, **shape))
    return [word for seed in range(count) for word in ("-m", folder / f"{seed}.htsvoice")]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "shape",
    [
        {"states": 1, "gv": False},
        {"states": 7, "taps": 15},
        {"stage": 1, "order": 10},
        {"stage": 3, "order": 9, "taps": 5},
        {"stage": 2, "order": 24, "log_gain": 0},
    ],
    ids=str,
)
def test_constructed_voices(tmp_path, shape, seed):
    count = 1 + seed % 2
    voices, labels = voice_flags(tmp_path, count, **shape), written(tmp_path / "a.lab", LABELS)
    assert_parity(tmp_path, *voices, *seeded_flags(seed, count), *["-b", 0.7] * (seed == 2), labels)


@pytest.mark.parametrize(
    "flags",
    [["-r", 50], ["-r", 0.2], ["-fm", 200], ["-fm", -90], ["-u", 1], ["-u", -3], ["-g", 40]],
    ids=str,
)
def test_the_ends_of_the_ranges(tmp_path, flags):
    voices = voice_flags(tmp_path, gv=False)
    assert_parity(tmp_path, *voices, *flags, written(tmp_path / "a.lab", LABELS))


@pytest.mark.parametrize("untimed", [(), (2,), (2, 3, 4), (0, 1), (8, 9)])
def test_label_times_off_the_grid_too_short_or_missing(tmp_path, untimed):
    ends = np.cumsum(
        [0, 1_024_999, 700_001, 30_000, 10_000, 900_000, 2_000_000, 555_555, 1e6, 1e6, 1e6]
    )
    lines = [
        label if i in untimed else f"{ends[i]:.0f} {ends[i + 1]:.0f} {label}"
        for i, label in enumerate(LABELS)
    ]
    assert_parity(
        tmp_path, *voice_flags(tmp_path), "-vp", "-r", 2, written(tmp_path / "a.lab", lines)
    )
