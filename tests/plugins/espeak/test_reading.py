"""What the normaliser makes of each kind of text. The readings are model-labelled."""

# ruff: noqa: E501

import difflib
import functools
import itertools
import re
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sonorant
from sonorant import SonorantError, SonorantWarning
from sonorant.api import load_frontend
from sonorant_espeak import library
from sonorant_espeak.text import russian
from sonorant_espeak.text.language import _DATA, language_of

TABLE = r"""
de | Es sind –12 Grad. | es sind minus zwölf grad
de | 2.500.000 und 3,75 und 12 000 | zwei millionen fünfhunderttausend und drei komma sieben fünf und zwölftausend
de | Es ist spät. 30 Gäste warten. | es ist spät ‖ dreißig gäste warten
de | Vom 2.–4. Juni | vom zweiten bis vierten juni
de | Das war am 9.11.1989. Dann kam er. | das war am neunten november neunzehnhundertneunundachtzig ‖ dann kam er
de | Bonn, 23. Sept. 2001 | bonn dreiundzwanzigster september zweitausendeins
de | in der 7. Reihe, sein 2. Buch | in der siebten reihe sein zweites buch
de | Sie zählt bis 10. Alle lachen. | sie zählt bis zehn ‖ alle lachen
de | um 7.45 Uhr oder 16:00–17:30 Uhr | um sieben uhr fünfundvierzig oder sechzehn uhr bis siebzehn uhr dreißig
de | Ulm gewann 12:10. | ulm gewann zwölf zu zehn
de | 7,20 € und 0,99 € und 2 Mrd. € | sieben euro zwanzig und neunundneunzig cent und zwei milliarden euro
de | 1 h, 8 m³, 4 €/kg, 30 °C | eine stunde acht kubikmeter vier euro pro kilogramm dreißig grad celsius
de | mit 1 Hand, 1 Tasse, 1 Buch | mit einer hand eine tasse ein buch
de | 1/2 Zitrone, 2/3 l, 1½ Tage | eine halbe zitrone zwei drittel liter anderthalb tage
de | Fax 089 44556 | fax null acht neun vier vier fünf fünf sechs
de | Tee, d. h. Wasser usw. Das reicht. | tee das heißt wasser und so weiter ‖ das reicht
de | Ludwig XIV. las Kapitel IV. | ludwig der vierzehnte las kapitel vier
de | J. S. Bach hat Plan B. Dann geht er. | j s bach hat plan b ‖ dann geht er
de | „Wohin?“ fragte sie. | wohin fragte sie
de | Haus-\naufgaben im Ein-\nund Ausgang | hausaufgaben im ein und ausgang
de | ## Ein **guter** <i>[Rat](http://a.de/b)</i> | ein guter rat
de | Er ging zum\n17\n\fkleinen Haus. | er ging zum kleinen haus
nl | Het vriest: −7 °C. | het vriest min zeven graden celsius
nl | 1.250,50 of 0.75 | duizendtweehonderdvijftig komma vijf nul of nul komma zeven vijf
nl | de 4e, de 19de, de 20ste | de vierde de negentiende de twintigste
nl | Op 05-12-1999 om 9.15 uur | op vijf december negentiennegenennegentig om negen uur vijftien
nl | € 3,40 voor 2-3 kg | drie euro veertig voor twee tot drie kilogram
nl | Bel 020-7654321. | bel nul twee nul zeven zes vijf vier drie twee één
nl | Mevr. Smit kent bijv. Karel V. | mevrouw smit kent bijvoorbeeld karel de vijfde
nl | 's Morgens is 't WEL koud. | 's morgens is 't wel koud
de | 5.- Fr. für Fr. Roth | fünf schweizer franken für frau roth
fr | 2 000 000 € | deux millions d'euros
ru | до -15 °C | до минус пятнадцати градусов цельсия
ru | 2,5 и 0,125 | две целых пять десятых и ноль целых сто двадцать пять тысячных
ru | 3 000 000 жителей | три миллиона жителей
ru | с 2 друзьями о 21 книге | с двумя друзьями о двадцати одной книге
ru | 1 окно, 2 стола, 22 минуты | одно окно два стола двадцать две минуты
ru | в 7-м ряду, 1-я глава, в 60-х годах | в седьмом ряду первая глава в шестидесятых годах
ru | 09.05.1945 | девятого мая тысяча девятьсот сорок пятого года
ru | В 2012 г. Казань росла. | в две тысячи двенадцатом году казань росла
ru | в 6:05 | в шесть ноль пять
ru | 3,20 ₽ и 2 млн руб. | три рубля двадцать копеек и два миллиона рублей
ru | около 3 км, 41% | около трёх километров сорок один процент
ru | при Екатерине II, в XV веке | при екатерине второй в пятнадцатом веке
ru | Л. Н. Толстой и т. д. | эл эн толстой и так далее
ru | ФСБ и НАТО | эф эс бэ и нато
ru | Ежик еще несет зеленый мед в небо. | ёжик ещё несёт зелёный мёд в небо
fr | −3,5 °C | moins trois virgule cinq degrés celsius
fr | 12 500,40 € | douze mille cinq cents euros quarante
fr | le 1er juin, la 1re fois, le 3e jour | le premier juin la première fois le troisième jour
fr | le 11/11/1918 à 11h05 | le onze novembre mille neuf cent dix-huit à onze heures cinq
fr | 1 h, 90 km/h, 2 M€ | une heure quatre-vingt-dix kilomètres par heure deux millions d'euros
fr | Henri IV au XVIe siècle | henri quatre au seizième siècle
fr | Il part. M. Roux reste. | il part ‖ monsieur roux reste
es | -2,5 °C | menos dos coma cinco grados celsius
es | 1.500,25 € | mil quinientos euros con veinticinco
es | el 1.º piso y la 3.ª puerta | el primer piso y la tercera puerta
es | el 12/10/1492 a las 18:20 | el doce de octubre de mil cuatrocientos noventa y dos a las dieciocho veinte
es | 21 km, 300 personas, 1/2 taza | veintiún kilómetros trescientas personas media taza
es | Felipe II en el siglo XVI | felipe segundo en el siglo dieciséis
es | La Sra. Gil vino. Luego no. | la señora gil vino ‖ luego no
it | -4,2 °C | meno quattro virgola due gradi celsius
it | 2.300,10 € | duemilatrecento euro e dieci
it | il 3° piano, la 2ª volta, 20° | il terzo piano la seconda volta venti gradi
it | il 01/06/2020 alle 9:30 | il primo giugno duemilaventi alle nove e trenta
it | 1 km, 5%, 1 casa | un chilometro cinque percento una casa
it | Pio IX nel XIX secolo | pio nono nel diciannovesimo secolo
it | Il dott. Neri è qui. Poi va. | il dottor neri è qui ‖ poi va
pl | -12 stopni | minus dwanaście stopni
cmn | 1998年-3度 | 一 九 九 八 年 零 下 三 度
cmn | 2.5% | 百 分 之 二 点 五
sv | -2,5 kg | minus 2 komma 5 kilogram
tr | %25 | yüzde 25
"""
ROWS = [tuple(line.split(" | ")) for line in TABLE.strip().split("\n")]
SIX = "de", "nl", "ru", "fr", "es", "it"


