"""Finds recordings and their texts in the layouts that public corpora and their users have."""

from sonorant.api import hookimpl


@hookimpl
def sonorant_finders() -> dict[str, str]:
    return {"default": "sonorant_corpora.finding:find"}
