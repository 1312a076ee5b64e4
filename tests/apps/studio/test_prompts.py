import collections
import textwrap

import pytest

from sonorant.plugging.assembly import read_config
from sonorant.training.languages import frontend_of
from sonorant_studio.prompts import ENOUGH, Prompt, by_coverage
from sonorant_studio.sentences import sentences
from support import SENTENCES


@pytest.fixture(scope="module")
def english(voice):
    return [Prompt.of(text, voice.frontend) for text in voice.frontend.prompts()]


def test_the_english_list_covers_every_phone_with_known_words(english, voice):
    counts = collections.Counter(phone for prompt in english for phone in prompt.phones)
    assert min(counts[phone] for phone in voice.frontend.inventory()) >= 25
    assert len({prompt.text for prompt in english}) == len(english) > 400
    assert sum(prompt.text.endswith("?") for prompt in english) > 80
    assert [prompt.text for prompt in english if prompt.doubtful or prompt.fragment] == []


def test_the_order_covers_sounds_sooner_than_the_list_does(english, voice):
    ordered = by_coverage(english)
    assert sorted(p.text for p in ordered) == sorted(p.text for p in english)

    def covered(prompts):
        counts = sum((prompt.units() for prompt in prompts), collections.Counter())
        return min(counts[phone] for phone in voice.frontend.inventory()), len(counts)

    (fewest, units), (plain_fewest, plain_units) = covered(ordered[:20]), covered(english[:20])
    assert fewest >= ENOUGH > plain_fewest and units > plain_units
    rest = [prompt for prompt in english if prompt not in ordered[:30]]
    assert by_coverage(rest, ordered[:30]) == ordered[30:]


def test_digits_guessed_words_and_fragments_come_last(voice):
    texts = "Zhojoy vexed the quick judge.", "Pay 365 boys.", "and the huge treasure chest,", "No."
    assert by_coverage([Prompt.of(text, voice.frontend) for text in texts])[0].text == "No."
    assert Prompt.of("Say 你好 now.", voice.frontend) is Prompt.of("...", voice.frontend) is None


PROSE = [text for text in SENTENCES if len(text) >= 20]
PARAGRAPHS = [" ".join(PROSE[:9]), " ".join(PROSE[9:])]
WRAPPED = "\n\n".join(textwrap.fill(paragraph, 70) for paragraph in PARAGRAPHS)
MARK = "*** {} OF THE PROJECT GUTENBERG EBOOK X ***"


@pytest.mark.parametrize(
    "text",
    [
        WRAPPED,
        WRAPPED.replace("\n", "\n\n"),
        WRAPPED.replace("shallow", "shal-\nlow").replace("moon", "_moon_"),
        "\n".join(PARAGRAPHS),
        " ".join(f"“{text}”" for text in PROSE),
        f"Terms of use apply to you.\n{MARK.format('START')}\nTHE FIRST CHAPTER OF ALL\n\n"
        f"{WRAPPED}\n\n[Illustration: a ship on the sea.]\n"
        f"{MARK.format('END')}\nPlease give to us now.",
        "\n".join(PROSE * 2),
        "\n\n".join(f"  {text}" for text in PROSE),
        "\n".join(f"{n}. {text}" for n, text in enumerate(PROSE, 1)),
        "\n".join(f'( a{n} "{text}" )' for n, text in enumerate(PROSE)),
        "\n".join(f"a{n}|{text}|{text.lower()}" for n, text in enumerate(PROSE)),
        "\n".join(f"1\n00:00:01,000 --> 00:00:02,000\n{text}\n" for text in PROSE),
    ],
    ids=range(12),
)
def test_a_text_gives_its_sentences_however_it_is_laid_out(voice, text):
    assert sentences(text, voice.frontend) == PROSE


def test_the_lines_of_a_list_stay_as_written(voice):
    for lines in (
        ["turn on the light", "stop", "what time is it"],
        ['"Yes. No," he said.', "1984 was a year.", "a <b> & c"],
    ):
        assert sentences("\n".join(lines), voice.frontend) == lines


def test_a_long_sentence_is_cut_at_its_commas(voice):
    text = ", ".join(f"and then came {line.lower()[:-1]}" for line in PROSE) + "."
    found = sentences(text, voice.frontend)
    assert " ".join(found) == text and max(map(len, found)) <= 140


def test_wrapped_chinese_gains_no_spaces():
    letters = frontend_of(read_config(None, {"frontend": "letters"}))
    lines = [f"{day}天早上我们一起去公园散步。" for day in "今明昨后前那每"]
    assert sentences(textwrap.fill("".join(lines), 20), letters) == lines
