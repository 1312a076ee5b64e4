"""The state of training after each epoch, from which a killed run goes on."""

import contextlib
import io
import json
import logging
from pathlib import Path

import numpy as np

from sonorant.api import Array, write_bytes
from sonorant_mlp.adam import Adam

log = logging.getLogger("sonorant")


class Checkpoint:
    """The file `path`, or nothing if that is None. One that is damaged only means a fresh start.

    A stage may have several phases of epochs. `extra` holds more arrays that the caller keeps.
    """

    def __init__(self, path: Path | None) -> None:
        self._path, self._phase = path, 0
        self.extra: dict[str, Array] = {}
        self._found: dict[str, Array] = {}
        if path:
            with contextlib.suppress(Exception), path.open("rb") as file, np.load(file) as archive:
                self._found = dict(archive)

    def start_phase(self, adam: Adam, random: np.random.Generator, epochs: int) -> int:
        """How many of the next phase's `epochs` are done, after restoring the state after them."""
        self._phase += 1
        if "state" not in self._found:
            return 0
        phase, done, steps, state = json.loads(self._found["state"].item())
        if phase > self._phase:
            return epochs
        adam.steps, random.bit_generator.state = steps, state
        for key, array in self._found.items():
            kind, _, name = key.partition("/")
            if kind == "extra":
                self.extra[name] = array
            elif name:
                getattr(adam, kind)[name][...] = array
        self._found = {}
        log.info("mlp: going on after epoch %d", done)
        return int(done)

    def save(self, adam: Adam, random: np.random.Generator, epochs: int) -> None:
        if self._path is None:
            return
        state = json.dumps([self._phase, epochs, adam.steps, random.bit_generator.state])
        groups = {"weights": adam.weights, "moments": adam.moments, "extra": self.extra}
        arrays = {f"{kind}/{name}": own for kind in groups for name, own in groups[kind].items()}
        np.savez(buffer := io.BytesIO(), allow_pickle=False, state=np.array(state), **arrays)
        write_bytes(self._path, buffer.getvalue())
