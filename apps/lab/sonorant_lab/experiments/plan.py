"""A plan's file, and the grid of voices that it asks for."""

import itertools
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from sonorant.api import SonorantError, installed_names, option, prefix_errors, unknown_name_error
from sonorant.configs import parse_options, read_toml

MAX_CELLS = 500

_CONTROLS = "speed", "pitch"


@attrs.frozen
class Settings:
    """A plan's keys, but for its systems and its grid."""

    title: str = option("Experiment", "The heading of its page.")
    train: tuple[str, ...] = option((), "The corpora that the systems are trained on.")
    test: tuple[str, ...] = option((), "The corpora that they are measured on.")
    language: str = option("", "The corpora's language.")
    seeds: tuple[int, ...] = option((), "Each system is trained with each.", least=0)
    minutes: tuple[float, ...] = option((), "Amounts of each speaker's speech.", least=0.01)
    aligner: str = option("", "A system, a bundled voice, or `own`. By default the first system.")
    speaker: str = option("own", "Who speaks, in a voice of several. `own` is each recording's.")
    include_trained: bool = option(False, "Keep test sentences that were trained on.")
    measures: tuple[str, ...] = option(("mcd_db", "f0_rmse_hz", "gv_ratio"), "The table's columns.")
    against: str = option("", "The x of each measure's plot: minutes, parameters or a grid's key.")
    samples: int = option(5, "Test sentences that are spoken.", least=1, most=1000)
    score: bool = option(False, "Add the samples' WER and predicted quality.")


@attrs.frozen(eq=False)
class Row:
    """A line of the table: a system at one point of the grids, with one amount of speech.

    It is `voice` if that is named, or else is trained by `config`. `speak` is then set on it, and
    `say` holds the samples' controls. `shared` is its point in the plan's grid, `own` in its own.
    """

    system: str
    shared: Mapping[str, Any]
    own: Mapping[str, Any]
    minutes: float | None
    voice: str
    config: Mapping[str, Any]
    speak: Mapping[str, Any]
    say: Mapping[str, Any]

    @property
    def point(self) -> dict[str, Any]:
        amount = {"minutes": self.minutes} if self.minutes else {}
        return {**self.shared, **self.own, **amount}

    def label(self, without: str = "") -> str:
        shown = {k: f"{v:g}" if isinstance(v, float) else v for k, v in self.point.items()}
        return ", ".join([self.system, *(f"{k}={v}" for k, v in shown.items() if k != without)])

    def part(self, prefix: str) -> dict[str, Any]:
        """Return the grids' settings whose keys start with `speak.` or `say.`, or with neither."""
        split = ((re.fullmatch(r"(speak\.|say\.|)(.*)", k), v) for k, v in self.point.items())
        found = {match[2]: value for match, value in split if match and match[1] == prefix}
        return {key: value for key, value in found.items() if key != "minutes"}

    @property
    def training(self) -> str:
        """Text that is the same for rows that share a trained voice."""
        return json.dumps([self.voice, self.config, self.part(""), self.minutes], default=str)


def _table(value: Any, what: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise SonorantError(f"{what} must be a table")
    return dict(value)


def _axes(grid: Any, prefix: str = "") -> Iterator[tuple[str, Sequence[Any]]]:
    """Flatten a grid, since TOML reads `hsmm.mdl = [...]` as a table within it."""
    for key, values in _table(grid, "a grid").items():
        if isinstance(values, Mapping):
            yield from _axes(values, f"{prefix}{key}.")
        elif isinstance(values, list) and values:
            yield prefix + key, values
        else:
            raise SonorantError(f"the grid's {prefix}{key} must be a list of values")


def _points(grid: Any) -> list[dict[str, Any]]:
    axes = dict(_axes(grid))
    values = itertools.islice(itertools.product(*axes.values()), MAX_CELLS + 1)
    return [dict(zip(axes, point, strict=True)) for point in values]


def _rows(name: str, system: Any, grid: Any, minutes: Sequence[float]) -> Iterator[Row]:
    config = _table(system, "it")
    voice, own = str(config.pop("voice", "")), _points(config.pop("grid", {}))
    speak, say = (_table(config.pop(key, {}), f"`{key}`") for key in ("speak", "say"))
    amounts = minutes if minutes and not voice else [None]
    for amount, shared, point in itertools.product(amounts, _points(grid), own):
        row = Row(name, shared, point, amount, voice, config, speak, say)
        row = attrs.evolve(row, speak=speak | row.part("speak."), say=say | row.part("say."))
        if voice and (config or row.part("")):
            raise SonorantError("a stored voice is not trained: put its settings under `speak`")
        for key, value in row.say.items():
            if key not in _CONTROLS:
                raise unknown_name_error("key of `say`:", key, _CONTROLS)
            if not isinstance(value, int | float):
                raise SonorantError(f"say.{key} must be a number")
        yield row


@attrs.frozen(eq=False)
class Plan:
    """A checked plan. Its corpora and voices are found from `folder`."""

    settings: Settings
    rows: Sequence[Row]
    folder: Path

    @classmethod
    def read(cls, path: Path, data: Path | None) -> "Plan":
        table = read_toml(path)
        with prefix_errors(path):
            systems, grid = _table(table.pop("systems", {}), "`systems`"), table.pop("grid", {})
            for key in {"train", "test"} & {k for k, v in table.items() if isinstance(v, str)}:
                table[key] = [table[key]]
            settings, rows = parse_options(Settings, table, "the plan"), list[Row]()
            for name, system in systems.items():
                with prefix_errors(f"the system {name!r}"):
                    found = _rows(name, system, grid, settings.minutes)
                    rows += itertools.islice(found, MAX_CELLS + 1)
            plan = cls(settings, rows, data or path.parent)
            plan._check()
        return plan

    def _check(self) -> None:
        settings, systems = self.settings, [row.system for row in self.rows]
        if not (self.rows and settings.test):
            raise SonorantError("a plan needs `test`, and at least one table under `systems`")
        if not (settings.train or all(row.voice for row in self.rows)):
            raise SonorantError("a system with no `voice` needs `train`")
        if len(self.rows) * max(len(settings.seeds), 1) > MAX_CELLS:
            raise SonorantError(f"the limit is {MAX_CELLS} voices, counting seeds")
        if any(len({*x}) < len(x) for x in ([row.label() for row in self.rows], settings.seeds)):
            raise SonorantError("a grid, `minutes` or `seeds` has a value twice")
        aligners = ["own", *systems, *installed_names("voice")]
        if settings.aligner not in ("", *aligners):
            raise unknown_name_error("aligner", settings.aligner, aligners)
        keys = ["parameters", *(key for row in self.rows for key in row.point)]
        if settings.against not in ("", *keys):
            raise unknown_name_error("value of `against`:", settings.against, keys)

    def paths(self, names: Sequence[str]) -> list[Path]:
        return [self.folder / name for name in names]

    def baseline(self, row: Row) -> Row:
        """Find the first row with as much speech, at the same point of the shared grid."""
        alike = (other for other in self.rows if other.shared == row.shared)
        return next(other for other in alike if other.minutes in (row.minutes, None))

    def aligning_row(self) -> Row | None:
        """Return the row of the aligner that has the most speech, if the aligner is a system."""
        system = self.settings.aligner or self.rows[0].system
        rows = (row for row in self.rows if row.system == system)
        return max(rows, key=lambda row: row.minutes or 0, default=None)
