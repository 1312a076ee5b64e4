"""Takes are brought to one level, cut to their speech, and named for what is wrong with them."""

import warnings

import attrs
import numpy as np
import pytest
import soundfile
from scipy.signal import butter, istft, resample_poly, sosfilt, stft

import sonorant
from sonorant.audio.activity import find_speech
from sonorant.audio.frames import Frames
from sonorant.audio.likeness import instead_of_speech
from sonorant.corpus.features import LEVEL_DB, prepare_examples
from sonorant.corpus.readers import Corpus, read_corpus
from sonorant.corpus.takes import listen
from sonorant.interfaces.example import Example
from sonorant.running.cache import work_folder
from sonorant.running.workers import Workers
from sonorant.training.alignment import aligned_examples
from sonorant.training.session import Running, session
from support import SENTENCES

RATE = 16_000
TIME = np.arange(2 * RATE) / RATE
WHITE = np.random.default_rng(0).normal(0, 0.05, len(TIME))
PINK = 9 * np.fft.irfft(np.fft.rfft(WHITE) / np.sqrt(np.arange(1, RATE + 2)))
SWELL = np.sin(2 * np.pi * 2 * TIME) ** 2


def tone(hertz, partials=8):
    phase = 2 * np.pi * np.cumsum(np.broadcast_to(hertz, TIME.shape)) / RATE
    return sum(0.05 / n * np.sin(n * phase) for n in range(1, partials + 1))


