"""From each cell's sums to the table's rows, in which the seeds are pooled."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.api import Floats
from sonorant.measuring import Results, SystemSums, paired_difference
from sonorant_lab.experiments.cells import Cell
from sonorant_lab.experiments.plan import Plan, Row
from sonorant_lab.scoring.differences import ratio
from sonorant_lab.tables import Figure, Table

SIZES = "parameters", "megabytes", "trained_minutes"
MUSHRA = "mushra"


def _pooled(seeds: Sequence[SystemSums], recordings: Sequence[str]) -> SystemSums:
    return {
        name: {key: np.mean([own[name][key] for own in seeds], axis=0) for key in seeds[0][name]}
        for name in recordings
    }


@attrs.frozen(eq=False)
class Summary:
    """`results` and `sizes` are by cell's label. `ratings` is by row's, as `rating_sums` gives."""

    plan: Plan
    cells: Sequence[Cell]
    results: Results
    sizes: Mapping[str, Mapping[str, float | None]]
    ratings: Mapping[str, Floats]

    def records(self) -> list[dict[str, Any]]:
        """Return a record of each cell: what it is, and all its figures."""
        return [
            {"system": cell.row.system, **cell.row.point, **cell.seeded}
            | {**self.sizes[cell.label], **self.results.means(cell.label)}
            for cell in self.cells
        ]

    def _seeds(self, row: Row) -> list[str]:
        return [cell.label for cell in self.cells if cell.row is row]

    def _figures(self, row: Row, pooled: Results) -> dict[str, Figure]:
        label, baseline = row.label(), self.plan.baseline(row).label()
        gaps = {} if label == baseline else pooled.differences(label, baseline)
        figures = {key: Figure(value, gaps.get(key)) for key, value in pooled.means(label).items()}
        for key in SIZES:
            known = [size for seed in self._seeds(row) if (size := self.sizes[seed][key])]
            figures[key] = Figure(type(known[0])(np.mean(known)) if known else None)
        if (own := self.ratings.get(label)) is not None:
            other = self.ratings.get(baseline) if label != baseline else None
            gap = None if other is None else paired_difference(own, other, ratio)
            figures[MUSHRA] = Figure(ratio(own.sum(axis=0)), gap)
        return figures

    def table(self) -> Table:
        """Make the table. Its rows have every figure, and its columns are the plan's."""
        settings, recordings = self.plan.settings, self.results.recordings
        sums = {
            row.label(): _pooled([self.results.systems[s] for s in self._seeds(row)], recordings)
            for row in self.plan.rows
        }
        pooled = Results(sums, self.results.measures)
        alignment = "each system's own" if settings.aligner == "own" else "one"
        caption = (
            f"{len(recordings)} sentences, on {alignment} alignment. In brackets is the difference "
            "from the first comparable row, with its 95% interval over sentences."
        )
        if len(settings.seeds) > 1:
            caption += f" {len(settings.seeds)} seeds are pooled."
        if settings.score:
            caption += f" WER and predicted scores are of {min(settings.samples, len(recordings))}."
        if self.ratings:
            listeners = len(next(iter(self.ratings.values())))
            caption += f" MUSHRA is of {listeners} listeners, and its interval is over them."
        rows = {row.label(): self._figures(row, pooled) for row in self.plan.rows}
        return Table([*settings.measures, *[MUSHRA] * bool(self.ratings)], rows, caption)
