"""Pages in headless Chromium and Firefox."""

import contextlib
import json
import os
import re
from pathlib import Path

import pytest

from support import peer

BROWSERS = "chromium", "firefox"
PHONE = {"width": 320, "height": 640}

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
_FAKE_MICROPHONE = ["--use-fake-ui-for-media-stream", "--use-fake-device-for-media-stream"]
_FIREFOX = {
    "media.navigator.streams.fake": True,
    "media.navigator.permission.disabled": True,
    "media.autoplay.default": 0,
}
# What a browser prints by itself when a request is refused or finds no server.
_FAILED_REQUEST = re.compile("status of 4|net::ERR_")


@contextlib.contextmanager
def launched(name="chromium", flags=()):
    """A browser whose microphone is a fake one."""
    program = peer("firefox-esr" if name == "firefox" else name)
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        if name == "firefox":
            options = {"channel": "moz-firefox", "firefox_user_prefs": _FIREFOX}
        else:
            options = {"args": [*_OFFLINE, *_FAKE_MICROPHONE, *flags]}
        with playwright[name].launch(executable_path=program, **options) as browser:
            yield browser


@contextlib.contextmanager
def opened(browser, address, beside=False, **options):
    """A page with fresh storage. It fails on a script's error, or a request to anywhere else.

    With `beside`, the files of the page's own folder may be asked for too.
    """
    home = address.rpartition("/")[0] + "/" if beside else address
    faults, own = [], (home, "blob:", "data:")
    with browser.new_context(**options) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda n: _FAILED_REQUEST.search(n.text) or faults.append(n.text))
        page.on("request", lambda r: r.url.startswith(own) or faults.append(r.url))
        page.goto(address)
        yield page
    assert faults == []


@contextlib.contextmanager
def browser_page(address, flags=(), beside=False):
    """A page in a Chromium of its own."""
    with launched(flags=flags) as browser, opened(browser, address, beside) as page:
        yield page


def only_in_chromium(test):
    """Marks a test that needs Chromium's own protocol or flags."""
    return pytest.mark.parametrize("browser", ["chromium"], indirect=True)(test)


def violations(page):
    """The rules of axe-core that the page breaks, with where."""
    if not (path := os.environ.get("SONORANT_TEST_AXE")):
        pytest.skip("SONORANT_TEST_AXE is not set")
    page.evaluate(f"() => {{ {Path(path).read_text('utf-8')} }}")
    found = page.evaluate("axe.run({preload: false}).then((all) => JSON.stringify(all.violations))")
    return [(v["id"], [node["target"] for node in v["nodes"]]) for v in json.loads(found)]


def in_view(locator):
    return locator.evaluate(
        "e => { const {top, bottom, height} = e.getBoundingClientRect();"
        "return height > 0 && top >= -1 && bottom <= innerHeight + 1 }"
    )
