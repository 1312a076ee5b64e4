"""What several systems scored on the same sentences: rows, means and differences."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from sonorant.base.arrays import Floats
from sonorant.base.errors import SonorantError, unknown_name_error
from sonorant.measuring.intervals import Difference, paired_difference
from sonorant.measuring.measures import Measure

Measures = dict[str, float | None]

SystemSums = Mapping[str, Mapping[str, Floats]]
"""For each recording's name, the sums of each measure that it has."""


def csv_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """Write rows under a header. Text that a spreadsheet would run as a formula gets a quote."""

    def cell(value: Any) -> Any:
        runs = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{value}" if runs else value

    columns = list(dict.fromkeys(key for row in rows for key in row))
    lines: list[list[Any]] = [columns, *([row.get(key) for key in columns] for row in rows)]
    csv.writer(text := io.StringIO()).writerows(map(cell, line) for line in lines)
    return text.getvalue()


@attrs.frozen(eq=False)
class Results:
    """The measures of named systems. Only the recordings that all of them have are counted."""

    systems: Mapping[str, SystemSums]
    measures: Mapping[str, Measure]
    recordings: list[str] = attrs.field(init=False)

    @recordings.default
    def _shared(self) -> list[str]:
        first, *others = self.systems.values()
        if not (names := [name for name in first if all(name in other for other in others)]):
            raise SonorantError("there is no recording that every system can use")
        return names

    def _sums(self, measure: str, *systems: str) -> list[Floats]:
        """Stack each system's sums, for the recordings in which all of these have the measure."""
        for system in systems:
            if system not in self.systems:
                raise unknown_name_error("system", system, self.systems)
        rows = [[self.systems[s][name].get(measure) for s in systems] for name in self.recordings]
        whole = [row for row in rows if all(sums is not None for sums in row)]
        return [np.array([row[index] for row in whole]) for index in range(len(systems))]

    def means(self, system: str) -> Measures:
        """Return each measure over the whole corpus, and the count of `utterances`."""
        found: Measures = {}
        for name, measure in self.measures.items():
            (sums,) = self._sums(name, system)
            found[name] = measure.of(sums.sum(axis=0)) if len(sums) else None
        return found | {"utterances": len(self.recordings)}

    def differences(self, system: str, baseline: str) -> dict[str, Difference | None]:
        """Subtract the baseline's measures from the system's, with paired bootstrap intervals."""
        found = {}
        for name, measure in self.measures.items():
            ours, theirs = self._sums(name, system, baseline)
            found[name] = paired_difference(ours, theirs, measure.of)
        return found

    def each(self) -> list[dict[str, Any]]:
        """Return a row for each system and recording, with every measure."""
        return [
            {"system": system, "name": name}
            | {k: m.of(own[name][k]) if k in own[name] else None for k, m in self.measures.items()}
            for system, own in self.systems.items()
            for name in self.recordings
        ]
