"""The recording page loses no take and gives none to another speaker, in each browser."""

import contextlib
import json
import socket

import pytest

from browser_support import PHONE, in_view, only_in_chromium, opened, violations
from recording_support import agree, in_a_room, recording_server
from serving_support import eventually
from support import SENTENCES

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("recording")]

# The fake microphones only hum, so each take is given the samples of real speech.
SPEAKING = """async (text) => {
  const [samples, rate] = JSON.parse(text);
  window.samples = samples;
  const { Microphone } = await import("/microphone.js");
  Microphone.open = async () => ({
    rate, now: 0, delay: 0, processing: [], start() {}, beep() {}, discard() {}, close() {},
    stop: async () => Float32Array.from(window.samples),
  });
}"""


@pytest.fixture(scope="module")
def prompts(tmp_path_factory):
    (path := tmp_path_factory.mktemp("prompts") / "list.txt").write_text("\n".join(SENTENCES[:6]))
    return path


@pytest.fixture
def serve(tmp_path, prompts):
    """Starts `record` on a folder, and stops the one before. All have one port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with contextlib.ExitStack() as stack:

        def start(name):
            stack.close()
            if name:
                flags = tmp_path / name, "--prompts", prompts
                return stack.enter_context(recording_server(*flags, port=port))
            return None

        yield start


@pytest.fixture
def page(browser, serve):
    with opened(browser, serve("ann").url) as page:
        page.on("dialog", lambda dialog: dialog.accept())
        agree(page)
        page.uncheck("#replay")
        page.focus("#record")
        yield page


def phase(page, name):
    page.locator(f"[data-phase={name}]").wait_for()


def record(page, voice):
    speech = voice.say(page.inner_text("#prompt"))
    samples = in_a_room(speech.samples, speech.rate).round(6).tolist()
    page.evaluate(SPEAKING, json.dumps([samples, speech.rate]))
    page.keyboard.press("Space")
    phase(page, "recording")
    page.keyboard.press("Space")


def takes(folder):
    return [path.read_text().strip() for path in folder.rglob("take-*.txt")]


def test_a_take_waits_for_its_own_speakers_folder(page, serve, voice, tmp_path):
    (tmp_path / "bob/.record").mkdir(parents=True)
    consent = {"name": "Bob", "statement": "Yes.", "time": "2020-01-01T00:00:00+00:00"}
    (tmp_path / "bob/.record/consent.json").write_text(json.dumps(consent))
    serve("bob")
    text = page.inner_text("#prompt")
    record(page, voice)
    page.locator("#error", has_text="another corpus").wait_for()
    page.reload()
    page.locator("#speaker", has_text="Bob").wait_for()
    assert page.locator("#outbox").is_hidden()
    serve("ann")
    page.reload()
    page.locator("#unsaved", has_text="sentence 1.").wait_for()
    page.click("#resend")
    page.locator("#outcome", has_text="Sentence 1 is saved").wait_for()
    assert (takes(tmp_path / "ann"), takes(tmp_path / "bob")) == ([text], [])


def test_a_take_is_shown_as_unsaved_until_it_is_saved(page, voice, tmp_path):
    texts = [page.inner_text("#prompt")]
    record(page, voice)
    page.locator("#outcome", has_text="is saved").wait_for()
    texts.append(page.inner_text("#prompt"))
    page.route("**/take?*", lambda route: route.abort())
    page.set_viewport_size(PHONE)
    page.evaluate("scrollTo(0, 400)")
    record(page, voice)
    page.locator("#error", has_text="Not saved yet: sentence 2").wait_for()
    assert in_view(page.locator("#error")) and violations(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for key in ("p", "Escape"):
        page.keyboard.press(key)
        assert page.inner_text("#outcome") == "This take is not saved yet."
    page.keyboard.press("ArrowRight")
    page.locator("#place", has_text="Sentence 3").wait_for()
    assert page.locator("#unsaved").is_visible() and "skipped" not in page.inner_text("#outcome")
    page.unroute("**/take?*")
    texts.append(page.inner_text("#prompt"))
    record(page, voice)
    page.locator("#outcome", has_text="Sentence 3 is saved").wait_for()
    assert sorted(takes(tmp_path / "ann")) == sorted(texts) and page.locator("#outbox").is_hidden()


def test_a_server_that_hangs_is_given_up_on(page, voice):
    page.evaluate(
        "() => { const usual = setTimeout;"
        "setTimeout = (work, ms) => usual(work, ms === 20000 ? 300 : ms) }"
    )
    page.route("**/take?*", lambda route: None)
    record(page, voice)
    page.locator("#error", has_text="does not answer").wait_for()
    assert page.inner_text("#signal") == "Ready"
    page.click("#discard")
    page.locator("#outbox").wait_for(state="hidden")


def test_the_keys(page):
    page.evaluate(SPEAKING, "[[], 16000]")
    for control in ("#next", "#beep", "text=Move on after"):
        page.click(control)
        phase(page, "ready")
        before = page.inner_text("#place"), page.locator(":checked").count()
        page.keyboard.press("Space")
        phase(page, "recording")
        page.keyboard.press("Escape")
        assert (page.inner_text("#place"), page.locator(":checked").count()) == before
    # Reached by keyboard, a box is still ticked with Space.
    page.focus("#beep")
    page.keyboard.press("Space")
    assert page.is_checked("#beep")
    for _ in range(4):
        page.keyboard.down("ArrowRight")
        phase(page, "ready")
    page.keyboard.up("ArrowRight")
    assert page.inner_text("#place") == "Sentence 3 of 6"


def test_a_keyboard_with_another_alphabet(page, voice, tmp_path):
    page.evaluate("document.getElementById('prompt').textContent = 'Quite other words, in a jug.'")
    record(page, voice)
    page.locator("#warnings li").first.wait_for()
    with page.expect_response("**/audio"):
        page.dispatch_event("#record", "keydown", {"key": "з", "code": "KeyP"})
    page.dispatch_event("#record", "keydown", {"key": "л", "code": "KeyK"})
    assert eventually(lambda: list((tmp_path / "ann").glob("*.flac")))


@only_in_chromium
def test_the_microphone_is_chosen_before_the_first_take_and_remembered(page):
    page.select_option("#device", label="Fake Audio Input 2")
    page.reload()
    page.locator("#record:focus").wait_for()
    page.evaluate(
        "() => { const all = navigator.mediaDevices, usual = all.getUserMedia.bind(all);"
        "all.getUserMedia = async (wanted) => window.stream = await usual(wanted) }"
    )
    page.keyboard.press("Space")
    phase(page, "recording")
    assert page.evaluate("stream.getTracks()[0].label") == "Fake Audio Input 2"
    page.evaluate("""localStorage.device = '{"deviceId": "gone", "label": "A headset"}'""")
    page.reload()
    page.locator("#device option:checked", has_text="A headset").wait_for(state="attached")


def test_the_consent_passes_axe_and_has_the_local_date(browser, serve, tmp_path):
    with opened(browser, serve("ann").url, timezone_id="Pacific/Kiritimati") as page:
        page.locator("#name:focus").wait_for()
        assert violations(page) == []
        consent = {"name": "Ann", "statement": "Yes.", "time": "2020-01-01T20:00:00+00:00"}
        (tmp_path / "ann/.record/consent.json").write_text(json.dumps(consent))
        serve("ann")
        page.reload()
        page.locator("#speaker", has_text="January 2, 2020").wait_for()
        assert violations(page) == []
