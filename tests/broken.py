"""Sound components, and for each law one that breaks it. They use no built-in plugin's code."""

import itertools
import os
import threading

import attrs
import numpy as np

from sonorant.api import (
    ALIGNMENT,
    LOG_F0,
    AcousticModel,
    DurationModel,
    Frontend,
    Gaussian,
    Generator,
    Layout,
    Part,
    SonorantError,
    Stream,
    Trained,
    Trainer,
    Vocoder,
    option,
)
from sonorant.context import Context, Question, QuestionSet, Utterance
from sonorant.maths import most_likely

BROKEN = []
_calls = itertools.count()


def breaks(law):
    def record(cls):
        BROKEN.append((cls, law))
        return cls

    return record


class Letters(Frontend):
    name = "letters"

    def utterances(self, text):
        if letters := [c for c in text[:20] if c.isalpha()]:
            yield Utterance(tuple(Context(c, c) for c in letters))

    def questions(self):
        return QuestionSet((Question("a", ("a",)),))


class Even(DurationModel):
    name = "even"

    def durations(self, phones, speed=1.0, frames=None):
        states = len(phones) * self.model.layout.states
        frames = max(round(4 * states / speed), states) if frames is None else frames
        if frames < states:
            raise SonorantError("too short")
        return np.diff(np.arange(states + 1) * frames // states).reshape(len(phones), -1)


class Flat(AcousticModel):
    name = "flat"

    def values(self, phones, durations):
        return np.zeros(durations.sum()), np.ones(durations.sum())

    def gaussians(self, phones, durations):
        means, precisions = self.values(phones, durations)
        return {
            s.name: Gaussian(
                *(v[:, None, None].repeat(s.dims, axis=2) for v in (means, precisions)),
                voiced=np.ones(len(means), bool) if s.msd else None,
            )
            for s in self.model.layout.streams
        }


class Solve(Generator):
    name = "solve"
    capabilities = frozenset({"ml", "objective"})

    def generate(self, gaussian, scene):
        return most_likely(gaussian.means, gaussian.precisions, gaussian.windows)

    def start(self, gaussian, scene):
        return np.zeros_like(gaussian.means[:, 0])

    def objective(self, gaussian, scene, trajectory):
        return -np.abs(trajectory - Solve.generate(self, gaussian, scene)).sum()


class Tone(Vocoder):
    """One sine wave, of the sound's F0 and level."""

    name = "tone"

    @classmethod
    def layout(cls, options, rate):
        return Layout(16_000, 80, (Stream("level", "level", 1), Stream("lf0", LOG_F0, 1, True)))

    def analyze(self, samples, calibration):
        spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 16_000))
        first = np.argmax(spectrum > 0.03 * spectrum.max())
        f0 = max(first + spectrum[first : first + 20].argmax(), 1)
        ones = np.ones((len(samples) // 80, 1))
        return {"level": samples.std() * ones, "lf0": np.log(f0) * ones}

    def synthesize(self, features, seed):
        phase = np.exp(features["lf0"]).repeat(80).cumsum() * 2 * np.pi / 16_000
        return np.sqrt(2) * features["level"].repeat(80) * np.sin(phase)


def _frames(examples):
    return sum(example.frames for example in examples)


class Count(Trainer):
    name = "count"
    provides = ("count",)
    capabilities = frozenset({"objective"})

    def count(self, data):
        return sum(data.map(_frames))

    def train(self, data):
        return Trained({"count": Part({"n": np.array([self.count(data)])})}, None, {"run": [1, 2]})


SOUND = [Letters, Even, Flat, Solve, Tone, Count]


@breaks("options_validate")
class DefaultOutOfRange(Solve):
    @attrs.frozen
    class Options:
        size: int = option(0, "A size.", least=1)


@breaks("options_validate")
class MutableOptions(Even):
    @attrs.define
    class Options:
        size: int = option(1, "A size.")


@breaks("same_input_same_output")
class Unseeded(Tone):
    def synthesize(self, features, seed):
        return super().synthesize(features, seed) + 1e-9 * next(_calls)


@breaks("inputs_are_not_changed")
class WritesToMeans(Solve):
    def generate(self, gaussian, scene):
        trajectory = super().generate(gaussian, scene)
        gaussian.means[:, 0] = trajectory
        return trajectory


@breaks("stored_parts_load_back_equal")
class NumbersAsKeys(Flat):
    @classmethod
    def fit(cls, options, model, data):
        return Part(meta={"by_state": {1: 0.5}})


@breaks("stored_parts_load_back_equal")
class StoresNan(Count):
    def count(self, data):
        return np.nan


@breaks("survives_a_worker_process")
class HoldsALock(Even):
    def __init__(self, options, model):
        super().__init__(options, model)
        self.lock = threading.Lock()


@breaks("any_text_gives_contexts_or_a_clear_error")
class AsciiOnly(Letters):
    def utterances(self, text):
        return super().utterances(text.encode("ascii").decode())


@breaks("every_question_can_be_asked")
class NumberAsPattern(Letters):
    def questions(self):
        return QuestionSet((Question("a", (1,)),))


@breaks("choices_are_realised")
class ForgetsItsPause(Letters):
    def transcript(self, text, name):
        transcript = super().transcript(text, name)
        return attrs.evolve(transcript, slots=(*transcript.slots, ((), ("pau",))))


@breaks("whole_frames_at_least_one_a_state")
class EmptyWhenFast(Even):
    def durations(self, phones, speed=1.0, frames=None):
        return super().durations(phones, 1.0, frames) // (1 if frames else max(round(speed), 1))


@breaks("a_feasible_length_is_met")
class RoundsEachState(Even):
    def durations(self, phones, speed=1.0, frames=None):
        durations = super().durations(phones, speed, frames)
        return np.full_like(durations, round(durations.mean()))


@breaks("an_infeasible_length_is_refused")
class NeverRefuses(Even):
    def durations(self, phones, speed=1.0, frames=None):
        return super().durations(phones, speed, frames and max(frames, 999))


@breaks("faster_is_never_longer")
class SpeedAsLength(Even):
    def durations(self, phones, speed=1.0, frames=None):
        return super().durations(phones, 1 / speed, frames)


@breaks("frames_follow_the_durations")
class AssumesFiveStates(Flat):
    def values(self, phones, durations):
        return super().values(phones, np.resize(durations, (len(phones), 5)))


@breaks("means_are_finite")
class DividesByDurationLessOne(Flat):
    def values(self, phones, durations):
        slopes = np.where(durations > 1, 1.0, np.inf).repeat(durations.ravel())
        return slopes, np.ones(len(slopes))


@breaks("precisions_are_usable")
class NoStaticPrecision(Flat):
    def values(self, phones, durations):
        return np.zeros(durations.sum()), np.arange(durations.sum(), dtype=float)


@breaks("any_context_gets_an_answer")
class LooksPhonesUp(Flat):
    @classmethod
    def fit(cls, options, model, data):
        return Part(meta={c.phone: 1 for e in data.examples for c in e.utterance.contexts})

    def values(self, phones, durations):
        _ = [self.part.meta[context.phone] for context in phones.utterance.contexts]
        return super().values(phones, durations)


@breaks("right_shape_and_finite")
class FailsOnOneFrame(Solve):
    def generate(self, gaussian, scene):
        return super().generate(gaussian, scene) * (1 if len(scene.speech) > 1 else np.nan)


@breaks("shifting_means_shifts_the_trajectory")
class ScalesAboutZero(Solve):
    def generate(self, gaussian, scene):
        return 1.1 * super().generate(gaussian, scene)


@breaks("no_worse_than_its_start")
class Overshoots(Solve):
    def generate(self, gaussian, scene):
        return 2.5 * super().generate(gaussian, scene)


@breaks("equals_the_dense_solve")
class HiddenJitter(Solve):
    """Right but for variances that span many orders of magnitude."""

    def generate(self, gaussian, scene):
        return most_likely(gaussian.means, np.minimum(gaussian.precisions, 1e3), gaussian.windows)


@breaks("analysis_fills_the_streams")
class LogOfSilence(Tone):
    def analyze(self, samples, calibration):
        features = super().analyze(samples, calibration)
        return features | {"level": np.where(features["level"] > 0, features["level"], -np.inf)}


@breaks("samples_are_frames_times_shift")
class OneFrameShort(Tone):
    def synthesize(self, features, seed):
        return super().synthesize(features, seed)[:-80]


@breaks("finite_and_bounded")
class SixteenBitScale(Tone):
    def synthesize(self, features, seed):
        return 32768 * super().synthesize(features, seed)


@breaks("silence_stays_silent")
class Hums(Tone):
    def synthesize(self, features, seed):
        return super().synthesize(features, seed) + 0.002


@breaks("a_vowel_keeps_its_f0_and_level")
class SemitoneSharp(Tone):
    def synthesize(self, features, seed):
        return super().synthesize(features | {"lf0": features["lf0"] + np.log(2) / 12}, seed)


@breaks("a_vowel_keeps_its_f0_and_level")
class HalfAsLoud(Tone):
    def synthesize(self, features, seed):
        return super().synthesize(features, seed) / 2


@breaks("provides_what_it_declares")
class PromisesAlignment(Count):
    provides = ("count", ALIGNMENT)


@breaks("names_what_it_needs")
class UsesUndeclaredAlignment(Count):
    def count(self, data):
        return sum(len(example.durations) for example in data.examples)


@breaks("its_objective_does_not_fall")
class Falls(Count):
    def train(self, data):
        return attrs.evolve(super().train(data), objective={"run": [1.0, 2.0, 1.99]})


@breaks("order_does_not_matter")
class RunningAverage(Count):
    def count(self, data):
        sums = (np.nansum(next(iter(e.features().values()))) + e.frames for e in data.examples)
        return sum(value / 2**index for index, value in enumerate(sums))


@breaks("workers_do_not_matter")
class CountsInTheParent(Count):
    def count(self, data):
        return sum(
            data.map(lambda batch, parent: len(batch) * (os.getpid() == parent), os.getpid())
        )
