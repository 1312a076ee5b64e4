"""Russian's cases, its letter ё, and its nouns of two stresses, by the dictionary of pymorphy3.

Russian has six cases and three genders, and endings that they share. So a number's form is the one
that suits both the preposition before it and the noun after it.
"""

import functools
import re
import warnings
from typing import Any

from sonorant.api import SonorantWarning, install_advice
from sonorant_espeak.phrases import ACUTE
from sonorant_espeak.text.grammar import Grammar
from sonorant_espeak.text.language import Place
from sonorant_espeak.text.numerals import Number

# From pymorphy3's names to CLDR's, in the order in which they are tried.
_CASES = {
    "nomn": "", "accs": "-accusative", "gent": "-genitive", "loct": "-locative",
    "ablt": "-ablative", "datv": "-dative",
}  # fmt: skip
_GENDERS = {"masc": "masculine", "femn": "feminine", "neut": "neuter"}
_GOVERNED = {
    word: cases.split()
    for cases, words in {
        "gent": """вдоль напротив без более больше вместо внутри возле вокруг для до из из-за кроме
            менее меньше мимо нет около от после порядка против свыше сверх среди у течение начале
            конце середине""",
        "datv": "к ко благодаря согласно",
        "accs loct": "в во на",
        "loct": "о об при",
        "accs ablt": "за под",
        "ablt": "над перед между",
        "gent ablt": "с со",
        "accs datv": "по",
        "accs": "через про спустя",
    }.items()
    for word in words.split()
}
_SKIPPED = r"(?:минус |[\d,]+\ufde1? ?(?:\ufde2|и|или) )*"
_MONTHS = "января февраля марта апреля мая июня июля августа сентября октября ноября декабря"
_COUNTING = "два две три четыре оба обе много мало немного одного одной этого этой"
_NAMED_BY_NUMBER = "год век этаж класс курс ряд номер страница глава том число место"
# These have one stress in the genitive singular and another in the plural, in this order.
_TWO_STRESSES = """де́ла/дела́ до́ма/дома́ го́рода/города́ сло́ва/слова́ гла́за/глаза́
    ме́ста/места́ по́ля/поля́ мо́ря/моря́ ле́са/леса́ те́ла/тела́ пра́ва/права́ го́лоса/голоса́
    но́мера/номера́ ве́чера/вечера́ а́дреса/адреса́ о́строва/острова́ по́езда/поезда́
    о́блака/облака́ се́рдца/сердца́ бе́рега/берега́ цве́та/цвета́ во́йска/войска́
    па́спорта/паспорта́ до́ктора/доктора́ ма́стера/мастера́ учи́теля/учителя́ дире́ктора/директора́
    руки́/ру́ки ноги́/но́ги воды́/во́ды горы́/го́ры стены́/сте́ны страны́/стра́ны войны́/во́йны
    цены́/це́ны земли́/зе́мли реки́/ре́ки игры́/и́гры головы́/го́ловы стороны́/сто́роны окна́/о́кна
    письма́/пи́сьма лица́/ли́ца числа́/чи́сла зимы́/зи́мы доски́/до́ски"""
_STRESSES = {
    pair.split("/")[0].replace(ACUTE, ""): pair.split("/") for pair in _TWO_STRESSES.split()
}
_WORD = re.compile(rf"(?<![\w{ACUTE}])[А-Яа-я]{{2,30}}(?![\w{ACUTE}])")
_SURE = 0.75


@functools.cache
def _analyser() -> Any:
    try:
        import pymorphy3
    except ImportError:
        message = f"Russian's ё and its numbers' cases need pymorphy3: {install_advice('espeak')}"
        warnings.warn(message, SonorantWarning, stacklevel=2)
        return None
    return pymorphy3.MorphAnalyzer()


