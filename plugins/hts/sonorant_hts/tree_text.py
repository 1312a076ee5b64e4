"""Decision trees as HTS writes them.

    QS name { "pattern","pattern" }
    {*}[2]
    {
       0 name  "leaf_2"  -1
      -1 …
    }

A row is a node, its question, the child for no and the child for yes. A leaf's name ends in the
number of its distribution, from 1. States are numbered from 2.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from sonorant.api import SonorantError
from sonorant.context import Forest, Question, QuestionSet

FIRST_STATE = 2

_TOKEN = re.compile(r'"[^"\n]*"|[^\s,]+')
_HEAD = re.compile(r"(?:\{(.*)\})?\[(\d{1,4})\]", re.ASCII)
_NODE = re.compile(r"-?\d{1,9}", re.ASCII)
_SAFE_NAME = re.compile(r"[^\s,\"']{1,200}")


QuestionPool = dict[tuple[str, ...], tuple[int, Question]]
"""For each distinct set of patterns in all the trees of a voice, its position and its question."""


def add_question(pool: QuestionPool, name: str, patterns: Sequence[str]) -> int:
    """Return the position of the question with these patterns, adding it if it is new."""
    question = Question(name, tuple(patterns))
    return pool.setdefault(question.patterns, (len(pool), question))[0]


def _until_brace(tokens: Iterator[str]) -> list[str]:
    found: list[str] = []
    for token in tokens:
        if token == "}":
            return found
        found.append(token.strip('"'))
    raise SonorantError("a brace is never closed")


def _leaf(name: str, count: int) -> int:
    digits = name[len(name.rstrip("0123456789")) :]
    if not 0 < len(digits) < 10 or not 1 <= int(digits) <= count:
        raise SonorantError(f"the leaf {name[:40]!r} is not one of the {count} distributions")
    return -int(digits)


def _tree(fields: list[str], asked: dict[str, int], count: int) -> Forest:
    """Build a tree from its rows. Numbering the nodes anew from the root finds any cycle."""
    if len(fields) % 4 or not all(map(_NODE.fullmatch, fields[::4])):
        raise SonorantError("a row of a tree is not: node, question, no, yes")
    rows = {int(fields[i]): fields[i + 1 : i + 4] for i in range(0, len(fields), 4)}
    order, seen, nodes = [0], {0}, []
    for node in order:
        if node not in rows:
            raise SonorantError(f"a tree points to the node {node}, which does not exist")
        name, *children = rows[node]
        if name not in asked:
            raise SonorantError(f"a tree asks the question {name[:40]!r}, which does not exist")
        nodes.append(row := [asked[name]])
        for child in children:
            if not _NODE.fullmatch(child):
                row.append(_leaf(child, count))
            elif int(child) in seen:
                raise SonorantError(f"a tree has a cycle, or two ways to the node {child}")
            else:
                row.append(len(order))
                order.append(int(child))
                seen.add(int(child))
    return Forest(np.array(nodes), np.array([0]))


def parse_trees(text: str, counts: Sequence[int], pool: QuestionPool) -> Forest:
    """Parse a tree for each state. `counts` are their numbers of leaves, in the file's order."""
    tokens = (match[0] for match in _TOKEN.finditer(text))
    asked: dict[str, int] = {}
    trees: dict[int, Forest] = {}
    for token in tokens:
        if token == "QS":
            name, brace = next(tokens, "").strip('"'), next(tokens, "")
            if brace != "{":
                raise SonorantError(f"the question {name[:40]!r} has no patterns")
            asked.setdefault(name, add_question(pool, name, _until_brace(tokens)))
            continue
        head = _HEAD.fullmatch(token)
        if not head or (head[1] or "*").strip('"()') != "*":
            raise SonorantError(f"expected QS or {{*}}[state], not {token[:40]!r}")
        state = int(head[2]) - FIRST_STATE
        if state in trees or not 0 <= state < len(counts):
            raise SonorantError(f"there is a tree too many, for state {head[2]}")
        count, body = counts[len(trees)], next(tokens, "")
        if body == "{":
            trees[state] = _tree(_until_brace(tokens), asked, count)
        else:
            trees[state] = Forest(Forest.leaf().nodes, np.array([_leaf(body.strip('"'), count)]))
    if not trees and len(counts) == 1:
        return Forest.leaf()
    if len(trees) != len(counts):
        raise SonorantError(f"there are {len(trees)} trees for {len(counts)} states")
    # The distributions are stored in the order of the file's trees, which may not be the states'.
    firsts = dict(zip(trees, itertools.accumulate(counts, initial=0), strict=False))
    return Forest.join([trees[s] for s in sorted(trees)], [firsts[s] for s in sorted(trees)])


def _format_tree(
    nodes: list[list[int]], root: int, titles: dict[int, str], name: str
) -> tuple[list[str], list[int]]:
    if root < 0:
        return [f' "{name}_1"'], [~root]
    queue, rows = [root], []
    leaves: dict[int, int] = {}
    for position, node in enumerate(queue):
        if position >= len(nodes):
            raise SonorantError("the format cannot hold a tree whose branches meet again")
        question, *children = nodes[node]
        rows.append(f" {-position} {titles[question]}")
        for child in children:
            if child < 0:
                rows[-1] += f' "{name}_{leaves.setdefault(~child, len(leaves) + 1)}"'
            else:
                rows[-1] += f" {-len(queue)}"
                queue.append(child)
    return ["{", *rows, "}"], list(leaves)


def format_trees(forest: Forest, questions: QuestionSet, name: str) -> tuple[str, list[list[int]]]:
    """Return the text, and for each tree the leaves whose distributions it numbers from 1."""
    titles: dict[int, str] = {}
    for index in sorted(set(forest.nodes[:, 0].tolist())):
        title = questions.binary[index].name
        usable = _SAFE_NAME.fullmatch(title) and title not in titles.values()
        titles[index] = title if usable else f"question#{index}"
    lines = [f"QS {t} {{ {quoted(questions.binary[i].patterns)} }}" for i, t in titles.items()]
    leaves = []
    for state, root in enumerate(forest.roots.tolist(), FIRST_STATE):
        rows, tree_leaves = _format_tree(forest.nodes.tolist(), root, titles, f"{name}_s{state}")
        lines += ["", f"{{*}}[{state}]", *rows]
        leaves.append(tree_leaves)
    return "\n".join([*lines, ""]), leaves


def quoted(patterns: Sequence[str]) -> str:
    for pattern in patterns:
        if not pattern or set(pattern) & set('"\n') or len(pattern.encode()) > 1000:
            raise SonorantError(f"the format cannot hold the pattern {pattern[:40]!r}")
    return ",".join(f'"{pattern}"' for pattern in patterns)
