"""A made-up singer is late, flat on high notes and has a wide vibrato. Training must find that."""

import functools

import attrs
import numpy as np
import pytest

import sonorant
from singing_support import heard_pitch, middle, midi, musicxml
from sonorant.context import TiedGaussians
from sonorant.interfaces.example import Example, write_features
from sonorant.plugging.assembly import read_config
from sonorant.testing.tiny import LAYOUTS, _track, new_folder
from sonorant.training import TrainingSet
from sonorant.training.chain import run_stages
from sonorant.training.plan import Plan
from sonorant_singing import sing
from sonorant_singing.melody import CENT, glides, vibrato
from sonorant_singing.singer import approaches
from sonorant_singing.singer.kana import kana_phones
from sonorant_singing.singer.script import Script
from sonorant_singing.song import Note, log_hertz

LAG, FLAT, DEPTH, RATE = 0.04, 40, 60, 6.5

pytestmark = pytest.mark.xdist_group("singer")


@pytest.mark.parametrize(
    ("word", "phones"),
    [
        ("さくら", "s a k u r a"),
        ("シャッター", "sh a cl t a"),
        ("きょう", "ky o u"),
        ("ふぁん", "f a N"),
        ("ｳｨｽﾞ", "w i z u"),
        ("ちぇっく", "ch e cl k u"),
        ("あぁ", "a a"),
    ],
)
def test_kana(word, phones):
    assert kana_phones(word) == phones.split()


def example_of(index, frontend, layout, folder, labelled, habit=None):
    rng = np.random.default_rng(index)
    edges = 0.3 + np.cumsum([0, *rng.choice([0.3, 0.4, 0.9], 5)])
    pitches, words = rng.choice([55, 57, 59, 64], 5), rng.choice([*"さしまみあ"], 5)
    notes = [
        Note(*row) for row in zip(edges, edges[1:], pitches.tolist(), words.tolist(), strict=False)
    ]
    reading = frontend.read(notes)
    starts = np.array([0, *(np.nan for _ in reading.sounds)])
    for place, time in reading.beats().items():
        starts[place] = time + LAG
    starts[-1] = edges[-1] + 0.3
    for place in np.flatnonzero(np.isnan(starts)):
        starts[place] = starts[place + 1] - 0.1
    ends = np.rint(
        200 * np.interp(np.arange(len(reading.sounds) * 2 + 1) / 2, range(len(starts)), starts)
    )
    durations = np.diff(ends).astype(int).reshape(-1, 2)
    features = {s.name: _track(s, reading.utterance, durations, 0, rng) for s in layout.streams}
    times = np.arange(durations.sum()) / 200
    tune = glides(times, edges[:-1] + LAG, [log_hertz(p - FLAT / 100 * (p > 60)) for p in pitches])
    waves = (vibrato(times, n.start + LAG, n.end + LAG - 0.1, DEPTH * CENT, RATE) for n in notes)
    tune += habit(index, times, edges[:-1] + LAG) if habit else sum(waves)
    features["lf0"] = 0 * features["lf0"] + (tune + 3 * CENT * rng.normal(size=len(tune)))[:, None]
    write_features(path := folder / f"{index}.npz", features, (0, len(times)))
    phones = list(zip(starts, starts[1:], (s.phone for s in reading.sounds), strict=False))
    transcript = frontend.transcript(Script(notes, phones * labelled).text(), "song")
    return Example(f"song{index:02}", "one", transcript, path, (0, len(times)))


@functools.cache
def singer(labelled, habit=None, songs=30):
    # Two minutes of song need a smaller MDL factor than a real corpus.
    plan, folder = Plan.of(read_config("singing", {"states": 2, "acoustic.mdl": 4})), new_folder()
    model = attrs.evolve(plan.blank_model(16_000), layout=attrs.evolve(LAYOUTS[0], states=2))
    frontend = plan.speaking["frontend"].build(model)
    model = attrs.evolve(model, questions=frontend.questions_for(["pau", "s", "sh", "m", "a", "i"]))
    examples = [
        example_of(i, frontend, model.layout, folder, labelled, habit) for i in range(songs)
    ]
    return sonorant.Voice(
        run_stages(plan.stages, model, TrainingSet(examples, frontend, folder), folder)[0]
    )


@pytest.mark.parametrize("labelled", [True, False])
def test_a_singers_habits_are_learnt_and_sung(tmp_path, labelled):
    tune = "tempo=60 r:1 G#3:.5:さ E4:.4167:ま A3:2:み B3:.3333 r:1"
    (path := tmp_path / "song.xml").write_text(musicxml(tune), encoding="utf-8")
    speech = sing(path, singer(labelled))
    notes, phones = speech.timings.notes, speech.timings.phones
    assert [own.text for own in phones] == ["s", "a", "m", "a", "m", "i", "i"]
    lags = [phones[i].start - note.start for i, note in zip((1, 3, 5), notes, strict=False)]
    assert lags == pytest.approx([LAG] * 3, abs=0.012)
    assert phones[2].end - phones[2].start == pytest.approx(0.1, abs=0.02)
    cents = 1200 * np.log2(np.maximum(speech.f0, 1) / 440) + 6900
    # The first of these is a note that the singer never sang.
    assert [np.median(middle(cents, own)) for own in notes[:2]] == pytest.approx(
        [5600, 6400 - FLAT], abs=12
    )
    swing = cents[520:720] - 5700
    assert np.ptp(swing) / 2 == pytest.approx(DEPTH, rel=0.3)
    assert np.abs(np.fft.rfft(swing - swing.mean(), 2000)).argmax() / 10 == pytest.approx(
        RATE, abs=0.3
    )


