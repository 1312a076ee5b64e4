"""Dev MCD against size, for the HMM and the LDM on 200 sentences. It draws `sizes.png`."""

from matplotlib.figure import Figure

from papers.bench import Bench, show
from papers.tsiaras import parameters

SENTENCES = 200
FACTORS = (0.5, 1, 2, 4)
LDM_MDL = 0.182


def _point(bench: Bench, preset: str, *settings: str) -> tuple[int, float]:
    name = "-".join([preset, str(SENTENCES), *settings])
    flags = "--max-utterances", SENTENCES, *(f"--set={setting}" for setting in settings)
    voice = bench.train(name, *flags, preset=preset)
    size, error = parameters(voice), bench.errors(voice, "mcd_db")["mcd_db"]
    show(name, parameters=size, mcd_db=error)
    return size, error


def run(bench: Bench) -> None:
    curves = {
        "HMM": [_point(bench, "hmm", *[f"hsmm.stream_mdl.mgc={f}"] * (f != 1)) for f in FACTORS],
        "LDM": [_point(bench, "ldm", f"ldm.mdl={f * LDM_MDL}") for f in FACTORS],
    }
    # A leaf's own H cannot be refined, so the shared one is measured without that too.
    _point(bench, "ldm", "ldm.refinements=0")
    _point(bench, "ldm", "ldm.outputs=leaf")
    figure = Figure((5, 3), layout="constrained")
    axes = figure.add_subplot(xlabel="Thousands of parameters", ylabel="Dev MCD, dB")
    for name, points in curves.items():
        axes.plot([size / 1000 for size, _ in points], [e for _, e in points], "o-", label=name)
    axes.legend()
    figure.savefig(bench.output / "sizes.png")
