"""Plays through the sound device: by PortAudio, or else by the desktop's own player."""

import contextlib
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from typing import Any

from sonorant.audio.encoding import Encoder
from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError

_NO_DEVICE = (
    "there is no sound device to play through. Write a file instead, with -o OUT.wav. If this "
    "computer has speakers, install PortAudio (Debian: apt-get install libportaudio2)"
)
_PLAYERS = (
    ("paplay", "--raw", "--format=s16le", "--channels=1", "--latency-msec=100", "--rate={}"),
    ("aplay", "-q", "-t", "raw", "-f", "S16_LE", "-c", "1", "--rate={}"),
)
_BLOCK = 4096


def _open_device() -> Any:
    try:
        import sounddevice
    except (ImportError, OSError):
        return None
    try:
        return sounddevice.RawOutputStream(channels=1, dtype="int16")
    except (sounddevice.PortAudioError, ValueError):
        return None


def _player(rate: int) -> list[str]:
    """Return the command of the first player that is installed and can play a silent sample."""
    for template in _PLAYERS:
        command = [word.format(rate) for word in template]
        with contextlib.suppress(subprocess.SubprocessError):
            if shutil.which(command[0]):
                subprocess.run(command, input=b"\0\0", capture_output=True, timeout=5, check=True)
                return command
    raise SonorantError(_NO_DEVICE)


def sound_device() -> str | None:
    """Name what `play` would use, if there is anything."""
    if device := _open_device():
        import sounddevice

        with contextlib.closing(device):
            return f"{sounddevice.query_devices(device.device)['name']}, through PortAudio"
    with contextlib.suppress(SonorantError):
        return _player(16_000)[0]
    return None


def _raw(chunks: Iterable[Floats], source: int, rate: int | None = None) -> Iterator[bytes]:
    encoder = Encoder("raw", source, rate)
    yield from map(encoder.add, chunks)
    yield encoder.finish()


def play(chunks: Iterable[Floats], rate: int) -> None:
    """Play each chunk as it comes, and return when the last has been heard."""
    if device := _open_device():
        with device:
            for data in _raw(chunks, rate, round(device.samplerate)):
                # In short writes, so that Ctrl-C stops it at once.
                for start in range(0, len(data), _BLOCK):
                    device.write(data[start : start + _BLOCK])
        return
    with subprocess.Popen(_player(rate), stdin=subprocess.PIPE) as player:
        assert player.stdin
        for data in _raw(chunks, rate):
            player.stdin.write(data)
            player.stdin.flush()
