"""The answer to text with nothing to say.

Chat clients send a reply in fragments such as `---`, and stop at the first error or empty file.
"""

import numpy as np

from sonorant import Speech, Voice

_SECONDS = 0.2


def short_silence(voice: Voice) -> Speech:
    """Make a fifth of a second of silence, in whole frames of the voice."""
    shift = voice.model.layout.shift
    frames = round(_SECONDS * voice.rate / shift)
    return Speech(np.zeros(frames * shift, np.float32), voice.rate, f0=np.zeros(frames, np.float32))
