"""Rows of cells between spaces, of which some may be empty or run together."""

import re
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from xtrend.io import sizes

_WIDEST_FIXED_LINE = 1000
_WORD = re.compile(r"\S+")

Span = tuple[int, int]
"""The first character of a column, and the one after its last."""


def aligned_spans(lines: list[str]) -> list[Span] | None:
    """Where the columns lie, if spaces pad them so that they stand under one another."""
    longest = max(map(len, lines))
    if longest > _WIDEST_FIXED_LINE or not any("  " in line for line in lines):
        return None
    filled, starts = np.zeros(longest + 2, bool), []
    for first in range(0, len(lines), 5000):
        block = np.array(lines[first : first + 5000], f"U{longest}").view(np.uint32)
        marks = np.pad(block.reshape(-1, longest) > ord(" "), ((0, 0), (1, 1)))
        filled |= marks.any(axis=0)
        starts.append(np.packbits(marks[:, 1:] & ~marks[:, :-1], axis=1))
    edges = np.flatnonzero(np.diff(filled)).reshape(-1, 2)
    for packed in starts:
        words = np.add.reduceat(np.unpackbits(packed, axis=1), edges[:, 0], axis=1, dtype=int)
        if words.max() > 1:
            return None
    return [(start, stop) for start, stop in edges.tolist()]


def cut_at_gaps(lines: list[str]) -> tuple[list[NDArray], list[Span]] | None:
    """The columns and their places, if a strip of spaces runs down between each two."""
    if not (spans := aligned_spans(lines)):
        return None
    columns = _sliced(lines, spans)
    # Neighbours that are never both filled may be one column, spaced unevenly.
    if all(np.any((left != "") & (right != "")) for left, right in pairwise(columns)):
        return columns, spans
    return None


def right_edges(lines: list[str]) -> list[int] | None:
    """Where the columns end, if they end at the same places in all these full rows."""
    if len(lines) < 2 or len(lines[0]) > _WIDEST_FIXED_LINE or "  " not in lines[0]:
        return None
    edges = _word_ends(lines[0])
    return edges if all(_word_ends(line) == edges for line in lines) else None


def cut_at_edges(lines: list[str], edges: list[int]) -> tuple[list[NDArray], list[Span]] | None:
    """The columns and their places, if every word ends where a column does.

    A word may then fill several columns, as Fortran's asterisks do.
    """
    known = set(edges)
    for line in lines:
        # Digits on both sides of an edge could as well be one number that outgrew its column.
        is_ambiguous = any(re.fullmatch(r"[^\s*][^\s*-]", line[at - 1 : at + 1]) for at in edges)
        if is_ambiguous or not known.issuperset(_word_ends(line)):
            return None
    starts = [0, *(edge + 1 for edge in edges[:-1])]  # titles keep a space from their neighbours
    return _sliced(lines, list(pairwise([0, *edges]))), list(zip(starts, edges, strict=True))


def _word_ends(line: str) -> list[int]:
    return [word.end() for word in _WORD.finditer(line)]


def _sliced(lines: list[str], spans: list[Span]) -> list[NDArray]:
    sizes.require_within(len(spans) * len(lines), sizes.MAX_CELLS, "cells")
    return [np.array([line[a:b].strip() for line in lines], object) for a, b in spans]
