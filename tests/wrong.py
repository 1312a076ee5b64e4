"""Plausible wrong plugins, each with a law that catches it. Most extend a bundled component."""

import attrs
import numpy as np

from broken import Count, Flat, Letters, Tone
from sonorant.api import Alignment, Marking, Part, Phones, SonorantError, component_class
from sonorant.context import Question, QuestionSet, Utterance
from sonorant.testing.corpora import with_tracks
from unusual import Weighted

WRONG = []


def wrong(law, name, base, **members):
    WRONG.append((type(name, (base,), {"capabilities": frozenset(), **members}), law))


def later(x):
    return np.concatenate([x[:1], x[:-1]])


def earlier(x):
    return np.concatenate([x[1:], x[-1:]])


def backwards(x):
    return x[::-1].copy()


def held(x):
    return x[len(x) // 2 :][:1].repeat(len(x), axis=0)


def averaged(x):
    return np.broadcast_to(x.mean(axis=0), x.shape).astype(x.dtype)


def same_phone(phones):
    return Phones(phones.utterance, np.zeros_like(phones.answers))


def next_phone(phones):
    return Phones(phones.utterance, earlier(phones.answers))


def spread_evenly(durations):
    ends = np.arange(durations.size + 1) * durations.sum() // durations.size
    return np.diff(ends).reshape(durations.shape)


# Front ends

English = component_class("frontend", "english")


def frontend(law, name, change, base=English):
    def utterances(self, text):
        for utterance in base.utterances(self, text):
            yield Utterance(tuple(change(utterance.contexts)), utterance.words)

    wrong(law, name, base, utterances=utterances)


def reading(law, name, change):
    wrong(law, name, English, utterances=lambda self, t: English.utterances(self, change(t)))


def next_labels(contexts):
    pairs = zip(contexts, (*contexts[1:], contexts[-1]), strict=True)
    return (attrs.evolve(own, label=other.label) for own, other in pairs)


def previous_words(contexts):
    return (attrs.evolve(c, word=c.word and c.word - 1) for c in contexts)


frontend("every_word_is_spoken_in_order", "PhonesReversed", reversed)
frontend("no_phone_is_lost", "LastLetterLost", lambda contexts: contexts[:-1], Letters)
frontend("contexts_belong_to_their_phones", "LabelsOfNextPhone", next_labels)
frontend("contexts_belong_to_their_phones", "WordsOffByOne", previous_words)
reading("different_words_sound_different", "IgnoresTheText", lambda text: "Hello.")
reading("different_words_sound_different", "SaysNothing", lambda text: "")
reading("every_word_is_spoken_in_order", "WordsReversed", lambda t: " ".join(t.split()[::-1]))
reading("every_word_is_spoken_in_order", "FirstSentenceOnly", lambda text: text.split("!")[0])
wrong(
    "questions_tell_phones_apart", "QuestionsForOtherLabels", Letters,
    questions=lambda self: QuestionSet((Question("a", ("*-a+*",)),)),
)  # fmt: skip

# Duration models

Diagonal, Full = component_class("duration", "diagonal"), component_class("duration", "full")


def duration(law, name, after=lambda d: d, before=lambda p: p, pace=lambda s: s, base=Diagonal):
    def durations(self, phones, speed=1.0, frames=None):
        return after(base.durations(self, before(phones), pace(speed), frames))

    wrong(law, name, base, durations=durations)


FITS = "fits_the_durations_it_learnt_from"
duration(FITS, "DurationsReversed", backwards)
duration(FITS, "StatesReversed", lambda d: d[:, ::-1])
duration(FITS, "OneFrameTooLong", lambda d: d + 1)
duration("a_phone_sets_its_own_length", "LengthOfNextPhone", before=next_phone)
duration(
    "a_phone_sets_its_own_length",
    "NetworkReversed",
    backwards,
    base=component_class("duration", "mlp"),
)
duration("uses_what_it_learnt_of_the_phones", "ConstantDurations", spread_evenly)
duration("uses_what_it_learnt_of_the_phones", "LengthIgnoresPhones", before=same_phone, base=Full)
duration("speed_scales_the_length", "IgnoresSpeed", pace=lambda speed: 1.0)


def fit_to_fours(cls, options, model, data):
    part = Full.fit(options, model, data)
    return Part({**part.arrays, "means": np.full_like(part.arrays["means"], 4)}, part.meta)


wrong(
    "slower_speech_gives_longer_durations", "LengthIgnoresData", Full, fit=classmethod(fit_to_fours)
)

# Acoustic models

Hmm, Mlp = component_class("acoustic", "hmm"), component_class("acoustic", "mlp")


def acoustic(law, name, after=lambda x: x, before=lambda p: p, timing=lambda d: d, base=Hmm):
    def gaussians(self, phones, durations):
        found = base.gaussians(self, before(phones), timing(durations))
        return {n: attrs.evolve(g, means=after(g.means)) for n, g in found.items()}

    wrong(law, name, base, gaussians=gaussians)


acoustic("a_phone_shapes_its_own_frames", "MeansReversed", backwards)
acoustic("a_phone_shapes_its_own_frames", "ConstantMeans", averaged)
acoustic("a_phone_shapes_its_own_frames", "MeansOfNextPhone", before=next_phone)
acoustic("jumps_fall_on_the_boundaries", "MeansAFrameLate", later)
acoustic("jumps_fall_on_the_boundaries", "NetworkAFrameEarly", earlier, base=Mlp)
acoustic("durations_place_the_phones", "IgnoresDurations", timing=spread_evenly)
acoustic("fits_the_corpus_it_learnt_from", "MeansIgnorePhones", before=same_phone)
acoustic("higher_features_give_higher_means", "MeansIgnoreData", np.zeros_like)
wrong(
    "what_it_fits_depends_on_the_corpus", "FitsAConstant", Flat,
    fit=classmethod(lambda cls, options, model, data: Part({"mean": np.zeros(1)})),
)  # fmt: skip

# Generators

Ml, Gv = component_class("generator", "ml"), component_class("generator", "gv")


def generator(law, name, after, base=Ml):
    wrong(law, name, base, generate=lambda self, g, scene: after(base.generate(self, g, scene)))


generator("follows_the_means", "TrajectoryReversed", backwards)
generator("follows_the_means", "UtteranceMean", averaged)
generator("follows_the_means", "HoldsOneFrame", held)
generator("follows_the_means", "DimensionsReversed", lambda x: x[:, ::-1])
wrong(
    "a_filter_follows_the_means", "FilterPlaysBackwards", Ml, capabilities=frozenset({"filter"}),
    generate=lambda self, g, scene: np.hstack([g.means[:, 0, :1], g.means[::-1, 0, 1:]]),
)  # fmt: skip
generator("keeps_time", "TrajectoryAFrameLate", later)
generator("keeps_time", "GvAFrameEarly", earlier, Gv)
generator(
    "keeps_time",
    "AverageOffCentre",
    lambda x: later(x + later(x) + earlier(x) + later(later(x)) + earlier(earlier(x))) / 5,
)
wrong(
    "follows_a_change_of_speaker", "FollowsAnothersPart", Gv,
    follow=classmethod(lambda cls, options, model, change: {"acoustic.hmm": Part()}),
)  # fmt: skip

# Vocoders

Mlsa, World = component_class("vocoder", "mlsa"), component_class("vocoder", "world")


def vocoder(law, name, change, only=None, base=Mlsa):
    def synthesize(self, features, seed):
        changed = {n: change(x) if only in (None, n) else x for n, x in features.items()}
        return base.synthesize(self, changed, seed)

    wrong(law, name, base, synthesize=synthesize)


vocoder("vowels_keep_their_order", "FeaturesReversed", backwards)
vocoder("vowels_keep_their_order", "PitchHeld", held, "lf0", Tone)
vocoder("a_changing_sound_keeps_its_timing", "SpectrumHeld", held, "mgc")
vocoder("a_changing_sound_keeps_its_timing", "SoundAFrameLate", later)
vocoder("adds_no_delay_to_its_base", "SoundAFrameEarly", earlier)
vocoder("adds_no_delay_to_its_base", "WorldAFrameLate", later, base=World)
vocoder("the_spectrum_is_heard", "IgnoresTheSpectrum", lambda x: x * (np.arange(40) == 0), "mgc")
wrong(
    "passes_the_seed_to_its_base", "IgnoresTheSeed", Mlsa,
    synthesize=lambda self, features, seed: Mlsa.synthesize(self, features, 0),
)  # fmt: skip


def weighted_analysis(self, samples, calibration):
    return Tone.analyze(self, samples * self.gain, calibration)


wrong("analysis_needs_no_weights", "AnalysisUsesWeights", Weighted, analyze=weighted_analysis)

# Trainers

Hsmm = component_class("trainer", "hsmm")
Network, Trajectory = component_class("trainer", "mlp"), component_class("trainer", "trajectory")


def trainer(law, name, change, base=Hsmm):
    wrong(law, name, base, train=lambda self, data: base.train(self, with_tracks(data, change)))


def aligner(name, change):
    def train(self, data):
        trained = Hsmm.train(self, data)
        moved = {
            n: Alignment(a.choices, change(a.durations)) for n, a in trained.alignments.items()
        }
        return attrs.evolve(trained, alignments=moved)

    wrong("alignments_find_the_phones", name, Hsmm, train=train)


def noise(track):
    return np.random.default_rng(0).normal(size=track.shape)


def a_frame_late(durations):
    ends = np.minimum(durations.cumsum() + 1, durations.sum())
    return np.diff(ends, prepend=0).reshape(durations.shape)


trainer("what_it_trains_fits_the_corpus", "LearnsBackwards", backwards)
trainer("what_it_trains_fits_the_corpus", "NetworkLearnsBackwards", backwards, Network)
trainer("learns_from_the_corpus", "RefinesOnNoise", noise, Trajectory)
trainer("learns_from_the_corpus", "IgnoresFeatures", noise, Network)
aligner("AlignsEvenly", spread_evenly)
aligner("AlignsAFrameLate", a_frame_late)
wrong("learns_from_the_corpus", "IgnoresTheCorpus", Count, count=lambda self, data: 1)


def needs_made_up_names(self, data):
    if not data.examples[0].name.startswith("take"):
        raise SonorantError("names must start with take")
    return Count.count(self, data)


wrong("trains_saves_and_speaks", "FailsOnRealNames", Count, count=needs_made_up_names)


Mixed, Em = component_class("acoustic", "mixture"), component_class("generator", "em")


def doubled_weights(self, stream, phones, durations):
    gaussian = Mixed.gaussian(self, stream, phones, durations)
    own = gaussian.mixture
    return attrs.evolve(gaussian, mixture=own and attrs.evolve(own, weights=2 * own.weights))


def spans_from_the_start(self, phones, durations):
    between = Hmm.spans(self, phones, durations)
    return lambda start, stop: between(0, stop - start)


def without_mixture(self, gaussian, scene):
    return Em.generate(self, attrs.evolve(gaussian, mixture=None), scene)


def blocks_from_rest(self, features, ends, seed):
    for start, end in zip([0, *ends], ends, strict=False):
        yield self.synthesize({name: x[start:end] for name, x in features(end).items()}, seed)


def marks_that_change_nothing(self, transcript, choices):
    marking = English.marking(self, transcript, choices)
    usual = marking.utterance(marking.likeliest({}))
    return Marking(marking.marks, lambda values: usual)


MIXTURE, MARKS = frozenset({"mixture"}), frozenset({"marks"})
wrong(
    "mixtures_are_usable", "WeightsDoubled", Mixed, gaussian=doubled_weights, capabilities=MIXTURE
)
wrong("spans_are_parts_of_the_whole", "SpansFromTheStart", Hmm, spans=spans_from_the_start)
wrong(
    "follows_the_likelier_component",
    "IgnoresMixture",
    Em,
    generate=without_mixture,
    capabilities=MIXTURE,
)
wrong("blocks_join_into_the_whole", "BlocksFromRest", Mlsa, stream=blocks_from_rest)
wrong(
    "marks_are_labelled_and_learnt",
    "IdleMarks",
    English,
    marking=marks_that_change_nothing,
    capabilities=MARKS,
)
