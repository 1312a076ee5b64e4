"""The speaking page, in each browser."""

import json
import re

import numpy as np
import pytest
import soundfile

from browser_support import PHONE, in_view, only_in_chromium, opened, violations
from serving_support import eventually, serving
from singing_support import musicxml
from sonorant.testing import TinyCorpus, tiny_voice
from support import ROOT

SPACE, TOKEN = "<i>&space", "open–sesame"
# It notes what is drawn on the plot.
SPY = """() => {
  window.drawn = {texts: [], boxes: [], points: []};
  const pen = CanvasRenderingContext2D.prototype;
  for (const [name, list] of [["fillText", "texts"], ["fillRect", "boxes"], ["lineTo", "points"]]) {
    const usual = pen[name];
    pen[name] = function (...given) {
      if (name === "fillRect" && this.fillStyle === "#ffffff") drawn = {texts: [], boxes: [], points: []};
      drawn[list].push([...given, this.fillStyle, this.getTransform().f]);
      return usual.apply(this, given);
    };
  }
}"""  # noqa: E501

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("page")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    path = tmp_path_factory.mktemp("served") / f"{SPACE}.voice"
    tiny_voice({"acoustic": "favoice"}, corpus=TinyCorpus(speakers=3)).save(path)
    with serving("slt", "base", path, f"--token={TOKEN}", "--max-characters=30000") as server:
        yield server


def unlock(page):
    page.locator("#token:focus").wait_for()
    page.fill("#token", TOKEN)
    page.keyboard.press("Enter")
    page.locator("#text:focus").wait_for()


@pytest.fixture
def page(browser, server):
    with opened(browser, server.url) as page:
        unlock(page)
        page.evaluate(SPY)
        # Firefox's protocol does not give a request's body.
        page.evaluate(
            "() => { const usual = fetch; window.sent = [];"
            "fetch = (path, more) => (sent.push([path, more.body]), usual(path, more)) }"
        )
        page.fill("#text", "See the moon.")
        yield page


def made(page, action=None):
    """Do an action, by default Speak, and wait for its clip. Return the order of a text."""
    page.evaluate("document.getElementById('status').textContent = ''")
    action() if action else page.click("#speak")
    page.locator("#status", has_text="seconds of sound").wait_for()
    body = page.evaluate("sent.map(([, body]) => typeof body === 'string' && body).at(-1)")
    return body and json.loads(body)


def titles(page):
    return page.locator("#clips h2").all_inner_texts()


def error(page, field, text):
    (shown := page.locator(f"#{field}-error", has_text=text)).wait_for()
    assert in_view(shown) and page.get_attribute(f"#{field}", "aria-invalid") == "true"
    return shown.inner_text()


def choose_voice(page, name):
    with page.expect_response("**/parts?*"):
        page.select_option("#voice", name)


def playing(page):
    return page.locator("audio").evaluate_all("all => all.map(audio => !audio.paused)")


def test_two_results_share_a_time_axis_and_their_titles_say_what_differs(page, voice):
    made(page)
    page.fill("#speed", "0.5")
    made(page, lambda: page.click("#plain"))
    assert titles(page) == ["A: slt · GV weight 1 · speed 1×", "B: slt · without GV · speed 0.5×"]
    texts = page.evaluate("drawn.texts")
    seconds = {float(text[:-2]): x for text, x, *_ in texts if re.fullmatch(r"[\d.]+ s", text)}
    to_x = np.poly1d(np.polyfit(list(seconds), list(seconds.values()), 1))
    spans = [x for x, _, _, _, colour, _ in page.evaluate("drawn.boxes") if colour == "#dbe8f5"]
    words = [
        word for speed in (1, 0.5) for word in voice.say("See the moon.", speed=speed).timings.words
    ]
    assert spans == pytest.approx([to_x(word.start) for word in words], abs=1)
    assert {"F0: A solid, B dashed", "c6: A solid, B dashed"} <= {text for text, *_ in texts}
    shown = [text.split() for text in page.locator(".words li").all_inner_texts()]
    assert [word for word, _ in shown] == [word.text for word in words]
    assert [float(time) for _, time in shown] == pytest.approx([w.start for w in words], abs=0.006)


def test_one_clip_sounds_at_a_time_and_a_double_click_makes_one(page):
    page.fill("#text", "See the moon rise over the sea, and over the hills beyond the sea.")
    made(page, lambda: page.dblclick("#speak"))
    page.click("#speak")
    assert len(titles(page)) == 1
    made(page, lambda: page.click("#plain"))
    assert eventually(lambda: playing(page) == [False, True])
    page.locator("audio").first.evaluate("audio => audio.play()")
    assert eventually(lambda: playing(page) == [True, False])


@only_in_chromium
def test_a_clip_is_saved_under_its_words(page, voice):
    page.fill("#text", "../See the moon.")
    made(page)
    with page.expect_download() as saved:
        page.get_by_role("button", name="Save A").click()
    assert saved.value.suggested_filename == "See-the-moon-slt.wav"
    samples, rate = soundfile.read(saved.value.path(), dtype="int16")
    assert (samples.tobytes(), rate) == (voice.say("../See the moon.").pcm(), voice.rate)


