import itertools

import numpy as np
import pytest

from recording_support import in_a_room, take_of
from sonorant.audio import read_audio
from sonorant.configs import frontend_of, read_config
from sonorant.corpus import read_corpus
from sonorant_split.features import take_cepstra
from sonorant_studio.levels import measure
from sonorant_studio.matching import Matcher
from sonorant_studio.prompts import Prompt

RATE = 16_000


@pytest.fixture(scope="module")
def take(voice):
    assert voice.rate == RATE
    return take_of(voice, "Nine men made a fine meal at noon.")


def noise(count, level):
    return np.random.default_rng(1).normal(0, level, count)


def loudest(samples):
    return int(np.abs(samples).argmax())


@pytest.mark.parametrize(
    ("expected", "spoil"),
    [
        (None, lambda x: x),
        (None, lambda x: x * 1.99),
        (None, lambda x: np.pad(x, RATE)),
        (None, lambda x: x + 0.05 + 0.01 * np.sin(np.arange(len(x)) * 2 * np.pi * 20 / RATE)),
        ("clipped", lambda x: (4 * x).clip(-1, 1)),
        ("clipped", lambda x: x.clip(-0.2, 0.2)),
        ("quiet", lambda x: x / 30),
        ("noisy", lambda x: x + noise(len(x), 0.01)),
        ("noisy", lambda x: np.pad(x + noise(len(x), 0.01), (RATE // 4, 0))),
        ("dropout", lambda x: np.insert(x, loudest(x), np.zeros(128))),
        ("cut_start", lambda x: x[loudest(x) :]),
        ("cut_end", lambda x: x[: loudest(x[RATE:]) + RATE]),
    ],
)
def test_each_fault_gives_its_warning_and_no_other(take, expected, spoil):
    levels = measure(spoil(take), RATE)
    assert levels.faults == [expected] * bool(expected)


def knock():
    return noise(600, 0.2) * np.exp(-np.arange(600) / 80)


def test_key_clicks_are_cut_and_are_not_speech(take):
    beep = 0.1 * np.sin(np.arange(800) * 2 * np.pi * 1320 / RATE)
    plain = measure(take, RATE)
    for before in (knock(), beep):
        levels = measure(np.concatenate([before, take, knock()]), RATE)
        assert len(before) <= levels.kept.start < len(before) + 0.3 * RATE
        assert len(take) - 0.3 * RATE < levels.kept.stop - len(before) <= len(take)
        assert levels.speech == pytest.approx(plain.speech, abs=0.05)
        assert levels.faults == []


def test_the_stub_of_a_cut_word_is_not_taken_for_a_click(take):
    stub = take[loudest(take) :][:900]
    levels = measure(np.concatenate([stub, take]), RATE)
    assert "cut_start" in levels.faults and levels.kept.start == 0


def test_no_speech_is_found_in_silence_noise_or_clicks():
    room = noise(RATE, 1e-3)
    clicks = np.concatenate([knock(), room, knock(), room, knock()])
    for samples in (np.zeros(0), np.zeros(RATE), room, 100 * room, clicks):
        assert measure(samples, RATE) is None


def test_a_take_is_judged_only_by_phones_whose_sounds_are_known(take, voice):
    frames = take_cepstra(take, RATE)

    def verdict(words):
        words = [list(word) for word in words]
        return Matcher([words]).matches(frames, words)

    assert verdict(Prompt.of("Nine men made a fine meal at noon.", voice.frontend).words) is True
    assert verdict(Prompt.of("She picks up the sticks for us.", voice.frontend).words) is False
    assert verdict(["наин", "мэн", "мэйд", "а", "фаин", "мил", "ат", "нун"]) is True
    assert verdict(["наин"] * 100) is False
    assert verdict(["九个", "男人"]) is None


def real_takes(data, frontend, count, rename=str):
    takes = []
    for recording in read_corpus(data / "corpora/train/bdl").recordings[100 : 100 + count]:
        samples = in_a_room(read_audio(recording.audio, RATE), RATE)
        if prompt := Prompt.of(recording.text, frontend):
            words = [[rename(phone) for phone in word] for word in prompt.words]
            takes.append((take_cepstra(samples, RATE), words))
    return takes, Matcher(words for _, words in takes)


def verdicts(matcher, takes):
    """How many match their own words, and how many those of the next in length."""
    takes = sorted(takes, key=lambda take: sum(map(len, take[1])))
    others = [matcher.matches(a[0], b[1]) for a, b in itertools.pairwise(takes)]
    return sum(matcher.matches(*take) for take in takes), sum(others)


@pytest.mark.parametrize("name", ["english", "espeak"])
def test_a_strangers_first_takes_match_their_own_sentences_only(data, name):
    takes, matcher = real_takes(data, frontend_of(read_config(None, {"frontend": name})), 12)
    own, others = verdicts(matcher, takes)
    assert own == 12 and others <= 1


def test_unknown_phones_are_unchecked_until_the_takes_have_taught_them(data):
    frontend = frontend_of(read_config())
    takes, matcher = real_takes(
        data, frontend, 55, rename=lambda phone: str(int.from_bytes(phone.encode()))
    )
    assert matcher.matches(*takes[0]) is None
    for take in takes[:45]:
        matcher.learn(*take)
    own, others = verdicts(matcher, takes[45:])
    assert own >= 9 and others == 0
