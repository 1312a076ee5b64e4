"""Which recordings can be used. `validate` and `train` both ask here."""

from sonorant.base.errors import SonorantError
from sonorant.context.utterance import Transcript
from sonorant.corpus.readers import Recording
from sonorant.interfaces import Frontend
from sonorant.model.streams import Layout


def transcript_of(recording: Recording, frontend: Frontend, layout: Layout) -> Transcript:
    """Or an error that says why its text cannot be trained on."""
    transcript = frontend.transcript(recording.text, recording.audio.stem)
    if set(transcript.phones([0] * len(transcript.slots))) <= {*transcript.pauses}:
        raise SonorantError("its text has nothing to say")
    phones = sum(min(map(len, slot)) for slot in transcript.slots)
    if phones * layout.states > layout.frames(recording.seconds):
        cause = f"{phones} phones cannot be said in {recording.seconds:.2f} s"
        raise SonorantError(f"its text does not fit its audio: {cause}")
    return transcript
