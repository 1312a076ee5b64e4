"""The matrix of parts, made from the registry: its cells, and tiny voices to fill them.

A cell names a component for some of the factors. The others are those of the `hmm` preset, and the
chain of trainers is the shortest that makes every part which the cell needs.
"""

import functools
import itertools
import warnings

import attrs
import numpy as np

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant.api import ALIGNER, ALIGNMENT, component_class
from sonorant.interfaces.example import write_features
from sonorant.plugging.assembly import providers, read_config
from sonorant.plugging.registry import installed
from sonorant.testing import TinyCorpus
from sonorant.testing.tiny import LAYOUTS, blank_model, new_folder
from sonorant.training.adaptation_plan import AdaptationPlan
from sonorant.training.alignment import align_all, aligner_of
from sonorant.training.chain import run_stages
from sonorant.training.plan import Plan

FACTORS = ("acoustic", "trainer", "vocoder", "generator", "duration")
LEVELS = {kind: installed().names(kind) for kind in FACTORS}

_QUICK = {
    "hsmm": {"flat_passes": 4, "monophone_passes": 2, "tied_passes": 1, "clusterings": 1},
    "pooled": {"flat_passes": 4, "monophone_passes": 2, "tied_passes": 1, "clusterings": 1},
    "vb": {"flat_passes": 4, "monophone_passes": 2, "tied_passes": 1, "clusterings": 1},
    "timed": {"rounds": 2},
    "joint": {"rounds": 1, "tied_passes": 1},
    "fa-em": {"updates": 2, "least_frames": 20},
    "fa-daem": {"updates": 2, "least_frames": 20, "temperatures": 2},
    "ldm": {"passes": 2, "refinements": 3},
    "mlp": {"width": 24, "epochs": 30, "rate": 0.01, "dropout": 0.05},
    "conv": {"width": 32, "epochs": 30, "rate": 0.02, "dropout": 0.05}
    | dict.fromkeys(("phone_blocks", "pitch_blocks", "spectrum_blocks"), 1),
    "trajectory": {"iterations": 6, "held_out": 0},
    "mge": {"iterations": 6, "held_out": 0},
    "gv-trajectory": {"iterations": 8, "held_out": 0, "weight": 1},
}


def relabels(trainer):
    """Tell whether a trainer changes the alignment, and so goes before those that learn from it."""
    return {ALIGNER, ALIGNMENT} <= set(component_class("trainer", trainer).needs)


@functools.cache
def _makers(part):
    return [maker for maker in providers(part) if maker.kind == "trainer"]


@functools.cache
def _usual():
    return read_config("hmm").choices


def _supply(cls, chain, preferred):
    """Extend `chain` with trainers for what `cls` needs. `preferred` is taken if it will do."""
    for part in cls.needs:
        made = {p for name in chain for p in component_class("trainer", name).provides}
        if part not in made and (makers := _makers(part)):
            maker = next((m for m in makers if m.name == preferred), makers[0])
            _supply(maker, chain, preferred)
            chain.append(maker.name)


def chain_of(cell):
    """The cell's trainer comes after those of its models, and before those of its generator.

    One that adapts the cell's acoustic model is left out, since its place is in `adapt`.
    """
    usual, chain, trainer = _usual(), ["hsmm"], cell.get("trainer")
    if trainer and not component_class("trainer", trainer).needs:
        chain = [trainer]
    elif trainer and relabels(trainer):
        chain.append(trainer)
    acoustic = component_class("acoustic", cell.get("acoustic", usual["acoustic"].name))
    adapters = getattr(acoustic, "adapters", ())
    for kind in ("acoustic", "duration", "trainer", "generator", "vocoder"):
        if kind != "trainer":
            _supply(component_class(kind, cell.get(kind, usual[kind].name)), chain, trainer)
        elif trainer and trainer not in (*chain, *adapters):
            chain.append(trainer)
    return chain


def overrides_of(cell, chain=None):
    chain = chain_of(cell) if chain is None else chain
    speaking = {kind: name for kind, name in cell.items() if kind != "trainer"}
    if speaking.get("vocoder") == "learned":
        speaking["vocoder"] = {"name": "learned", "steps": 0, "generated_steps": 1}
    trainers = [{"name": name, **_QUICK.get(name, {})} for name in chain]
    for trainer in trainers:
        # A pass over so few utterances gives a network only a few steps.
        if cell.get("acoustic") in ("mlp", "conv") and "iterations" in trainer:
            trainer["iterations"] *= 4
        # `joint` finds accents where the tiny corpus has none, and they slow the network's start.
        if trainer["name"] == "mlp" and "joint" in chain:
            trainer["epochs"] *= 2
    return {**speaking, "trainers": trainers}


