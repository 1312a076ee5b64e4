"""Alignment: monophones choose the pauses and pronunciations, then tied states are timed."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence

import attrs
import numpy as np

from sonorant.api import (
    ALIGNER,
    Alignment,
    Features,
    Floats,
    Frontend,
    Ints,
    Model,
    Part,
    SonorantError,
)
from sonorant.context import QuestionSet, TiedGaussians, Transcript, Utterance
from sonorant.maths import as_windows
from sonorant.training import Example
from sonorant_hmm.aligner_part import DURATIONS, TIED, has_hsmm_aligner
from sonorant_hmm.hsmm.model import Hsmm
from sonorant_hmm.hsmm.sentences import Inventory, choices_of, full_context
from sonorant_hmm.hsmm.spaces import Space

_BEAM = 400.0


@attrs.frozen(eq=False)
class Chooser:
    """Picks one alternative in each slot of a transcript.

    An optional pause of under `least_pause` frames is a stop's closure or a catch in the throat,
    and is not taken.
    """

    inventory: Inventory
    monophones: Hsmm
    beam: float
    least_pause: int

    def __call__(self, frontend: Frontend, transcript: Transcript, features: Features) -> Alignment:
        return self.choose(transcript, features)[0]

    def choose(self, transcript: Transcript, features: Features) -> tuple[Alignment, float]:
        """Return the alignment, and its log likelihood."""
        hsmm, sentence = self.monophones, self.inventory.sentence(transcript)
        path = hsmm.lattice(sentence, hsmm.observe(features)).search(self.beam, viterbi=True)
        durations = path.moments[:, 1].reshape(-1, hsmm.states)
        lengths = durations.sum(axis=1)
        slots = (transcript.slots[position] for position in sentence.graph.origins[:, 0])
        optional = np.array([() in slot and max(map(len, slot)) == 1 for slot in slots])
        taken = lengths >= np.where(optional & sentence.pauses, max(self.least_pause, 1), 1)
        # The frames of a pause that is not taken go to the state that follows it, or the last.
        ends = durations.cumsum().reshape(durations.shape)[taken]
        ends[-1, -1] = lengths.sum()
        kept = np.diff(ends.ravel(), prepend=0).reshape(ends.shape).astype(np.int32)
        alignment = Alignment(choices_of(transcript, sentence.graph, taken.tolist()), kept)
        return alignment, path.log_likelihood


@attrs.frozen(eq=False)
class HsmmAligner:
    """Aligns with tied states. With no `chooser`, each slot's first alternative is taken."""

    chooser: Chooser | None
    tied: Hsmm
    questions: QuestionSet
    beam: float

    def __call__(self, frontend: Frontend, transcript: Transcript, features: Features) -> Alignment:
        choices = (0,) * len(transcript.slots)
        if self.chooser:
            choices = self.chooser(frontend, transcript, features).choices
        return Alignment(choices, self.durations(frontend.realise(transcript, choices), features))

    def durations(self, utterance: Utterance, features: Features) -> Ints:
        """Return the frames `(phones, states)` on the best path."""
        sentence = full_context(utterance, self.questions, self.tied.states)
        path = self.tied.lattice(sentence, self.tied.observe(features)).search(self.beam, True)
        return path.moments[:, 1].reshape(-1, self.tied.states).astype(np.int32)

    def to_part(self) -> Part:
        arrays: dict[str, Floats] = {}
        meta: dict[str, object] = {}
        models = {TIED: self.tied}
        if self.chooser:
            models["monophones"] = self.chooser.monophones
            meta["phones"] = self.chooser.inventory.phones
        for prefix, hsmm in models.items():
            spaces = [space for space in hsmm.spaces if space.scored]
            meta[prefix] = [attrs.asdict(space) for space in spaces]
            for name in (DURATIONS, *(space.name for space in spaces)):
                arrays |= hsmm.tied[name].to_arrays(f"{prefix}.{name}")
        return Part(arrays, meta)

    @classmethod
    def of(cls, model: Model, beam: float, least_pause: int) -> "HsmmAligner":
        """Read the voice's aligner if it is an HSMM's, or else make one of its tied states."""
        if has_hsmm_aligner(model):
            return cls.from_part(model.parts[ALIGNER], model, beam, least_pause)
        return cls(None, Hsmm.of(model), model.questions, beam)

    @classmethod
    def from_part(cls, part: Part, model: Model, beam: float, least_pause: int) -> "HsmmAligner":
        chooser = None
        if "phones" in part.meta:
            inventory = Inventory(tuple(map(str, part.meta["phones"])), model.layout.states)
            monophones = _read(part, "monophones", model, len(inventory.phones))
            chooser = Chooser(inventory, monophones, beam, least_pause)
        tied = _read(part, TIED, model, len(model.questions.binary))
        return cls(chooser, tied, model.questions, beam)


def retimed(examples: Sequence[Example], aligner: HsmmAligner) -> dict[str, Alignment]:
    """Time each aligned example's choices again, by name. One with no path is left out."""
    alignments = {}
    for example in examples:
        assert example.aligned
        features = example.features()
        with contextlib.suppress(SonorantError):
            durations = aligner.durations(example.utterance, features)
            alignments[example.name] = attrs.evolve(example.aligned[1], durations=durations)
    return alignments


def state_occupancies(model: Model, examples: Iterable[Example]) -> Iterator[Floats]:
    """Yield each aligned example's occupancies γ `(states, frames)` under the voice's HSMM."""
    hsmm = HsmmAligner.of(model, _BEAM, 0).tied
    for example in examples:
        sentence = full_context(example.utterance, model.questions, hsmm.states)
        yield hsmm.lattice(sentence, hsmm.observe(example.features())).search(_BEAM).occupancy


def _read(part: Part, prefix: str, model: Model, questions: int) -> Hsmm:
    states = model.layout.states
    widths = {stream.name: stream.dims for stream in model.layout.streams}
    spaces = [Space(**{**row, "windows": as_windows(row["windows"])}) for row in part.meta[prefix]]
    if not spaces or any(space.dims > widths[space.name] for space in spaces):
        raise SonorantError("the aligner does not fit the voice's streams")
    shapes = {space.name: ((len(space.windows), space.dims), states) for space in spaces}
    tied = {
        name: TiedGaussians.from_part(part, f"{prefix}.{name}", shape, trees, questions)
        for name, (shape, trees) in {**shapes, DURATIONS: ((states,), 1)}.items()
    }
    return Hsmm(tuple(spaces), tied)
