"""What front ends share, whatever their language: blocks, markup, furniture, lexicons and tags."""

from sonorant.text.blocks import SHORT_LINE, Block, single_spaced
from sonorant.text.entries import Respellings, entry_for
from sonorant.text.escapes import STAND_INS, shield, unshield
from sonorant.text.furniture import ends_in_page_number, without_furniture
from sonorant.text.markup import (
    ROW,
    inside_markup,
    without_colours,
    without_entities,
    without_markup,
)
from sonorant.text.tags import folded_tag, language_distance, primary_tag

__all__ = [
    "ROW",
    "SHORT_LINE",
    "STAND_INS",
    "Block",
    "Respellings",
    "ends_in_page_number",
    "entry_for",
    "folded_tag",
    "inside_markup",
    "language_distance",
    "primary_tag",
    "shield",
    "single_spaced",
    "unshield",
    "without_colours",
    "without_entities",
    "without_furniture",
    "without_markup",
]
