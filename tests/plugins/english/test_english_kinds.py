"""Each kind of span, with the near misses that must keep another reading.

An expected reading has letter names in capitals. All are model-labelled.
"""

import re
from pkgutil import iter_modules
from re import _parser

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sonorant import SonorantError
from sonorant.context import cut_passages
from sonorant.text import markup
from sonorant_english.text import cleaning, kinds, latex, layout, scanner, spans
from sonorant_english.text.endings import is_whole
from sonorant_english.text.scanner import normalise

TABLE = r"""
# Capitals and letters with digits
Our EV uses macOS | our E V uses mac O S
UPS AND DOWNS | ups and downs
a YAML or JSON file | a yaml or json file
ipv4, ec2, win10 | I P V four, E C two, win ten
parseURLs | parse url's
M5V 3L9 | M five V three L nine
Pssst, grrr | pssst, grrr
commit 9f3c2ab | commit nine F three C two A B
# Acronyms, short forms and keys
Her BMI rose 2% QoQ, FYI | her B M I rose two percent quarter over quarter, F Y I
tl;dr | T L D R
At 14 St. John St. | at fourteen saint john street
On 5th St. We left | on fifth street. we left
Unit 2, Mt. Airy | unit two, mount airy
Exit at Hwy. 12 | exit at highway twelve
2 pkg. jelly, 1 c. milk, 3 qt. water | two packages jelly, one cup milk, three quarts water
Sen. Roe (D-Ohio) of Reno, Nev. spoke | senator roe, democrat of ohio, of reno, nevada spoke
She is 40 y/o | she is forty years old
Hit Cmd+Shift+Esc | hit command shift escape
# Numbers that are names
an Airbus A350-900 | an airbus A three fifty nine hundred
the 777-300 | the seven seventy seven three hundred
pages 707-800 | pages seven hundred seven to eight hundred
Suite 12-305 | suite twelve three oh five
Flight 1549 | flight fifteen forty nine
your 1040 and a 501(c)(3) | your ten forty and a five oh one C three
1040 people | one thousand forty people
PIN: ab4417 | pin; A B four four one seven
a MacBook 4s | a macbook four S
Episode 03 | episode three
Canto XC | canto ninety
XII. The End | twelve. the end
# Ranges, decades, feet and sums
It is 1100-1250 m | it is one thousand one hundred to one thousand two hundred fifty meters
in 1250-1300 kings ruled | in twelve fifty to thirteen hundred kings ruled
the late 1880 s | the late eighteen eighties
a 6' wall is 20' long | a six foot wall is twenty feet long
He said 'take 5' twice | he said take five twice
£2 m and $3 mil | two million pounds and three million dollars
June 1st's vote | june first's vote
# Footnotes and stammers
as Darwin³ saw in 1859¹ | as darwin saw in eighteen fifty nine
It ended."12 Then came peace | it ended. then came peace
B-b-but th-that is a t-test | buh buh but dhuh that is a T test
# Zones and ports
2021-11-08T18:05:00Z | november eighth twenty twenty one at eighteen oh five U T C
08:30:00-04:00 | eight thirty U T C minus four
UTC+05:30, GMT-8 | U T C plus five thirty, G M T minus eight
08:30-11:00 | eight thirty to eleven o'clock
10.1.1.2:5432 | ten dot one dot one dot two port five four three two
localhost:8000 | localhost port eight thousand
a 1:50 scale | a one to fifty scale
line 42:70 | line forty two colon seventy
# Places
Gusts from the ENE | gusts from the east northeast
six miles to the SW | six miles to the southwest
Stream it by SSE | stream it by S S E
We are moving to plan E | we are moving to plan E
12 W Pine Ave, Ste 4 | twelve west pine avenue, suite four
a 12 W lamp | a twelve watt lamp
Reno, NV 89501 | reno, nevada eight nine five zero one
# Counts and years
They planted 1340 trees | they planted one thousand three hundred forty trees
We packed 2010 boxes | we packed two thousand ten boxes
In 1340 traders came | in thirteen forty traders came
the 1848 revolutions | the eighteen forty eight revolutions
After 1789 things changed | after seventeen eighty nine things changed
a crowd of 1340 guests | a crowd of one thousand three hundred forty guests
He called 1999 a success | he called nineteen ninety nine a success
Ask June 3 things | ask june three things
1984 remains in print | nineteen eighty four remains in print
2 100 watt bulbs | two one hundred watt bulbs
3.5M users, a 4k screen | three point five million users, a four K screen
# Dashes
Lesson 2 - 7 Verbs | lesson two, seven verbs
Option 1 - 20% off | option one, twenty percent off
It took 40% - 12 votes | it took forty percent, twelve votes
Bring 10 - 12 chairs | bring ten to twelve chairs
We won 3 - 1 | we won three to one
Figure 3-2 | figure three dash two
2 F-16 jets | two F sixteen jets
UTF-8, UTF-16 | U T F eight, U T F sixteen
-12--4 | minus twelve to minus four
Tue-Thu, June - August | tuesday to thursday, june to august
the 1920s-30s | the nineteen twenties to thirties
6.15-8pm | six fifteen to eight P M
Run it with -v or --force | run it with dash V or dash dash force
# Dates
Pay on 5/8 at noon | pay on may eighth at noon
Rain fell on 5/8 of it | rain fell on five eighths of it
Drive on 1/2 tank | drive on one half tank
19-Sep-1998 | the nineteenth of september nineteen ninety eight
Jul-04-2026 | july fourth twenty twenty six
back by june 9 | back by june ninth
SHIPS NOV 2 | ships november second
they march 20 miles | they march twenty miles
In April 3 cows left | in april three cows left
5 may be enough | five may be enough
3-5 June | the third to the fifth of june
Jan said so | jan said so
# Codes and telephones
Dial 112 | dial one one two
Call 300 people | call three hundred people
The passcode is 1962 | the passcode is one nine six two
480213 is your login code | four eight zero two one three is your login code
The code is 800 lines | the code is eight hundred lines
a lease ending in 2031 | a lease ending in twenty thirty one
+49 30 901820 | plus four nine, three zero, nine zero one eight two zero
(303) 555 0188 | three zero three, five five five, zero one eight eight
1-800-PAINTER | one eight hundred painter
+1000000 | plus one million
# Durations
3h45m | three hours forty five minutes
1d 1h | one day one hour
It took 01:00:09 | it took one hour nine seconds
Wake me at 01:00:00 | wake me at one o'clock
Poll every 20s | poll every twenty seconds
She is in her 20s | she is in her twenties
It rang 5m ago | it rang five minutes ago
Turn in 50m | turn in fifty meters
# Arithmetic
12 - 5 + 1 | twelve minus five plus one
What is 9 - 4 | what is nine minus four
3y - 1 = -y | three Y minus one equals minus Y
2 * $3 | two times three dollars
9/3 = 3 | nine divided by three equals three
1/2 + 1/4 | one half plus one quarter
x^2, 2**8 | X squared, two to the power of eight
SELECT * FROM it | select star from it
4/5 stars, step 2/5 | four out of five stars, step two of five
# Money and rates
$.40, €.01, $2.5 | forty cents, one cent, two dollars and fifty cents
£-3 | minus three pounds
an $8 sandwich | an eight dollar sandwich
two $5 bills | two five dollar bills
the $20 I owe | the twenty dollars i owe
$3 to $4 billion | three to four billion dollars
$9/user/mo | nine dollars per user per month
3 meals/day | three meals per day
day/night | day slash night
# Roman numerals
Elizabeth I of England | elizabeth the first of england
I told Mary I was late | i told mary i was late
Play Doom II | play doom two
Henry V, Malcolm X | henry the fifth, malcolm X
Start IV fluids | start I V fluids
rule (iv), pp. xii-xvi | rule, four, pages twelve to sixteen
the vi editor | the vi editor
# Full stops
Marsh v. Hill is old | marsh versus hill is old
Cho et al. agree | cho et al agree
an M.Sc. in art | an M S C in art
She said no. 5 left | she said no. five left
He is no. 1 in it | he is number one in it
I ate a fig. 3 were left | i ate a fig. three were left
# Units
We had 1.2 in of snow | we had one point two inches of snow
It is 5 in wide | it is five inches wide
2.5 in total, 3 in high school | two point five in total, three in high school
990 hPa, 4 m3 | nine hundred ninety hectopascals, four cubic meters
80 W/m² | eighty watts per square meter
9.8 m/s² | nine point eight meters per second squared
a 5 A fuse, seat 5A | a five amp fuse, seat five A
"""
IN_A_LINE = [row.split(" | ") for row in TABLE.splitlines() if " | " in row]
MARKED_UP = [
    ("\x1b[1;33mWarning\x1b[0m: low", "warning; low"),
    ("a won-\nderful, well-\nknown tale", "a wonderful, well known tale"),
    ("pages 10-\n12", "pages ten to twelve"),
    ("Soap\nRice\nTea", "soap, rice, tea"),
    ("soap\nrice\ntea", "soap, rice, tea"),
    ("We went to see\nAnna and her dog.", "we went to see anna and her dog"),
    ("Cats: 12\nMarch: 3", "cats; twelve. march; three"),
    ("He asked: why? And the\nmen said: no", "he asked; why? and the men said; no"),
    ("| Day | Sum |\n|:--|--:|\n| One | 2 |", "day, sum. one, two"),
    ("a) Cut\nb) Glue", "A, cut. B, glue"),
    ("- [x] Pack\n- [ ] Go", "done, pack. go"),
    ("```python\npass\n```\nSo", "pass. so"),
    ("It fell.[7] It rose.³ See a[7]", "it fell. it rose. see a, seven"),
    (r"$\sqrt{x} \leq y^2 - 1$", "square root of X less than or equal to Y squared minus one"),
    (r"\(\frac{a}{b}\) for $5 or $6", "a over B for five dollars or six dollars"),
    ("Hit <Esc> or &lt;b&gt;", "hit esc or B"),
]
SEEDED = settings(derandomize=True, deadline=None, max_examples=150, database=None)
PHRASES = st.sampled_from([text for text, _ in IN_A_LINE])


