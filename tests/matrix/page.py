"""Writes docs/combinations.md: cd tests && python -m matrix.page > ../docs/combinations.md"""

import functools

from matrix import cells, claims

REASONS = {
    "would have no effect": ("no effect", "The speech would be the same without that trainer"),
    "is stale": ("stale", "It changes a part that another was derived from, and not that other"),
    "' needs '": ("lacks a part", "It needs a part that the chain does not make"),
    "cannot be trained through": (
        "not trainable",
        "An LDM has no dynamic features to train through. Its own trainer fits the generated path",
    ),
    "the format holds only": ("no format", "An `.htsvoice` holds only tied states"),
}

_HEAD = """# What works with what

The test of the matrix of parts writes this page. Each "yes" is trained on a tiny corpus, and
changes the speech as that part claims. Anything else is refused before any work, with the reason.

A trainer comes after those that the model needs, but `mllr` and `factors` run in `adapt`. A `mix`
is made by `sonorant mix` and is not trained, so it has no row or column. `export` means to an
`.htsvoice`, and warns that the file holds `diagonal` durations and no postfilter.
"""


def word(reason):
    """The short form of a refusal. One of an unknown kind fails."""
    if reason is None:
        return "yes"
    (short,) = (short for phrase, (short, _) in REASONS.items() if phrase in reason)
    return short


@functools.cache
def operation_refusal(operation, acoustic):
    return claims.outcome(operation, cells.trained({"acoustic": acoustic}))


def _table(head, rows):
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def page():
    trainable = {name for _, cell in cells.pairs() if cell for name in cell.items()}
    levels = {k: [n for n in names if (k, n) in trainable] for k, names in cells.LEVELS.items()}
    models = levels["acoustic"]
    rows = [
        [f"{kind} `{name}`", *(word(cells.refusal({"acoustic": m, kind: name})) for m in models)]
        for kind in cells.FACTORS[1:]
        for name in levels[kind]
    ]
    rows += [
        [f"`{name}`", *(word(operation_refusal(name, model)) for model in models)]
        for name in claims.OPERATIONS
    ]
    others = [
        [*(f"{kind} `{name}`" for kind, name in pair.items()), word(cells.refusal(pair))]
        for pair, cell in cells.pairs()
        if not cell and "acoustic" not in pair and trainable >= pair.items()
    ]
    sections = [
        _table(["Acoustic model", *(f"`{name}`" for name in models)], rows),
        _table(["Refusal", "Meaning"], list(REASONS.values())),
        "Every other pair of a trainer, a generator, a duration model and a vocoder works"
        + (", but these:\n\n" + _table(["One", "Other", "Refusal"], others) if others else "."),
    ]
    return _HEAD + "\n" + "\n\n".join(sections) + "\n"


if __name__ == "__main__":
    print(page(), end="")
