"""Text normalisation. An expected reading has letter names in capitals."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sonorant_english.text import numbers
from sonorant_english.text.scanner import normalise

READINGS = [
    ("- No.", "no."),
    ("3 4 1835", "three four eighteen thirty five."),
    ("1900, 1905, 2007", "nineteen hundred, nineteen oh five, two thousand seven."),
    ("1,835 or 12000000", "one thousand eight hundred thirty five or twelve million."),
    ("007 and .25", "zero zero seven and point two five."),
    ("$1,204.50", "one thousand two hundred four dollars and fifty cents."),
    ("$1, £0.01, 5€, 20 USD", "one dollar, one penny, five euros, twenty dollars."),
    ("$5-10 million, €3.5bn", "five to ten million dollars, three point five billion euros."),
    ("₹1,00,000, CHF 20, Rs. 5", "one hundred thousand rupees, twenty swiss francs, five rupees."),
    ("A$10, US$4, R$ 5", "ten australian dollars, four U S dollars, five reals."),
    ("4,50 €, ₺3, 7 SEK", "four euros and fifty cents, three lira, seven kronor."),
    ("2 000 000, 12\u202f345", "two million, twelve thousand three hundred forty five."),
    ("1.234,56", "one thousand two hundred thirty four point five six."),
    ("0x1F, Part Ⅳ, 5 mg/dL", "hex one F, part four, five milligrams per deciliter."),
    ("<!-- a --><nav id='x'>Go</nav><script>b()</script> on", "go on."),
    ("3rd, 12th, 40th, 101st", "third, twelfth, fortieth, one hundred first."),
    ("10:45 pm", "ten forty five P M."),
    ("9:05, 7:00, 18:00", "nine oh five, seven o'clock, eighteen hundred."),
    ("9am-5pm", "nine A M to five P M."),
    ("Come at 5 p.m. We eat at 6 p.m. sharp.", "come at five P M. we eat at six P M sharp."),
    ("2024-03-09", "march ninth twenty twenty four."),
    ("3/9/2024", "march ninth twenty twenty four."),
    ("25.12.1999", "december twenty fifth nineteen ninety nine."),
    ("Mon., Jan. 5, 2001", "monday, january fifth, two thousand one."),
    ("9 March, May 3-5", "the ninth of march, may third to fifth."),
    ("1990s, '80s, 1800s", "nineteen nineties, eighties, eighteen hundreds."),
    ("1914–1918", "nineteen fourteen to nineteen eighteen."),
    ("-3.5%", "minus three point five percent."),
    ("5 km, 1 ft, 60 km/h", "five kilometers, one foot, sixty kilometers per hour."),
    ("a 5 km walk", "a five kilometer walk."),
    ("5 m², −4 °F, 2 μs", "five square meters, minus four degrees fahrenheit, two microseconds."),
    ("1 in 5", "one in five."),
    ("3/4, 1½, 2 5/8", "three quarters, one and a half, two and five eighths."),
    ("5-3=2, 2*3, 16:9", "five minus three equals two, two times three, sixteen to nine."),
    ("10⁻³", "ten to the power of minus three."),
    ("555-0134", "five five five, zero one three four."),
    ("v1.2.3", "V one point two point three."),
    ("Dr. Lee lives on Elm Dr. in St. Paul.", "doctor lee lives on elm drive in saint paul."),
    ("Try Oak St. It is near.", "try oak street. it is near."),
    ("Mr. and Mrs. J. R. Hill", "mister and missus J R hill."),
    ("the U.S. Army", "the U S army."),
    ("See pp. 10-12, No. 5", "see pages ten to twelve, number five."),
    ("Fruit, e.g. figs, etc. Cats too", "fruit, for example figs, et cetera. cats too."),
    ("I sat. We wed. So did I. Mary came!", "i sat. we wed. so did i. mary came."),
    ("Henry VIII, World War I", "henry the eighth, world war one."),
    ("NASA, XKCD, the US, MP3", "nasa, X K C D, the U S, M P three."),
    ("STOP IT NOW", "stop it now."),
    ("Plan A is a plan. A cat", "plan A is a plan. a cat."),
    ("getUserName", "get user name."),
    ("a@b.org", "A at B dot org."),
    ("www.example.com/a_1.", "W W W dot example dot com slash A underscore one."),
    ("R&D, C++, #1, π", "R and D, C plus plus, number one, pi."),
    ("It’s “fine” — café", "it's fine, cafe."),
    ("ﬁne ｗｉｄｅ cafe\u0301 Straße soft\xadware", "fine wide cafe strasse software."),
    ("well-known James's re-entry", "well known james's re-entry."),
    ("the dogs' 'home'", "the dogs home."),
    ("Apple\n\nPear\r\n\r\nPlum\ntree", "apple. pear. plum tree."),
    ("Well... no", "well, no."),
    ('"Is it far?!" (No.)', "is it far? no."),
    ("# Top\n**Big** <i>red</i> &amp; [blue](http://b.org)\n- x", "top. big red and blue. X."),
    ("1. Wash\n2. Dry", "one, wash. two, dry."),
    ("Q&A on A & B", "Q and A on A and B."),
    ("3/4/5", "three slash four slash five."),
    ("", ""),
    (" ?!, ... -", ""),
]


def reading(text):
    return " ".join(
        (token.text.upper() if token.spelt else token.text) + ("", *",;.?")[token.after]
        for token in normalise(text)[0]
    )


@pytest.mark.parametrize(("text", "expected"), READINGS)
def test_reading(text, expected):
    assert reading(text) == expected
    assert normalise(text)[1] == []


@pytest.mark.parametrize(
    ("text", "expected", "left_out"),
    [
        ("One. *** Two.", "one. two.", ["***"]),
        ("Tree 🎄 lit 🎄.", "tree lit.", ["🎄"]),
        ("say привет now", "say now.", ["привет"]),
        ("say μου\x00now", "say now.", ["μου\x00"]),
        ("ok 👩\u200d🚀", "ok.", ["👩\u200d🚀"]),
    ],
)
def test_what_is_left_out_is_named(text, expected, left_out):
    assert (reading(text), normalise(text)[1]) == (expected, left_out)


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 10**15 - 1))
def test_a_cardinal_adds_up_to_its_number(number):
    values = {numbers.cardinal(n): n for n in (*range(20), *range(20, 100, 10))}
    scales = {"thousand": 10**3, "million": 10**6, "billion": 10**9, "trillion": 10**12}
    total = group = 0
    for word in reading(f"{number:,}").rstrip(".").split():
        if word in scales:
            total, group = total + group * scales[word], 0
        else:
            group = group * 100 if word == "hundred" else group + values[word]
    assert total + group == number


def test_a_token_knows_whether_it_had_a_capital():
    tokens = normalise("Then we polish the Polish BRASS, I think")[0]
    assert [token.text for token in tokens if token.capital] == ["then", "polish", "brass", "i"]