def reading(text):
    return " ".join(
        (token.text.upper() if token.spelt else token.text) + ("", *",;.?")[token.after]
        for token in normalise(text)[0]
    ).removesuffix(".")


def words(text):
    return [(token.text, token.spelt) for token in normalise(text)[0]]


@pytest.mark.parametrize(("text", "expected"), [*IN_A_LINE, *MARKED_UP])
def test_reading(text, expected):
    assert (reading(text), normalise(text)[1]) == (expected, [])


def test_no_span_is_left_to_a_tie():
    """The best claims at a place agree, so length and evidence alone decide."""
    for text, _ in IN_A_LINE:
        at = 0
        while at < len(text):
            found = spans.claims(text, at, frozenset(text))
            best = {tuple(span.reading.split()) for span in found if span[:2] == max(found)[:2]}
            assert len(best) <= 1, text
            at = max(found).end if found else at + 1


def test_every_module_of_kinds_is_used():
    assert sorted(module.name for module in iter_modules(kinds.__path__)) == list(spans.MODULES)


@SEEDED
@given(st.lists(PHRASES, min_size=1, max_size=3), st.randoms(use_true_random=True))
def test_white_space_changes_no_word(phrases, random):
    text = " and ".join(phrases)
    gaps = [" ", "   ", "\t", "\xa0", "\n", "\r\n", " \n  "]
    # A line that starts with a star is an item, and a no-break space may group digits.
    spaced = re.sub(r" (?!\* [A-Z])(?!(?<=\d )\d{3})", lambda _: random.choice(gaps), text)
    assert words(spaced) == words(text)


