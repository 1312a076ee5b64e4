"""Simple formulas in LaTeX, rewritten as they would be typed in plain text."""

import re

from sonorant_english.text.tables import table

# A dollar sign that belongs to a price has a space before it or a digit after it.
_IN_DOLLARS = r"(?<![\w$\\])\$(?=\S)([^$]{1,300})(?<=\S)\$(?![\w$])"
FORMULA = (
    rf"(?s)\$\$([^$]{{1,1000}})\$\$|\\\((.{{1,500}}?)\\\)|\\\[(.{{1,1000}}?)\\\]|{_IN_DOLLARS}"
)

_COMMANDS = table("""times ×, cdot ×, div ÷, pm ±, le ≤, leq ≤, ge ≥, geq ≥, ne ≠, neq ≠, approx ≈,
    infty ∞, sqrt √, sum ∑, int ∫, in ∈, partial ∂, to →, rightarrow →, equiv ≡, propto ∝,
    sin sine, cos cosine, tan tangent, ln natural log, lim limit, ldots ..., cdots ..., dots ...,
    left, right, text, textbf, mathrm, mathbf, mathbb, mathcal, operatorname, displaystyle, quad,
    qquad, boxed""")
_GROUP = r"\s?\{([^{}]{0,200})\}"
_DEEPEST = 4


def _fraction(match: re.Match[str]) -> str:
    above, below = match[1].strip(), match[2].strip()
    if above.isdigit() and below.isdigit() and len(below) < 3 and int(above) < int(below) <= 20:
        return f" {above}/{below} "
    above, below = (f"({part})" if re.search(r".[-+]", part) else part for part in (above, below))
    return f" {above} over {below} "


def _power(match: re.Match[str]) -> str:
    return f"^{match[1]} " if re.fullmatch(r"-?\w+", match[1]) else f"^({match[1]})"


def _plain(match: re.Match[str]) -> str:
    formula = match[match.lastindex or 0]
    if match[4] and not re.search(r"[\\^_=<>]|^-?[A-Za-z](?![A-Za-z])|^[\d.]+$", formula):
        return match[0]
    formula = re.sub(r"\^\{?\\circ\}?", "°", formula)
    formula = re.sub(r"\\sqrt\[3\]", " cube root of ", formula)
    for _ in range(_DEEPEST):
        formula = re.sub(rf"\^{_GROUP}", _power, formula)
        formula = re.sub(rf"_{_GROUP}", r"_\1 ", formula)
        formula = re.sub(rf"\\sqrt{_GROUP}", r" √(\1) ", formula)
        formula = re.sub(rf"\\[dt]?frac{_GROUP}{_GROUP}", _fraction, formula)
    formula = re.sub(r"√\((\w+)\)", r"√\1", formula)
    formula = re.sub(r"\\(?:begin|end)\{\w+\*?\}|\\[\\,;:!\s]|(?<!\\)&", " ", formula)
    formula = re.sub(r"\\([A-Za-z]+)", lambda m: f" {_COMMANDS.get(m[1], m[1])} ", formula)
    formula = re.sub(r"\s+(?=[_^])", "", formula).replace("_", " sub ")
    formula = re.sub(r"(?<=[\w)])\s?-\s?", " minus ", formula)
    return re.sub(r"[{}\\]", " ", formula).strip()


def without_latex(text: str) -> str:
    return re.sub(FORMULA, _plain, text)
