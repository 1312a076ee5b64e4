"""An `.htsvoice` file as a model like any other."""

from pathlib import Path

import numpy as np

from sonorant.api import (
    LINE_SPECTRAL_PAIRS,
    LOG_F0,
    LOW_PASS,
    MEL_CEPSTRUM,
    Config,
    Layout,
    Model,
    Part,
    SonorantError,
    Stream,
    prefix_errors,
    read_bytes,
)
from sonorant.context import QuestionSet, TiedGaussians
from sonorant.maths import Windows, as_windows
from sonorant_hmm.parts import GvDistribution, write_durations, write_states, write_variances
from sonorant_hts.header import HEADER_PART, LOG_FULL_SCALE, Header, to_number
from sonorant_hts.tree_text import QuestionPool, add_question, parse_trees

MAX_BYTES = 256 << 20

_MOST_STAGES = 32
# Other languages' voices claim the English label format too. These phones tell them apart.
_ENGLISH_PHONES = {"*-ax+*", "*-iy+*", "*-dh+*", "*-ae+*"}


def _spectrum(header: Header, name: str) -> Stream:
    pairs = (item.partition("=") for item in header.items(f"OPTION[{name}]"))
    options = {k: to_number(text, k) for k, _, text in pairs if k in ("ALPHA", "GAMMA", "LN_GAIN")}
    settings = {"alpha": options.get("ALPHA", 0.0), "log_scale": LOG_FULL_SCALE}
    stage, dims = int(options.get("GAMMA", 0)), header.number(f"VECTOR_LENGTH[{name}]")
    if not 0 <= stage <= _MOST_STAGES or not abs(settings["alpha"]) < 1:
        raise SonorantError(f"GAMMA must be from 0 to {_MOST_STAGES}, and ALPHA within ±1")
    if stage:
        settings |= {"stage": float(stage), "log_gain": float(options.get("LN_GAIN", 0) == 1)}
    return Stream("mgc", LINE_SPECTRAL_PAIRS if stage else MEL_CEPSTRUM, dims, settings=settings)


def _layout(header: Header, names: list[str]) -> Layout:
    if len(names) not in (2, 3) or header.number("NUM_STREAMS") != len(names):
        raise SonorantError("a voice has two or three streams, each named in STREAM_TYPE")
    streams = [_spectrum(header, names[0]), Stream("lf0", LOG_F0, 1, msd=True)]
    if len(names) == 3:
        streams.append(Stream("lpf", LOW_PASS, header.number(f"VECTOR_LENGTH[{names[2]}]")))
        if streams[2].dims % 2 == 0:
            raise SonorantError("the low-pass filter must have an odd length")
    for name, stream in zip(names, streams, strict=True):
        found = header.number(f"VECTOR_LENGTH[{name}]"), header.number(f"IS_MSD[{name}]")
        if found != (stream.dims, stream.msd):
            raise SonorantError(f"stream {name} does not have the shape of a {stream.kind} stream")
    rate, shift, states = map(header.number, ("SAMPLING_FREQUENCY", "FRAME_PERIOD", "NUM_STATES"))
    return Layout(rate, shift, tuple(streams), states)


def _windows(header: Header, name: str) -> Windows:
    rows = []
    for block in header.blocks(f"STREAM_WIN[{name}]"):
        numbers = [to_number(x, "a window") for x in block[:4096].decode(errors="replace").split()]
        if not numbers or numbers[0] != len(numbers) - 1:
            raise SonorantError(f"a window of stream {name} has not as many numbers as it says")
        # A window of even length reaches one frame further back than forward.
        rows.append(numbers[1:] + [0.0] * (len(numbers) % 2))
    if len(rows) != header.number(f"NUM_WINDOWS[{name}]"):
        raise SonorantError(f"stream {name} has not as many windows as NUM_WINDOWS says")
    return as_windows(rows)


def _tied(
    header: Header, key: str, pool: QuestionPool, shape: tuple[int, ...], trees: int, msd: bool
) -> TiedGaussians:
    """Read `trees` trees with leaves of this shape. `key` has a place for `PDF` or `TREE`."""
    block, size = header.block(key.format("PDF")), int(np.prod(shape))
    width = 2 * size + msd
    with prefix_errors(key.format("PDF")):
        counts = np.frombuffer(block[: min(trees, len(block) // 4) * 4], "<u4").tolist()
        if len(counts) < trees or not all(counts) or 4 * (trees + sum(counts) * width) > len(block):
            raise SonorantError("the counts of distributions are zero or exceed the file")
        with np.errstate(invalid="ignore"):
            values = np.frombuffer(block, "<f4", sum(counts) * width, 4 * trees).astype(float)
    with prefix_errors(key.format("TREE")):
        text = header.block(key.format("TREE")).decode(errors="replace")
        forest = parse_trees(text, counts, pool)
    rows = values.reshape(-1, width)
    means, variances = (rows[:, i : i + size].reshape(-1, *shape) for i in (0, size))
    with prefix_errors(key.format("PDF")):
        return TiedGaussians(forest, means, variances, rows[:, -1] if msd else None)


def _frontend(header: Header, questions: QuestionSet) -> str:
    patterns = {pattern for question in questions.binary for pattern in question.patterns}
    english = header.text("FULLCONTEXT_FORMAT", "") == "HTS_TTS_ENG"
    return "english" if english and len(patterns & _ENGLISH_PHONES) > 2 else "labels"


def parse_voice(content: bytes) -> Model:
    header, pool = Header(content), QuestionPool()
    names = header.items("STREAM_TYPE")
    if any(set(name) & set("{}") for name in names):
        raise SonorantError("a stream's name holds a brace")
    layout = _layout(header, names)
    durations = _tied(header, "DURATION_{}", pool, (layout.states,), 1, False)
    streams = {}
    gv = {}
    for name, stream in zip(names, layout.streams, strict=True):
        windows = _windows(header, name)
        shape = len(windows), stream.dims
        tied = _tied(header, f"STREAM_{{}}[{name}]", pool, shape, layout.states, stream.msd)
        streams[stream.name] = tied, windows
        if header.number(f"USE_GV[{name}]", "0"):
            tied = _tied(header, f"GV_{{}}[{name}]", pool, (stream.dims,), 1, False)
            if tied.means.min() < 0:
                raise SonorantError(f"a global variance of stream {name} is negative")
            gv[stream.name] = GvDistribution.of_tree(tied)
    no_gv = header.items("GV_OFF_CONTEXT")
    meta = {"gv_off": no_gv, "gv_off_question": add_question(pool, "GV-Off", no_gv)}
    meta |= {key: header.text(key, "") for key in ("FULLCONTEXT_FORMAT", "FULLCONTEXT_VERSION")}
    parts = {
        **write_states(streams),
        **write_durations(durations),
        **write_variances(gv),
        HEADER_PART: Part(meta=meta),
    }
    questions = QuestionSet(tuple(question for _, question in pool.values()))
    questions.answers([])  # Its limits are met now, and not in mid-speech.
    components = {"duration": "hts", "acoustic": "hmm", "generator": "hts", "vocoder": "mlsa"}
    config = Config().updated({"frontend": _frontend(header, questions), **components})
    return Model(config, layout, questions, parts, licence=header.text("COMMENT", ""))


def read_voice(path: Path) -> Model:
    content = read_bytes(path, MAX_BYTES)
    with prefix_errors(path):
        return parse_voice(content)
