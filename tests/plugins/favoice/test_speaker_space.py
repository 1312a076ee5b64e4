import itertools
import json

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

import sonorant
from sonorant import SonorantError
from sonorant.api import Choice
from sonorant.context import Forest, TiedGaussians
from sonorant.interfaces.example import write_features
from sonorant.maths import STATIC
from sonorant.plugging.assembly import select
from sonorant.testing import TinyCorpus
from sonorant.testing.tiny import LAYOUTS, new_folder, supplied
from sonorant_favoice.pca import principal_components, speakers_tree
from sonorant_favoice.space import SpeakerSpace
from sonorant_hmm.hsmm import Expectation, Hsmm, Space, Tying, TyingOptions, expect_groups
from support import QUICK, SENTENCES

pytestmark = pytest.mark.filterwarnings("ignore:only .* minutes")

PLANTED = np.random.default_rng(1).normal(size=(6, 2))


def train(name, model, data, **options):
    return select("trainer", Choice(name, options)).build(model).train(data)


@pytest.fixture(scope="module")
def planted():
    """Six speakers, whose spectra differ along two directions of each phone's own."""
    model, data = supplied([], LAYOUTS[0], TinyCorpus(72))
    folder, examples = new_folder(), []
    for index, example in enumerate(data.examples):
        features, speaker = dict(example.features()), index // 12
        seeds = (list(context.phone.encode()) for context in example.utterance.contexts)
        loadings = np.array([np.random.default_rng(s).normal(0, 0.12, (4, 2)) for s in seeds])
        features["mgc"] += np.repeat(loadings @ PLANTED[speaker], example.durations.sum(axis=1), 0)
        write_features(path := folder / f"{index}.npz", features, example.span)
        examples.append(attrs.evolve(example, path=path, speaker=f"s{speaker}"))
    data = data.only(examples)
    trained = train("hsmm", model, data, flat_passes=4, monophone_passes=1, tied_passes=1)
    return model.with_parts(trained.parts), data.aligned(trained.alignments)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("fa-em", {}),
        ("fa-daem", {"prior": 0}),
        ("fa-daem", {"anneal": "first"}),
        ("pca", {}),
        ("pca", {"trees": "stc"}),
        ("pca", {"trees": "stc-speakers", "mdl": 0.4}),
    ],
)
def test_a_planted_space_is_recovered_up_to_rotation(planted, name, options):
    trained = train(name, *planted, factors=2, **options)
    found = np.array([*SpeakerSpace.of(planted[0].with_parts(trained.parts)).speakers.values()])
    true = np.linalg.qr(PLANTED - PLANTED.mean(axis=0))[0]
    # The cosines of the angles between the two subspaces.
    assert np.linalg.svd(true.T @ found / np.sqrt(6), compute_uv=False).min() > 0.95
    for bounds in trained.objective.values():
        assert all(b >= a - 1e-9 for a, b in itertools.pairwise(bounds))


def test_annealing_at_one_temperature_is_em(planted):
    plain, annealed = train("fa-em", *planted), train("fa-daem", *planted, temperatures=1)
    assert plain.objective == annealed.objective
    for name, array in plain.parts["speaker-space"].arrays.items():
        np.testing.assert_array_equal(annealed.parts["speaker-space"].arrays[name], array)


def test_annealing_first_takes_no_step_at_full_cold_before_the_others(planted):
    phases = train("fa-daem", *planted, anneal="first", temperatures=2, steps=1).objective
    assert list(phases) == ["round 0 at β = 0.25", "round 0 at β = 1", "round 1 at β = 1"]


@given(st.lists(st.integers(3, 70), min_size=1, max_size=4), st.integers(1, 4), st.integers(0))
def test_the_sources_shared_tree_sums_the_speakers_description_lengths(counts, dims, seed):
    space, speakers = Space("f", dims, False, STATIC), np.repeat(range(len(counts)), counts)
    values = np.random.default_rng(seed).normal(size=(len(speakers), dims)) + 5 * speakers[:, None]
    rows, likelihood, size = speakers_tree(space, 1e-9, space.rows({"f": values}), speakers)
    each = (norm.logpdf(x, x.mean(0), x.std(0)) for x in np.split(values, np.cumsum(counts)[:-1]))
    found = likelihood(np.array([rows.sum(axis=0), rows[counts[0] :].sum(axis=0)]))
    assert found == pytest.approx([sum(x.sum() for x in each), -np.inf])
    assert size == pytest.approx(2 * dims * np.log(counts).sum() / np.log(sum(counts)), abs=0.5)


