"""The report of `-ot`. Programs parse it, so its keys are the reference's, misspellings and all."""

from collections.abc import Iterator, Sequence

from sonorant.api import Bools, Ints
from sonorant.context import TiedGaussians, Utterance
from sonorant_hts.engine.synthesis import Engine, Synthesis
from sonorant_hts.tree_text import FIRST_STATE


def _row(indent: int, key: str, value: object, unit: str = "") -> str:
    shown = f"{value:8.5f}" if isinstance(value, float) else f"{str(value).upper():>8}"
    return f"{' ' * indent + key:<38} -> {shown}{unit and f'({unit})'}"


def _shares(indent: int, name: str, shares: Sequence[float]) -> Iterator[str]:
    yield _row(indent, f"{name} size", len(shares))
    for voice, share in enumerate(shares):
        yield _row(indent, f"{name} weight[{voice:2}]", f"{100 * share:.0f}", "%")


def _settings(engine: Engine) -> Iterator[str]:
    controls, settings = engine.controls, engine.layout.streams[0].settings
    stage = settings.get("stage", 0)
    yield "[Global parameter]"
    yield _row(0, "Sampring frequency", engine.rate, "Hz")
    yield _row(0, "Frame period", engine.shift, "point")
    yield _row(0, "", 1000 * engine.shift / engine.rate, "msec").replace("->", "  ")
    yield _row(0, "All-pass constant", engine.alpha)
    yield _row(0, "Gamma", -1 / stage if stage else 0.0)
    if stage:
        yield _row(0, "Log gain flag", bool(settings["log_gain"]))
    yield _row(0, "Postfiltering coefficient", controls.beta)
    yield _row(0, "Audio buffer size", controls.buffer, "sample")
    yield "\n[Duration parameter]"
    yield _row(0, "Number of states", engine.layout.states)
    yield from _shares(9, "Interpolation", engine.shares())
    yield "\n[Stream parameter]"
    for index, stream in enumerate(engine.layout.streams):
        yield _row(0, f"Stream[{index:2}] vector length", stream.dims)
        yield _row(11, "Dynamic window size", len(engine.windows[index]))
        yield from _shares(11, "Interpolation", engine.shares(index))
        yield _row(11, "MSD flag", stream.msd)
        if stream.msd:
            yield _row(11, "MSD threshold", controls.threshold)
        yield _row(11, "GV flag", bool(engine.gv[index]))
        if engine.gv[index]:
            yield _row(11, "GV weight", f"{100 * controls.gv_weight(index):.0f}", "%")
            yield from _shares(11, "GV interpolation", engine.shares(index))


def _numbers(tied: Sequence[TiedGaussians], answers: Sequence[Bools]) -> list[Ints]:
    """Return for each voice `(phones, trees)`: each leaf's number within its tree, from 1."""
    numbers = []
    for forest, voice_answers in zip((t.forest for t in tied), answers, strict=True):
        firsts = []
        for root in forest.roots.tolist():
            reached = [root]
            for node in reached:
                reached += forest.nodes[node, 1:].tolist() if node >= 0 else []
            firsts.append(min(~node for node in reached if node < 0))
        numbers.append(forest.find(voice_answers) - firsts + 1)
    return numbers


def _leaves(indent: int, numbers: list[Ints], phone: int, state: int) -> Iterator[str]:
    for voice, leaves in enumerate(numbers):
        yield f"{' ' * indent}Interpolation[{voice:2}]"
        yield _row(indent + 2, "Tree index", state + FIRST_STATE)
        yield _row(indent + 2, "PDF index", leaves[phone, state])


def _sequence(engine: Engine, utterance: Utterance, result: Synthesis) -> Iterator[str]:
    answers = [model.questions.answers(utterance.labels) for model in engine.models]
    durations, *streams = (_numbers(tied, answers) for tied in (engine.durations, *engine.tied))
    voiced = result.voiced.reshape(result.durations.shape)
    yield "\n[Generated sequence]"
    yield _row(0, "Number of HMMs", len(voiced))
    yield _row(0, "Number of stats", voiced.size)
    yield _row(0, "Length of this speech", f"{len(result.samples) / engine.rate:.3f}", "sec")
    yield _row(0, "", len(result.samples), "frames")
    for phone, label in enumerate(utterance.labels):
        yield f"HMM[{phone:2}]\n{'  Name':<38} -> {label}\n  Duration"
        yield from _leaves(4, durations, phone, 0)
        for state, length in enumerate(result.durations[phone]):
            yield f"  State[{state + FIRST_STATE:2}]"
            yield _row(4, "Length", length, "frames")
            for index, stream in enumerate(engine.layout.streams):
                yield f"    Stream[{index:2}]"
                if stream.msd:
                    yield _row(6, "MSD flag", voiced[phone, state])
                yield from _leaves(6, streams[index], phone, state)


def trace(engine: Engine, utterance: Utterance, result: Synthesis) -> str:
    return "\n".join([*_settings(engine), *_sequence(engine, utterance, result), ""])
