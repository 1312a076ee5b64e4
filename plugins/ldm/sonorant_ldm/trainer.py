"""EM for the LDM: first on the HMM's trees, then on trees grown by the LDM's own likelihood."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from sonorant.api import (
    ALIGNMENT,
    MEL_CEPSTRUM,
    Array,
    Contract,
    Floats,
    Layout,
    Outline,
    Part,
    Trained,
    Trainer,
    option,
)
from sonorant.context import Forest
from sonorant.training import TrainingSet, TreeRule, in_runs
from sonorant_hmm.parts import STATES_PART, read_states
from sonorant_ldm.acoustic import PART, SLACK
from sonorant_ldm.estimation import Dynamics, fit_output, output_log_likelihood
from sonorant_ldm.passes import Job, expect, regrow
from sonorant_ldm.refinement import refine
from sonorant_ldm.segments import cut
from sonorant_ldm.system import Output, Step, System

log = logging.getLogger("sonorant")

# A leaf's segments are smoothed together, so larger runs are quicker.
_RUN_PHONES = 40_000


@attrs.frozen
class LdmOptions:
    streams: tuple[str, ...] = option((), "The streams to model. By default, the mel-cepstrum.")
    size: int = option(40, "Size of the state, if the stream is as wide.", least=1, most=256)
    radius: float = option(0.8, "The largest gain in F and G.", least=0, most=0.99)
    passes: int = option(3, "EM passes on each set of trees.", least=1, most=1000)
    clusterings: int = option(1, "Times that the trees are grown anew.", least=0, most=10)
    refinements: int = option(12, "Steps that fit g₁ and g to the generated path.", least=0)
    mdl: float = option(0.182, "Factor on the MDL penalty. Less grows larger trees.", least=0)
    least_segments: float = option(10.0, "Least occupancy of a leaf.", least=1)
    output_floor: float = option(0.04, "Least R, as a share of the variance.", least=1e-6, most=1)
    outputs: str = option(
        "shared", "Whether all leaves share H, μ and R, or each has its own as on the poster.",
        choices=("shared", "leaf"),
    )  # fmt: skip
    output_prior: float = option(
        200.0, "Frames that hold a leaf's own H, μ and R to the shared ones.", least=1
    )
    state_floor: float = option(1e-3, "Least Q₁ and Q. States have variance 1.", least=1e-6, most=1)


def _first_system(forest: Forest, sums: Floats, options: LdmOptions) -> tuple[System, Floats]:
    """Return a system with no dynamics yet, and the floor of R, from the sums of `cut`.

    The state is the principal subspace, whitened and then turned so that its changes from frame
    to frame are uncorrelated too. That is the basis in which diagonal dynamics lose least.
    """
    frames, changes, firsts = (group / max(group[-1, -1], 1) for group in sums)
    mean = frames[-1, :-1]
    covariance = frames[:-1, :-1] - np.outer(mean, mean) + 1e-8 * np.eye(len(mean))
    spreads, axes = (x[..., -options.size :] for x in np.linalg.eigh(covariance))
    whiten = (axes / np.sqrt(spreads)).T
    carry = np.linalg.eigh(whiten @ changes[:-1, :-1] @ whiten.T)[1].T @ whiten
    # An eigenvector's sign is arbitrary, and must not depend on rounding.
    carry *= np.sign(np.take_along_axis(carry, np.abs(carry).argmax(axis=1)[:, None], 1))
    matrix = covariance @ carry.T
    floor = options.output_floor * covariance.diagonal()
    noise = np.maximum((covariance - matrix @ matrix.T).diagonal(), floor)
    ones = np.ones((forest.leaves, len(carry)))
    step = Step(0 * ones, ones * (carry @ mean), ones)
    output = Output(matrix, mean - matrix @ carry @ mean, noise)
    return System(forest, step, step, output, carry, firsts[-1, :-1]), floor


def _fit(
    name: str,
    data: TrainingSet,
    jobs: Sequence[Job],
    sums: Floats,
    hmm: Forest,
    options: LdmOptions,
) -> tuple[System, dict[str, list[float]]]:
    """Run EM on one stream. Also return each pass's log likelihood per frame, by phase."""
    system, floor = _first_system(hmm, sums, options)
    dynamics, frames = Dynamics(options.radius, options.state_floor), sums[0, -1, -1]
    # MDL charges for half of the six numbers that a leaf has for each element of the state.
    penalty = options.mdl * 3 * len(system.carry)
    rule = TreeRule(dynamics.log_likelihood, penalty, options.least_segments)
    phases = ["the HMM's trees", *(f"its own trees {n + 1}" for n in range(options.clusterings))]
    phases += ["each leaf's own outputs"] * (options.outputs == "leaf")
    history: dict[str, list[float]] = {f"{name} on {phase}": [] for phase in phases}
    for tying, phase in enumerate(history):
        by_leaf = tying > options.clusterings
        for number in range(1, options.passes + 1):
            if number == options.passes and tying < options.clusterings:
                rows, outputs, total, forest = data.once(regrow, data, jobs, system, rule, phase)
                log.info("ldm: %s has %d leaves", name, forest.leaves)
            else:
                rows, outputs, total, _ = data.sum_each(expect, jobs, system, by_leaf, label=phase)
                forest = system.forest
            if not by_leaf:
                output = fit_output(outputs[0], floor)
                # Most leaves have too few frames for a whole H, so the shared one is their prior.
                prior = outputs[0] * options.output_prior / frames
            else:
                leaves = range(forest.leaves)
                total += sum(output_log_likelihood(prior, system.output[leaf]) for leaf in leaves)
                fitted = (fit_output(outputs.get(leaf, 0) + prior, floor) for leaf in leaves)
                output = Output(*map(np.array, zip(*map(attrs.astuple, fitted), strict=True)))
            # A leaf of the HMM's that no aligned segment reaches takes the average.
            entry, transition = dynamics.fit(np.where(rows[:, :1] > 0, rows, rows.mean(axis=0)))
            system = System(forest, entry, transition, output, system.carry, system.rest)
            history[phase].append(value := float(total / frames))
            log.info("ldm: %s, pass %d: log likelihood %.3f per frame", phase, number, value)
    return system, history