@given(st.integers(2, 6), st.integers(1, 5), st.integers(1, 3), st.integers(1, 5), st.integers(0))
def test_eigenvoices_are_the_best_approximation_of_their_rank(speakers, leaves, dims, size, seed):
    rng, size = np.random.default_rng(seed), min(size, speakers - 1)
    units = {"a": rng.uniform(0.1, 10, dims), "b": rng.uniform(0.1, 10, 1)}
    means = {name: x * rng.normal(3, 1, (speakers, leaves, len(x))) for name, x in units.items()}
    tied = {name: TiedGaussians(Forest.leaf(), x[None], x[None] ** 2) for name, x in units.items()}
    eigenvoices, weights = principal_components(tied, means, size)

    def supervectors(by_name):
        return np.hstack([(x / units[name]).reshape(speakers, -1) for name, x in by_name.items()])

    u, s, vt = np.linalg.svd(supervectors({name: x - x.mean(axis=0) for name, x in means.items()}))
    found = supervectors(
        {name: np.moveaxis(w @ weights.T, -1, 0) for name, w in eigenvoices.items()}
    )
    rank = min(size, len(s))
    np.testing.assert_allclose(found, u[:, :rank] * s[:rank] @ vt[:rank], atol=1e-6)


def test_with_no_factors_it_is_the_plain_hsmm(planted):
    model, data = planted
    trained = train("fa-em", model, data, factors=0, clusterings=0, steps=1)
    hsmm = Hsmm.of(model)
    floors = Tying.of(TyingOptions(), model, data, hsmm.spaces).floors
    for _ in range(2):
        sums, totals = expect_groups([(data, Expectation.in_context(hsmm, model.questions, 400))])
        hsmm = hsmm.maximise({name: rows[0] for name, rows in sums.items()}, floors)
    assert [*trained.objective.values()] == [[pytest.approx(totals.log_likelihood / totals.frames)]]
    for key, part in hsmm.to_parts().items():
        for name, array in part.arrays.items():
            np.testing.assert_allclose(trained.parts[key].arrays[name], array, 2e-3, 1e-4)


def test_shared_tree_clustering_leaves_every_speaker_data_in_every_leaf(planted):
    model, data = planted
    parts = train("pca", model, data, trees="stc", mdl=0.0, least_frames=0.0, passes=1).parts
    forest = Hsmm.of(model.with_parts(parts)).tied["mgc"].forest
    assert forest.leaves > 30
    for own in data.by_speaker().values():
        labels = [label for example in own.examples for label in example.utterance.labels]
        assert len(np.unique(forest.find(model.questions.answers(labels)))) == forest.leaves


def pitch(voice, **controls):
    speech = voice.say("We all know a man.", **controls)
    vocoder = voice.vocoder
    f0 = vocoder.analyze(speech.samples, {"f0_floor": 60, "f0_ceiling": 500})["lf0"]
    return float(np.nanmedian(f0)) * 12 / np.log(2), speech.seconds


@pytest.mark.slow
def test_folders_as_styles_from_the_command_line(cli, voice, tmp_path):
    styles = {"low": {"pitch": -6, "speed": 0.8}, "high": {"pitch": 4, "speed": 1.2}}
    for name, controls in {**styles, "../new": {"pitch": -3}}.items():
        (folder := tmp_path / "styles" / name).mkdir(parents=True)
        for index, sentence in enumerate(SENTENCES):
            voice.say(sentence, **controls).save(folder / f"{index}.wav")
            (folder / f"{index}.txt").write_text(sentence)
    path, quick = tmp_path / "x.voice", [f"--set={key}={value}" for key, value in QUICK.items()]
    flags = "--config", "favoice", "--max-utterances", 9, "--set=fa-daem.temperatures=2", *quick
    status, _, errors = cli("train", tmp_path / "styles", "-o", path, "-j", 1, *flags)
    assert status == 0, errors[-300:]
    report = json.loads(cli("inspect", path, "--json")[1])
    assert report["provenance"]["utterances"] == 18
    assert {name: abs(round(f, 3)) for name, (f,) in report["speakers"].items()} == dict.fromkeys(
        styles, 1
    )

    trained, natural = sonorant.load(path), pitch(voice)[0]
    low, middle, high = (pitch(trained, speaker=name) for name in ("low", None, "high"))
    assert [x[0] - middle[0] for x in (low, high)] == pytest.approx([-5, 5], abs=1)
    assert middle[0] == pytest.approx(natural - 1, abs=2)
    assert low[1] > 1.1 * middle[1] > 1.2 * high[1]
    assert pitch(trained, speaker="low:1,high:1") == pytest.approx(middle)
    assert pitch(trained, speaker=f"{1.5 * report['speakers']['high'][0]}")[0] > high[0] + 1.5
    for speaker, message in (("lo", "Did you mean 'low'"), ("1,2", "1 factors"), ("nan", "within")):
        with pytest.raises(SonorantError, match=message):
            trained.say("Hello.", speaker=speaker)

    flags = "--set", "trainers=factors", "--max-utterances", 1, "-j", 1
    assert cli("adapt", path, tmp_path / "new", "-o", tmp_path / "new.voice", *flags)[0] == 0
    adapted = sonorant.load(tmp_path / "new.voice")
    assert low[0] < pitch(adapted)[0] < middle[0]
    assert pitch(adapted, speaker="new") == pitch(adapted)
    assert pitch(adapted, speaker="high") == pytest.approx(high, abs=0.05)
