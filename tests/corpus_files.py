"""Small corpora on disk, in which a recording's length says which file it is."""

import json

import numpy as np
import soundfile

ONE, TWO, THREE = "You have the advantage.", '"Well," he said, "go on."', "Then we went home."


def build(root, files):
    """Text for a string, and for a number, audio of so many tenths of a second."""
    for name, content in files.items():
        (path := root / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, int):
            tone = 0.3 * np.sin(np.arange(1600 * content) / 5)
            # A steady tone would be refused, as it is no speech.
            soundfile.write(path, tone * np.linspace(1, 0.2, len(tone)), 16_000)
        else:
            path.write_text(content, "utf-8")
    return root


def lines(*objects):
    return "".join(json.dumps(one) + "\n" for one in objects)