def test_a_long_text_is_heard_as_it_is_made_and_one_past_the_limit_is_refused(page):
    page.fill("#text", "See the moon rise. " * 2000)
    page.click("#speak")
    error(page, "text", "38,000 characters, and this server takes 30,000")
    assert len(page.input_value("#text")) == 38_000
    page.fill("#text", "See the moon rise. " * 1250)
    page.select_option("#vocoder", "world")
    page.click("#speak")
    assert eventually(lambda: playing(page) == [True])
    assert 0 < page.locator("#progress").evaluate("bar => bar.value") < 0.99
    page.click("#stop")
    page.locator(".notes", has_text="stopped before the end").wait_for()
    assert playing(page) == [False] and page.locator("#stop").is_hidden()


def test_a_long_text_is_whole_and_can_be_zoomed(page, voice):
    page.fill("#text", text := "See the moon rise. " * 30)
    made(page)
    page.locator("audio").evaluate("audio => audio.pause()")
    length = pytest.approx(voice.say(text).seconds, abs=0.001)
    assert eventually(lambda: page.locator("audio").evaluate("audio => audio.duration") == length)
    assert "0.0 to 12.0 seconds" in page.get_attribute("#plot", "aria-label")
    page.click("#closer")
    page.fill("#from", "20")
    assert eventually(lambda: "20.0 to 26.0 seconds" in page.get_attribute("#plot", "aria-label"))


def test_a_high_pitch_stays_in_the_picture(page):
    page.fill("#pitch", "24")
    made(page)
    drawn = page.evaluate("drawn")
    assert min(int(text[:-3]) for text, *_ in drawn["texts"] if text.endswith(" Hz")) >= 500
    assert drawn["points"] and all(0 < y < 110 for _, y, *_ in drawn["points"])


def test_the_lists_explain_themselves_and_keep_what_was_chosen(page):
    listed = page.locator("#voice option").all_inner_texts()
    assert listed[0] == "slt: American English, female pitch, 16 kHz, hmm model"
    assert page.locator("#generator option").all_inner_texts() == [
        "gv", "hts", "ml", "postfilter", "sample",
    ]  # fmt: skip
    page.select_option("#generator", "hts")
    assert page.inner_text("#generator-line").startswith("hts_engine's GV")
    page.select_option("#vocoder", "world")
    choose_voice(page, "base")
    order = made(page)
    assert [order[kind] for kind in ("generator", "vocoder", "duration")] == ["hts", "world", "mlp"]
    page.click("summary")
    page.locator("#factors input").last.focus()
    assert in_view(page.locator("#clips h2"))


def test_factors_have_sliders_and_a_name_stays_text(page):
    choose_voice(page, SPACE)
    page.select_option("#speaker", index=1)
    assert made(page)["speaker"] == page.locator("#speaker option:checked").inner_text()
    page.click("summary")
    page.get_by_label("Factor 1").fill("0.5")
    assert made(page)["speaker"][0] == 0.5 and page.input_value("#speaker") == "between"
    assert titles(page)[1].startswith(f"B: {SPACE} · factor 1 at 0.5")


@only_in_chromium
def test_on_a_phone_a_swipe_from_a_slider_only_scrolls(browser, server):
    with opened(browser, server.url, viewport=PHONE, has_touch=True, is_mobile=True) as page:
        unlock(page)
        choose_voice(page, "base")
        page.select_option("#speaker", index=3)
        page.tap("summary")
        touch = page.context.new_cdp_session(page)

        def swipe(slider, across, down):
            slider.evaluate("slider => slider.scrollIntoView({block: 'center'})")
            box, before = slider.bounding_box(), slider.input_value()
            x, y = box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2
            for kind, share in [("touchStart", 0), *(("touchMove", n / 8) for n in range(1, 9))]:
                point = {"x": x + share * across, "y": y + share * down}
                touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
            page.wait_for_timeout(200)
            touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
            return slider.input_value() != before, slider.bounding_box()["y"] != box["y"]

        assert swipe(page.locator("#factor3"), 5, -100) == (False, True)
        assert swipe(page.locator("#pitch"), 5, 100) == (False, True)
        assert page.input_value("#speaker") == "2"
        assert swipe(page.locator("#factor3"), -150, 0) == (True, False)
        assert page.input_value("#speaker") == "between"
        page.tap("#speak")
        page.locator("#status", has_text="seconds of sound").wait_for()
        assert in_view(page.locator("#clips audio"))


def test_what_is_not_spoken_as_written_is_said(page):
    page.fill("#text", 'See 月亮 <break time="1s"/> rise.')
    made(page)
    notes = page.inner_text(".notes")
    assert "Left out what cannot be spoken: '月亮'" in notes and "tags were not obeyed" in notes
    page.fill("#text", '<speak>See <break time="1s"/> it.</speak>')
    assert made(page)["ssml"] and page.is_checked("#ssml")