@functools.cache
def frontend(language, name="espeak"):
    return load_frontend("slt", {"frontend": name, "frontend.language": language})


def reading(pieces, language):
    reader = frontend(language)
    utterances = (u for passage in reader.passages(pieces) for u in reader.utterances(passage))
    return " ‖ ".join(" ".join(u.words) for u in utterances).lower().replace("\u0301", "")


def phones(text, language, name="espeak"):
    return [word.replace(" ", "") for _, word in frontend(language, name).pronounce(text)]


@pytest.mark.parametrize(("language", "text", "expected"), ROWS)
def test_reading(language, text, expected):
    text = text.replace("\\n", "\n").replace("\\f", "\f")
    assert reading([text], language) == reading(list(text), language) == expected


@pytest.mark.parametrize("language", [*SIX, "pl"])
def test_numbers_sound_as_espeaks_own_reading_of_their_digits(language):
    """Two sources that share nothing: CLDR's words, and the rules of eSpeak NG."""
    rng, scores = np.random.default_rng(0), []
    for number in (10 ** rng.uniform(0.5, 7, 40)).astype(int):
        ours = re.sub("[ˈˌ]", "", "".join(phones(f"{number},", language)))
        theirs, other = (
            re.sub(f"[ˈˌ {library.SEPARATOR}-]", "", library.phonemes(str(n), language, ipa=True))
            for n in (number, number * 3 + 11)
        )
        scores.append([difflib.SequenceMatcher(None, ours, x).ratio() for x in (theirs, other)])
    assert np.mean(scores, axis=0)[0] > 0.8
    assert np.mean([right > wrong for right, wrong in scores]) > 0.9


AROUND = st.sampled_from(
    [*".,:-–/%€$+( ", " km", " Uhr", " г.", "am ", " Mai", "º", "e", "h", "XI"]
)


