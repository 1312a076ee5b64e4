import pytest

from sonorant import SonorantError
from sonorant.context import parse_labels


def test_untimed_monophone_and_full_context_lines():
    contexts = parse_labels("x^x-sil+a=b/A:0\n\na\n").contexts
    assert [(c.phone, c.pause, c.end) for c in contexts] == [
        ("sil", True, None),
        ("a", False, None),
    ]


def test_states_join_into_phones_even_when_a_label_repeats():
    lines = [f"{i * 50000} {(i + 1) * 50000} x-a+y[{2 + i % 3}]" for i in range(6)]
    contexts = parse_labels("\r\n".join(lines)).contexts
    assert [(c.label, c.end) for c in contexts] == [("x-a+y", 0.015), ("x-a+y", 0.03)]


@pytest.mark.parametrize("line", ["0 a", "x y z", "9 3 a", "a" * 5000])
def test_a_bad_line_is_named(line):
    with pytest.raises(SonorantError, match="line 2"):
        parse_labels(f"ok\n{line}")