@SEEDED
@given(
    st.lists(st.tuples(PHRASES, st.sampled_from([". ", "? ", ".\n", "\n\n", " "])), max_size=6),
    st.integers(1, 40),
)
def test_streaming_changes_no_word(parts, size):
    text = "".join(phrase + end for phrase, end in parts)
    pieces = [text[i : i + size] for i in range(0, len(text), size)]
    streamed = [word for passage in cut_passages(pieces, is_whole) for word in words(passage)]
    assert streamed == words(text)


AROUND = st.sampled_from(
    [*".,:-/'$%+#(x ", " - ", "h", "m", "s", " in", "May ", " May", "call ", "on ", "pm", "in "]
)


@settings(SEEDED, max_examples=500)
@given(st.lists(AROUND | st.text("0123456789", min_size=1, max_size=4), max_size=7), st.data())
def test_no_digit_vanishes(parts, data):
    """Whichever digit is changed, the listener hears a difference."""
    text = "So " + "".join(parts) + " 7"
    at = data.draw(st.sampled_from([i for i, c in enumerate(text) if c.isdigit()]))
    other = data.draw(st.sampled_from([digit for digit in "3456789" if digit != text[at]]))
    assert words(text[:at] + other + text[at + 1 :]) != words(text)


OPERATORS = {"+": "plus", "-": "minus", "*": "times", "/": "divided by", "<": "less than"}
OPERANDS = {"7": "seven", "2.5": "two point five", "x": "X", "$4": "four dollars", "3y": "three Y"}