@functools.lru_cache(maxsize=16_384)
def _parses(word: str) -> list[Any]:
    """List the analyses of a word, the likeliest first. None is of an abbreviation."""
    found = _analyser().parse(word.replace(ACUTE, "")) if word and _analyser() else []
    return [parse for parse in found if "Abbr" not in parse.tag and "Init" not in parse.tag]


def _case(parse: Any) -> str:
    return {"loc2": "loct", "gen2": "gent", "acc2": "accs"}.get(parse.tag.case, str(parse.tag.case))


def _nominals(word: str) -> list[Any]:
    """List a word's analyses as a noun or an adjective, if that is what it most likely is."""
    parses = _parses(word)
    nominal = [parse for parse in parses if parse.tag.POS in ("NOUN", "ADJF", "PRTF")]
    return nominal if nominal and nominal[0] is parses[0] else []


def _previous(text: str) -> str:
    found = re.search(rf"([А-Яа-яЁё{ACUTE}-]+) {_SKIPPED}$", text.replace(" минус ", " "))
    return found[1] if found else ""


def _following(place: Place) -> list[str]:
    """Return the next few words, after any second number of a range."""
    found = re.match(
        rf"(?: (?:\ufde2|и|или) [\d,]+\S*)?((?: [а-яё{ACUTE}]+){{0,3}})", place.after.lower()
    )
    return found[1].split() if found else []


def _agrees(parse: Any, case: str, number: Number) -> bool:
    """Tell whether a word has the form that it takes after a number in this case."""
    found = _case(parse), parse.tag.number
    last = 0 if number.whole[-2:-1] == "1" else int(number.whole[-1])
    if number.decimals:
        return found == ("gent", "sing")
    if last == 1:
        return found == (case, "sing")
    if case not in ("nomn", "accs"):
        return found == (case, "plur")
    few = 2 <= last <= 4 and parse.tag.POS == "NOUN"
    return found == ("gent", "sing" if few else "plur") or parse.word in ("человек", "раз")