def test_no_fault_or_blank_pushes_a_clip_out_and_a_reload_keeps_the_text(page):
    made(page)
    made(page, lambda: page.click("#plain"))
    before = titles(page)
    for text, message in [
        (" ", "Type something"),
        ("你好 ...", "nothing here that this voice can say"),
        ("<speak>" + "Go on. " * 200 + "</s>", "SSML, line 1"),
    ]:
        page.fill("#text", text)
        page.click("#speak")
        error(page, "text", message)
        assert titles(page) == before and page.inner_text("#status") == ""
    line = json.dumps({"audio": "AQABAA==", "rate": 16000, "f0": [0], "words": []})
    page.route("**/speech", lambda r: r.fulfill(body=line + '\n{"error": {"message": "<b>"}}\n'))
    page.click("#speak")
    error(page, "text", "<b>")
    assert titles(page) == before
    page.reload()
    assert page.input_value("#text") == text


def test_the_token(browser, server):
    with opened(browser, server.url) as page:
        page.locator("#token:focus").wait_for()
        page.fill("#token", "open—up")
        page.click("#speak")
        error(page, "token", "not this server's token")
        page.fill("#token", TOKEN)
        page.click("#speak")
        page.locator("#status", has_text="seconds of sound").wait_for()
        assert page.get_attribute("#weight", "aria-valuetext") == "1"
        assert page.locator("#unlock").is_hidden()


def sing(page):
    made(page, lambda: page.click("#sing"))


def test_a_song_lies_on_its_notes_between_semitones(page):
    page.set_input_files("#file", ROOT / "examples/row-your-boat.musicxml")
    page.fill("#pitch", "2.5")
    sing(page)
    assert "Try “Pitch” -9.5" in page.inner_text(".notes")
    drawn = page.evaluate("drawn")
    notes = [box for box in drawn["boxes"] if box[4].startswith("rgba(194")]
    line = np.array([point[:2] for point in drawn["points"]])
    assert len(notes) > 20
    for left, top, width, height, *_ in (note for note in notes if note[2] > 20):
        heights = line[abs(line[:, 0] - left - width / 2) < width / 4, 1]
        assert np.median(heights) == pytest.approx(top + height / 2, abs=0.25 * height)


def test_a_score_has_lists_of_parts_and_verses_and_obeys_the_controls(page, tmp_path):
    path = tmp_path / "<b>.musicxml"
    path.write_text(musicxml(Alto="F3:1:one/two G3:1:sea/shell", Piano="A3:1 G3:1"))
    page.set_input_files("#file", path)
    page.locator("#verse").wait_for()
    assert page.locator("#part option").all_inner_texts()[1:] == ["Alto", "Piano"]
    sing(page)
    assert "“Verse” sings one" in page.inner_text(".notes")
    page.select_option("#verse", "2")
    page.fill("#speed", "0.5")
    page.fill("#weight", "0")
    sing(page)
    assert page.inner_text("#status").startswith("B has 2.0 seconds")
    assert page.locator(".words").last.inner_text().split()[::2] == ["two", "shell"]
    assert "weight=0&" in page.evaluate("sent.at(-1)[0]")
    page.select_option("#part", label="Piano")
    page.locator("#verse").wait_for(state="hidden")
    sing(page)
    assert "part Piano" in titles(page)[0]
    path.write_text("<b>")
    page.click("#sing")
    # Firefox reads the file as it is now.
    assert re.search("Choose it again|neither MusicXML", error(page, "file", "."))
    (plain := tmp_path / "plain.musicxml").write_text(musicxml("A3:1"))
    page.set_input_files("#file", plain)
    page.locator("#part").wait_for()
    page.click("#sing")
    error(page, "file", "“Part” sings one on 'la'")


def test_the_keyboard_alone_is_enough(page):
    page.focus("#text")
    reached = []
    for _ in range(12):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id"))
        if reached[-1] in ("pitch", "vocoder"):
            page.keyboard.press("ArrowRight" if reached[-1] == "pitch" else "ArrowDown")
    assert " ".join(reached) == (
        "speak plain ssml voice generator duration vocoder speed pitch weight file sing"
    )
    order = made(page, lambda: page.press("#text", "Control+Enter"))
    assert (order["pitch"], order["vocoder"]) == (0.5, "world")


def test_it_passes_axe_and_fits_a_phone(page):
    choose_voice(page, SPACE)
    page.click("summary")
    made(page)
    made(page, lambda: page.click("#plain"))
    page.click("#closer")
    page.click("#sing")
    error(page, "file", "Choose a score")
    assert violations(page) == []
    page.set_viewport_size(PHONE)
    # The plot is drawn again, with its text at its true size on the screen.
    size = """() => {
        const canvas = document.querySelector("canvas"), pen = canvas.getContext("2d");
        return parseFloat(pen.font) * pen.getTransform().a * canvas.clientWidth / canvas.width;
    }"""
    assert eventually(lambda: page.evaluate(size) >= 11.9)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert violations(page) == []
