"""The extra `score`, and the models' files from the Hugging Face Hub."""

import importlib.util
import logging
from pathlib import Path

import attrs

from sonorant.api import SonorantError, install_advice

log = logging.getLogger("sonorant")

_PACKAGES = "torch", "transformers", "huggingface_hub", "distillmos", "audiobox_aesthetics", "jiwer"


def missing_extra(cause: object) -> SonorantError:
    remedy = install_advice("score")
    return SonorantError(f"scoring needs the extra `score` ({cause}): {remedy}")


def check_extra() -> None:
    """Refuse now if a package is missing. This imports none of them."""
    for package in _PACKAGES:
        if importlib.util.find_spec(package) is None:
            raise missing_extra(f"{package} is not installed")


@attrs.frozen
class Published:
    """A model at one revision, so that a score means the same in a later year."""

    name: str
    revision: str
    megabytes: int
    files: tuple[str, ...]

    def fetch(self) -> Path:
        """Return the folder of the model's files, and download them if they are not cached."""
        import huggingface_hub as hub

        name, revision = self.name, self.revision
        paths = [hub.try_to_load_from_cache(name, file, revision=revision) for file in self.files]
        if all(isinstance(path, str) for path in paths):
            return Path(str(paths[0])).parent
        log.info("downloading %s (%d MB), which is needed only once", name, self.megabytes)
        try:
            # With no network this fails at once, where a download would retry for half a minute.
            address = hub.hf_hub_url(name, self.files[0], revision=revision)
            hub.get_hf_file_metadata(address, timeout=hub.constants.HF_HUB_ETAG_TIMEOUT)
            paths = [hub.hf_hub_download(name, file, revision=revision) for file in self.files]
        # The Hub's client lets through the errors of whichever HTTP library it uses.
        except Exception as error:
            cause = str(error.__cause__ or error).strip().partition("\n")[0]
            raise SonorantError(
                f"{name} could not be downloaded from the Hugging Face Hub ({cause}). Connect "
                "to the network, or set HF_HOME to a copy of a cache that has the model"
            ) from error
        return Path(str(paths[0])).parent


_COMMON = ("config.json", "preprocessor_config.json", "tokenizer_config.json", "vocab.json")
WAV2VEC2 = Published(
    "facebook/wav2vec2-base-960h",
    "22aad52d435eb6dbaf354bdad9b0da84ce7d6156",
    378,
    (*_COMMON, "special_tokens_map.json", "model.safetensors"),
)
WHISPER = Published(
    "openai/whisper-small",
    "973afd24965f72e36ca33b3055d56a652f456b4d",
    971,
    (
        *_COMMON, "added_tokens.json", "generation_config.json", "merges.txt", "normalizer.json",
        "special_tokens_map.json", "tokenizer.json", "model.safetensors",
    ),
)  # fmt: skip
AESTHETICS = Published(
    "facebook/audiobox-aesthetics",
    "9b1dd8e5df9af7216e836a98974fe3b82c56ded6",
    415,
    ("config.json", "model.safetensors"),
)
