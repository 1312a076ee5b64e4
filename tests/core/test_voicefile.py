import io
import json
import zipfile

import numpy as np
import pytest

import sonorant
from sonorant import SonorantError


def rewritten(data, change_manifest=None, name=None, change_array=None):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    manifest = json.loads(members["manifest.json"])
    if change_manifest:
        change_manifest(manifest)
    if change_array:
        member = manifest["parts"]["acoustic.hmm"]["arrays"][name]
        changed = change_array(np.load(io.BytesIO(members[member])))
        np.save(buffer := io.BytesIO(), changed)
        members[member] = buffer.getvalue()
    members["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return output.getvalue()


def manifest(change):
    return lambda data: rewritten(data, change)


def array(name, change):
    return lambda data: rewritten(data, None, name, change)


DAMAGE = {
    "the file is empty": lambda data: b"",
    "not a voice": lambda data: b"RIFF" + data,
    "truncated": lambda data: data[: len(data) // 2],
    "CRC": lambda data: data[:-9000] + bytes([data[-9000] ^ 1]) + data[-8999:],
    "format version 99.*Upgrade": manifest(lambda m: m.update(version=99)),
    "'layout' is missing": manifest(lambda m: m.pop("layout")),
    "sample rate": manifest(lambda m: m["layout"].update(rate=0)),
    "has shape": manifest(lambda m: m["layout"].update(states=4)),
    "question that does not exist": manifest(lambda m: m["questions"].update(binary=[])),
    "install the package far-away": manifest(
        lambda m: (
            m["config"].update(acoustic="x"),
            m["packages"].update({"acoustic.x": "far-away"}),
        )
    ),
    "NaN": array("mgc.means", lambda a: a * np.nan),
    "variance is negative": array("mgc.variances", lambda a: -a),
    "cycle": array("mgc.nodes", lambda a: a * [1, 0, 1]),
    "more leaves": array("mgc.roots", lambda a: a * 0 - 10**6),
    "claims the shape": array("mgc.means", lambda a: a.astype(object)),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_damage_is_named(trained, tmp_path, cause):
    (tmp_path / "bad.voice").write_bytes(DAMAGE[cause](trained.read_bytes()))
    with pytest.raises(SonorantError, match=rf"bad\.voice: .*{cause}"):
        sonorant.load(tmp_path / "bad.voice")


def test_a_voice_saves_as_it_was_loaded(trained, tmp_path):
    sonorant.load(trained).save(tmp_path / "copy.voice")
    assert (tmp_path / "copy.voice").read_bytes() == trained.read_bytes()
