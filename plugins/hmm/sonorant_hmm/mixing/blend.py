"""Making a mix, and refusing voices that cannot be mixed."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np

import sonorant
from sonorant import Voice
from sonorant.api import (
    LEXICON,
    Change,
    Floats,
    Model,
    Part,
    SonorantError,
    SonorantWarning,
    check_outputs,
    follow_change,
    source_files,
)
from sonorant_hmm.mixing.members import MAX_VOICES, MIX, Members
from sonorant_hmm.parts import VARIANCES_PART, read_variances, write_variances

Source = Voice | str | os.PathLike[str]
Weight = float | tuple[float, float]

_LARGEST_WEIGHT = 10


def _weights(given: Sequence[Weight]) -> Floats:
    weights = np.array([np.broadcast_to(weight, 2) for weight in given], float).T
    if not np.isfinite(weights).all() or (weights.sum(axis=1) <= 0).any():
        raise SonorantError("the weights must be numbers whose sum is over 0")
    weights = weights / weights.sum(axis=1, keepdims=True)
    if np.abs(weights).max() > _LARGEST_WEIGHT:
        raise SonorantError(f"a weight may be at most {_LARGEST_WEIGHT} times the weights' sum")
    return weights


def _traits(voice: Voice) -> dict[str, object]:
    """List what the voices of a mix must agree in."""
    layout, frontend = voice.model.layout, voice.model.config.choices["frontend"]
    return {
        "sample rate": layout.rate,
        "frame shift": layout.shift,
        "number of states": layout.states,
        "streams": [(s.name, s.kind, s.dims, dict(s.settings)) for s in layout.streams],
        "front end": frontend.name,
    }


def _check(voices: Sequence[Voice], names: Sequence[str]) -> None:
    first = _traits(voices[0])
    for name, voice in zip(names, voices, strict=True):
        if MIX in voice.model.parts:
            raise SonorantError(f"{name} is a mix already: give the voices that it was made of")
        for trait, value in _traits(voice).items():
            if value != first[trait]:
                raise SonorantError(
                    f"{names[0]} and {name} cannot mix. They differ in {trait}: "
                    f"{first[trait]} and {value}"
                )


def _lexicon(voices: Sequence[Voice], names: Sequence[str]) -> dict[str, Part]:
    """Join the voices' lexicons, and refuse a word that two of them say differently."""
    entries: dict[str, tuple[str, list[str]]] = {}
    for name, voice in zip(names, voices, strict=True):
        for word, variants in voice.frontend.lexicon.items():
            first, earlier = entries.setdefault(word, (name, list(variants)))
            if earlier != list(variants):
                raise SonorantError(
                    f"the lexicons of {first} and {name} differ in {word!r}: "
                    f"{' or '.join(earlier)}, and {' or '.join(variants)}. Give one voice the "
                    "other's entry, with `sonorant export VOICE --lexicon FILE -o NEW.voice`"
                )
    joined = {word: variants for word, (_, variants) in entries.items()}
    return {LEXICON: Part(meta=joined)} if joined else {}


def _followed(base: Model, members: Members) -> dict[str, Part]:
    """Move the leading voice's parts to the weighted geometric mean of all the voices' GVs."""
    each = [read_variances(voice.model) for voice in members.voices]
    weights, means = members.weights.mean(axis=0), {}
    for name, own in read_variances(base).items():
        means[name] = np.exp(weights @ np.log([gv.get(name, own).usual for gv in each]))
    parts = follow_change(Change(base, variances=means), {})
    if means and not np.array_equal(*members.weights):
        # The glide from one pitch to another is variance, which the GV would take out again.
        steady = {stream.name for stream in base.layout.streams if not stream.msd}
        variances = read_variances(base.with_parts(parts)).items()
        parts |= write_variances({name: gv for name, gv in variances if name in steady})
    return parts


def _sentences(members: Members) -> dict[str, str]:
    """Join the members' records of what they learnt, each of which is whole fingerprints."""
    joined = "".join(str(voice.model.provenance.get("sentences", "")) for voice in members.voices)
    return {"sentences": joined} if joined else {}


def _loudness(members: Members) -> dict[str, float]:
    """Weigh the voices' measured loudness as their cepstra are weighed, if each has one."""
    levels = [voice.model.provenance.get("loudness") for voice in members.voices]
    if None in levels:
        return {}
    return {"loudness": round(float(members.weights.mean(axis=0) @ np.array(levels)), 1)}


def mix(
    voices: Mapping[Source, Weight] | Iterable[tuple[Source, Weight]],
    output: str | os.PathLike[str] | None = None,
    *,
    force: bool = False,
) -> Voice:
    """Interpolate voices, and write the result to `output` if that is given.

    Weights are divided by their sum, and may be negative. A pair morphs from its first weight to
    its second across each utterance. The heaviest voice gives the front end and the vocoder.
    Their lexicons are joined. `output` replaces a file that is not a voice only with `force`.
    """
    pairs = list(voices.items() if isinstance(voices, Mapping) else voices)
    if not 0 < len(pairs) <= MAX_VOICES:
        raise SonorantError(f"give 1 to {MAX_VOICES} voices")
    weights = _weights([weight for _, weight in pairs])
    sources = [source for source, _ in pairs]
    check_outputs([(output, "a voice")], [f for s in sources for f in source_files(s)], force)
    names = [f"voice {i}" if isinstance(s, Voice) else str(s) for i, s in enumerate(sources, 1)]
    members = Members([s if isinstance(s, Voice) else sonorant.load(s) for s in sources], weights)
    _check(members.voices, names)

    leader = members.voices[weights.sum(axis=0).argmax()]
    for name, voice in zip(names, members.voices, strict=True):
        if (language := voice.frontend.language) != leader.frontend.language:
            message = f"the mix reads only {leader.frontend.language}, and {name} reads {language}"
            warnings.warn(message, SonorantWarning, stacklevel=2)
    base, changes = leader.model, {"acoustic": MIX, "duration": MIX}
    if len({voice.generator.name for voice in members.voices}) > 1:
        changes["generator"] = "gv" if VARIANCES_PART in base.parts else "ml"
    parts = {
        key: part
        for key, part in {**base.parts, **_followed(base, members)}.items()
        if key not in leader.acoustic.needs and not key.startswith(("acoustic.", "duration."))
    }
    model = attrs.evolve(
        base,
        config=base.config.updated(changes),
        parts={**parts, **_lexicon(members.voices, names), MIX: members.to_part()},
        licence="\n\n".join(filter(None, dict.fromkeys(v.model.licence for v in members.voices))),
        provenance={
            "mix": [
                [os.path.basename(n), *w] for n, w in zip(names, weights.T.tolist(), strict=True)
            ],
            # The aligner is the leader's, and expects takes at the level that it was trained on.
            **{key: value for key, value in base.provenance.items() if key == "level_db"},
            **_loudness(members),
            **_sentences(members),
        },
    )
    mixed = Voice(model)
    if output is not None:
        mixed.save(output, force=force)
    return mixed
