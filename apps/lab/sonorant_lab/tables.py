"""A table of systems in Markdown, LaTeX and HTML. In each, a name stays text."""

import html
import re
from collections.abc import Iterator, Mapping, Sequence

import attrs

from sonorant.measuring import Difference

_LATEX = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
}


@attrs.frozen
class Figure:
    """A mean, and its difference from that of the row's baseline."""

    value: float | None
    gap: Difference | None = None

    def __str__(self) -> str:
        if self.value is None:
            return "-"
        if isinstance(self.value, int):
            return f"{self.value:,}"
        digits = ".1f" if abs(self.value) >= 20 else ".2f"
        return f"{self.value:{digits}}" + (f" ({self.gap:{digits}})" if self.gap else "")


@attrs.frozen
class Table:
    """The figures of each row by column, and a caption that says what they are."""

    columns: Sequence[str]
    rows: Mapping[str, Mapping[str, Figure]]
    caption: str

    def _lines(self) -> Iterator[tuple[str, list[str]]]:
        """Yield each row's name on one line, and its cells."""
        for name, row in self.rows.items():
            yield " ".join(name.split()), [str(row.get(key, "-")) for key in self.columns]

    def markdown(self) -> str:
        def text(name: str) -> str:
            return re.sub(r"([\\`*\[\]|<>&$~!#]|\b_|_\b)", r"\\\1", name)

        lines = [["System", *map(text, self.columns)], ["---"] * (1 + len(self.columns))]
        lines += [[text(name), *cells] for name, cells in self._lines()]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines) + f"\n{self.caption}\n"

    def latex(self) -> str:
        """Write a table for the package booktabs."""

        def line(cells: Sequence[str]) -> str:
            # The braces keep a name that starts with [ or * from being read as an argument.
            plain = ("".join(_LATEX.get(c, c) for c in cell) for cell in cells)
            return "{}" + " & ".join(plain) + r" \\"

        signed = ([name, *(c.replace("-", "−") for c in cells)] for name, cells in self._lines())
        body = map(line, signed)
        return "\n".join([
            f"% {self.caption}", rf"\begin{{tabular}}{{l{'r' * len(self.columns)}}}", r"\toprule",
            line(["System", *self.columns]), r"\midrule", *body, r"\bottomrule", "\\end{tabular}\n",
        ])  # fmt: skip

    def html(self) -> str:
        head = "".join(f"<th>{html.escape(name)}</th>" for name in ("System", *self.columns))
        body = "".join(
            f'<tr><th scope="row">{html.escape(name)}</th><td>{"</td><td>".join(cells)}</td></tr>'
            for name, cells in self._lines()
        )
        table = f'<div class="wide"><table><tr>{head}</tr>{body}</table></div>'
        return f"{table}<p>{html.escape(self.caption)}</p>"