@SEEDED
@given(
    st.lists(
        st.tuples(st.booleans(), st.sampled_from([*OPERANDS]), st.sampled_from([*OPERATORS])),
        min_size=1,
        max_size=4,
    )
)
def test_no_sign_or_operator_vanishes(terms):
    text = " ".join(f"{'-' * minus}{term} {sign}" for minus, term, sign in terms)
    said = " ".join(f"{'minus ' * m}{OPERANDS[term]} {OPERATORS[sign]}" for m, term, sign in terms)
    assert reading(f"So {text} 1 = n") == f"so {said} one equals N"


def has_unbounded_repeat(parsed):
    if isinstance(parsed, _parser.SubPattern | tuple | list):
        return any(map(has_unbounded_repeat, parsed))
    return parsed is _parser.MAXREPEAT


def test_no_pattern_scans_without_bound():
    patterns = [kind.pattern for kind in spans.kinds_in(spans.MODULES)]
    patterns += [pattern for _, pattern, _ in markup.REWRITES]
    patterns += [pattern for pattern, _ in cleaning.ASTERISKS]
    patterns += [latex.FORMULA, layout.BROKEN_WORD]
    assert has_unbounded_repeat(_parser.parse("a(?=b|c+)"))
    assert [p for p in patterns if has_unbounded_repeat(_parser.parse(p))] == []


@pytest.mark.parametrize("unit", ["1-", "1 ", "$", "a.", "I ", "1:", "x - ", "9/"])
def test_the_kinds_are_tried_at_most_once_a_character(unit, monkeypatch):
    places = []

    def counted(sentence, start, characters):
        places.append(start)
        return spans.claims(sentence, start, characters)

    monkeypatch.setattr(scanner, "claims", counted)
    words(f"7 {unit * 100}")
    assert places and places == sorted(set(places))


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ('"Who?" she said.', 1),
        ("'Run!' Mr. Lee shouted.", 1),
        ('"Who?" She left.', 2),
        ('"Who?" Tom said nothing.', 2),
    ],
)
def test_a_quotation_keeps_its_tag_in_one_sentence(voice, text, count):
    assert len(voice.draft(text)) == len(voice.draft(list(text))) == count


@pytest.mark.parametrize(
    "text",
    [
        "We ran\n\n- 7 -\n\n\fhome.",
        "We ran\n\fPage 8\nhome.",
        "WEBVTT\nKind: captions\n\nintro\n00:01.000 --> 00:02.000 line:0\n<v Al>We ran home.",
        "12\r\n00:00:01,000 --> 00:00:02,500\r\n{\\an8}<i>We ran home.</i>",
        '<title>ch. 1</title><p>We ran<sup><a href="#n">[2]</a></sup> home.</p>',
    ],
)
def test_a_sources_furniture_is_not_spoken(voice, text):
    assert [word for draft in voice.draft(text) for word in draft.utterance.words] == [
        "we",
        "ran",
        "home",
    ]


def test_the_source_of_rtf_is_refused(voice):
    with pytest.raises(SonorantError, match="RTF"):
        voice.say(r"{\rtf1 Hello\par}")