class LdmTrainer(Trainer):
    """EM with a Kalman smoother over the aligned segments, and trees on the LDM's likelihood."""

    name = "ldm"
    Options = LdmOptions
    needs = (STATES_PART, ALIGNMENT)
    provides = (PART,)
    capabilities = frozenset({"objective"})

    @classmethod
    def contract(cls, options: LdmOptions, outline: Outline) -> Contract:
        # It starts from the HMM's trees, and keeps its own copy of them.
        return Contract(cls.needs, cls.provides, {PART: ()})

    @classmethod
    def unused_options(cls, options: LdmOptions, outline: Outline) -> Mapping[str, str]:
        names = () if options.clusterings else ("mdl", "least_segments")
        unused = dict.fromkeys(names, "clusterings is 0, so the trees are kept")
        if options.outputs == "leaf":
            return unused | {"refinements": "they need one H for all leaves"}
        return unused | {"output_prior": "outputs is shared"}

    @classmethod
    def check(cls, options: LdmOptions, layout: Layout) -> None:
        layout.check_names(options.streams)

    @classmethod
    def trial_options(cls, folder: Path) -> list[dict[str, object]]:
        return [
            {"passes": 2, "size": 3, "refinements": 2},
            {"passes": 2, "outputs": "leaf", "streams": ["mgc", "lf0"]},
        ]

    def train(self, data: TrainingSet) -> Trained:
        model, options = self.model, self.options
        spectra = [stream.name for stream in model.layout.streams if stream.kind == MEL_CEPSTRUM]
        arrays: dict[str, Array] = {}
        history: dict[str, list[float]] = {}
        names = []
        for name in options.streams or spectra:
            batches, sums = data.sum(cut, name, model.questions, data.scratch)
            if not batches:
                continue
            runs = in_runs(batches, lambda batch: batch[1], _RUN_PHONES)
            states = range(model.layout.states)
            jobs = [(k, [stored[k] for stored, _ in run]) for k in states for run in runs]
            hmm = read_states(model)[name][0].forest
            system, likelihoods = _fit(name, data, jobs, np.asarray(sums), hmm, options)
            history |= likelihoods
            if options.refinements and options.outputs == "shared":
                system = refine(system, data, name, model.questions, options.refinements)
            arrays |= system.to_arrays(name)
            names.append(name)
            for stored, _ in batches:
                stored[0].path.unlink()
        return Trained({PART: Part(arrays, {"streams": names, "slack": SLACK})}, None, history)
