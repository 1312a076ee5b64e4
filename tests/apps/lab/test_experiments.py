"""`experiment`, from a plan to its table and back from a listening test."""

import csv
import logging
import re

import numpy as np
import pytest
import soundfile
import yaml

import sonorant
from browser_support import browser_page
from sonorant import SonorantError, SonorantWarning
from sonorant_lab.experiments import mushra
from sonorant_lab.experiments.cells import check_rows
from sonorant_lab.experiments.plan import Plan
from sonorant_lab.experiments.summary import Figure, Table
from support import ROOT, write_corpus

pytestmark = [
    pytest.mark.filterwarnings("ignore::sonorant.SonorantWarning"),
    pytest.mark.xdist_group("experiment"),
]

ODD = "=$x_$ <b>50% | [a]"
TEST = "Blue ink ran.", 'Tom said "<i>no</i>": é!', "Go home now.", "Feed the cat.", "Is it far?"
PLAN = f"""
train = "{{train}}"
test = "held"
minutes = [0.2, 0.4]
against = "minutes"
samples = 2
measures = ["mcd_db", "gv_ratio", "parameters"]

[systems.plain]
preset = "hmm"
hsmm = {{{{flat_passes = 6, monophone_passes = 2, tied_passes = 1}}}}
grid.speak.generator = ["ml", "gv"]

[systems.'{ODD}']
voice = "slt"
say.speed = 2
"""