def straight_or_astray(index, times, starts):
    """The pitch wavers by 15 cents. Every other song is another tune, with deep scoops."""
    rng = np.random.default_rng(index)
    wavering = np.convolve(rng.normal(size=len(times)), np.hanning(25), "same")
    note = np.maximum(np.searchsorted(starts, times) - 1, 0)
    scoops = -300 * (np.abs(times - starts[note] - 0.1) < 0.1)
    astray = scoops + np.array([0, 300, -300, 600, -600])[note]
    return CENT * (15 * wavering / wavering.std() + index % 2 * astray)


def test_no_vibrato_is_invented_and_songs_off_their_scores_teach_no_approaches():
    with pytest.warns(sonorant.SonorantWarning, match="do not follow their scores.*song01, song03"):
        part = singer(True, straight_or_astray, 20).model.parts["acoustic.sung"]
    assert not TiedGaussians.from_part(part, "vibrato", (2,), 1, 10**6).means[:, 0].any()
    # The first two curves are for each semitone of a step, and the last two in semitones.
    assert np.abs(part.array(approaches.CURVES, *approaches.SHAPE)[2:]).max() < 0.3


def test_a_planted_scoop_is_recovered_in_spite_of_octave_errors():
    rng, layout = np.random.default_rng(0), attrs.evolve(LAYOUTS[0], states=1)
    pitches, lengths = rng.integers(55, 67, 400), rng.integers(30, 120, (400, 1))
    labels = [f"/v:1/l:5/hz:{np.exp(log_hertz(pitch)):.4f}/" for pitch in pitches]
    since = np.concatenate([np.arange(length) for (length,) in lengths]) / 200
    rises = np.maximum(np.diff(pitches, prepend=pitches[0]), 0).repeat(lengths[:, 0]) * 100 * CENT
    scoops = -rises * np.interp(since, [0, 0.025, 0.15], [0, 0.5, 0])
    heard = scoops + np.log(2) * (rng.random(len(scoops)) < 0.05)
    rows, curves = approaches.basis(labels, lengths, layout), np.zeros(approaches.SHAPE)
    for _ in range(4):
        curves = approaches.solved(approaches.sums(rows, heard, curves))
    assert np.abs(rows @ curves.ravel() - scoops).mean() < 4 * CENT < np.abs(scoops).mean() / 4


def test_a_singer_chants_plain_text_and_refuses_what_is_not_kana():
    assert [own.text for own in singer(True).say("さみ").timings.phones] == [
        "pau",
        "s",
        "a",
        "m",
        "i",
        "pau",
    ]
    with pytest.raises(sonorant.SonorantError, match="'h' is not kana"):
        singer(True).say("hello")


def test_a_corpus_of_scores_and_recordings_trains_from_the_command_line(cli, tmp_path, voice):
    (corpus := tmp_path / "songs").mkdir()
    for index, words in enumerate(["see the moon", "my small sea", "some more soon", "the sea"]):
        rows = [(0.7, 52 + (3 * i + index) % 9, word) for i, word in enumerate(words.split())]
        score = midi(corpus / f"{index}.mid", [(0.6, None, ""), *rows, (0.6, None, "")])
        (speech := sing(score, voice)).save(corpus / f"{index}.wav")
        first, *_, last = phones = speech.timings.phones
        timed = [
            (0, first.start, "sil"),
            *map(attrs.astuple, phones),
            (last.end, speech.seconds, "sil"),
        ]
        if index:
            names = "xxxxxxxxxx" if index == 3 else [name for *_, name in timed]
            lines = (
                f"{a:.3f} {b:.3f} {name}\n" for (a, b, _), name in zip(timed, names, strict=False)
            )
            (corpus / f"{index}.lab").write_text("".join(lines))
    flags = "--config=singing", "--language=en", "--jobs=1", "--set=timed.rounds=2"
    status, _, errors = cli("train", corpus, "-o", tmp_path / "own.voice", *flags)
    assert status == 0, errors
    assert "3.wav: its timed labels have other phones" in errors
    speech = sing(corpus / "0.mid", tmp_path / "own.voice", transpose=1)
    found = [np.nanmedian(middle(heard_pitch(speech), note)) for note in speech.timings.notes]
    assert found == pytest.approx([53, 56, 59], abs=0.3)