MELODY = tone(np.repeat([220, 330, 262, 392, 294, 440, 247, 349], RATE // 4))
NOISES = {
    "white": WHITE,
    "pink": PINK,
    "hum": tone(50) + WHITE / 50,
    "swelling noise": PINK * SWELL + WHITE / 100,
    "swelling hum": tone(120) * SWELL + WHITE / 100,
    "melody": MELODY,
    "melody with rests": MELODY * (TIME % 0.25 < 0.18) + WHITE / 500,
}
STRAYS = {
    "click": 6 * WHITE[:320] * np.exp(-TIME[:320] / 0.002),
    "knock": 8 * tone(180, 2)[:2400] * np.exp(-TIME[:2400] / 0.02),
    "rustle": WHITE[:4000] * np.hanning(4000),
    "beep": 2 * tone(1000, 1)[:2400],
}


def said(voice, text, **controls):
    """Speech with 1 s of a quiet room on each side, and the first and last sample of its words."""
    speech = voice.say(text, **controls)
    words = speech.timings.words
    samples = speech.samples[round(words[0].start * RATE) : round(words[-1].end * RATE)]
    padded = np.pad(samples.astype(float), RATE)
    return padded + np.resize(WHITE, len(padded)) / 500, RATE, RATE + len(samples)


def whispered(samples):
    cepstra = np.fft.irfft(np.log(np.abs(stft(samples, nperseg=512)[2])), axis=0)
    cepstra[24:-23] = 0
    breath = stft(np.resize(WHITE, len(samples)), nperseg=512)[2]
    return 300 * istft(np.exp(np.fft.rfft(cepstra, axis=0).real) * breath, nperseg=512)[1]


def write(folder, takes, texts=SENTENCES):
    folder.mkdir()
    for index, samples in enumerate(takes):
        soundfile.write(folder / f"{index:02}.wav", samples, RATE, "FLOAT")
        (folder / f"{index:02}.txt").write_text(texts[index])
    return folder


def examples_of(corpus, voice, work):
    takes, _ = listen(corpus, voice.frontend, voice.model.layout, Workers())
    return prepare_examples(takes, voice.model, Workers(), work_folder(work), LEVEL_DB, True)[0]


def decibels(samples):
    return 10 * np.log10(np.mean(np.square(samples)))


@pytest.mark.parametrize("name", NOISES)
def test_noise_and_music_are_not_speech(name):
    assert instead_of_speech(Frames.of(NOISES[name], RATE), 20)


def test_whispers_songs_and_noisy_takes_are_speech(voice):
    samples = voice.say(SENTENCES[1]).samples.astype(float)
    noise = np.resize(PINK, len(samples)) * samples.std() / PINK.std()
    telephone = sosfilt(butter(8, (300, 3400), "band", fs=RATE, output="sos"), samples)
    chant = voice.say("La la la, no no no.", speed=0.25).samples
    for take in whispered(samples), samples + noise / 2, telephone, chant:
        assert instead_of_speech(Frames.of(take, RATE), 12) is None


def test_a_corpus_of_noise_is_refused_and_one_take_is_left_out(cli, voice, tmp_path):
    folder = write(tmp_path / "noise", NOISES.values())
    output = "-o", tmp_path / "x.voice"
    for command in ("validate",), ("train", *output), ("adapt", "slt", *output):
        status, _, errors = cli(*command, folder, "-j1")
        assert (status, f"{folder}: there is no speech in the takes" in errors) == (1, True)
    folder = write(tmp_path / "one", [*(voice.say(s).samples for s in SENTENCES[:2]), PINK])
    (line,) = sonorant.validate(folder, jobs=1)["left_out"]
    assert line.endswith("02.wav: there is no speech in it, only noise or hum")


@pytest.mark.parametrize(
    ("name", "gap"), [*((name, 0.4) for name in STRAYS), ("click", 0.12), ("click", 0.2)]
)
def test_sounds_outside_the_speech_are_cut(voice, name, gap):
    samples, start, end = said(voice, SENTENCES[1])
    stray, gap = STRAYS[name], round(gap * RATE)
    samples[start - gap - len(stray) : start - gap] += stray
    samples[end + gap : end + gap + len(stray)] += stray
    first, last = np.array(find_speech(Frames.of(samples, RATE), 22).kept) * RATE
    assert start - gap - len(stray) / 2 < first < start - 0.05 * RATE
    assert end + 0.05 * RATE < last < end + gap


@pytest.mark.parametrize("speed", [1, 0.4])
@pytest.mark.parametrize("text", ["Stop the act.", "Faith is the fifth.", "Oh, so you ask, Pat?"])
def test_stops_fricatives_and_silence_stay(voice, text, speed):
    samples, start, end = said(voice.configured({"hurry": "states"}), text, speed=speed)
    first, last = np.array(find_speech(Frames.of(samples, RATE), 11).kept) * RATE
    most = (0.3 if speed == 1 else 0.55) * RATE
    assert start - most < first < start
    assert end < last < end + most


def test_a_release_after_a_long_closure_stays(voice):
    samples, _, end = said(voice, "We saw a sea.")
    samples[end + 2400 : end + 2720] += STRAYS["click"] / 4
    assert find_speech(Frames.of(samples, RATE), 7).kept[1] * RATE > end + 2720 + 0.15 * RATE


def test_audio_and_features_come_to_one_level_whatever_the_peaks(voice, tmp_path):
    samples, start, _ = said(voice, "I like milk.")
    spiked = samples / 100
    spiked[start + 4000] += 0.04
    takes = [samples, np.pad(samples / 5, (0, 2 * RATE), "reflect")[: len(samples) + RATE], spiked]
    takes.append(samples / 30 + 0.1)
    folder = write(tmp_path / "in", takes, ["I like milk."] * 4)
    examples = examples_of(read_corpus(folder), voice, tmp_path)
    for example in examples:
        audio = example.audio()
        assert np.abs(audio).max() <= 1
        assert decibels(audio) == pytest.approx(decibels(examples[0].audio()), abs=0.7)
        copy = voice.vocoder.synthesize(example.features(), 0)
        assert decibels(copy) == pytest.approx(decibels(audio), abs=2)
    assert LEVEL_DB - 6 < decibels(examples[0].audio()) < LEVEL_DB
    # A take's features do not depend on the levels of the others.
    soundfile.write(folder / "01.wav", samples / 50, RATE, "FLOAT")
    assert examples_of(read_corpus(folder), voice, tmp_path)[0].path == examples[0].path


def test_spans_of_one_file_are_takes_of_their_own(voice, tmp_path):
    texts = ["I like milk.", "Feed the sheep."]
    first, second = (said(voice, text)[0] for text in texts)
    (whole,) = read_corpus(write(tmp_path / "in", [np.r_[first, second]], texts)).recordings
    edges = 0, len(first) / RATE, whole.seconds
    parts = tuple(
        attrs.evolve(whole, name=text, text=text, span=(start, end), seconds=end - start)
        for text, start, end in zip(texts, edges, edges[1:], strict=False)
    )
    apart = read_corpus(write(tmp_path / "apart", [first, second], texts))
    pairs = (examples_of(corpus, voice, tmp_path) for corpus in (Corpus(parts, (), ""), apart))
    for part, file in zip(*pairs, strict=True):
        np.testing.assert_array_equal(part.audio(), file.audio())
        np.testing.assert_array_equal(part.features()["mgc"], file.features()["mgc"])


def test_a_voice_hears_takes_at_the_level_of_its_own(voice, tmp_path):
    samples = voice.say("I like milk.").samples / 4
    folder = write(tmp_path / "in", [samples], ["I like milk."])
    levelled = sonorant.Voice(attrs.evolve(voice.model, provenance={"level_db": -10}))
    heard = []
    for listener in voice, levelled:
        with aligned_examples(listener, folder, 1, None) as ((example,), _):
            heard.append(decibels(example.audio()))
    assert heard[0] == pytest.approx(decibels(samples), abs=0.1)
    assert -16 < heard[1] < -10


def test_training_gives_the_advice_of_validate_and_the_true_reasons(voice, tmp_path, caplog):
    takes = [voice.say(sentence).samples for sentence in SENTENCES[:14]]
    takes[1] = np.clip(30 * takes[1], -1, 1)
    takes[2] = takes[2] + np.resize(WHITE, len(takes[2])) / 2
    # A lower voice from a longer vocal tract.
    takes[3] = resample_poly(takes[3], 7, 5)
    folder = write(tmp_path / "in", takes)
    report = sonorant.validate(folder, config="hmm", jobs=1)
    named = [report[remark] for remark in ("clipped", "noisy", "other_voice")]
    assert named == [[str(folder / f"0{index}.wav")] for index in (1, 2, 3)]

    caplog.set_level("INFO", "sonorant")
    corpus = read_corpus(folder)
    caplog.clear()
    with warnings.catch_warnings(record=True) as caught, pytest.MonkeyPatch.context() as patch:
        warnings.simplefilter("always")
        # The analysis is slow, and has no part in this.
        patch.setattr(
            "sonorant.training.session.prepare_examples",
            lambda takes, *_, **__: (
                [Example(t.recording.name, "", t.transcript, folder, (0, 1)) for t in takes],
                [],
            ),
        )
        with session(corpus, voice.frontend, voice.model, Running(1)) as run:
            provenance = run.provenance(run.data.only(run.data.examples[5:]), voice.model.layout)
    messages = [str(warning.message) for warning in caught]
    hints = [line for line in caplog.messages if not line.startswith("analysing")]
    assert (len(messages), report["advice"][1:]) == (3 + 5, [*messages[:3], *hints])
    reasons = "its text does not", "it is clipped", "it is very noisy", "it seems to be someone"
    assert all(f".wav: {why}" in line for why, line in zip(reasons, messages[-5:], strict=False))
    assert provenance["level_db"] == LEVEL_DB