@pytest.fixture(scope="module")
def done(corpus, voice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("experiment")
    write_corpus(folder / "held", voice, TEST)
    (plan := folder / "plan.toml").write_text(PLAN.format(train=corpus))
    return plan, folder / "out", sonorant.experiment(plan, folder / "out", jobs=1)


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_the_grid_is_measured_on_one_alignment(done):
    plan, out, records = done
    points = [(r.get("minutes"), r.get("speak.generator")) for r in records]
    assert points == [(0.2, "ml"), (0.2, "gv"), (0.4, "ml"), (0.4, "gv"), (None, None)]
    assert records[0]["trained_minutes"] < records[2]["trained_minutes"]
    assert records[0]["gv_ratio"] < records[1]["gv_ratio"]
    (aligner,) = out.glob("voices/plain-speak-generator-ml-minutes-0-4-*")
    alone = sonorant.evaluate("slt", plan.parent / "held", aligner=aligner, jobs=1)
    assert records[-1].items() >= alone.items()
    rows = rows_of(out / "results.csv")
    assert (rows[-1]["system"], float(rows[-1]["mcd_db"])) == (f"'{ODD}", alone["mcd_db"])
    assert len(rows_of(out / "each.csv")) == len(records) * len(TEST)
    lines = (out / "table.md").read_text().splitlines()
    assert ["[" in line for line in lines[2:6]] == [False, True, False, True]
    assert f"({records[3]['mcd_db'] - records[2]['mcd_db']:+.2f} [" in lines[5]


def test_the_page_shows_every_plot_and_sample(done):
    with browser_page((done[1] / "index.html").as_uri(), beside=True) as page:
        assert page.locator("th[scope=row]").all_inner_texts()[-1] == ODD
        widths = page.locator("img").evaluate_all("all => all.map(i => i.naturalWidth)")
        assert widths == [800] * 7
        paths = page.locator("audio").evaluate_all("all => all.map(a => a.getAttribute('src'))")
    lengths = [soundfile.info(done[1] / path).duration for path in paths]
    assert len(lengths) == 12 and lengths[5] < 0.7 * lengths[0]


def test_names_stay_text_in_each_table():
    table = Table(["a_b"], {ODD: {"a_b": Figure(-1.0)}}, "")
    assert r"| =\$x\_\$ \<b\>50% \| \[a\] | -1.00 |" in table.markdown()
    assert r"{}=\$x\_\$ \textless{}b\textgreater{}50\% \textbar{} [a] & $-$1.00 \\" in table.latex()


def test_the_listening_test_is_blind_and_its_ratings_reach_the_table(done, tmp_path, caplog):
    plan, out, _ = done
    text = (out / "sonorant/test.yaml").read_text()
    _, (order, *trials), last = yaml.safe_load(text)["pages"]
    assert (order, len(trials), last["type"]) == ("random", 2, "finish")
    assert not re.search("plain|generator|<i>", text)
    for trial in trials:
        paths = [trial["reference"], *trial["stimuli"].values()]
        sounds = [soundfile.read(out / path.removeprefix("configs/"))[0] for path in paths]
        assert len(set(map(len, sounds))) == 1
    codes = [row["code"] for row in rows_of(out / "mushra-key.csv")]
    lines = ["session_test_id,session_uuid,trial_id,rating_stimulus,rating_score"]
    for who, trial in np.ndindex(7, 2):
        scores = {code: 10 * place + who for place, code in enumerate(codes)}
        scores |= {"reference": 100 if who else 50, "anchor35": 5}
        lines += [f"t,{who},trial{trial},{code},{score}" for code, score in scores.items()]
    (ratings := tmp_path / "mushra.csv").write_text("\r\n".join(lines), "utf-8-sig")
    with caplog.at_level(logging.INFO, "sonorant"), pytest.warns(SonorantWarning, match="1 of 7"):
        sonorant.experiment(plan, out, ratings=ratings, jobs=1)
    assert "taken from the work folder" in caplog.text and "done in" not in caplog.text
    assert "| 13.50 (+10.00 [+10.00, +10.00]) |" in (out / "table.md").read_text()
    with pytest.raises(SonorantError, match="rated other audio than new"):
        mushra.rating_sums(mushra.read_ratings(ratings), {"new": "c0"})


def test_an_edited_report_is_kept(done):
    before = (table := done[1] / "table.tex").read_bytes()
    table.write_bytes(before + b"% mine\n")
    with pytest.raises(SonorantError, match=r"table\.tex.*--force"):
        sonorant.experiment(*done[:2], jobs=1)
    table.write_bytes(before)


def test_seeds_are_pooled(done, tmp_path, cli):
    system = '[systems.drawn]\nvoice = "slt"\nspeak.generator = "sample"'
    (plan := tmp_path / "plan.toml").write_text(
        f'test = "held"\nseeds = [1, 2]\nsamples = 1\n{system}'
    )
    out = cli("experiment", plan, "--data", done[0].parent, "-o", tmp_path / "out", "-j", "1")[1]
    first, second = (float(row["mcd_db"]) for row in rows_of(tmp_path / "out/results.csv"))
    assert first != second and f"| drawn | {(first + second) / 2:.2f} |" in out


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("", "at least one table"),
        ('sample = 2\n[systems.a]\nvoice = "slt"', "'sample'"),
        ("[systems.a]", "needs `train`"),
        ('train = "x"\n[systems.a]\ngrid.hsmm.mdl = 1', "must be a list"),
        ('train = "x"\n[systems.a]\n[systems.b]\nhsmm.mdls = 1', "b: .*mdls"),
        ('[systems.a]\nvoice = "slt"\ngenerator = "ml"', "under `speak`"),
        ('measures = ["wer_pct"]\n[systems.a]\nvoice = "slt"', "score = true"),
        (f'train = "x"\n[systems.a]\ngrid.seed = {list(range(600))}', "the limit is 500"),
    ],
    ids=range(8),
)
def test_a_wrong_plan_is_refused_before_any_work(text, fault, tmp_path):
    (plan := tmp_path / "plan.toml").write_text(f'test = "absent"\n{text}')
    with pytest.raises(SonorantError, match=fault):
        sonorant.experiment(plan, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_papers_plans_are_sound():
    plans = [Plan.read(path, None) for path in (ROOT / "recipes/papers").glob("*.toml")]
    assert len(plans) >= 5
    for plan in plans:
        check_rows(plan)
