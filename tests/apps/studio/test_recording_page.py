"""The page in Chromium, whose fake microphone plays a file from when it is opened."""

import contextlib
import warnings

import numpy as np
import pytest
import soundfile

import sonorant
from browser_support import browser_page
from recording_support import agree, in_a_room, recording_server
from sonorant.audio.reading import read_audio
from sonorant.corpus.readers import read_corpus
from support import QUICK

pytestmark = pytest.mark.slow

RATE = 48_000

# It notes any change, while the microphone is in use, that a screen reader would speak.
WATCH = """() => {
  window.spoken = [];
  const regions = document.querySelectorAll("[role=status], [role=alert], button");
  const observer = new MutationObserver((changes) => {
    const adds = changes.some((change) => change.type !== "childList" || change.addedNodes.length);
    if (adds && /waiting|recording/.test(document.body.dataset.phase)) spoken.push(changes[0].type);
  });
  const kinds = {subtree: true, childList: true, attributes: true, characterData: true};
  for (const region of regions) observer.observe(region, kinds);
}"""


@contextlib.contextmanager
def page_with_microphone(server, sound):
    soundfile.write(sound, np.zeros(RATE), RATE)
    with browser_page(server.url, [f"--use-file-for-fake-audio-capture={sound}%noloop"]) as page:
        agree(page)
        yield page


def warnings_on(page):
    return {item.get_attribute("data-kind") for item in page.locator("#warnings li").all()}


def record(page, sound, samples):
    """Record by keyboard, after loading the page again so that the file plays from its start.

    A busy computer may start late or lose samples. The page says so, and the take is made again.
    """
    for lead in (1.5, 3, 5, 8):
        soundfile.write(sound, np.pad(samples, (round(lead * RATE), 0)), RATE)
        page.reload()
        page.locator("#record:focus").wait_for()
        page.evaluate(WATCH)
        page.keyboard.press("Space")
        page.locator("[data-phase=recording]").wait_for()
        page.wait_for_timeout(1000 * (lead + len(samples) / RATE))
        page.keyboard.press("Space")
        page.locator("#announcer:not(:empty)").wait_for(state="attached")
        assert page.evaluate("spoken") == []
        if not warnings_on(page) & {"cut_start", "cut_end", "dropout"}:
            break
    return page.locator("#announcer").text_content()


def test_real_speech_becomes_a_voice_that_speaks(data, tmp_path):
    recordings = sorted(read_corpus(data / "corpora/train/bdl").recordings, key=lambda r: r.seconds)
    takes = {r.text: in_a_room(read_audio(r.audio, RATE), RATE) for r in recordings[40:45]}
    *texts, stranger = takes
    (prompts := tmp_path / "list.txt").write_text("\n".join(texts))
    folder, sound = tmp_path / "corpus", tmp_path / "microphone.wav"
    with (
        recording_server(folder, "--prompts", prompts) as server,
        page_with_microphone(server, sound) as page,
    ):
        said = record(page, sound, (4 * takes[stranger]).clip(-1, 1))
        assert {"clipped", "mismatch"} <= warnings_on(page) and "not in the corpus" in said
        assert not list(folder.glob("*.flac"))
        for number in range(1, 4):
            said = record(page, sound, takes[page.inner_text("#prompt")])
            following = page.inner_text("#prompt")
            assert said == f"Sentence {number} is saved. Sentence {number + 1} of 4: {following}"
        assert "Too quiet" in record(page, sound, takes[following] / 25)
        page.keyboard.press("k")
        page.locator("#finished").wait_for()
        assert page.inner_text("#processing") == "" and "4 takes" in page.inner_text("#amount")
        page.keyboard.press("ArrowLeft")
        page.locator("#place", has_text="3 of 4").wait_for()
        with page.expect_response("**/audio") as played:
            page.keyboard.press("p")
        assert played.value.ok
        page.locator("[data-phase=ready]").wait_for()

    corpus = read_corpus(folder)
    assert corpus.left_out == () and sorted(r.text for r in corpus.recordings) == sorted(texts)
    for recording in corpus.recordings:
        # Gain control or noise suppression would have changed the energy.
        scale = 25 if recording.text == following else 1
        energy = np.sum((scale * read_audio(recording.audio, RATE)) ** 2)
        assert energy == pytest.approx(np.sum(takes[recording.text] ** 2), rel=0.1)
    with warnings.catch_warnings(action="ignore", category=sonorant.SonorantWarning):
        sonorant.train(folder, tmp_path / "own.voice", overrides=QUICK, jobs=1)
    speech = sonorant.load(tmp_path / "own.voice").say(texts[0])
    assert 1 < speech.seconds < 4 and speech.samples.std() > 0.005
    assert 90 < np.median(speech.f0[speech.f0 > 0]) < 160


def test_right_to_left_text_focus_and_a_browser_that_disobeys(tmp_path):
    lines = ["مرحبا <b>بكم</b> في البيت الكبير.", "هذا كتاب."]
    (prompts := tmp_path / "list.txt").write_text("\n".join(lines), "utf-8")
    with (
        recording_server(tmp_path / "corpus", "--prompts", prompts, "--language=ar") as server,
        page_with_microphone(server, tmp_path / "microphone.wav") as page,
    ):
        prompt = page.locator("#prompt:lang(ar):dir(rtl)")
        assert prompt.text_content() == lines[0] and page.locator("#prompt b, i").count() == 0
        order = []
        for _ in range(5):
            page.keyboard.press("Tab")
            order.append(page.locator(":focus-visible").get_attribute("id"))
        assert order == ["play", "keep", "back", "next", "device"]
        page.set_viewport_size({"width": 320, "height": 600})
        assert page.evaluate("document.documentElement.scrollWidth") <= 320

        page.evaluate(
            "() => { MediaStreamTrack.prototype.getSettings = () => ({autoGainControl: true}) }"
        )
        page.locator("#record").focus()
        # As a screen reader does: a click with no press before it.
        page.locator("#record").dispatch_event("click")
        page.locator("[data-phase=recording]").wait_for()
        page.locator("#record").dispatch_event("click")
        page.locator("#announcer", has_text="No speech").wait_for(state="attached")
        assert "did not turn off its gain control" in page.locator("#announcer").text_content()

        # Holding the key down starts nothing, so its release cannot be in the take.
        page.keyboard.down("Space")
        page.keyboard.down("Space")
        assert page.get_attribute("body", "data-phase") == "ready"
        page.keyboard.up("Space")
        page.locator("[data-phase=recording]").wait_for()
        with page.expect_response("**/take?*"):
            page.keyboard.down("Space")
        page.locator("[data-phase=ready]").wait_for()
        page.keyboard.up("Space")
        assert page.get_attribute("body", "data-phase") == "ready"

        page.click("#record")
        page.locator("[data-phase=recording]").wait_for()
        page.keyboard.press("Escape")
        page.locator("#outcome", has_text="dropped").wait_for()
        page.keyboard.press("ArrowRight")
        page.locator("#prompt", has_text=lines[1]).wait_for()
    assert not list(tmp_path.rglob("*.flac"))
