"""Reading the question files of HTS and Merlin."""

import re

from sonorant.api import SonorantError
from sonorant.context import NumericQuestion, Question, QuestionSet

_LINE = re.compile(r"""(C?QS)\s+("[^"]*"|'[^']*'|[^\s{]+)\s*\{(.*)\}""", re.IGNORECASE)


def _glob(name: str, pattern: str) -> str:
    """Add the stars that Merlin leaves out. Only its `LL-` patterns are tied to the start."""
    if "*" in pattern:
        return pattern
    return f"{pattern}*" if name.startswith("LL-") else f"*{pattern}*"


def parse_questions(text: str) -> QuestionSet:
    """Read the `QS` and `CQS` lines of an HTS or Merlin question file."""
    binary, numeric = [], []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if not line or line.startswith(("#", "//")):
            continue
        match = _LINE.fullmatch(line)
        if not match:
            raise SonorantError(f'line {number} is not of the form QS "name" {{pattern,...}}')
        name = match[2].strip("\"'")
        if match[1].upper() == "CQS":
            numeric.append(NumericQuestion(name, match[3].strip()))
        else:
            patterns = (pattern.strip().strip('"') for pattern in match[3].split(","))
            binary.append(Question(name, tuple(_glob(name, p) for p in patterns if p)))
    if not binary:
        raise SonorantError("there is no QS question")
    return QuestionSet(tuple(binary), tuple(numeric))
