import pytest

from serving_support import eventually, serving
from sonorant.testing import TinyCorpus, tiny_voice
from support import browser_page

SPACE = "<i>&space"

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("page")]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    path = tmp_path_factory.mktemp("served") / f"{SPACE}.voice"
    tiny_voice({"acoustic": "favoice"}, corpus=TinyCorpus(speakers=3)).save(path)
    with serving("slt", path, "--token=sesame") as server:
        yield server


@pytest.fixture
def page(server):
    with browser_page(server.url) as page:
        page.locator("#token:focus").wait_for()
        page.keyboard.type("sesame\n")
        page.locator("#vocoder option").first.wait_for(state="attached")
        yield page


def spoken(page, action):
    """The request that an action makes, once its answer is shown."""
    with page.expect_request("**/speech") as request:
        action()
    page.locator("#status", has_text="seconds of speech").wait_for()
    return request.value.post_data_json


def test_two_clicks_show_what_gv_does(page, voice):
    page.get_by_label("Text", exact=True).fill("See the moon.")
    for button in ("#speak", "#plain"):
        spoken(page, lambda button=button: page.click(button))
    titles = page.locator("#results h2").all_inner_texts()
    assert [title.rpartition(" · ")[2] for title in titles] == ["without GV", "GV weight 1"]
    pictures = page.locator("canvas").evaluate_all("all => all.map(c => c.toDataURL())")
    assert pictures[0] != pictures[1]
    expected = voice.say("See the moon.")
    length = page.locator("audio").first.evaluate("a => a.play().then(() => a.duration)")
    assert length == pytest.approx(expected.seconds, abs=0.001)
    shown = [text.split() for text in page.locator(".words").first.locator("li").all_inner_texts()]
    assert [word for word, _ in shown] == [word.text for word in expected.timings.words]
    starts = [word.start for word in expected.timings.words]
    assert [float(time) for _, time in shown] == pytest.approx(starts, abs=0.006)


def test_the_keyboard_reaches_every_control_and_each_has_a_name(page):
    page.focus("#text")
    reached = []
    for _ in range(10):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id"))
    assert (
        " ".join(reached) == "speak plain ssml voice generator duration vocoder speed pitch weight"
    )
    names = "all => all.map(e => e.labels[0]?.textContent ?? e.textContent)"
    assert all(page.locator("input, select, textarea, button").evaluate_all(names))
    page.get_by_label("Pitch").press("ArrowRight")
    page.get_by_label("Vocoder").select_option("world")
    order = spoken(page, lambda: page.press("#text", "Control+Enter"))
    assert (order["pitch"], order["vocoder"]) == (0.5, "world")


def test_factors_have_sliders_and_a_name_stays_text(page):
    page.get_by_label("Voice", exact=True).select_option(SPACE)
    page.get_by_label("Factor 1").fill("0.5")
    assert spoken(page, lambda: page.click("#speak"))["speaker"][0] == 0.5
    assert page.inner_text("#results h2").startswith(SPACE)


@pytest.mark.parametrize("text", ["<s>", "Go on. " * 200 + "</s>"], ids=["early", "late"])
def test_a_fault_is_shown(page, text):
    page.check("#ssml")
    page.fill("#text", text)
    page.click("#speak")
    page.get_by_role("status").filter(has_text="SSML, line 1").wait_for()
    assert page.locator("#results section").count() == 0


def test_a_fault_after_the_audio_has_begun_is_shown_as_text(page):
    page.route("**/speech", lambda route: route.fulfill(body='{}\n{"error": {"message": "<b>"}}\n'))
    page.click("#speak")
    page.get_by_role("status").filter(has_text="<b>").wait_for()
    assert page.locator("#results section").count() == 0


def test_it_is_readable_on_a_desktop_and_on_a_phone(page):
    assert page.locator("#controls .value").first.inner_text() == "1×"
    spoken(page, lambda: page.click("#speak"))
    label, status = (page.locator(s).first.bounding_box() for s in ("label.inline", "#status"))
    assert status["x"] > label["x"] + label["width"] + 30

    page.set_viewport_size({"width": 360, "height": 740})
    # The plot is drawn again, with its text at its true size on the screen.
    size = """() => {
        const canvas = document.querySelector("canvas"), pen = canvas.getContext("2d");
        return parseFloat(pen.font) * pen.getTransform().a * canvas.clientWidth / canvas.width;
    }"""
    assert eventually(lambda: page.evaluate(size) >= 12)
    assert page.locator("canvas").bounding_box()["height"] > 200
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    label, status = (page.locator(s).first.bounding_box() for s in ("label.inline", "#status"))
    assert status["y"] >= label["y"] + label["height"]