def refusal(cell):
    """Return why the cell cannot be trained, or None."""
    return _refusal(frozenset(cell.items()))


@functools.cache
def _refusal(items):
    try:
        Plan.of(read_config("hmm", overrides_of(dict(items))))
    except SonorantError as error:
        return str(error)
    return None


def _completions(pair):
    """The pair alone, then with each other model, since a trainer may be for one of those."""
    yield pair
    if "trainer" in pair and "acoustic" not in pair:
        yield from ({**pair, "acoustic": name} for name in LEVELS["acoustic"])


@functools.cache
def pairs():
    """Each pair of components of two kinds, with a cell in which it works, or None."""
    found = []
    for kinds in itertools.combinations(FACTORS, 2):
        for names in itertools.product(*(LEVELS[kind] for kind in kinds)):
            pair = dict(zip(kinds, names, strict=True))
            found.append((pair, next((c for c in _completions(pair) if not refusal(c)), None)))
    return found


def _pairs_in(cell):
    return set(map(frozenset, itertools.combinations(cell.items(), 2)))


def rows():
    """Return few cells that can be trained, and that between them hold every pair that works."""
    found, covered = [], set()

    def worth(row, pair):
        # Each row with the learned vocoder trains it, which takes longer than all the rest.
        dearer = pair.get("vocoder") == "learned" and "vocoder" not in row
        return not dearer, len(_pairs_in(row | pair) - covered)

    for pair, cell in pairs():
        if cell is None or _pairs_in(pair) <= covered:
            continue
        agreeing = [row for row in found if row | pair == pair | row]
        agreeing.sort(key=functools.partial(worth, pair=pair), reverse=True)
        if (row := next((row for row in agreeing if not refusal(row | pair)), None)) is None:
            found.append(row := dict(cell))
        row.update(pair)
        covered |= _pairs_in(row)
    return found


@functools.cache
def corpus():
    """Two speakers."""
    return TinyCorpus(24, speakers=2).training_set(blank_model(LAYOUTS[0]))


@functools.cache
def newcomer():
    """A third speaker: five semitones lower, with another timbre, and half as slow again."""
    data, examples = TinyCorpus(12, seed=5).training_set(blank_model(LAYOUTS[0])), []
    for example in data.examples:
        utterance, alignment = example.aligned
        ends = np.rint(1.5 * example.durations.cumsum()).astype(int)
        frames = np.minimum((np.arange(ends[-1]) / 1.5).astype(int), example.frames - 1)
        features = {name: values[frames] for name, values in example.features().items()}
        features["lf0"] -= 5 * np.log(2) / 12
        features["mgc"] = features["mgc"] * [1, 1.2, 0.8, 1.2] + [0, 0.5, -0.4, 0.3]
        write_features(path := data.scratch / f"new-{example.name}.npz", features, (0, len(frames)))
        durations = np.diff(ends, prepend=0).reshape(example.durations.shape)
        aligned = utterance, attrs.evolve(alignment, durations=durations)
        changes = {"path": path, "span": (0, len(frames)), "speaker": "new", "aligned": aligned}
        examples.append(attrs.evolve(example, **changes))
    return data.only(examples)


@functools.cache
def _work():
    return new_folder()


def trained(cell, chain=None, data=None, **settings):
    """As `sonorant.train`, from features. Stages are shared between cells."""
    plan = Plan.of(read_config("hmm", overrides_of(cell, chain) | settings))
    model = attrs.evolve(blank_model(LAYOUTS[0]), config=plan.config)
    return sonorant.Voice(run_stages(plan.stages, model, data or corpus(), _work())[0])


def adapted(voice, overrides=(), data=None):
    """As `sonorant.adapt`, from features: by default the newcomer's."""
    plan, data = AdaptationPlan.of(voice.model, overrides), data or newcomer()
    if plan.needs_aligner:
        aligner = aligner_of(plan.model)
        data = data.only(align_all(data.examples, aligner, data.frontend, data.workers)[0])
    model, _ = run_stages(plan.stages, plan.model, data, new_folder())
    return sonorant.Voice(plan.finished(model))


def exported(voice):
    """The voice as an `.htsvoice`, opened again, and what the file was said not to hold."""
    path = new_folder() / "voice.htsvoice"
    with warnings.catch_warnings(record=True, action="always", category=SonorantWarning) as notes:
        sonorant.export(voice, path)
    return sonorant.load(path), " ".join(str(note.message) for note in notes)
