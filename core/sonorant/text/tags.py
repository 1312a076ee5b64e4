"""Compares BCP 47 language tags."""

import math


def folded_tag(tag: str) -> str:
    """Return a language tag as Sonorant keeps it: `pt-br` for `pt_BR`."""
    return tag.lower().replace("_", "-")


def primary_tag(tag: str) -> str:
    """Return a language tag without its region: `pt` for `pt_BR`."""
    return folded_tag(tag).partition("-")[0]


def language_distance(asked: str, spoken: str) -> float:
    """Measure how far a voice's language tag is from the one asked for, or give infinity.

    Nearest is the exact tag, then the tag cut short as in RFC 4647's lookup, then another region.
    """
    ours, theirs = (folded_tag(tag).split("-") for tag in (asked, spoken))
    if ours[0] != theirs[0]:
        return math.inf
    shared = max(count for count in range(len(theirs) + 1) if ours[:count] == theirs[:count])
    return len(ours) - shared + (0.5 if len(theirs) > shared else 0)
