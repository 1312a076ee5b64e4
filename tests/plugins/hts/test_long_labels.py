import numpy as np

from hts_support import LABELS, constructed_voice
from sonorant.context import parse_labels
from sonorant_hts.engine import synthesis
from sonorant_hts.reader import parse_voice


def test_dimensions_in_groups_give_the_trajectory_of_all_at_once(monkeypatch):
    engine = synthesis.Engine([parse_voice(constructed_voice(order=2 * synthesis._GROUP + 3))])
    utterance = parse_labels("\n".join(LABELS * 80))
    grouped = engine.synthesize(utterance).streams[0]
    assert len(grouped) > synthesis._LONG_FRAMES
    monkeypatch.setattr(synthesis, "_LONG_FRAMES", np.inf)
    np.testing.assert_allclose(grouped, engine.synthesize(utterance).streams[0], atol=1e-9)
