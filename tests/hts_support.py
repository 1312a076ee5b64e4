"""Small `.htsvoice` files, written here byte by byte, and runs of the two engines."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

from sonorant_hts.engine.command import hts_engine
from support import peer, snr

LABELS = [f"x^x-{phone}+x=x" for phone in ("pau", "a", "s", "i", "a", "pau", "i", "s", "a", "pau")]
OUTPUTS = ("-od", "-om", "-of", "-ol", "-or", "-ow", "-ot")
WINDOWS = (b"1 1.0\n", b"3 -0.5 0.0 0.5\n", b"3 1.0 -2.0 1.0\n")

_QUESTIONS = 'QS is-pau { "*-pau+*" }\nQS is-s { "*-s+*","*-z+*" }\nQS is-a { "?^?-a+*" }\n'
# The rows are out of order, and the leaves are not numbered as they are met.
_TREE = '{{*}}[{}]\n{{\n 0 is-pau -2 "l_1"\n -2 is-s -1 "l_2"\n -1 is-a "l_4" "l_3"\n}}\n'


def debian_voice(name):
    found = list(Path("/usr/share/festival/voices").glob(f"*/*/hts/*{name}*.htsvoice"))
    return found[0] if found else pytest.skip(f"Debian's {name} HTS voice is not installed")


def _model(rng, trees, means, variances, weights=None):
    """Four leaves a tree. `means(leaf)` gives the static means, to which zeros are added."""
    rows = []
    for _ in range(trees):
        for leaf in range(4):
            spread = variances * rng.uniform(0.5, 2, len(variances))
            rows += [np.resize(np.pad(means(leaf), (0, len(spread))), len(spread)), spread]
            rows += [[weights[leaf]]] if weights else []
    pdf = np.full(trees, 4, "<u4").tobytes() + np.concatenate(rows).astype("<f4").tobytes()
    return pdf, (_QUESTIONS + "".join(_TREE.format(2 + k) for k in range(trees))).encode()


def constructed_voice(seed=0, states=3, order=8, stage=0, log_gain=1, taps=0, gv=True):
    rng = np.random.default_rng(seed)

    def spectrum(leaf):
        level = 3.0 if leaf == 0 else rng.uniform(5.5, 6.5)
        if not stage:
            return [level, *rng.normal(size=order) / np.arange(1, order + 1)]
        lines = (np.arange(1, order + 1) + rng.uniform(-0.42, 0.42, order)) * np.pi / (order + 1)
        return [level if log_gain else np.exp(level), *lines]

    def low_pass(leaf):
        cutoff = rng.uniform(0.3, 0.9)
        return cutoff * np.sinc(cutoff * (np.arange(taps) - taps // 2)) * np.hamming(taps)

    names = ["MCP", "LF0", "LPF"][: 3 if taps else 2]
    options = f"ALPHA=0.42,GAMMA={stage},LN_GAIN={log_gain}"
    blocks = {
        "DURATION_{}": _model(rng, 1, lambda _: rng.uniform(2, 9, states), np.full(states, 4.0))
    }
    blocks["STREAM_{}[MCP]"] = _model(rng, states, spectrum, np.full(3 * (order + 1), 0.01))
    blocks["STREAM_{}[LF0]"] = _model(
        rng, states, lambda _: [rng.uniform(4.8, 5.3)], np.full(3, 0.002), [0.02, 0.3, 0.95, 0.7]
    )
    if taps:
        blocks["STREAM_{}[LPF]"] = _model(rng, states, low_pass, np.zeros(taps))
    use_gv = {"MCP": gv and not stage, "LF0": gv, "LPF": False}
    if use_gv["MCP"]:
        targets = 1 / np.arange(1, order + 2) ** 2
        blocks["GV_{}[MCP]"] = _model(rng, 1, lambda _: targets * rng.uniform(0.3, 1), targets**2)
    if gv:
        blocks["GV_{}[LF0]"] = _model(rng, 1, lambda _: [rng.uniform(0.01, 0.03)], np.full(1, 1e-4))
    pieces = {key.format(kind): [block[i]] for key, block in blocks.items()
              for i, kind in enumerate(("PDF", "TREE"))}  # fmt: skip
    lines = [
        "[GLOBAL]\nHTS_VOICE_VERSION:1.0\nSAMPLING_FREQUENCY:22050.0\nFRAME_PERIOD:110",
        f"NUM_STATES:{states}\nNUM_STREAMS:{len(names)}\nSTREAM_TYPE:{','.join(names)}",
        'FULLCONTEXT_FORMAT:TEST\nFULLCONTEXT_VERSION:1.0\nGV_OFF_CONTEXT:"*-pau+*"\nCOMMENT:',
        "[STREAM]",
    ]
    for name, dims, windows in zip(names, (order + 1, 1, taps), (3, 3, 1), strict=False):
        pieces[f"STREAM_WIN[{name}]"] = WINDOWS[:windows]
        lines += [
            f"VECTOR_LENGTH[{name}]:{dims}\nIS_MSD[{name}]:{int(name == 'LF0')}",
            f"NUM_WINDOWS[{name}]:{windows}\nUSE_GV[{name}]:{int(use_gv[name])}",
            f"OPTION[{name}]:{options if name == 'MCP' else ''}",
        ]
    lines.append("[POSITION]")
    data = b""
    for key, parts in pieces.items():
        ranges = []
        for part in parts:
            ranges.append(f"{len(data)}-{len(data) + len(part) - 1}")
            data += part
        lines.append(f"{key}:{','.join(ranges)}")
    return "\n".join([*lines, "[DATA]\n"]).encode() + data


def assert_parity(folder, *arguments):
    """Run both engines with every output. Returns the ratio of signal to difference in dB."""
    found = []
    for name in ("theirs", "ours"):
        paths = {flag: folder / f"{name}{flag}" for flag in OUTPUTS}
        words = [str(word) for word in (*sum(paths.items(), ()), *arguments)]
        if name == "ours":
            hts_engine(words)
        else:
            subprocess.run([peer("hts_engine"), *words], check=True, capture_output=True)
        found.append({flag: path.read_bytes() for flag, path in paths.items()})
    theirs, ours = found
    assert ours["-od"] == theirs["-od"]
    assert ours["-ot"].decode().splitlines() == theirs["-ot"].decode().splitlines()
    for flag in ("-om", "-of", "-ol"):
        values = (np.frombuffer(outputs[flag], "<f4") for outputs in (ours, theirs))
        np.testing.assert_allclose(*values, rtol=2e-7, atol=1e-4, err_msg=flag)
    assert ours["-ow"] == theirs["-ow"][:44] + ours["-or"]
    assert len(ours["-or"]) == len(theirs["-or"])
    ratio = snr(*(np.frombuffer(outputs["-or"], "<i2") for outputs in (theirs, ours)))
    assert ratio >= 40
    return ratio


def japanese_labels(seed):
    """In Open JTalk's format, with made-up prosody."""
    rng = np.random.default_rng(seed)
    spoken = "xx xx sil k o N n i ch i w a pau ky o o w a i i t e N k i d e s U sil xx xx"
    phones = spoken.split()
    prosody = "/A:{}+{}+{}/B:xx-xx_xx/C:xx_xx+xx/D:xx+xx_xx/E:xx_xx!xx_xx-xx/F:{}_{}#0_xx@1_2|1_9"
    return [
        "{}^{}-{}+{}={}".format(*phones[i : i + 5])
        + prosody.format(*rng.integers(1, 6, 5))
        + "/G:4_1%0_xx_0/H:xx_xx/I:1-5@1+2&1-3|1+14/J:2_9/K:2+3-14"
        for i in range(len(phones) - 4)
    ]