class Russian(Grammar):
    """Agreement, ё and stress, from each word's analyses."""

    def _cases(self, place: Place) -> list[str]:
        return _GOVERNED.get(_previous(place.before).lower(), list(_CASES))

    def cardinal(self, number: Number, place: Place) -> str:
        if re.match(r"-[а-яё]{4}", place.after):
            return "cardinal-masculine-genitive"
        cases, words = self._cases(place), _following(place)
        if upper := re.match(r" (?:\ufde2|и|или) (\d+)", place.after):
            number = Number(upper[1])  # The noun agrees with the nearer number.
        nouns = [parse for word in words for parse in _nominals(word)[:4] if parse.tag.gender]
        for case in cases:
            if fitting := [
                p for word in words[:1] for p in _nominals(word) if _agrees(p, case, number)
            ]:
                gender = next((p.tag.gender for p in (*fitting, *nouns) if p.tag.gender), "masc")
                # Only the feminine has an accusative of its own.
                ending = _CASES[case] if case != "accs" or gender == "femn" else ""
                return f"cardinal-{_GENDERS[gender]}{ending}"
        # A noun that fits no case belongs to something else, or is not inflected.
        return f"cardinal-masculine{_CASES[cases[0]] * (cases[0] != 'accs')}"

    def ordinals(self, place: Place) -> list[str]:
        cases, words = self._cases(place), _following(place)
        if words[:1] and words[0] in _MONTHS.split():
            today = _previous(place.before).lower() in ("сегодня", "завтра", "на", "за", "по")
            governed = cases[0] if len(cases) == 1 or cases[0] == "gent" else "gent"
            return [f"ordinal-neuter{'' if today else _CASES[governed]}"]
        name = [p for p in _nominals(_previous(place.before)) if "Name" in p.tag]
        described = name if self.is_ruler(place) else _nominals(words[0]) if words else []
        if not described and words[:1] != ["г"]:
            described = [p for p in _nominals(_previous(place.before)) if p.tag.POS == "NOUN"]
        # Each end of a range is one year or one century, though the noun is plural.
        is_range = "\ufde2" in place.before[-3:] + place.after[:3] and place.digits[-1] != "0"
        forms = []
        for parse in sorted(
            described, key=lambda p: (p.tag.number != "sing", _case(p) not in cases)
        ):
            plural = parse.tag.number == "plur" and not is_range
            gender = "plural" if plural else _GENDERS.get(parse.tag.gender, "masculine")
            direct = _case(parse) == "accs" and gender != "feminine"
            case = "" if direct else _CASES.get(_case(parse), "")
            forms.append((_case(parse) not in cases, f"ordinal-{gender}{case}"))
        ranked = [form for _, form in sorted(forms, key=lambda form: form[0])]
        others = [f"ordinal-{g}{_CASES[c]}" for c in cases for g in (*_GENDERS.values(), "plural")]
        return [*ranked, *others]

    def is_ordinal(self, place: Place) -> bool:
        """Tell "in the year 1985" and "on floor 5", whose noun is singular, from a count."""
        words = _following(place)
        if words[:1] and words[0] in _MONTHS.split():
            return 0 < int(place.digits) <= 31
        nouns = [
            p
            for word in words[:1]
            for p in _nominals(word)
            if p.normal_form in _NAMED_BY_NUMBER.split()
        ]
        if nouns and nouns[0].normal_form == "год" and len(place.digits) == 4:
            return words[0] != "лет"
        after_month = _previous(place.before).lower() in _MONTHS.split()
        if not nouns:
            return after_month and len(place.digits) == 4
        number, cases = Number(place.digits), self._cases(place)
        counts = any(_agrees(p, case, number) for p in nouns for case in cases)
        located = any(_case(p) == "loct" for p in nouns) and "loct" in cases[:2]
        return nouns[0].tag.number == "sing" and (located or not counts)

    def is_ruler(self, place: Place) -> bool:
        word = _previous(place.before)
        return word[:1].isupper() and any("Name" in parse.tag for parse in _parses(word))

    def counted(self, name: str, number: Number, place: Place) -> str:
        case = self._cases(place)[0]
        if case in ("nomn", "accs") or number.decimals:
            return name
        single = number.whole[-1] == "1" and number.whole[-2:] != "11"
        words = name.split(" ")
        for index, word in enumerate(words):
            for parse in _nominals(word)[:1]:
                wanted = case, "sing" if single else "plur"
                fits = any((_case(p), p.tag.number) == wanted for p in _nominals(word))
                if not fits and (inflected := parse.inflect(set(wanted))):
                    words[index] = inflected.word
                if parse.tag.POS == "NOUN":
                    return " ".join(words)
        return " ".join(words)

    def _stressed(self, match: re.Match[str]) -> str:
        """Stress a noun as a genitive after whatever asks for one, and otherwise as a plural."""
        word = _previous(match.string[max(match.start() - 30, 0) : match.start()]).lower()
        genitive, plural = _STRESSES[match[0].lower()]
        counted = word in _COUNTING.split()
        parses = _nominals(word)[:1]
        follows = any(
            p.tag.POS == "NOUN" or (_case(p), p.tag.number) == ("gent", "sing") for p in parses
        )
        at_home = match[0].lower() == "дома" and not any(p.tag.number == "plur" for p in parses)
        is_genitive = counted or follows or at_home or "gent" in _GOVERNED.get(word, ())
        return genitive if is_genitive else plural

    def respelt(self, text: str) -> str:
        def mended(match: re.Match[str]) -> str:
            word = said = match[0].lower()
            if word in _STRESSES and _analyser():
                said = self._stressed(match)
            elif "е" in word and (known := [p for p in _parses(word) if p.is_known]):
                dotted = [parse for parse in known if "ё" in parse.word]
                if sum(p.score for p in dotted) > _SURE * sum(p.score for p in known):
                    said = dotted[0].word
            if said == word:
                return match[0]
            return said if match[0].islower() else said.capitalize()

        return _WORD.sub(mended, text)
