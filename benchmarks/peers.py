"""The other synthesizers, each on one thread."""

import functools
import json
import subprocess
from pathlib import Path

import numpy as np
import soundfile
from timing import child_time, own_time

SLT = next(Path("/usr/share/festival/voices").glob("us/*/hts/*slt*.htsvoice"))

# Each takes a text file and a WAV file.
COMMANDS = {
    "festival": ("text2wave", "-eval", "(voice_cmu_us_slt_arctic_hts)", "{0}", "-o", "{1}"),
    "flite": ("flite", "-voice", "slt", "-f", "{0}", "-o", "{1}"),
    "espeak-ng": ("espeak-ng", "-v", "en-us", "-f", "{0}", "-w", "{1}"),
}
PEERS = ("piper", *COMMANDS)


def command(name: str, text: str, wav: Path) -> list[str]:
    (source := wav.with_suffix(".txt")).write_text(text)
    return [word.format(source, wav) for word in COMMANDS[name]]


@functools.cache
def piper():
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from piper import PiperConfig, PiperVoice

    name = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
    model, config = (hf_hub_download("rhasspy/piper-voices", name + end) for end in ("", ".json"))
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    session = onnxruntime.InferenceSession(model, options, ["CPUExecutionProvider"])
    return PiperVoice(session, PiperConfig.from_dict(json.loads(Path(config).read_text())))


def speak(name: str, text: str, wav: Path) -> None:
    if name == "piper":
        samples = np.concatenate([chunk.audio_int16_array for chunk in piper().synthesize(text)])
        soundfile.write(wav, samples, piper().config.sample_rate)
    else:
        subprocess.run(command(name, text, wav), check=True)


def cost(name: str, text: str, wav: Path) -> float:
    """CPU seconds for each second of speech in one round, with the start-up taken off."""
    if name == "piper":
        speak(name, "Warm.", wav)
        seconds = own_time(lambda: speak(name, text, wav), rounds=1)
    else:
        start_up = child_time(*command(name, "a", wav), rounds=3)
        seconds = child_time(*command(name, text, wav), rounds=1) - start_up
    return seconds / soundfile.info(wav).duration
