import numpy as np
import pytest
import soundfile

import sonorant
from sonorant import SonorantError
from sonorant.maths import log_amplitude
from sonorant_waveform.hiss import Subtraction

UNTRAINED = {"vocoder": "learned", "vocoder.steps": 0, "vocoder.generated_steps": 0}


def test_it_is_subtraction_of_power_down_to_a_floor():
    noise, speech = np.zeros((2, 40))
    noise[:3], speech[:4] = [-6, 0.3, -0.1], [-5.2, 0.5, 0.1, 0.1]
    frames = np.array([speech, noise, speech + 5 * np.eye(40)[0]])
    before, after = (
        np.exp(2 * log_amplitude(c, 0, 200)) for c in (frames, Subtraction(noise, 20)(frames))
    )
    np.testing.assert_allclose(after[0], before[0] - 1.3 * before[1], rtol=0.02)
    np.testing.assert_allclose(after[1], before[1] / 100, rtol=1e-3)
    np.testing.assert_allclose(after[2], before[2], rtol=1e-3)


def test_a_voice_from_a_noisy_room_has_quiet_pauses_and_keeps_its_vowels(corpus, tmp_path):
    random = np.random.default_rng(0)
    for path in sorted(corpus.glob("*.wav"))[:6]:
        samples, rate = soundfile.read(path)
        soundfile.write(tmp_path / path.name, samples + random.normal(0, 0.003, len(samples)), rate)
        (tmp_path / f"{path.stem}.txt").write_text(path.with_suffix(".txt").read_text())
    voice = sonorant.adapt("slt", tmp_path, overrides=UNTRAINED, jobs=1)
    quiet, noisy = (
        v.say("Nine men ran.") for v in (voice, voice.configured({"vocoder.denoise": 0}))
    )
    pause = slice(400, int(quiet.timings.words[0].start * rate / 2))
    assert noisy.samples[pause].std() == pytest.approx(0.003, rel=0.5)
    assert quiet.samples[pause].std() < noisy.samples[pause].std() / 2.5
    assert quiet.samples.std() == pytest.approx(noisy.samples.std(), rel=0.05)
    with pytest.raises(SonorantError, match="no weights of its own"):
        voice.configured({"vocoder.general": True})


def test_it_is_refused_for_a_voice_whose_room_was_never_measured(voice):
    with pytest.raises(SonorantError, match=r"option denoise .* no effect"):
        voice.configured({"vocoder": "learned", "vocoder.denoise": 30})
