"""Sentence graphs for the two models: monophones, and tied full contexts."""

from collections.abc import Sequence

import attrs
import numpy as np

from sonorant.context import Forest, QuestionSet, Transcript, Utterance
from sonorant.phonetics import is_ipa, nearest
from sonorant.training import Example
from sonorant_hmm.hsmm.lattice import Graph
from sonorant_hmm.hsmm.model import Sentence

# Log weights against straying from the text. Frames are scored as if independent, which
# overstates their evidence, so the weights are larger than the odds alone would make them.
_OTHER_PRONUNCIATION = -10.0
_UNWRITTEN_PAUSE = -40.0


@attrs.frozen
class Inventory:
    """The phones of a corpus. A monophone model is a tied one that asks only which phone it is."""

    phones: tuple[str, ...]
    states: int

    def forest(self, trees: int) -> Forest:
        """Make trees with a leaf for each phone, and a last one for any other."""
        index = np.arange(len(self.phones))
        nodes = np.column_stack([index, index + 1, -1 - index])
        nodes[-1, 1] = -1 - len(self.phones)
        return Forest.join([Forest(nodes, np.zeros(1, int))] * trees)

    def _stand_in(self, phone: str) -> str:
        """Give a phone of another language the nearest one's states, to start adapting from."""
        return phone if phone in self.phones or not is_ipa(phone) else nearest(phone, self.phones)

    def sentence(self, transcript: Transcript, free: bool = True) -> Sentence:
        """Make a transcript's graph: of all alternatives if `free`, or else of the first."""
        slots = transcript.slots if free else [slot[:1] for slot in transcript.slots]
        graph = Graph.of(slots, self.states)
        answers = np.array([*map(self._stand_in, graph.phones)])[:, None] == np.array(self.phones)
        pauses = np.array([phone in transcript.pauses for phone in graph.phones])
        starts = np.diff(graph.origins, axis=0, prepend=-1).any(axis=1)
        strays = starts & (graph.origins[:, 1] > 0)
        biases = strays * np.where(pauses, _UNWRITTEN_PAUSE, _OTHER_PRONUNCIATION)
        return Sentence(graph, answers, pauses, biases)


def as_written(example: Example, inventory: Inventory, free: bool = True) -> Sentence:
    return inventory.sentence(example.transcript, free)


def as_chosen(example: Example, inventory: Inventory) -> Sentence:
    slots = tuple(((context.phone,),) for context in example.utterance.contexts)
    return inventory.sentence(attrs.evolve(example.transcript, slots=slots))


def choices_of(transcript: Transcript, graph: Graph, taken: Sequence[bool]) -> tuple[int, ...]:
    """Return the alternative in each slot, from which of the graph's phones a path took."""
    chosen = dict(graph.origins[np.array(taken)].tolist())
    return tuple(
        chosen[position] if position in chosen else slot.index(())
        for position, slot in enumerate(transcript.slots)
    )


def full_context(utterance: Utterance, questions: QuestionSet, states: int) -> Sentence:
    """Make the chain of an utterance's states, for a model that is tied by these questions."""
    contexts = utterance.contexts
    graph = Graph.chain([context.phone for context in contexts], states)
    pauses = np.array([context.pause for context in contexts])
    return Sentence(graph, questions.answers(utterance.labels), pauses, np.zeros(len(contexts)))
