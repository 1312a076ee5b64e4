"""What a voice holds: a decision tree, its speakers, and the course of its training."""

from collections.abc import Iterator

import numpy as np

from sonorant import Voice
from sonorant.api import SonorantError, StrPath, unknown_name_error
from sonorant.context import Forest
from sonorant.measuring import curves_of
from sonorant.speaking import as_voice
from sonorant_lab.plots.canvas import Plot, canvas, plain

_DEEPEST = 6
_BOX = {"boxstyle": "round", "facecolor": "white", "edgecolor": "0.6"}


def _forests(voice: Voice) -> Iterator[tuple[str, Forest]]:
    """Yield each set of trees by its name, such as `acoustic.hmm/mgc`. The voice's own lead."""
    spoken = [*voice.acoustic.needs, voice.duration.key(), *voice.duration.needs]
    for key in dict.fromkeys([*spoken, *voice.model.parts]):
        arrays = voice.model.parts[key].arrays if key in voice.model.parts else {}
        for prefix in (name.removesuffix("nodes") for name in arrays if name.endswith("nodes")):
            if f"{prefix}roots" in arrays:
                forest = Forest(arrays[f"{prefix}nodes"], arrays[f"{prefix}roots"])
                yield f"{key}/{prefix[:-1]}".rstrip("/"), forest


def _leaves(forest: Forest, top: int) -> int:
    pending, count = [top], 0
    # A stored tree may share its nodes, so the walk is bounded.
    while pending and count <= len(forest.nodes):
        if (node := pending.pop()) < 0:
            count += 1
        else:
            pending += forest.nodes[node, 1:].tolist()
    return count


def tree(
    voice: Voice | StrPath | None, stream: str = "mgc", state: int | None = None, depth: int = 3
) -> Plot:
    """Plot the first questions of a decision tree. Yes leads up, and no leads down.

    `stream` is a stream's name, or a part's such as `duration.full`. `state` counts from 0, and is
    by default the middle one.
    """
    forests = dict(_forests(voice := as_voice(voice)))
    matching = (name for name in forests if stream in (name, *name.split("/")))
    if (name := next(matching, None)) is None:
        raise unknown_name_error("tree", stream, forests)
    forest = forests[name]
    state = len(forest.roots) // 2 if state is None else state
    if not (0 <= state < len(forest.roots) and 0 < depth <= _DEEPEST):
        limits = f"a state from 0 to {len(forest.roots) - 1}, and a depth from 1 to {_DEEPEST}"
        raise SonorantError(f"give {limits}")
    figure, axes = canvas(title=f"{name}, state {state}", height=1 + 0.3 * 2**depth)
    pending = [(int(forest.roots[state]), 0, 0.0)]
    while pending:
        node, level, height = pending.pop()
        if node >= 0 and level < depth:
            question, no, yes = forest.nodes[node].tolist()
            text = f"{voice.model.questions.binary[question].name}?"
            for child, step, colour in (yes, 0.5**level, "C2"), (no, -(0.5**level), "C3"):
                axes.plot([level, level + 1], [height, height + step], color=colour)
                pending.append((child, level + 1, height + step))
        else:
            text = "a leaf" if node < 0 else f"{_leaves(forest, node)} leaves"
        axes.text(level, height, plain(text), ha="center", va="center", size="small", bbox=_BOX)
    axes.set(xlim=(-0.5, depth + 0.5), ylim=(-2, 2))
    axes.set_axis_off()
    return figure


def speakers(voice: Voice | StrPath | None, factors: tuple[int, int] = (0, 1)) -> Plot:
    """Plot a voice's named speakers by two of their factors, which count from 0."""
    if not (named := as_voice(voice).speakers()):
        raise SonorantError("this voice has one speaker")
    points = np.array(list(named.values()))
    points = np.pad(points, [(0, 0), (0, max(2 - points.shape[1], 0))])
    if not all(0 <= factor < points.shape[1] for factor in factors):
        raise SonorantError(f"the factors are from 0 to {points.shape[1] - 1}")
    figure, axes = canvas(f"Factor {factors[0]}", f"Factor {factors[1]}", height=5)
    chosen = points[:, list(factors)]
    axes.scatter(chosen[:, 0], chosen[:, 1])
    for name, (x, y) in zip(named, chosen, strict=True):
        axes.annotate(plain(name), (x, y), (4, 3), textcoords="offset points", size="small")
    return figure


def training(voice: Voice | StrPath | None) -> Plot:
    """Plot each trainer's objective or loss by pass, with its phases end to end."""
    if not (stages := curves_of(as_voice(voice).model)):
        raise SonorantError("this voice has no record of its training")
    figure = Plot((8, 2.4 * len(stages)), layout="constrained")
    for row, (stage, phases) in enumerate(stages, 1):
        axes = figure.add_subplot(len(stages), 1, row, xlabel="Pass", title=plain(stage))
        done = 0
        for phase, values in phases:
            # A phase of one pass is a point, and too many to name.
            label = plain(phase) if len(values) > 1 else None
            axes.plot(done + 1 + np.arange(len(values)), values, ".-", label=label)
            done += len(values)
        if any(len(values) > 1 for _, values in phases):
            axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure
