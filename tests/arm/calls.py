"""Speaks and trains, and keeps the largest call of each kernel: python -m arm.calls FILE."""

import pickle
import sys
from pathlib import Path

import numpy as np

from sonorant.base import native

CALLS = {}
# Emulation is slow.
MOST_BYTES = 2_000_000


def recording(module, name, signature, kernel=native.kernel):
    def copies(arguments):
        pairs = zip(signature.split(), arguments, strict=True)
        return [{"int": int, "double": float}.get(kind, np.copy)(x) for kind, x in pairs]

    def call(*arguments):
        size = sum(getattr(x, "nbytes", 0) for x in arguments)
        if not CALLS.get((module, name), [-1])[0] < size < MOST_BYTES:
            return function(*arguments)
        before, result = copies(arguments), function(*arguments)
        CALLS[module, name] = size, before, copies(arguments), result
        return result

    function = kernel(module, name, signature)
    return call


def work():
    import sonorant
    from hts_support import LABELS, constructed_voice
    from sonorant.context import parse_labels
    from sonorant.maths import DELTAS, normal_equations
    from sonorant.testing import tiny_voice
    from sonorant_hts.engine.synthesis import Engine
    from sonorant_hts.reader import parse_voice
    from sonorant_split.search import Graph, best_match

    rng = np.random.default_rng(0)
    sonorant.load().say("Hello.")
    sonorant.load("slt").say("Hello.")
    tiny_voice({"generator": "ml", "generator.lookahead": 10}).say("See me.")
    for shape in ({"taps": 3}, {"stage": 2, "gv": False}):
        model = parse_voice(constructed_voice(states=1, order=4, **shape))
        Engine([model]).synthesize(parse_labels("\n".join(LABELS)))
    matrix, vector = normal_equations(*rng.uniform(1, 2, (2, 50, 3, 19)), DELTAS)
    matrix.factor().inverse_band().times(vector)
    graph = Graph()
    graph.junction((graph.chain(Graph.START, range(30)), 0.0))
    graph.best_path(rng.normal(size=(200, 30)))
    best_match(rng.integers(-5, 6, (70, 40)), rng.integers(0, 40, 500, np.uint8), 3)


if __name__ == "__main__":
    native.kernel = recording
    work()
    Path(sys.argv[1]).write_bytes(pickle.dumps(CALLS))
