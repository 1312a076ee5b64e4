"""Writes a page: cd tests && python -m matrix.page > ../docs/reference/combinations.md"""

import collections
import functools

from matrix import cells, operations

REASONS = {
    "is stale": "The trainer makes the other kind of speaker space",
    "' needs '": "The trainer needs a speaker space",
    "cannot be trained through": "It has no dynamic features to train through",
    "the format holds only": "An `.htsvoice` holds only tied states",
}

_PAGE = """# What works with what

Any two of these parts work together, and every acoustic model works with `adapt`, `mix` and
`export`, but for the pairs under [what is refused](#what-is-refused).

{parts}

A trainer goes after those that the acoustic model needs, except that `mllr` and `factors` run in
`adapt`. A trainer of another model, such as `ldm` in an `hmm` voice, prepares a swap to that model.
`export` writes an `.htsvoice`, and warns that it holds only `diagonal` durations and no postfilter.

## What is refused

A refusal comes before any work, and gives its reason.

{refused}

The tests train every pair on a tiny corpus and check what each part claims to do to the speech.
They also write this page.
"""


def reason(refusal):
    """Return the short form of a refusal, or None for none. One of an unknown kind fails."""
    if refusal is None:
        return None
    (short,) = (short for phrase, short in REASONS.items() if phrase in refusal)
    return short


@functools.cache
def operation_refusal(operation, acoustic):
    return operations.outcome(operation, cells.trained({"acoustic": acoustic}))


def _table(head, rows):
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def _listed(names):
    return ", ".join(f"`{name}`" for name in names)


def page():
    trainable = {part for _, cell in cells.pairs() if cell for part in cell.items()}
    levels = {k: [n for n in names if (k, n) in trainable] for k, names in cells.LEVELS.items()}
    refused = collections.defaultdict(list)
    for pair, cell in cells.pairs():
        if not cell and trainable >= pair.items():
            (kind, name), second = pair.items()
            refused["{} `{}`".format(*second), kind, reason(cells.refusal(pair))].append(name)
    for operation in operations.OPERATIONS:
        for name in levels["acoustic"]:
            if why := reason(operation_refusal(operation, name)):
                refused[f"`{operation}`", "acoustic", why].append(name)
    rows = [[one, f"{kind} {_listed(names)}", why] for (one, kind, why), names in refused.items()]
    return _PAGE.format(
        parts=_table(["Kind", "Parts"], [[kind, _listed(names)] for kind, names in levels.items()]),
        refused=_table(["This", "With", "Why"], sorted(rows, key=lambda row: row[::-1])),
    )


if __name__ == "__main__":
    print(page(), end="")