@settings(max_examples=400)
@given(
    st.sampled_from([*SIX, "cmn", "cs", "hi"]),
    st.lists(AROUND | st.text("0123456789", min_size=1, max_size=4), max_size=7),
    st.data(),
)
def test_no_digit_vanishes(language, parts, data):
    text = "".join(parts) + " 7"
    at = data.draw(st.sampled_from([i for i, c in enumerate(text) if c.isdigit()]))
    other = data.draw(st.sampled_from([digit for digit in "3456789" if digit != text[at]]))
    with warnings.catch_warnings(action="ignore"):
        assert reading([text[:at] + other + text[at + 1 :]], language) != reading([text], language)


@pytest.mark.parametrize("path", sorted(_DATA.glob("*.toml")), ids=lambda path: path.stem)
def test_every_pattern_of_a_languages_file_compiles(path):
    language = language_of(path.stem)
    keyed = language.cardinal, language.ordinal, language.say.get("regnal", {})
    for pattern in (*language.cues.values(), *itertools.chain(*keyed)):
        re.compile(pattern)
    for pattern, replacement in (*language.first, *language.last):
        assert re.sub(pattern, replacement, "") == ""


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("ru", "а́тлас атла́с", ["ˈɑtɭʌs", "atɭˈɑs"]),
        ("ru", "+орган орг+ан", ["ˈorɡan", "ʌrɡˈɑn"]),
        ("ru", "вода́", ["vʌdˈɑ"]),
        ("ru", "Новые города. Нет города.", ["nˈovyjɪ", "ɡʌrʌdˈɑ", "nʲˈet", "ɡˈorʌda"]),
        ("uk", "доро́га дорога́", ["dorˈoha", "dorohˈa"]),
        ("de", "Deadline", ["dˈɛdlaɪn"]),
        ("nl", "de KAT", ["də", "kˈɑt"]),
        ("nl", "'n kat", ["ən", "kˈɑt"]),
        ("cmn", "很好", ["χə35n", "χˈɑu214"]),
        ("vi", "ba bà", ["bˈaː1", "bˈaː2"]),
    ],
)
def test_what_espeak_alone_gets_wrong_is_mended(language, text, expected):
    found = phones(text, language)
    assert [re.sub("[ʌa]", "a", word) for word in found] == [
        re.sub("[ʌa]", "a", w) for w in expected
    ]


@pytest.mark.parametrize(
    ("language", "word"),
    [
        ("de", "Donaudampfschifffahrtsgesellschaftskapitän"),
        ("fa", "خانه\u200cای"),
        ("ml", "അവള്\u200d"),
    ],
)
def test_a_word_reaches_espeak_whole(language, word):
    alone = library.phonemes(word, language, ipa=True)
    assert phones(word, language) == [re.sub(f"[ {library.SEPARATOR}]", "", alone)]


def test_no_syllable_of_a_dutch_word_is_lost():
    (sounds,) = (word.split() for _, word in frontend("nl").pronounce("nadelige"))
    assert sum(map(frontend("nl").is_vowel, sounds)) == 4


def test_hebrew_points_are_read_and_not_named():
    assert phones("סֵפֶר", "he") == ["sˈefer"]


@pytest.mark.parametrize(
    ("language", "text", "cause"), [("ja", "山へ", "'山'"), ("th", "น้ำ", "Thai")]
)
def test_a_script_that_espeak_cannot_read_is_reported(language, text, cause):
    with pytest.warns(SonorantWarning, match=cause):
        assert "tʃˈaɪniːz" not in "".join(phones(text, language))


def test_a_language_with_no_dictionary_is_refused():
    with pytest.raises(SonorantError, match="has no dictionary"):
        frontend("fo")


def test_russian_without_its_dictionary_warns_and_keeps_its_numbers(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymorphy3", None)
    monkeypatch.setattr(russian, "_analyser", functools.cache(russian._analyser.__wrapped__))
    monkeypatch.setattr(russian, "_parses", russian._parses.__wrapped__)
    with pytest.warns(SonorantWarning, match=r"\.\[espeak\]"):
        assert reading(["до 5 км идет"], "ru") == "до пяти километров идет"


def test_letters_reads_numbers_in_its_language_and_marks_as_letters():
    assert (
        phones("12", "sw", "letters") == phones("12", "swh", "letters") == ["kumi", "na", "mbili"]
    )
    assert phones("3", "tw", "letters") == ["abiasa"]
    assert phones("'aha ha'a aha' a:ha", "und", "letters") == ["ʼaha", "haʼa", "ahaʼ", "aːha"]
    assert phones("'Aha,' ia: ‘oe’", "und", "letters") == ["aha", "ia", "oe"]


def test_a_stored_voice_that_never_heard_an_apostrophe_says_none(request):
    voice = request.config.rootpath / "tests/stored/format-1-letters.voice"
    assert sonorant.pronounce("me's", voice)[0][1] == "m e s"
