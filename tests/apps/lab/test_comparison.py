import csv
import shutil

import pytest

import sonorant
from browser_support import browser_page
from sonorant import SonorantError
from support import QUICK

NAME = '=1+1 <img src=x onerror="document.title=1"> & "co"'
SENTENCE = "Tom </script><b>said</b> so, & left."


@pytest.fixture(scope="module")
def few(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("few") / "few"
    return shutil.copytree(corpus, folder, ignore=shutil.ignore_patterns("take1*", "take0[3-9]*"))


@pytest.fixture(scope="module")
def page_file(few, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "page.html"
    systems = {NAME: "slt:generator=ml", "gv": "slt", "post": "slt:generator=postfilter"}
    measures = sonorant.compare(systems, few, path, [SENTENCE, "Yes."], jobs=1)
    assert measures["gv"] == sonorant.evaluate("slt", few, jobs=1)
    return path


@pytest.fixture
def page(page_file):
    with browser_page(page_file.as_uri()) as page:
        yield page


def test_the_report_shows_everything_and_markup_stays_text(page):
    assert page.title() == "Sonorant comparison"
    assert page.locator("th[scope=row]").all_inner_texts() == [NAME, "gv", "post"]
    assert page.locator("#report h3").first.inner_text() == SENTENCE
    assert page.locator("svg[role=img] polyline").count() == 8
    assert page.locator("img").evaluate_all("all => all.map(i => i.naturalHeight)") == [200] * 6
    lengths = "all => Promise.all(all.map(a => a.play().then(() => a.duration)))"
    page.click("h1")
    assert min(page.locator("#report audio").evaluate_all(lengths)) > 0.4


def test_the_blind_test_hides_the_names_and_saves_what_was_heard(page):
    sources = page.locator("#report figure").evaluate_all(
        "all => all.map(f => [f.querySelector('audio').src, f.firstChild.textContent])"
    )
    page.click("#mode")
    page.wait_for_selector("#blind", state="visible")
    heard = []
    for _ in range(6):
        assert "post" not in page.inner_text("body")
        heard.append(dict(sources)[page.get_attribute("#b", "src")])
        page.click("[data-choice=B]")
    assert page.locator("#trial").is_hidden()
    with page.expect_download() as download:
        page.click("#save")
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["preferred"] for row in rows] == [f"'{n}" if n == NAME else n for n in heard]
    assert len({(row["sentence"], *sorted([row["a"], row["b"]])) for row in rows}) == 6
    assert {row["sentence"] for row in rows} == {SENTENCE, "Yes."}


def test_configs_are_laid_over_a_voice_or_trained(cli, few, corpus, trained, tmp_path):
    (tmp_path / "ml.toml").write_text('generator = "ml"')
    common = "--corpus", few, "-o", tmp_path / "p.html", "--include-trained", "-j", 1
    assert cli("compare", tmp_path / "ml.toml", trained, "-v", trained, *common)[0] == 0
    assert (tmp_path / "p.html").read_text(encoding="utf-8").count("<img") == 6
    recipe = "hmm" + "".join(f":{key}={value}" for key, value in QUICK.items())
    assert cli("compare", recipe, "--train", corpus, "--say", "Hi.", *common)[0] == 0
    assert (tmp_path / "p.html").read_text(encoding="utf-8").count("<img") == 1
    with pytest.raises(SonorantError, match="--train"):
        sonorant.compare(["hmm"], few, tmp_path / "q.html")
