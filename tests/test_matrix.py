"""Each pair of parts either changes the speech as it claims, or is refused with its reason."""

import pytest

import sonorant
from matrix import cells, claims, page
from sonorant import SonorantError
from support import ROOT

# The cells share their first stages, which one process trains once.
pytestmark = pytest.mark.xdist_group("matrix")

ROWS = cells.rows()
REFUSED = [pair for pair, cell in cells.pairs() if cell is None]


def name(cell):
    return " ".join(f"{kind}={value}" for kind, value in cell.items())


def _is_operated_on(cell):
    alike = (row for row in ROWS if row.get("vocoder") == "learned")
    firsts = {row.get("acoustic"): row for row in reversed([*alike])}
    return cell.get("vocoder") != "learned" or cell in firsts.values()


@pytest.mark.parametrize(
    "cell",
    [pytest.param(row, marks=[pytest.mark.slow] * (i % 25 != 1)) for i, row in enumerate(ROWS)],
    ids=name,
)
def test_each_part_does_what_it_claims(cell):
    voice = cells.trained(cell)
    for kind, own in cell.items():
        claims.CLAIMS[f"{kind}.{own}"](voice, cell)
    claims.stores(voice)
    # Adapting trains the learned vocoder again, which is slow and does not depend on the trainer.
    for operation in claims.OPERATIONS if _is_operated_on(cell) else ():
        refused = page.word(claims.outcome(operation, voice))
        assert refused == page.word(page.operation_refusal(operation, voice.acoustic.name))


def test_the_rows_hold_every_pair_that_is_not_refused():
    for pair, _ in cells.pairs():
        assert any(pair.items() <= row.items() for row in ROWS) == (pair not in REFUSED)


def test_a_refusal_comes_before_any_work_and_names_a_part_of_the_pair(tmp_path):
    assert REFUSED
    for pair in REFUSED:
        with pytest.raises(SonorantError) as caught:
            sonorant.train(tmp_path / "absent", config="hmm", overrides=cells.overrides_of(pair))
        assert page.word(str(caught.value)) != "yes"
        assert any(repr(own) in str(caught.value) for own in pair.values()), caught.value


@pytest.mark.parametrize("trainer", ["trajectory", "mge", "gv-trajectory"])
@pytest.mark.parametrize("acoustic", ["hmm", "favoice", "eigenvoice", "mlp"])
def test_the_trajectory_trainers_are_not_refused(acoustic, trainer):
    assert cells.refusal({"acoustic": acoustic, "trainer": trainer}) is None


def test_the_docs_have_the_same_table():
    stored = (ROOT / "docs/combinations.md").read_text(encoding="utf-8")
    assert page.page() == stored, page.__doc__
