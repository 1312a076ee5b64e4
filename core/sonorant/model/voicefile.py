"""The voice file: a ZIP archive of `manifest.json` and `.npy` arrays.

docs/methods/architecture.md gives its keys. Arrays are stored uncompressed, so a file cannot ask
for more memory than its own size.
"""

import contextlib
import hashlib
import io
import json
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from sonorant.base.arrays import Array
from sonorant.base.errors import PluginError, SonorantError
from sonorant.base.files import StrPath, prefix_errors, read_bytes, write_bytes
from sonorant.model.config import Config
from sonorant.model.model import Model
from sonorant.model.part import Origin, Part
from sonorant.model.questions import QuestionSet
from sonorant.model.streams import Layout, Stream

FORMAT_VERSION = 3
MAX_VOICE_BYTES = 1 << 30
MAX_MANIFEST_BYTES = 16 << 20

_FORMAT = "sonorant-voice"
_MANIFEST = "manifest.json"
_HALF_EXPONENT = 0x7C00
# NumPy's own reader of this compiles it as Python, which is slow and lets odd errors through.
_HEADER = re.compile(
    rb"\x93NUMPY\x01\x00(..)\{'descr': '([<>|]\w{1,8})', 'fortran_order': False, "
    rb"'shape': \(([\d, ]{0,600})\), \} *\n",
    re.DOTALL,
)
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError,
    AttributeError, ArithmeticError, RuntimeError,
)  # fmt: skip


@contextlib.contextmanager
def reporting_damage() -> Iterator[None]:
    """Turn the errors that a malformed file can cause into one that a user can read."""
    try:
        yield
    except PluginError as error:
        raise SonorantError(f"the voice is damaged, or a plugin is at fault: {error}") from error
    except _DAMAGE as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise SonorantError(f"the voice is damaged: {cause}") from error


def _check_array(array: Array, name: str) -> None:
    if array.dtype.kind not in "biuf":
        raise SonorantError(f"the array {name} holds {array.dtype}, and only numbers are stored")
    if array.dtype == np.float16:
        # NumPy tests half-precision numbers one at a time. All exponent bits set mean not finite.
        finite = (array.view(np.uint16) & _HALF_EXPONENT).max(initial=0) < _HALF_EXPONENT
    else:
        finite = np.isfinite(array).all()
    if not finite:
        raise SonorantError(f"the array {name} holds NaN or infinity")


def encode(model: Model) -> bytes:
    """Encode a model as the bytes of a voice file. The same model gives the same bytes."""
    members: dict[str, bytes] = {}
    parts: dict[str, Any] = {}
    for key, part in sorted(model.parts.items()):
        parts[key] = {"meta": part.meta, "origin": attrs.asdict(part.origin), "arrays": {}}
        for name, value in sorted(part.arrays.items()):
            array = np.asarray(value, order="C")
            _check_array(array, f"{name} of {key}")
            np.save(buffer := io.BytesIO(), array, allow_pickle=False)
            # Named by content, so parts that share an array store it once.
            member = f"{hashlib.sha256(buffer.getvalue()).hexdigest()[:20]}.npy"
            members[member] = buffer.getvalue()
            parts[key]["arrays"][name] = member
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "config": model.config.to_json(),
        "packages": model.packages,
        "layout": attrs.asdict(model.layout),
        "licence": model.licence,
        "provenance": model.provenance,
        "parts": parts,
        "questions": model.questions.to_json(),
    }
    try:
        text = json.dumps(manifest, allow_nan=False, ensure_ascii=False).encode(
            errors="surrogatepass"
        )
    except (TypeError, ValueError) as error:
        raise SonorantError(f"a part's meta is not plain JSON: {error}") from error
    if len(text) > MAX_MANIFEST_BYTES:
        raise SonorantError(f"the manifest is over the limit of {MAX_MANIFEST_BYTES >> 20} MiB")
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        archive.writestr(zipfile.ZipInfo(_MANIFEST), text, zipfile.ZIP_DEFLATED)
        for member, data in members.items():
            archive.writestr(zipfile.ZipInfo(member), data)
    return output.getvalue()


def _read_manifest(archive: zipfile.ZipFile) -> dict[str, Any]:
    if _MANIFEST not in archive.namelist():
        raise SonorantError("this is not a voice: it has no manifest")
    if archive.getinfo(_MANIFEST).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("the manifest has an unknown compression")
    with archive.open(_MANIFEST) as file:
        text = file.read(MAX_MANIFEST_BYTES + 1)
    if len(text) > MAX_MANIFEST_BYTES:
        raise SonorantError(f"the manifest is over the limit of {MAX_MANIFEST_BYTES >> 20} MiB")
    manifest = json.loads(text)
    if manifest.get("format") != _FORMAT:
        raise SonorantError("this is not a voice: its manifest is of another kind")
    if manifest["version"] > FORMAT_VERSION:
        raise SonorantError(
            f"the voice has format version {manifest['version']}, and this Sonorant reads up to "
            f"{FORMAT_VERSION}. Upgrade Sonorant."
        )
    return manifest


def _read_array(archive: zipfile.ZipFile, member: str, name: str) -> Array:
    if archive.getinfo(member).compress_type != zipfile.ZIP_STORED:
        raise ValueError(f"the array {name} is compressed")
    data = archive.read(member)
    header = _HEADER.match(data)
    if not header or header.end() != 10 + int.from_bytes(header[1], "little"):
        raise ValueError(f"the array {name} has no valid header")
    dtype, shape = np.dtype(header[2].decode()), tuple(map(int, re.findall(rb"\d+", header[3])))
    if math.prod(shape) * dtype.itemsize != len(data) - header.end():
        raise ValueError(f"the array {name} claims the shape {shape}, which the file does not hold")
    array = np.frombuffer(data, dtype, offset=header.end()).reshape(shape)
    _check_array(array, name)
    return array


def decode(data: bytes) -> Model:
    """Decode the bytes of a voice file. Nothing in them is run."""
    if not data.startswith(b"PK"):
        raise SonorantError("this is not a voice file" if data else "the file is empty")
    if not zipfile.is_zipfile(io.BytesIO(data)):
        raise SonorantError("the voice is truncated")
    with reporting_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.compress_size for member in archive.infolist()) > len(data):
            raise ValueError("its members claim more bytes than the file has")
        manifest = _read_manifest(archive)
        arrays: dict[str, Array] = {}
        parts = {}
        for key, part in manifest["parts"].items():
            for name, member in part["arrays"].items():
                if member not in arrays:
                    arrays[member] = _read_array(archive, member, f"{name} of {key}")
            named = {name: arrays[member] for name, member in part["arrays"].items()}
            # Format 1 recorded no origins.
            parts[key] = Part(named, dict(part["meta"]), Origin(**part.get("origin", {})))
        # Formats 1 and 2 recorded no roles, so their streams have the usual ones.
        streams = tuple(Stream(**stream) for stream in manifest["layout"]["streams"])
        return Model(
            Config().updated(manifest["config"]),
            Layout(**{**manifest["layout"], "streams": streams}),
            QuestionSet.from_json(manifest["questions"]),
            parts,
            dict(manifest["packages"]),
            str(manifest["licence"]),
            dict(manifest["provenance"]),
        )


def write_model(model: Model, path: StrPath) -> None:
    write_bytes(path, encode(model))


def read_model(path: StrPath) -> Model:
    data = read_bytes(path, MAX_VOICE_BYTES)
    with prefix_errors(path):
        return decode(data)
