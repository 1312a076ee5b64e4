"""A model as an `.htsvoice` file."""

import warnings
from pathlib import Path

import attrs
import numpy as np

from sonorant import Voice
from sonorant.api import (
    APERIODICITY,
    LEXICON,
    LINE_SPECTRAL_PAIRS,
    LOG_F0,
    LOW_PASS,
    MEL_CEPSTRUM,
    Layout,
    Model,
    SonorantError,
    SonorantWarning,
    Stream,
    loudness_gain,
    write_bytes,
)
from sonorant.context import PAUSES, QuestionSet, TiedGaussians
from sonorant.maths import STATIC, Windows, aperiodicity_at
from sonorant_hmm.acoustic import Hmm
from sonorant_hmm.parts import DURATIONS_PART, read_durations, read_states, read_variances
from sonorant_hts.header import HEADER_PART, LOG_FULL_SCALE
from sonorant_hts.tree_text import format_trees, quoted

_TAPS = 31
_WITH_GV = ("gv", "hts")
_WITHOUT_GV = ("ml", "gv-trained")


@attrs.frozen
class _Written:
    """A stream as the file will hold it."""

    name: str
    tied: TiedGaussians
    windows: Windows
    gv: TiedGaussians | None = None
    options: str = ""


def _low_pass(tied: TiedGaussians, stream: Stream, layout: Layout) -> TiedGaussians:
    """Design each leaf's filter L, so that pulses L and noise 1 − L have its aperiodicity."""
    hertz = np.linspace(0, layout.rate / 2, 257)
    noise = aperiodicity_at(tied.means[:, 0], stream.bands, hertz, layout.rate)
    pulses = np.sqrt(1 - noise**2)
    response = np.fft.irfft(pulses / (pulses + noise))
    taps = np.roll(response, _TAPS // 2, axis=1)[:, None, :_TAPS] * np.hanning(_TAPS + 2)[1:-1]
    return TiedGaussians(tied.forest, taps, np.ones_like(taps))


def _beyond_the_model(model: Model) -> list[str]:
    """List what the voice does before and after its HMMs, which is lost with the export."""
    frontend, vocoder = (model.config.choices[kind].name for kind in ("frontend", "vocoder"))
    if lexicon := model.config.settings.lexicon:
        raise SonorantError(
            f"an .htsvoice has no room for the lexicon {lexicon}. Export to a .voice, or give "
            "--lexicon when you speak"
        )
    notes = []
    if LEXICON in model.parts:
        notes.append("the voice's lexicon: give its file with --lexicon when you speak")
    if frontend not in ("english", "labels"):
        notes.append(f"the front end {frontend!r}, so it will speak labels and no text")
    if f"frontend.{frontend}" in model.parts:
        notes.append("what the front end has learnt, such as accents and breaks")
    if vocoder != "mlsa":
        notes.append(f"the vocoder {vocoder!r} (`mlsa` will speak it)")
    return notes


def _streams(model: Model, notes: list[str]) -> list[_Written]:
    layout, choices = model.layout, model.config.choices
    # A speaker space is an HMM at any one point.
    plain = getattr(type(Voice(model).acoustic), "gaussian", None) is Hmm.gaussian
    if not plain or DURATIONS_PART not in model.parts:
        raise SonorantError(
            "the format holds only the `hmm` acoustic model with `diagonal` durations, and this "
            f"voice has {choices['acoustic'].name!r} with {choices['duration'].name!r}"
        )
    spectrum = layout.find(MEL_CEPSTRUM) or layout.find(LINE_SPECTRAL_PAIRS)
    pitch, noise = layout.find(LOG_F0), layout.find(LOW_PASS) or layout.find(APERIODICITY)
    if not (spectrum and pitch and pitch.msd):
        raise SonorantError("the format needs a spectrum stream and a multi-space log F0 stream")
    notes += [f"the stream {s.name}" for s in layout.streams if s not in (spectrum, pitch, noise)]
    generator = choices["generator"]
    if generator.name not in (*_WITH_GV, *_WITHOUT_GV):
        notes.append(f"the generator {generator.name!r}")
    if choices["duration"].name not in ("diagonal", "hts"):
        notes.append(f"the duration model {choices['duration'].name!r} (`diagonal` is written)")

    def gv(stream: Stream) -> TiedGaussians | None:
        weights = generator.options.get("weight", 1), generator.options.get("streams", {})
        wanted = generator.name in _WITH_GV and weights[0] and weights[1].get(stream.name, 1)
        found = read_variances(model).get(stream.name)
        return found.by_context if wanted and found else None

    states = read_states(model)
    tied, windows = states[spectrum.name]
    settings, means = spectrum.settings, tied.means.copy()
    if spectrum.kind == MEL_CEPSTRUM:
        means[:, 0, 0] += LOG_FULL_SCALE - settings.get("log_scale", 0.0)
        means[:, 0, 0] += np.log(loudness_gain(model))
    options = f"ALPHA={settings.get('alpha', 0.0)}"
    if spectrum.kind == LINE_SPECTRAL_PAIRS:
        options += f",GAMMA={settings['stage']:.0f},LN_GAIN={settings['log_gain']:.0f}"
    written = [
        _Written("MCP", attrs.evolve(tied, means=means), windows, gv(spectrum), options),
        _Written("LF0", *states[pitch.name], gv(pitch)),
    ]
    if noise and noise.kind == LOW_PASS:
        written.append(_Written("LPF", *states[noise.name]))
    elif noise:
        written.append(_Written("LPF", _low_pass(states[noise.name][0], noise, layout), STATIC))
    return written


class _Data:
    """The bytes after `[DATA]`, and the `[POSITION]` lines that point into them."""

    def __init__(self, questions: QuestionSet) -> None:
        self.questions = questions
        self.content = bytearray()
        self.positions: list[str] = []

    def add(self, key: str, *blocks: bytes) -> None:
        ranges = []
        for block in blocks:
            ranges.append(f"{len(self.content)}-{len(self.content) + len(block) - 1}")
            self.content += block
        self.positions.append(f"{key}:{','.join(ranges)}")

    def add_tied(self, key: str, name: str, tied: TiedGaussians) -> None:
        text, leaves = format_trees(tied.forest, self.questions, name.lower())
        columns = [tied.means, tied.variances, *([] if tied.weights is None else [tied.weights])]
        rows = np.hstack([column.reshape(len(column), -1) for column in columns])
        counts = np.array(list(map(len, leaves)), "<u4").tobytes()
        self.add(key.format("PDF"), counts + rows[np.concatenate(leaves)].astype("<f4").tobytes())
        self.add(key.format("TREE"), text.encode())


def _label_fields(model: Model) -> dict[str, str]:
    frontend = model.config.choices["frontend"]
    kept = model.parts[HEADER_PART].meta if HEADER_PART in model.parts else {}
    pauses = frontend.options.get("pauses", PAUSES)
    english = "HTS_TTS_ENG" if frontend.name == "english" else "UNKNOWN"
    return {
        "FULLCONTEXT_FORMAT": kept.get("FULLCONTEXT_FORMAT", english),
        "FULLCONTEXT_VERSION": kept.get("FULLCONTEXT_VERSION", "1.0"),
        "GV_OFF_CONTEXT": quoted(kept.get("gv_off", [f"*-{phone}+*" for phone in pauses])),
        "COMMENT": "",
    }


def format_voice(model: Model, notes: list[str]) -> bytes:
    """Return the bytes of the file, and add to `notes` whatever it cannot hold."""
    notes += _beyond_the_model(model)
    layout, streams, data = model.layout, _streams(model, notes), _Data(model.questions)
    fields = {
        "HTS_VOICE_VERSION": "1.0",
        "SAMPLING_FREQUENCY": layout.rate,
        "FRAME_PERIOD": layout.shift,
        "NUM_STATES": layout.states,
        "NUM_STREAMS": len(streams),
        "STREAM_TYPE": ",".join(stream.name for stream in streams),
        **_label_fields(model),
    }
    lines = ["[GLOBAL]", *(" ".join(f"{k}:{v}".split()) for k, v in fields.items()), "[STREAM]"]
    data.add_tied("DURATION_{}", "dur", read_durations(model))
    for stream in streams:
        name, tied = stream.name, stream.tied
        lines += [
            f"VECTOR_LENGTH[{name}]:{tied.means.shape[2]}",
            f"IS_MSD[{name}]:{int(tied.weights is not None)}",
            f"NUM_WINDOWS[{name}]:{len(stream.windows)}",
            f"USE_GV[{name}]:{int(stream.gv is not None)}",
            f"OPTION[{name}]:{stream.options}",
        ]
        rows = (f"{len(w)} {' '.join(map(repr, w))}\n".encode() for w in stream.windows)
        data.add(f"STREAM_WIN[{name}]", *rows)
        data.add_tied(f"STREAM_{{}}[{name}]", name, tied)
        if stream.gv:
            data.add_tied(f"GV_{{}}[{name}]", f"gv_{name}", stream.gv)
    return "\n".join([*lines, "[POSITION]", *data.positions, "[DATA]\n"]).encode() + data.content


def write_voice(model: Model, path: Path) -> None:
    notes: list[str] = []
    content = format_voice(model, notes)
    if model.licence and path.parent.is_dir():
        # hts_engine reads a header line into 1,024 bytes, which a notice does not fit.
        notice, text = path.with_name(f"{path.name}.NOTICE"), model.licence.encode()
        if notice.is_file() and not path.exists() and notice.read_bytes() != text:
            raise SonorantError(f"{notice}: another notice is here. Name another output")
        write_bytes(notice, text)
        notes.append(f"the licence, which is written to {notice}")
    write_bytes(path, content)
    for note in notes:
        warnings.warn(f"{path} cannot hold {note}", SonorantWarning, stacklevel=3)
