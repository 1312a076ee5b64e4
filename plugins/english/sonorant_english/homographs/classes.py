"""A word's rough part of speech, from short lists, its ending and its forms in the lexicon."""

import functools

from sonorant_english.lexicon import look_up
from sonorant_english.tokens import wordset

_LISTS = {
    "article": "a an the",
    "possessive": "my your his its our their whose thy",
    "her": "her",
    "one": "this each every another either neither",
    "many": "these those many several few both various numerous multiple",
    "some": "some any no all such other more most much less enough same own",
    "subject": "i we they",
    "you": "you",
    "he": "he she",
    "it": "it",
    "object": """me him us them myself yourself himself herself itself ourselves themselves
        yourselves""",
    "someone": """someone somebody something anyone anybody anything everyone everybody everything
        nobody nothing""",
    "modal": """can cannot could may might must shall should will would can't couldn't mustn't
        shan't shouldn't won't wouldn't i'll you'll he'll she'll it'll we'll they'll i'd you'd he'd
        she'd we'd they'd let's please gonna wanna gotta kindly""",
    "do": "do does did don't doesn't didn't",
    "be": """am is are was were be been being isn't aren't wasn't weren't ain't i'm you're we're
        they're it's he's she's that's what's there's here's where's who's how's""",
    "have": "have has had having haven't hasn't hadn't i've you've we've they've",
    "to": "to",
    "of": "of",
    "preposition": """about across against along among amongst around at behind below beneath beside
        between beyond by despite during for from in inside into near on onto outside over per
        through throughout toward towards under upon via with within without above like""",
    "particle": "up down out off away back apart together forward aside",
    "and": "and or nor",
    "as": "as than",
    "that": "that",
    "who": "who which",
    "how": "how what when where why whom whenever wherever whatever",
    "clause": """but if because although though while whether unless until since after before
        whereas so once""",
    "not": "not never",
    "adverb": """always often also just already still ever only even then now sometimes seldom soon
        later thus however therefore instead again maybe perhaps further rather""",
    "degree": "very too quite pretty fairly extremely highly relatively somewhat almost",
    "time": "today tonight tomorrow yesterday here there ago twice",
    "number": """zero one two three four five six seven eight nine ten eleven twelve thirteen
        fourteen fifteen sixteen seventeen eighteen nineteen twenty thirty forty fifty sixty seventy
        eighty ninety hundred thousand million billion""",
    "causative": "let lets help helps helped helping",
    "linking": """seem seems seemed look looks looked feel feels felt sound sounds sounded stay
        stays stayed remains remained get gets got getting becomes became""",
    "verb": """accept achieve add adopt agree allow announce appear apply arrive ask assume attend
        avoid become begin believe bring build buy carry choose come compete connect consider
        consist contain continue create decide defend define deliver depend describe destroy
        determine develop die discover discuss earn eat enable encourage enhance enjoy ensure enter
        establish examine exist expand expect explain explore extend fail fetch find follow forget
        forgive give go grow happen hear identify imagine improve include indicate inform install
        introduce investigate involve join keep kill know learn leave listen locate lose maintain
        make manage marry meet observe obtain occur open operate organize participate pay perform
        prepare prevent promote protect prove provide publish pursue raise receive recognize recover
        reduce refer reflect remain remember remove replace represent require restore retain reveal
        save say see seek sell send serve settle sing sit solve speak spend suggest survive take
        teach tell think treat try understand wait want wear write""",
    "past": """ate began begun bought broke broken brought built came caught chose chosen done drawn
        drew driven drove eaten fell flew forgot fought found gave given gone grew grown heard held
        kept knew known led left lost made meant met paid ran said sang sat saw seen sent shown sold
        sought spent spoke spoken stood taken taught thought threw told took understood went won
        wore written wrote""",
    "noun": """actor agency airport album area army article artist author bag band bed bill bird
        boat body book box boy bread brother business car career castle century character child
        church city club college company computer council country county daughter day death device
        dinner director district doctor dog door energy engine episode event example family father
        food forest friend game garden girl government group history home horse hospital hotel hour
        husband idea industry island job king kitchen lady lake language law leader league letter
        library life magazine man manager meal member method money month morning mother mountain
        movie museum music night office officer owner paper party period person phone player policy
        president prince princess problem product queen region river road role room route school
        season sister site society software son song species story street student system table
        teacher team technology theory thing town tree unit university version village war week wife
        window woman word world year""",
    "plural": "people men women children police data feet teeth",
    "adjective": """able available bad beautiful best better big black blue brief certain cheap cold
        common current dark deep different difficult early easy entire false famous final fine first
        foreign former fresh full good great green happy hard heavy high hot huge important large
        larger largest last late latest little long low main major modern new next nice old poor
        popular possible previous private public quick rapid ready real recent red rich second
        severe sharp short significant similar simple single slight small smaller soft strong sudden
        sweet third tiny true warm weak white whole wide wild wrong young""",
}
LISTED = {word: name for name, words in _LISTS.items() for word in wordset(words)}

_ENDINGS = (
    ("possessive", ("'s",)),
    ("noun", ("tion", "sion", "ness", "ity", "ment", "ance", "ence", "ship", "ism", "ogy", "ture")),
    ("adjective", ("ous", "ful", "less", "able", "ible", "ive", "ical", "ic", "ial", "nal", "ral")),
    ("verb", ("ize", "ify")),
    ("ly", ("ly",)),
    ("ing", ("ing",)),
    ("past", ("ed",)),
)


@functools.lru_cache(maxsize=8192)
def word_class(word: str) -> str:
    """Name the list that a word is in, or else the class that its spelling suggests."""
    if word in LISTED:
        return LISTED[word]
    for name, endings in _ENDINGS:
        if any(word.endswith(ending) and len(word) > len(ending) + 1 for ending in endings):
            return name
    if len(word) > 3 and word.endswith("s") and not word.endswith(("ss", "us", "is", "'s")):
        stems = [word[:-1]]
        if word.endswith("es"):
            stems.append(word[:-3] + "y" if word.endswith("ies") else word[:-2])
        for stem in filter(look_up, stems):
            kind = word_class(stem)
            return {"verb": "third", "noun": "plural"}.get(kind, f"{kind}+s")
    return _by_forms(word)


def _by_forms(word: str) -> str:
    """Guess a class from the lexicon: a verb takes `-ing`, and an adjective takes `-ly`."""
    stem = word.removesuffix("e")
    if not look_up(word):
        return "unknown"
    verbal = look_up(f"{stem}ing") or look_up(f"{word}{word[-1]}ing")
    if look_up(f"{word}ly"):
        return "adjective or verb" if verbal else "maybe adjective"
    if verbal:
        return "noun or verb"
    return "maybe noun" if look_up(f"{word}s") or look_up(f"{word[:-1]}ies") else "name"
