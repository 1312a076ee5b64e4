"""Coverage-guided fuzzing of one target: `main.py TARGET CORPUS_FOLDER [libFuzzer flags]`."""

import contextlib
import sys
import warnings
from pathlib import Path

import atheris

sys.path.insert(0, str(Path(__file__).parent.parent))
PACKAGES = ["sonorant", "sonorant_english", "sonorant_hts", "sonorant_singing", "sonorant_split"]
with atheris.instrument_imports(include=PACKAGES):
    # The readers of scores are imported late, and must be instrumented too.
    import sonorant_singing.reading.midi
    import sonorant_singing.reading.musicxml  # noqa: F401
    from fuzz import targets
    from sonorant import SonorantError


def main(name, folder, *flags):
    target = getattr(targets, name)
    Path(folder).mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(targets.seeds()[target]):
        Path(folder, f"seed{index}").write_bytes(seed)
    warnings.simplefilter("ignore")

    def run(data):
        with contextlib.suppress(SonorantError):
            target(data)

    atheris.Setup([sys.argv[0], folder, *flags], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
