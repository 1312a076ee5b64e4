"""The American spellings that a British one may stand for."""

import re
from collections.abc import Iterator

# Each change is a pattern and its replacement. The letters before it keep short words out.
_REGULAR = (
    (r"(?<=..[tbhgvc])re(?=s?$|(?:piece|line|fold|board|goer))", "er"),  # litre, fibres
    (r"(?<=..[tbhgvc])r(?=ed$|ing$)", "er"),  # centred, centring
    (r"(?<=..)our(?=$|s$|[aefhilmy])", "or"),  # odour, favourite
    (r"(?<=...[iy])s(?=e[sd]?$|ers?$|ing|ation|abl|ement)", "z"),  # realise, analysing
    (r"(?<=...og)ue(?=s?$)", ""),  # analogue
    (r"(?<=...og)u(?=ed$|ing$)", ""),  # catalogued
    (r"(?<=.[^aeiou][aeio]l)l(?=ed$|ing|ers?$|ors?$|ists?$|ous|ery$)", ""),  # tunnelled
    (r"(?<=.[aeiu][ae]l)l(?=ed$|ing|ers?$|ists?$)", ""),  # fuelled, dialling
    (r"(?<=..[aio]l)(?=s?$|ments?$|ful)(?<!ial)", "l"),  # instalment, wilful
    (r"(?<=...en)c(?=e(?:s|d|less)?$)", "s"),  # pretence
    (r"ae(?=[cdmnost]..|ol)", "e"),  # anaemia, paediatric
    (r"(?:^|(?<=[fhcm]))oe(?=[abdlost].|a$)", "e"),  # oestrogen, diarrhoea
)
# These are replaced wherever they stand, so that inflected forms need no entries.
_IRREGULAR = """
    aeroplane:airplane annexe:annex artefact:artifact behove:behoove carburettor:carburetor
    chequer:checker cheque:check chilli:chili cosie:cozie cosy:cozy cypher:cipher draught:draft
    furore:furor gaol:jail gramme:gram grey:gray jewellery:jewelry kerb:curb liquorice:licorice
    manoeuvre:maneuver manoeuvr:maneuver mould:mold moult:molt moustach:mustach omelette:omelet
    plough:plow practis:practic programme:program pyjama:pajama sceptic:skeptic smoulder:smolder
    storey:story sulph:sulf tyre:tire yoghurt:yogurt
"""
_PAIRS = [pair.split(":") for pair in _IRREGULAR.split()]


def american_spellings(word: str) -> Iterator[str]:
    """Yield spellings to look up: each change alone, and with those before it (`colourise`)."""
    yield from (word.replace(british, american) for british, american in _PAIRS if british in word)
    combined = word
    for pattern, new in _REGULAR:
        if re.search(pattern, word):
            alone, combined = re.sub(pattern, new, word), re.sub(pattern, new, combined)
            yield from dict.fromkeys((alone, combined))
