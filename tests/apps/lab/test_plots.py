"""What each plot draws, and the lecture's notebook."""

import ast
import json

import numpy as np
import pytest

import sonorant
from sonorant import SonorantError
from sonorant.measuring import curves_of
from sonorant_hmm.parts import read_states
from support import ROOT


def drawn(figure):
    assert figure._repr_png_().startswith(b"\x89PNG")
    return {line.get_label(): line.get_ydata() for line in figure.axes[0].lines}


def test_the_streams_are_drawn_as_they_are(voice, two_takes):
    pairs, plots = list(sonorant.paired(voice, two_takes, jobs=1)), sonorant.plots
    lines = drawn(plots.trajectory({r"_$\bad$": pairs[0]}, 3))
    np.testing.assert_array_equal(lines[r" _\$\bad\$"], pairs[0].generated["mgc"][:, 3])
    np.testing.assert_array_equal(lines["states"], pairs[0].gaussians["mgc"].means[:, 0, 3])
    hertz = drawn(plots.f0(pairs[0]))["natural"]
    np.testing.assert_array_equal(hertz, np.exp(pairs[0].natural["lf0"][:, 0]))
    variances = [pair.natural["mgc"][pair.speech, 1:].var(axis=0) for pair in pairs]
    np.testing.assert_allclose(
        drawn(plots.global_variance(pairs))["natural"], np.mean(variances, 0)
    )
    with pytest.raises(SonorantError, match="one and the same recording"):
        plots.f0(dict(zip("ab", pairs, strict=True)))


def test_a_voices_tree_speakers_and_training_are_drawn(voice, trained):
    forest = read_states(voice.model)["lf0"][0].forest
    top, *ends = (t.get_text() for t in sonorant.plots.tree(voice, "lf0", 0, 1).axes[0].texts)
    assert top == voice.model.questions.binary[forest.nodes[forest.roots[0], 0]].name + "?"
    assert len(ends) == 2 and all(end.endswith("leaves") for end in ends)
    marks = {t.get_text(): t.xy for t in sonorant.plots.speakers("base").axes[0].texts}
    assert marks["slt"] == pytest.approx(sonorant.load("base").speakers()["slt"][:2])
    stage, phases = curves_of(sonorant.load(trained).model)[0]
    assert stage == "trainer.hsmm"
    assert list(drawn(sonorant.plots.training(trained))["monophones"]) == dict(phases)["monophones"]
    assert "<td>hmm</td>" in voice._repr_html_()


def test_the_lecture_runs_and_shows_something_in_each_cell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells, names = json.loads((ROOT / "examples/lecture.ipynb").read_text("utf-8"))["cells"], {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        *steps, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(steps, []), "cell", "exec"), names)
        shown = eval(ast.unparse(last), names)
        assert len((getattr(shown, "_repr_png_", None) or shown._repr_html_)()) > 200
    ratios = [names["results"].means(name)["gv_ratio"] for name in ("ML", "GV")]
    assert ratios[0] < 0.7 * ratios[1]
